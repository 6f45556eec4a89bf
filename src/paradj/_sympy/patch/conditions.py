"""What the patched methods of SymPy's matrix classes ask before they serve a call."""

from functools import lru_cache

from sympy import Expr, MatrixBase
from sympy.core.parameters import global_parameters
from sympy.matrices.repmatrix import RepMatrix
from sympy.matrices.utilities import (
    _get_intermediate_simp_bool,
)

from paradj._options import Form
from paradj._sympy.patch.own_forms import entries_of

# What SymPy's own code calls on its way. A subclass that redefines one must still have it called.
_STEPS = (
    *("_eval_det_", "inverse_", "gauss_jordan_solve", "rref", "LDL", "minor", "cofactor"),
    *("strongly_connected_components", "to_DM", "LUdecomposition", "__getitem__"),
)


def is_ordinary(matrix: MatrixBase) -> bool:
    """Whether it is square, and `is_usual`."""
    return matrix.rows == matrix.cols and is_usual(matrix)


def is_usual(matrix: MatrixBase) -> bool:
    """Whether it is not empty, and SymPy would treat it in the usual way."""
    return bool(
        _keeps_steps(matrix.__class__)
        and matrix.rows
        and matrix.cols
        and global_parameters.evaluate
    )


def insists(form: Form | None) -> bool:
    """Whether the form is one that SymPy's own result would not have, however short."""
    return form in ("nested", "expanded")


def simplifies() -> bool:
    """Whether SymPy simplifies its intermediate results, as it does by default."""
    return bool(_get_intermediate_simp_bool(True))


def holds_expressions(matrix: MatrixBase) -> bool:
    return matrix._rep.domain.is_EXRAW and all(isinstance(x, Expr) for x in entries_of(matrix))


def commutes(matrix: MatrixBase) -> bool:
    return holds_expressions(matrix) and all(x.is_commutative for x in entries_of(matrix))


def is_sympys(kind: type) -> bool:
    return kind.__module__.startswith("sympy.")


@lru_cache(maxsize=64)
def _keeps_steps(kind: type) -> bool:
    names = (name for base in kind.__mro__ if not is_sympys(base) for name in vars(base))
    return issubclass(kind, RepMatrix) and not any(name.startswith(_STEPS) for name in names)
