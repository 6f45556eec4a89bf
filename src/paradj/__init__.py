"""The exact adjugate and determinant of a matrix."""

from paradj._api import adj_det, adjugate, cofactor_matrix
from paradj._patch import patch_sympy
from paradj._pure.ring import Ring

__version__ = "0.1.0"
__all__ = ["Ring", "__version__", "adj_det", "adjugate", "cofactor_matrix", "patch_sympy"]
