"""The patched ranks, echelon forms and general solutions of SymPy's matrix classes.

`nullspace` reaches `rref` through SymPy's own code. With floats, SymPy's rounding errors decide the
rank, so it keeps those calls.
"""

from sympy import Expr, Matrix, MatrixBase, numbered_symbols
from sympy.core.symbol import uniquely_named_symbol
from sympy.matrices.exceptions import NonInvertibleMatrixError
from sympy.matrices.repmatrix import RepMatrix
from sympy.matrices.utilities import _iszero

from paradj._driver.echelon import free_columns
from paradj._options import Form
from paradj._sympy.expressions.graphs import has_only_symbols
from paradj._sympy.patch import costs, domain_echelons, matching
from paradj._sympy.patch.conditions import commutes, insists, is_usual, simplifies
from paradj._sympy.patch.entry_parts import has_floats
from paradj._sympy.patch.inverses import SINGULAR
from paradj._sympy.patch.library_calls import REFUSALS, compute
from paradj._sympy.patch.own_forms import entries_of, is_gaussian, is_rational

Echelon = tuple[MatrixBase, tuple[int, ...]]


def rank(
    form: Form | None, matrix: MatrixBase, iszerofunc: object = _iszero, simplify: object = False
) -> object:
    if min(matrix.shape) < costs.MIN_ECHELON_ORDER or not _is_default(iszerofunc, simplify):
        return NotImplemented
    if not is_usual(matrix):
        return NotImplemented
    if not is_rational(matrix) and (
        not _is_worth_reducing(matrix, clears_above=False) or not (form or _has_plain_zeros(matrix))
    ):
        return NotImplemented
    try:
        return compute("rank", matrix)
    except REFUSALS:
        return NotImplemented


def rref(
    form: Form | None,
    matrix: MatrixBase,
    iszerofunc: object = _iszero,
    simplify: object = False,
    pivots: bool = True,
    normalize_last: bool = True,
) -> object:
    if not _is_default(iszerofunc, simplify) or not normalize_last or not is_usual(matrix):
        return NotImplemented
    if not matrix._rep.domain.is_EXRAW:
        if (found := domain_echelons.reduced(form, matrix._rep)) is NotImplemented:
            return NotImplemented
        found = found[0].to_Matrix(), found[1]  # SymPy gives this class for any rational matrix.
    elif is_rational(matrix):
        return NotImplemented  # SymPy converts it to a `DomainMatrix`.
    elif form is not None:
        found = _of_expressions(form, matrix)
    elif matrix.rows >= matrix.cols and rank(form, matrix) == matrix.cols:
        found = matrix.eye(*matrix.shape), tuple(range(matrix.cols))  # It has only one form.
    else:
        return NotImplemented
    return found if pivots or found is NotImplemented else found[0]


def gauss_jordan_solve(
    form: Form | None, matrix: MatrixBase, B: MatrixBase, freevar: bool = False
) -> object:
    """Rational numbers are served by SymPy's way to `DomainMatrix`."""
    if form is None or not _is_system(matrix, B) or (is_rational(matrix) and is_rational(B)):
        return NotImplemented
    if not insists(form) and min(matrix.shape) < costs.MIN_ECHELON_ORDER:
        return NotImplemented
    system, n = matrix.row_join(B), matrix.cols
    if (found := _of_expressions(form, system)) is NotImplemented:
        return NotImplemented
    R, pivots = found
    if pivots and pivots[-1] >= n:
        raise ValueError("Linear system has no solution")
    free = free_columns(pivots, n)
    parameters = _parameters(len(free), B.cols, system)
    bound = R[: len(pivots), n:] - R[: len(pivots), free] * parameters
    rows = dict(zip([*pivots, *free], bound.tolist() + parameters.tolist(), strict=True))
    solution = type(matrix)([rows[j] for j in range(n)]), type(matrix)(parameters)
    return (*solution, free) if freevar else solution


def lu_solve(
    form: Form | None, matrix: MatrixBase, rhs: MatrixBase, iszerofunc: object = _iszero
) -> MatrixBase:
    """SymPy simplifies nothing here, which is quick on expressions, so "auto" leaves it those."""
    n = matrix.cols
    if iszerofunc is not _iszero or not _is_system(matrix, rhs) or matrix.rows < n:
        return NotImplemented
    if is_rational(matrix) and is_rational(rhs):
        R, pivots = compute("rref", matrix.row_join(rhs))
        if pivots[:n] != tuple(range(n)):
            raise NonInvertibleMatrixError(SINGULAR)
        if len(pivots) > n:
            raise ValueError("The system is inconsistent.")
        return type(rhs)(R[:n, n:])
    if form is None or not insists(form):
        return NotImplemented
    found = _of_expressions(form, matrix.row_join(rhs))
    if found is NotImplemented or found[1] != tuple(range(n)):
        return NotImplemented
    return type(rhs)(found[0][:n, n:])


def _of_expressions(form: Form, matrix: MatrixBase) -> Echelon:
    if not (_is_exact(matrix) if insists(form) else _is_worth_reducing(matrix)):
        return NotImplemented  # type: ignore[no-any-return]
    try:
        R, pivots = matching.result("rref", form, matrix)
    except REFUSALS:
        return NotImplemented  # type: ignore[no-any-return]
    return matrix._new(R), pivots


def _parameters(height: int, width: int, system: MatrixBase) -> MatrixBase:
    """Return SymPy's tau0, tau1, …, with underscores in front if the system has such names."""
    stem: Expr = uniquely_named_symbol(
        "tau", [system], compare=lambda x: str(x).rstrip("0123456789"), modify=lambda s: f"_{s}"
    )
    names = numbered_symbols(stem.name)
    return Matrix(height, width, [next(names) for _ in range(height * width)])


def _is_default(iszerofunc: object, simplify: object) -> bool:
    return iszerofunc is _iszero and simplify is False


def _is_system(matrix: MatrixBase, rhs: MatrixBase) -> bool:
    fits = isinstance(rhs, RepMatrix) and rhs.rows == matrix.rows
    return fits and is_usual(matrix) and is_usual(rhs)


def _is_exact(matrix: MatrixBase) -> bool:
    return commutes(matrix) and not has_floats(matrix)


def _is_worth_reducing(matrix: MatrixBase, clears_above: bool = True) -> bool:
    return not costs.has_short_elimination(matrix._rep, clears_above) and _is_exact(matrix)


def _has_plain_zeros(matrix: MatrixBase) -> bool:
    """Whether SymPy finds every zero, and so the true rank, as it does among rational functions."""
    return simplifies() and (is_gaussian(matrix) or has_only_symbols(entries_of(matrix)))
