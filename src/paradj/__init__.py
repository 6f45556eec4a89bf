"""The exact adjugate, determinant and inverse of a matrix, and exact linear solving."""

from paradj._api import adj_det, adjugate, cofactor_matrix, det, inv, solve
from paradj._errors import SingularMatrixError
from paradj._pure.ring import Ring
from paradj._sympy.patch import patch_sympy

__version__ = "0.1.0"
__all__ = [
    "Ring",
    "SingularMatrixError",
    "__version__",
    "adj_det",
    "adjugate",
    "cofactor_matrix",
    "det",
    "inv",
    "patch_sympy",
    "solve",
]
