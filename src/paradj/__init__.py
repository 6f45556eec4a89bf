"""The exact adjugate and determinant of a matrix."""

from paradj._api import adj_det, adjugate, cofactor_matrix
from paradj._pure.ring import Ring
from paradj._sympy.patch import patch_sympy

__version__ = "0.1.0"
__all__ = ["Ring", "__version__", "adj_det", "adjugate", "cofactor_matrix", "patch_sympy"]
