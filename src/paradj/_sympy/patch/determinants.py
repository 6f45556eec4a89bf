"""The patched determinants, cofactors and adjugates of SymPy's matrix classes.

`cofactor` and `minor` reach `det` through SymPy's own code.
"""

from math import prod
from typing import cast

from sympy import Expr, Matrix, MatrixBase
from sympy.core.cache import cacheit
from sympy.matrices.utilities import (
    _is_zero_after_expand_mul,
)

from paradj._options import Form
from paradj._sympy.patch import PatchedMethod, costs, matching, own_forms
from paradj._sympy.patch.conditions import (
    commutes,
    holds_expressions,
    insists,
    is_ordinary,
    simplifies,
)
from paradj._sympy.patch.library_calls import REFUSALS, Operation, compute, direct_call
from paradj._sympy.patch.own_forms import is_rational

_DET_METHODS = ("bareiss", "berkowitz", "bird", "domain-ge", "laplace", "lu")
_MAX_REMEMBERED_ORDER = 4


def det(
    form: Form | None, matrix: MatrixBase, method: str = "bareiss", iszerofunc: object = None
) -> Expr:
    if matrix.rows < 2 and not insists(form):
        return NotImplemented
    if not _is_det_method(method) or iszerofunc is not None or not is_ordinary(matrix):
        return NotImplemented
    if is_rational(matrix):
        return _det_of_rationals(matrix)
    if insists(form) and method == "bareiss":
        return _det_of_expressions(form, matrix)
    if matrix.rows > costs.MAX_FORMULA_ORDER:
        return NotImplemented  # SymPy splits the matrix, and each block comes to `det_of_block`.
    return det_of_block(form, matrix)


def det_of_block(
    form: Form | None, matrix: MatrixBase, iszerofunc: object = _is_zero_after_expand_mul
) -> Expr:
    if matrix.rows < 2 or iszerofunc is not _is_zero_after_expand_mul or not is_ordinary(matrix):
        return NotImplemented
    if not holds_expressions(matrix) or costs.has_short_det(matrix._rep):
        return NotImplemented
    if form is None and not simplifies():
        return NotImplemented
    return _remembered(_det_of_expressions, form, matrix)


def minor(form: Form | None, matrix: MatrixBase, i: int, j: int, method: str = "berkowitz") -> Expr:
    """Give a form to what SymPy's default method would leave as it comes."""
    if form is None or method != "berkowitz" or not is_ordinary(matrix) or matrix.rows == 1:
        return NotImplemented
    if form == "auto" and matrix.rows <= costs.MAX_FORMULA_ORDER + 1:
        return NotImplemented  # `det` takes no notice of the method there.
    part = matrix.minor_submatrix(i, j)
    is_served = commutes(part) and (insists(form) or not costs.has_small_blocks(part._rep))
    result = _remembered(_minor_of_expressions, form, part) if is_served else NotImplemented
    return part.det(method=method) if result is NotImplemented else result


def adjugate(
    form: Form | None, matrix: MatrixBase, /, *args: object, **kwargs: object
) -> MatrixBase:
    if _has_own_arguments(*args, **kwargs):
        return direct_call("adjugate", matrix, *args, **_with_form(form, kwargs))
    if is_ordinary(matrix) and is_rational(matrix):
        return compute("adjugate", matrix)
    return NotImplemented  # SymPy transposes the cofactor matrix.


def cofactor_matrix(
    form: Form | None, matrix: MatrixBase, /, *args: object, **kwargs: object
) -> MatrixBase:
    if _has_own_arguments(*args, **kwargs):
        return direct_call("cofactor_matrix", matrix, *args, **_with_form(form, kwargs))
    if not is_ordinary(matrix):
        return NotImplemented
    if is_rational(matrix):
        return compute("adjugate", matrix).T
    if form is not None and insists(form):
        adj = _matched("adjugate", form, matrix)
        return adj if adj is NotImplemented else adj.T
    if matrix.rows <= 2:
        return NotImplemented  # The cofactors are the entries.
    if not holds_expressions(matrix):
        return NotImplemented
    if matrix.rows > costs.MAX_FORMULA_ORDER + 1:
        method = cast("str", next(iter((*args, *kwargs.values())), "berkowitz")).lower()
        if method == "laplace" and matrix.rows <= costs.MAX_LAPLACE_ORDER:
            return NotImplemented
        if form == "auto" and method in ("bareiss", "domain-ge"):
            return NotImplemented  # These expand each minor, which comes back to `det`.
    adj = _remembered(_adjugate_of_expressions, form, matrix)
    return adj if adj is NotImplemented else matrix._fromrep(adj._rep.transpose())


def _det_of_expressions(form: Form | None, matrix: MatrixBase) -> Expr:
    return own_forms.det(matrix) if form is None else _matched("det", form, matrix)


def _minor_of_expressions(form: Form, part: MatrixBase) -> Expr:
    return _matched("det", form, part, budget=0)  # SymPy's default method expands nothing.


def _adjugate_of_expressions(form: Form | None, matrix: MatrixBase) -> MatrixBase:
    if form is not None:
        return _matched("adjugate", form, matrix)
    return _matched("adjugate", None, matrix, budget=costs.affordable_terms(matrix._rep))


def _remembered(
    function: PatchedMethod, form: Form | None, matrix: MatrixBase
) -> MatrixBase | Expr:
    """SymPy's cache answers a repeated call on a small matrix, so ours are kept there too."""
    if matrix.rows > _MAX_REMEMBERED_ORDER:
        return function(form, matrix)
    return _cached(function, form, matrix.rows, *matrix.flat())


@cacheit  # type: ignore[untyped-decorator]
def _cached(
    function: PatchedMethod, form: Form | None, n: int, *entries: Expr
) -> MatrixBase | Expr:
    return function(form, Matrix(n, n, entries))


def _has_own_arguments(method: object = "berkowitz", *args: object, **kwargs: object) -> bool:
    """Whether a call has more than SymPy's arguments, as `M.adjugate(threads=2)` has."""
    return bool(args or kwargs) or not _is_det_method(method)


def _is_det_method(method: object) -> bool:
    return isinstance(method, str) and method.lower() in _DET_METHODS


def _with_form(form: Form | None, kwargs: dict[str, object]) -> dict[str, object]:
    return {"form": form or "expanded"} | kwargs


def _det_of_rationals(matrix: MatrixBase) -> Expr:
    """SymPy needs only the diagonal of a triangular matrix. Its `diagonal` skips rows of zeros."""
    held, n = matrix._rep, matrix.rows
    if n > 3 and held.nnz() <= n * (n + 1) // 2 and len(held.scc()) == n:
        return held.domain.to_sympy(prod(held.rep.getitem(i, i) for i in range(n)))
    return compute("det", matrix)


def _matched(
    operation: Operation, form: Form | None, matrix: MatrixBase, budget: int | None = None
) -> MatrixBase | Expr:
    try:
        return matching.result(operation, form, matrix, budget=budget)
    except REFUSALS:
        return NotImplemented
