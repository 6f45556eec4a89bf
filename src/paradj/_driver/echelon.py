"""Rank, reduced echelon form, nullspace and particular solution, from Cramer's rule.

The domain guesses the pivots. In their order let A = [[P, C], [R, D]], where P is regular. Solving

    [[P, 0], [R, I]]·Y = [C; D]

gives P⁻¹·C above and D - R·P⁻¹·C below. The guess is right if the lower part is zero, and if the
upper part is zero to the left of each pivot. That part is then the rest of the reduced form.
"""

from bisect import bisect
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from itertools import chain
from typing import TypeVar, cast

from paradj._driver.components import components
from paradj._driver.domain import Domain
from paradj._driver.structure import Driver
from paradj._errors import InconsistentSystemError
from paradj._matrix import Dense, Matrix, Rows, Sparse
from paradj._options import Options
from paradj._problem import (
    NULLSPACE,
    NUMERATORS,
    PARTICULAR,
    RANK,
    RREF,
    SOLUTION,
    UNIT_NULLSPACE,
    Problem,
    Result,
)
from paradj._pure.pivots import Pivots
from paradj._runtime import memory_guard
from paradj._runtime.meter import WHOLE, Meter

T = TypeVar("T")
Q = TypeVar("Q")

# Each missing unit of rank costs a whole dense column. Beyond so many, components are split off.
_FEW = 16


def in_a_field(problem: Problem[T]) -> Problem[T]:
    """For a field that is served by a ring inside it, as the rationals are by the integers."""
    return Problem(UNIT_NULLSPACE, problem.A) if problem.operation is NULLSPACE else problem


def compute(
    domain: Domain[T, Q], driver: Driver, problem: Problem[T], options: Options
) -> Result[T] | Result[Q]:
    problem = in_a_field(problem) if domain.is_field else problem
    return from_right_guess(domain, problem, options, partial(_if_right, domain, driver, problem))


def from_right_guess(
    domain: Domain[T, Q],
    problem: Problem[T],
    options: Options,
    if_right: Callable[[Pivots, int, Options], Result[T] | Result[Q] | None],
) -> Result[T] | Result[Q]:
    """Offer the domain's guesses to `if_right`, which returns None for a wrong one.

    It is also told how many of the first columns of A it must look at.
    """
    meter, width = Meter(options.progress, WHOLE), problem.A.shape[1]
    options = options.reporting_to(meter.part(WHOLE))

    def tried(pivots: Pivots) -> Result[T] | Result[Q] | None:
        if problem.operation is RANK and len(pivots.rows) == min(problem.A.shape):
            return Result.of_echelon(Dense[T]([]), pivots.columns)
        # The columns after the last pivot matter to a solution only if there is none without them.
        if problem.operation is PARTICULAR and (end := max(pivots.columns, default=-1) + 1) < width:
            with suppress(InconsistentSystemError):
                return if_right(pivots, end, options)
        return if_right(pivots, width, options)

    for pivots in domain.pivot_guesses(problem, options.reporting_to(None)):
        if result := tried(pivots):
            meter.finish()
            return result
    raise AssertionError("the last guess of a domain must be right")


def _if_right(
    domain: Domain[T, Q],
    driver: Driver,
    problem: Problem[T],
    pivots: Pivots,
    end: int,
    options: Options,
) -> Result[T] | Result[Q] | None:
    (height, width), rank, operation = problem.A.shape, len(pivots.rows), problem.operation
    if operation is RANK and isinstance(problem.A, Sparse) and min(height, width) - rank > _FEW:
        parts = components(problem.A)
        if [part.shape for part in parts] != [problem.A.shape]:
            quiet = options.reporting_to(None)
            rank = sum(len(driver(domain, Problem(RANK, part), quiet).pivots) for part in parts)
            return Result.of_echelon(Dense[T]([]), range(rank))
    if operation is RANK and height < width:  # The transpose has fewer columns to check.
        problem, pivots = Problem(RANK, problem.A.transposed()), Pivots(*reversed(pivots))
        end = height
    free = free_columns(pivots.columns, end)
    Y, scale = _eliminate(pivots, free, domain, driver, problem, options)
    is_zero = cast("Callable[[T | Q], bool]", domain.is_zero)
    if not all(is_zero(x) for row in Y[rank:] for x in row[: len(free)]):
        return None
    if operation is RANK:
        return Result.of_echelon(Dense[T]([]), pivots.columns)
    left_of_pivots = (row[: bisect(free, j)] for row, j in zip(Y, pivots.columns, strict=False))
    if not all(map(is_zero, chain.from_iterable(left_of_pivots))):
        return None
    if not all(is_zero(x) for row in Y[rank:] for x in row[len(free) :]):
        raise InconsistentSystemError
    rest = Dense(Y[:rank], len(free) + problem.columns)
    if not operation.divides:
        return assemble(
            problem, pivots.columns, rest, domain.zero, scale, domain.negate, domain.primitive
        )
    zero, one = map(domain.division_by(domain.one), (domain.zero, domain.one))
    return assemble(
        problem, pivots.columns, cast("Matrix[Q]", rest), zero, one, domain.negate_quotient
    )


def _eliminate(
    pivots: Pivots,
    free: list[int],
    domain: Domain[T, Q],
    driver: Driver,
    problem: Problem[T],
    options: Options,
) -> tuple[Rows[T], T]:
    """Return Y for the free columns and B. Unless the operation divides, it is over a scale."""
    if not problem.order or not (free or problem.columns):
        return [[] for _ in range(problem.order)], domain.one
    M, right = _bordered(pivots, free, domain, problem)
    if problem.operation.divides:
        quotients = driver(domain, Problem(SOLUTION, M, right), options).matrix
        return cast("Rows[T]", quotients.rows), domain.one
    posed = Problem(NUMERATORS, M, right)
    result = domain.scaled_solution(posed, options) or cast(
        "Result[T]", driver(domain, posed, options)
    )
    return result.matrix.rows, result.determinant()


def _bordered(
    pivots: Pivots, free: list[int], domain: Domain[T, Q], problem: Problem[T]
) -> tuple[Matrix[T], Matrix[T]]:
    """Return [[P, 0], [R, I]], and [C; D] with B beside it."""
    A, B, zero = problem.A, problem.right_rows, domain.zero
    height, rank = problem.order, len(pivots.rows)
    order = pivots.rows + free_columns(pivots.rows, height)
    memory_guard.require(8 * height * (len(free) + problem.columns))
    M: Matrix[T]
    if A.pattern is None and height <= 2 * rank:
        rows = [A.rows[i] for i in order]
        M = Dense([[row[j] for j in pivots.columns] + [zero] * (height - rank) for row in rows])
        for k in range(rank, height):
            M.rows[k][k] = domain.one
        return M, Dense([[row[j] for j in free] + B[i] for row, i in zip(rows, order, strict=True)])
    pattern: Sequence[Sequence[int]] = A.pattern or [range(A.shape[1])] * height
    stored = [dict(zip(pattern[i], A.rows[i], strict=True)) for i in order]
    places = {j: k for k, j in enumerate(pivots.columns)}
    lines = [{places[j]: x for j, x in row.items() if j in places} for row in stored]
    for k in range(rank, height):
        lines[k][k] = domain.one
    right = [[row.get(j, zero) for j in free] + B[i] for row, i in zip(stored, order, strict=True)]
    return Sparse.of(lines), Dense(right)


def free_columns(pivots: Sequence[int], width: int) -> list[int]:
    return sorted(set(range(width)).difference(pivots))


def side_by_side(problem: Problem[T], zero: T) -> Matrix[T]:
    """Return [A | B], for a domain that eliminates by itself."""
    if problem.B is None:
        return problem.A
    pairs = zip(problem.A.dense(zero).rows, problem.B.rows, strict=True)
    return Dense([left + right for left, right in pairs], problem.A.shape[1] + problem.columns)


def read_reduced(rows: Rows[T], width: int) -> tuple[list[int], Matrix[T]]:
    """Return the pivots and the other columns of a reduced form, whose zeros are false."""
    pivots, j = [], 0
    for row in rows:
        while not row[j]:
            j += 1
        pivots.append(j)
    free = free_columns(pivots, width)
    return pivots, Dense([[row[j] for j in free] for row in rows], len(free))


def assemble(
    problem: Problem[T],
    pivots: Sequence[int],
    rest: Matrix[Q],
    zero: Q,
    scale: Q,
    negate: Callable[[Q], Q],
    primitive: Callable[[list[Q]], list[Q]] | None = None,
) -> Result[Q]:
    """Build the result from the pivots of [A | B] and the rest of its form, times `scale`."""
    (height, width), operation = problem.A.shape, problem.operation
    if pivots and pivots[-1] >= width:
        raise InconsistentSystemError
    if operation is RANK:
        return Result.of_echelon(Dense([]), pivots)
    free = free_columns(pivots, width)
    shape = (
        (height, width)
        if operation is RREF
        else (width, problem.columns if problem.B else len(free))
    )
    memory_guard.require(8 * shape[0] * shape[1])
    rows = [[zero] * shape[1] for _ in range(shape[0])]
    if operation is RREF:
        for row, pivot, entries in zip(rows, pivots, rest.rows, strict=False):
            row[pivot] = scale
            for j, x in zip(free, entries, strict=True):
                row[j] = x
    elif operation is PARTICULAR:
        for pivot, entries in zip(pivots, rest.rows, strict=True):
            rows[pivot] = entries[len(entries) - problem.columns :]
    else:
        for k, (j, entries) in enumerate(zip(free, rest.transposed().rows, strict=True)):
            column = [*map(negate, entries), scale]
            for i, x in zip([*pivots, j], primitive(column) if primitive else column, strict=True):
                rows[i][k] = x
    return Result.of_echelon(Dense(rows, shape[1]), pivots)
