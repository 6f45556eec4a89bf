"""The methods of SymPy's matrix classes that `patch_sympy` serves.

`cofactor` and `minor` reach `det`, and negative powers reach `inv`, through SymPy's own code.
"""

from collections.abc import Callable
from functools import lru_cache
from math import prod
from typing import Any

from sympy import Expr, Float, Integer, Matrix, MatrixBase
from sympy.core.cache import cacheit
from sympy.core.parameters import global_parameters
from sympy.matrices import inverse
from sympy.matrices.exceptions import NonInvertibleMatrixError
from sympy.matrices.matrixbase import classof
from sympy.matrices.repmatrix import RepMatrix
from sympy.matrices.sparse import SparseRepMatrix
from sympy.matrices.utilities import (
    _get_intermediate_simp_bool,
    _is_zero_after_expand_mul,
    _iszero,
)
from sympy.polys.matrices.exceptions import DMNonInvertibleMatrixError

from paradj import _api
from paradj._errors import SingularMatrixError, TooManyTermsError
from paradj._options import Form, Options
from paradj._rings import Request
from paradj._sympy import costs, forms, matrices, own_forms
from paradj._sympy.own_forms import entries_of, is_gaussian, is_rational
from paradj._sympy.patch import Seam
from paradj._sympy.pivot_signs import seems_singular

_DET_METHODS = ("bareiss", "berkowitz", "bird", "domain-ge", "laplace", "lu")
# SymPy itself passes "GE" for `Inverse`, and "LDL" for a sparse matrix.
_INV_METHODS = (None, "DM", "GE", "ADJ", "LDL")
_MAX_REMEMBERED_ORDER = 4
_SINGULAR = "Matrix det == 0; not invertible."
# What SymPy's own code calls on its way. A subclass that redefines one must still have it called.
_STEPS = (
    *("_eval_det_", "inverse_", "gauss_jordan_solve", "rref", "LDL", "minor", "cofactor"),
    *("strongly_connected_components", "to_DM", "__getitem__"),
)


def det(form: Form | None, matrix: Any, method: Any = "bareiss", iszerofunc: Any = None) -> Any:
    if matrix.rows < 2 and not _insists(form):
        return NotImplemented
    if not _is_det_method(method) or iszerofunc is not None or not _is_ordinary(matrix):
        return NotImplemented
    if is_rational(matrix):
        return _det_of_rationals(matrix)
    if _insists(form) and method == "bareiss":
        return _unless_refused(_api.det, matrix, form=form)
    if matrix.rows > costs.MAX_FORMULA_ORDER:
        return NotImplemented  # SymPy splits the matrix, and each block comes to `det_of_block`.
    return det_of_block(form, matrix)


def det_of_block(
    form: Form | None, matrix: Any, iszerofunc: Any = _is_zero_after_expand_mul
) -> Any:
    if matrix.rows < 2 or iszerofunc is not _is_zero_after_expand_mul or not _is_ordinary(matrix):
        return NotImplemented
    if not _holds_expressions(matrix) or costs.has_short_det(matrix._rep):
        return NotImplemented
    if form is None and not _simplifies():
        return NotImplemented
    return _remembered(_det_of_expressions, form, matrix)


def minor(form: Form | None, matrix: Any, i: Any, j: Any, method: Any = "berkowitz") -> Any:
    """Give a form to what SymPy's default method would leave as it comes."""
    if form is None or method != "berkowitz" or not _is_ordinary(matrix) or matrix.rows == 1:
        return NotImplemented
    if form == "auto" and matrix.rows <= costs.MAX_FORMULA_ORDER + 1:
        return NotImplemented  # `det` takes no notice of the method there.
    part = matrix.minor_submatrix(i, j)
    is_served = _commutes(part) and (_insists(form) or not costs.has_small_blocks(part._rep))
    return part.det() if is_served else part.det(method=method)


def inv(
    form: Form | None,
    matrix: Any,
    method: Any = None,
    iszerofunc: Any = _iszero,
    try_block_diag: Any = False,
) -> Any:
    if try_block_diag or iszerofunc is not _iszero or not _is_ordinary(matrix):
        return NotImplemented  # SymPy sends each diagonal block back here.
    if method in (*_INV_METHODS, "LU") and is_rational(matrix):
        is_sparse = matrix.rows >= costs.MIN_SCATTERED_ORDER and method in (None, "DM", "GE")
        if is_sparse and costs.is_scattered(matrix._rep):
            return NotImplemented
        return _divided(_api.inv, matrix)
    if method not in _INV_METHODS or not _holds_expressions(matrix):
        return NotImplemented
    if form is None:
        is_same = method == "GE" and _simplifies() and is_gaussian(matrix)
        return _divided(_api.inv, matrix) if is_same and matrix.rows > 2 else NotImplemented
    if form == "auto" and _is_soon_inverted(matrix):
        return NotImplemented
    return _divided(_api.inv, matrix, form=form)


def inv_in_domain(form: Form | None, held: Any, cancel: bool = True) -> Any:
    """Serve `inv` once SymPy has found a domain for the entries, which decides their signs."""
    if not cancel or not held.is_square or _is_soon_inverted_in_domain(held):
        return NotImplemented
    try:
        return own_forms.inverse(held)
    except DMNonInvertibleMatrixError:
        raise NonInvertibleMatrixError(_SINGULAR) from None


def power(form: Form | None, matrix: Any, exp: Any, method: Any = None) -> Any:
    """Invert last: SymPy would expand each product of the inverse's entries."""
    is_negative = isinstance(exp, (int, Integer)) and exp < -1
    if not is_negative or method is not None or not _is_ordinary(matrix) or matrix.is_diagonal():
        return NotImplemented
    if not is_rational(matrix) and (form is None or not _commutes(matrix)):
        return NotImplemented
    is_left_to_inv = form == "auto" and not is_rational(matrix)
    if is_left_to_inv and (is_gaussian(matrix) or _is_soon_inverted(matrix)):
        return NotImplemented
    if not matrix._rep.domain.is_EXRAW and seems_singular(matrix._rep):
        return NotImplemented  # The error comes sooner without the power.
    if matrix.has(Float):  # A rounded power would lose what the inverse needs.
        return matrix.inv()._eval_pow_by_recursion(-exp)
    return matrix._eval_pow_by_recursion(-exp).inv()


def solve(form: Form | None, matrix: Any, rhs: Any, method: Any = "GJ") -> Any:
    if method not in ("GJ", "GE") or not _is_system(matrix, rhs):
        return NotImplemented
    is_exact = is_rational(matrix) and is_rational(rhs)
    if not (form or is_exact or (_simplifies() and is_gaussian(matrix) and is_gaussian(rhs))):
        return NotImplemented
    if not (is_exact or _insists(form)) and _is_soon_solved(matrix, rhs):
        return NotImplemented
    return _divided(_api.solve, matrix, rhs, form=form or "auto")


def solve_sparse(form: Form | None, matrix: Any, rhs: Any, method: Any = "LDL") -> Any:
    """SymPy multiplies by the inverse, so the classes of both sides decide that of the result."""
    if method not in _INV_METHODS or not _is_system(matrix, rhs):
        return NotImplemented
    if form is None and not (is_rational(matrix) and is_rational(rhs)):
        return NotImplemented
    result = _divided(_api.solve, matrix, rhs, form=form or "auto")
    return result if result is NotImplemented else classof(matrix, rhs)._fromrep(result._rep)


def adjugate(form: Form | None, matrix: Any, /, *args: Any, **kwargs: Any) -> Any:
    if _has_own_arguments(*args, **kwargs):
        return _unless_refused(_api.adjugate, matrix, *args, **_with_form(form, kwargs))
    if _is_ordinary(matrix) and is_rational(matrix):
        return _api.adjugate(matrix)
    return NotImplemented  # SymPy transposes the cofactor matrix.


def cofactor_matrix(form: Form | None, matrix: Any, /, *args: Any, **kwargs: Any) -> Any:
    if _has_own_arguments(*args, **kwargs) or _insists(form) or not isinstance(matrix, RepMatrix):
        return _unless_refused(_api.cofactor_matrix, matrix, *args, **_with_form(form, kwargs))
    if not _is_ordinary(matrix):
        return NotImplemented
    if matrix.rows <= 2 or is_rational(matrix):  # Nothing is expanded.
        return _unless_refused(_api.cofactor_matrix, matrix)
    if not _holds_expressions(matrix):
        return NotImplemented
    is_laplace = "laplace" in map(str.lower, (*args, *kwargs.values()))
    if is_laplace and costs.MAX_FORMULA_ORDER + 1 < matrix.rows <= costs.MAX_LAPLACE_ORDER:
        return NotImplemented
    adj = _remembered(_adjugate_of_expressions, form, matrix)
    return adj if adj is NotImplemented else matrix._fromrep(adj._rep.transpose())


def _det_of_expressions(form: Form | None, matrix: Any) -> Any:
    return own_forms.det(matrix) if form is None else _unless_refused(_api.det, matrix, form=form)


def _adjugate_of_expressions(form: Form | None, matrix: Any) -> Any:
    if form is not None:
        return _unless_refused(_api.adjugate, matrix, form=form)
    request = Request(Options(budget=costs.affordable_terms(matrix._rep)), None, None)
    try:
        return matrices.answer(matrix, None, False, request).matrix
    except (TooManyTermsError, TypeError, ValueError):
        return NotImplemented


def _remembered(function: Seam, form: Form | None, matrix: Any) -> Any:
    """SymPy's cache answers a repeated call on a small matrix, so ours are kept there too."""
    if matrix.rows > _MAX_REMEMBERED_ORDER:
        return function(form, matrix)
    return _cached(function, form, matrix.rows, *matrix.flat())


@cacheit  # type: ignore[untyped-decorator]
def _cached(function: Seam, form: Form | None, n: int, *entries: Any) -> Any:
    return function(form, Matrix(n, n, entries))


def _is_soon_inverted(matrix: Any) -> bool:
    """Elimination on expressions, which SymPy takes if it finds no domain, is slow if dense."""
    n, entries = matrix.rows, entries_of(matrix)
    if is_gaussian(matrix):
        return n <= costs.MAX_SHORT_GAUSSIAN_ORDER or costs.is_scattered(matrix._rep)
    if all(x.is_Number for x in entries):
        return bool(n <= costs.MAX_SHORT_FLOAT_ORDER)
    is_simple = len(entries) <= n <= costs.MAX_FORMULA_ORDER or forms.has_only_symbols(entries)
    return is_simple and costs.has_short_inverse(n, entries)


def _is_soon_solved(matrix: Any, rhs: Any) -> bool:
    n = matrix.rows
    is_scaling = matrix._rep.nnz() <= n
    if not (is_scaling or n <= 2) or not _commutes(matrix):
        return n == 1 and is_gaussian(matrix) and is_gaussian(rhs)
    is_numeric = _holds_numbers(matrix) and _holds_numbers(rhs)
    is_plain_scaling = is_scaling and not any(getattr(x, "args", ()) for x in rhs.values())
    return (is_numeric or is_plain_scaling) and _is_soon_inverted(matrix)


def _is_soon_inverted_in_domain(held: Any) -> bool:
    n, domain = held.shape[0], held.domain
    if not domain.is_Composite:
        return n <= costs.MAX_SHORT_GAUSSIAN_ORDER or costs.is_scattered(held)
    entries = [x for row in held.to_sdm().values() for x in row.values()]
    if domain.is_FractionField:
        terms = sum(len(x.numer) + len(x.denom) - 1 for x in entries)
    else:
        terms = sum(map(len, entries))
    return bool(n == 1 or terms <= max(n, costs.MAX_SHORT_MATRIX))


def _has_own_arguments(method: Any = "berkowitz", *args: Any, **kwargs: Any) -> bool:
    """Whether a call has more than SymPy's arguments, as `M.adjugate(threads=2)` has."""
    return bool(args or kwargs) or not _is_det_method(method)


def _is_det_method(method: Any) -> bool:
    return isinstance(method, str) and method.lower() in _DET_METHODS


def _with_form(form: Form | None, kwargs: dict[str, Any]) -> dict[str, Any]:
    return {"form": form or "expanded"} | kwargs


def _det_of_rationals(matrix: Any) -> Any:
    """SymPy needs only the diagonal of a triangular matrix."""
    held, n = matrix._rep, matrix.rows
    if n > 3 and held.nnz() <= n * (n + 1) // 2 and len(held.scc()) == n:
        return held.domain.to_sympy(prod(held.diagonal()))
    return _api.det(matrix)


def _divided(function: Callable[..., Any], matrix: Any, *right: Any, form: Form = "auto") -> Any:
    """Call `inv` or `solve`. A matrix that is proved singular raises what SymPy would."""
    try:
        result = function(matrix, *right, form=form)
    except NonInvertibleMatrixError as error:
        if error.args != SingularMatrixError().args or matrix.has(Float):
            return NotImplemented
        raise NonInvertibleMatrixError(_SINGULAR) from None
    except (TypeError, ValueError):
        return NotImplemented
    return result if _is_sympys(type(matrix)) else matrix._new(result)


def _unless_refused(function: Callable[..., Any], *args: Any, **kwargs: Any) -> Any:
    try:
        return function(*args, **kwargs)
    except (TypeError, ValueError):
        return NotImplemented  # SymPy gives its own answer, or its own error.


def _is_ordinary(matrix: Any) -> bool:
    """Whether it is square and not empty, and SymPy would treat it in the usual way."""
    return bool(
        _keeps_steps(matrix.__class__)
        and matrix.rows == matrix.cols > 0
        and global_parameters.evaluate
    )


def _is_system(matrix: Any, rhs: Any) -> bool:
    fits = isinstance(rhs, RepMatrix) and rhs.rows == matrix.rows and rhs.cols > 0
    return fits and _is_ordinary(matrix)


def _insists(form: Form | None) -> bool:
    """Whether the form is one that SymPy's own result would not have, however short."""
    return form in ("nested", "expanded")


def _simplifies() -> bool:
    """Whether SymPy simplifies its intermediate results, as it does by default."""
    return bool(_get_intermediate_simp_bool(True))


def _holds_expressions(matrix: Any) -> bool:
    return matrix._rep.domain.is_EXRAW and all(isinstance(x, Expr) for x in entries_of(matrix))


def _holds_numbers(matrix: Any) -> bool:
    return all(getattr(x, "is_number", False) for x in matrix.values())


def _commutes(matrix: Any) -> bool:
    return _holds_expressions(matrix) and all(x.is_commutative for x in entries_of(matrix))


def _is_sympys(kind: type) -> bool:
    return kind.__module__.startswith("sympy.")


@lru_cache(maxsize=64)
def _keeps_steps(kind: type) -> bool:
    names = (name for base in kind.__mro__ if not _is_sympys(base) for name in vars(base))
    return issubclass(kind, RepMatrix) and not any(name.startswith(_STEPS) for name in names)


SEAMS: dict[tuple[Any, str], Seam] = {
    (MatrixBase, "adjugate"): adjugate,
    (MatrixBase, "cofactor_matrix"): cofactor_matrix,
    (MatrixBase, "det"): det,
    (MatrixBase, "_eval_determinant"): det,
    (MatrixBase, "_eval_det_bareiss"): det_of_block,
    (MatrixBase, "minor"): minor,
    (MatrixBase, "inv"): inv,
    (inverse, "_inv_DM"): inv_in_domain,
    (MatrixBase, "pow"): power,
    (MatrixBase, "solve"): solve,
    (SparseRepMatrix, "solve"): solve_sparse,
}
