"""The exact adjugate, determinant and inverse of a matrix, and exact linear solving."""

from paradj._api import (
    adj_det,
    adjugate,
    charpoly,
    cofactor_matrix,
    det,
    inv,
    linsolve,
    nullspace,
    rank,
    rref,
    solve,
)
from paradj._errors import InconsistentSystemError, SingularMatrixError
from paradj._ring import Ring
from paradj._sympy.patch import patch_sympy

__version__ = "0.2.0"
__all__ = [
    "InconsistentSystemError",
    "Ring",
    "SingularMatrixError",
    "__version__",
    "adj_det",
    "adjugate",
    "charpoly",
    "cofactor_matrix",
    "det",
    "inv",
    "linsolve",
    "nullspace",
    "patch_sympy",
    "rank",
    "rref",
    "solve",
]
