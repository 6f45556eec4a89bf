"""mpmath's intervals: results that enclose those of every matrix within the given one."""

from collections.abc import Callable
from typing import NoReturn, TypeAlias

from mpmath.ctx_iv import MPIntervalContext, ivmpc, ivmpf

from paradj import _driver
from paradj._domains.algebraic import complex_numbers
from paradj._domains.floats.rounding import from_mpf
from paradj._errors import SingularMatrixError
from paradj._matrix import Dense, Rows
from paradj._options import Options
from paradj._polynomial_types import Terms
from paradj._problem import ADJUGATE, Problem, Result
from paradj._pure.dense import transpose
from paradj._runtime.meter import metered

Interval: TypeAlias = ivmpf | ivmpc


class Intervals(_driver.Domain[Interval, Interval]):
    """Eliminates where the pivots exclude zero. The division-free algorithm gives wider results."""

    name, has_exact_division, has_fractions = "intervals", False, True

    def __init__(self, context: MPIntervalContext) -> None:
        self._context, self.zero, self.one = context, context.zero, context.one

    def is_zero(self, a: Interval, /) -> bool:
        """An interval is never known to be zero, so `division_by` has the last word."""
        return False

    def division_by(self, determinant: Interval) -> Callable[[Interval], Interval]:
        if _holds_zero(determinant):
            raise SingularMatrixError("the interval of the determinant holds zero")
        return lambda x: x / determinant

    def nonzero_rows(self, problem: Problem[Interval]) -> None:
        """No entry counts as zero."""

    def route(
        self, problem: Problem[Interval], options: Options
    ) -> _driver.Route[Interval, Interval] | None:
        if options.method not in ("auto", "division-free"):
            raise ValueError(f"method {options.method!r} does not fit intervals; use 'auto'")
        is_formula = problem.order <= 2 and not problem.operation.divides
        return None if is_formula or options.method != "auto" else self._by_elimination

    def echelon_route(self, problem: Problem[Interval], options: Options) -> NoReturn:
        raise TypeError(
            f"the {problem.operation.value} needs a test for zero, which intervals lack; "
            "pass their midpoints"
        )

    def _by_elimination(self, problem: Problem[Interval], options: Options) -> Result[Interval]:
        context, n, B = self._context, problem.order, problem.right_rows
        if problem.operation.gives_whole_matrix:
            B = [[context.mpf(int(i == j)) for j in range(n)] for i in range(n)]
        if (found := _solve(context, problem.A.rows, B, options)) is None:
            return _driver.run(self, problem, options._replace(method="division-free"))
        X, det = Dense(found[0]), found[1]
        return Result.of(X if problem.operation.divides else X.map(lambda x: x * det), det)


def _solve(
    context: MPIntervalContext, A: Rows[Interval], B: Rows[Interval], options: Options
) -> tuple[Rows[Interval], Interval] | None:
    """Return enclosures of the solution and the determinant, or None if a pivot may be zero.

    Both sides are first multiplied by the inverse R of the midpoints. R·A is then close to the
    identity, where elimination needs no exchanges and hardly widens the intervals. Every step
    encloses the exact one, and det A = det(R·A) / det R, where 1 / det R is the midpoints' own.
    """

    def midpoint(x: Interval) -> Terms:
        return complex_numbers.of(*(from_mpf(p.mid._mpi_[0]) for p in (x.real, x.imag)))

    def enclosure(terms: Terms) -> Interval:
        parts = (terms.get((k,), 0) for k in (0, 1))
        real, imaginary = (context.mpf(int(x.numerator)) / int(x.denominator) for x in parts)
        return context.mpc(real, imaginary) if terms.get((1,)) else real

    midpoints, silent = Problem(ADJUGATE, Dense(A).map(midpoint)), options.reporting_to(None)
    exact = _driver.run(complex_numbers.COMPLEX_NUMBERS, midpoints, silent).map(enclosure)
    if _holds_zero(det := exact.determinant()):
        return None
    R = exact.matrix.map(lambda x: x / det).rows
    columns = transpose(A) + transpose(B)
    rows = [[context.fdot(row, column) for column in columns] for row in R]
    for k in metered(range(len(A)), options.progress):
        if _holds_zero(pivot := rows[k][k]):
            return None
        det *= pivot
        tail = rows[k][k + 1 :] = [x / pivot for x in rows[k][k + 1 :]]
        for row in rows[:k] + rows[k + 1 :]:
            row[k + 1 :] = [x - row[k] * y for x, y in zip(row[k + 1 :], tail, strict=True)]
    return [row[len(A) :] for row in rows], det


def _holds_zero(x: Interval) -> bool:
    return 0 in x.real and 0 in x.imag
