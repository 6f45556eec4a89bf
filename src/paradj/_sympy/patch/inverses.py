"""The patched inverses and solutions of SymPy's matrix classes.

Negative powers reach `inv` through SymPy's own code.
"""

from sympy import Expr, Integer, MatrixBase
from sympy.core.evalf import pure_complex
from sympy.matrices.exceptions import NonInvertibleMatrixError
from sympy.matrices.matrixbase import classof
from sympy.matrices.repmatrix import RepMatrix
from sympy.matrices.utilities import (
    _iszero,
)
from sympy.polys.matrices import DomainMatrix
from sympy.polys.matrices.exceptions import DMNonInvertibleMatrixError

from paradj._errors import SingularMatrixError
from paradj._options import Form
from paradj._sympy.expressions.graphs import has_only_symbols
from paradj._sympy.patch import costs, float_readings, matching, own_forms
from paradj._sympy.patch.conditions import (
    commutes,
    holds_expressions,
    insists,
    is_ordinary,
    is_sympys,
    simplifies,
)
from paradj._sympy.patch.entry_parts import has_floats
from paradj._sympy.patch.library_calls import REFUSALS, Operation, compute
from paradj._sympy.patch.own_forms import entries_of, is_gaussian, is_rational
from paradj._sympy.patch.pivot_signs import seems_singular

# SymPy itself passes "GE" for `Inverse`, and "LDL" for a sparse matrix.
_INV_METHODS = (None, "DM", "GE", "ADJ", "LDL")
SINGULAR = "Matrix det == 0; not invertible."


def inv(
    form: Form | None,
    matrix: MatrixBase,
    method: str | None = None,
    iszerofunc: object = _iszero,
    try_block_diag: bool = False,
) -> MatrixBase:
    if try_block_diag or iszerofunc is not _iszero or not is_ordinary(matrix):
        return NotImplemented  # SymPy sends each diagonal block back here.
    if method in (*_INV_METHODS, "LU") and is_rational(matrix):
        is_sparse = matrix.rows >= costs.MIN_SCATTERED_ORDER and method in (None, "DM", "GE")
        if is_sparse and costs.is_scattered(matrix._rep):
            return NotImplemented
        return _divided("inv", None, matrix)
    if method not in _INV_METHODS or not holds_expressions(matrix):
        return NotImplemented
    if form is None:
        is_same = method == "GE" and simplifies() and is_gaussian(matrix)
        return _divided("inv", "auto", matrix) if is_same and matrix.rows > 2 else NotImplemented
    if form == "auto" and _is_soon_inverted(matrix):
        return NotImplemented
    if method in (None, "DM") and has_floats(matrix) and commutes(matrix):
        if all(pure_complex(x, or_real=True) for x in entries_of(matrix)):
            if matrix.rows <= costs.MAX_QUICK_FLOAT_DOMAIN_ORDER and not insists(form):
                return NotImplemented
        elif (held := float_readings.as_fractions(matrix)) is not None:
            return _inverse_of_fractions(form, matrix, held)
    return _divided("inv", form, matrix)


def inv_in_domain(form: Form | None, held: DomainMatrix, cancel: bool = True) -> MatrixBase:
    """Serve `inv` once SymPy has found a domain for the entries, which decides their signs."""
    if not cancel or not held.is_square or _is_soon_inverted_in_domain(held):
        return NotImplemented
    try:
        return own_forms.inverse(held)
    except DMNonInvertibleMatrixError:
        raise NonInvertibleMatrixError(SINGULAR) from None


def power(
    form: Form | None, matrix: MatrixBase, exp: Expr, method: str | None = None
) -> MatrixBase:
    """Invert last: SymPy would expand each product of the inverse's entries."""
    is_negative = isinstance(exp, (int, Integer)) and exp < -1
    if not is_negative or method is not None or not is_ordinary(matrix) or matrix.is_diagonal():
        return NotImplemented
    if not is_rational(matrix) and (form is None or not commutes(matrix)):
        return NotImplemented
    is_left_to_inv = form == "auto" and not is_rational(matrix)
    if is_left_to_inv and (is_gaussian(matrix) or _is_soon_inverted(matrix)):
        return NotImplemented
    if not matrix._rep.domain.is_EXRAW and seems_singular(matrix._rep):
        return NotImplemented  # The error comes sooner without the power.
    if has_floats(matrix):
        return NotImplemented  # A rounded power would lose what the inverse needs.
    positive = matrix._eval_pow_by_recursion(-exp)
    return positive.inv() if is_rational(matrix) else _divided("inv", form, positive)


def solve(form: Form | None, matrix: MatrixBase, rhs: MatrixBase, method: str = "GJ") -> MatrixBase:
    if method not in ("GJ", "GE") or not _is_system(matrix, rhs):
        return NotImplemented
    is_exact = is_rational(matrix) and is_rational(rhs)
    if not (form or is_exact or (simplifies() and is_gaussian(matrix) and is_gaussian(rhs))):
        return NotImplemented
    if not (is_exact or insists(form)) and _is_soon_solved(matrix, rhs):
        return NotImplemented
    return _divided("solve", None if is_exact else form or "auto", matrix, rhs)


def solve_sparse(
    form: Form | None, matrix: MatrixBase, rhs: MatrixBase, method: str = "LDL"
) -> MatrixBase:
    """SymPy multiplies by the inverse, so the classes of both sides decide that of the result."""
    if method not in _INV_METHODS or not _is_system(matrix, rhs):
        return NotImplemented
    is_exact = is_rational(matrix) and is_rational(rhs)
    if not (form or is_exact) or (method in (None, "DM") and has_floats(matrix)):
        return NotImplemented  # For floats, `inv` knows how these methods read them.
    result = _divided("solve", None if is_exact else form, matrix, rhs)
    return result if result is NotImplemented else classof(matrix, rhs)._fromrep(result._rep)


def _is_soon_inverted(matrix: MatrixBase) -> bool:
    """Elimination on expressions, which SymPy takes if it finds no domain, is slow if dense."""
    n, entries = matrix.rows, entries_of(matrix)
    if is_gaussian(matrix):
        return n <= costs.MAX_SHORT_GAUSSIAN_ORDER or costs.is_scattered(matrix._rep)
    if all(x.is_Number for x in entries):
        return bool(n <= costs.MAX_SHORT_FLOAT_ORDER)
    is_simple = len(entries) <= n <= costs.MAX_FORMULA_ORDER or has_only_symbols(entries)
    return is_simple and costs.has_short_inverse(n, entries)


def _is_soon_solved(matrix: MatrixBase, rhs: MatrixBase) -> bool:
    n = matrix.rows
    is_scaling = matrix._rep.nnz() <= n
    if not (is_scaling or n <= 2) or not commutes(matrix):
        return n == 1 and is_gaussian(matrix) and is_gaussian(rhs)
    is_numeric = _holds_numbers(matrix) and _holds_numbers(rhs)
    is_plain_scaling = is_scaling and not any(getattr(x, "args", ()) for x in rhs.values())
    return (is_numeric or is_plain_scaling) and _is_soon_inverted(matrix)


def _is_soon_inverted_in_domain(held: DomainMatrix) -> bool:
    n, domain = held.shape[0], held.domain
    if not domain.is_Composite:
        return n <= costs.MAX_SHORT_GAUSSIAN_ORDER or costs.is_scattered(held)
    entries = [x for row in held.to_sdm().values() for x in row.values()]
    if domain.is_FractionField:
        terms = sum(len(x.numer) + len(x.denom) - 1 for x in entries)
    else:
        terms = sum(map(len, entries))
    return bool(n == 1 or terms <= max(n, costs.MAX_SHORT_MATRIX))


def _divided(
    operation: Operation, form: Form | None, matrix: MatrixBase, *right: MatrixBase
) -> MatrixBase:
    """Invert or solve; rational numbers have no form. A proved singular matrix raises at once."""
    try:
        if form is None:
            result = compute(operation, matrix, *right)
        else:
            result = matching.result(operation, form, matrix, *right)
    except NonInvertibleMatrixError as error:
        if error.args != SingularMatrixError().args or has_floats(matrix):
            return NotImplemented
        raise NonInvertibleMatrixError(SINGULAR) from None
    except REFUSALS:
        return NotImplemented
    return result if result is NotImplemented or is_sympys(type(matrix)) else matrix._new(result)


def _inverse_of_fractions(form: Form, matrix: MatrixBase, held: DomainMatrix) -> MatrixBase:
    try:
        return matrix._new(matching.inverse_of_fractions(form, held))
    except (NonInvertibleMatrixError, DMNonInvertibleMatrixError):
        raise NonInvertibleMatrixError(SINGULAR) from None
    except REFUSALS:
        return NotImplemented


def _is_system(matrix: MatrixBase, rhs: MatrixBase) -> bool:
    fits = isinstance(rhs, RepMatrix) and rhs.rows == matrix.rows and rhs.cols > 0
    return fits and is_ordinary(matrix)


def _holds_numbers(matrix: MatrixBase) -> bool:
    return all(getattr(x, "is_number", False) for x in matrix.values())
