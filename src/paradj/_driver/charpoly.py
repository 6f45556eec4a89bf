"""The characteristic polynomial, as the product of those of the diagonal blocks."""

from collections.abc import Callable
from functools import partial
from itertools import pairwise
from typing import TypeVar, cast

from paradj._bridge import ordering
from paradj._driver import methods
from paradj._driver.domain import Domain, Route
from paradj._driver.structure import MIN_ORDER, Driver, Structure
from paradj._matrix import Array, Dense, FlintMatrix, Matrix, Sparse, SparseRow
from paradj._options import Options
from paradj._problem import CHARPOLY, Problem, Result
from paradj._runtime.meter import Meter

T = TypeVar("T")
Q = TypeVar("Q")

# So many rows and columns are read entry by entry. Then reading the whole in bulk is quicker.
_LINES_READ = 4


def find(
    domain: Domain[T, Q], driver: Driver, problem: Problem[T], options: Options, is_ordered: bool
) -> Structure[T, Q]:
    """`is_ordered` says that the matrix is known to be irreducible."""
    A = problem.A
    if problem.order and (unsplit := domain.unsplit_charpoly_route(problem)):
        return Structure("dense", unsplit)
    may_split = domain.has_zero_test and not is_ordered and problem.order >= MIN_ORDER
    if may_split and (A.pattern or not _is_plainly_irreducible(A, domain.is_zero)):
        has_own_test = type(domain).is_zero is not Domain.is_zero
        rows = A.sparse_rows(domain.is_zero if has_own_test else None, problem.order**2)
        assert rows is not None
        if len(blocks := _blocks(rows)) > 1:
            by_blocks = partial(_multiply_blocks, rows, blocks, domain, driver)
            return Structure(f"{len(blocks)} irreducible blocks", by_blocks)
    route: Route[T, Q] | None = domain.charpoly_route(problem, options) if problem.order else None
    return Structure("dense", route or partial(methods.berkowitz(), domain))


def _is_plainly_irreducible(A: Matrix[T], is_zero: Callable[[T], bool]) -> bool:
    """Tell whether a few lines show paths from index 0 to all others and back."""
    n = A.shape[0]

    def entry(i: int, j: int) -> T:
        return cast("T", A.held[i, j]) if isinstance(A, (Array, FlintMatrix)) else A.rows[i][j]

    def reaches_all(step: Callable[[int, int], T]) -> bool:
        reached, others = [0], list(range(1, n))
        for _ in range(_LINES_READ):
            if not (reached and others):
                break
            i, candidates, others = reached.pop(), others, []
            for j in candidates:
                (others if is_zero(step(i, j)) else reached).append(j)
        return not others

    return reaches_all(entry) and reaches_all(lambda i, j: entry(j, i))


def _blocks(rows: list[SparseRow[T]]) -> list[list[int]]:
    """The diagonal of x·I - A is full, so each of its blocks has the same rows as columns."""
    form = ordering.block_triangular_form([sorted({i, *row}) for i, row in enumerate(rows)])
    assert form is not None
    return [form.rows[begin:end] for begin, end in pairwise([0, *form.block_ends])]


def _multiply_blocks(
    rows: list[SparseRow[T]],
    blocks: list[list[int]],
    domain: Domain[T, Q],
    driver: Driver,
    problem: Problem[T],
    options: Options,
) -> Result[T]:
    meter = Meter(options.progress, sum(len(block) ** 3 for block in blocks) + 1)

    def factor(block: list[int]) -> list[T]:
        if len(block) == 1:
            return [domain.one, domain.negate(rows[block[0]].get(block[0], domain.zero))]
        places, work, start = {j: k for k, j in enumerate(block)}, len(block) ** 3, meter.done
        lines = ({places[j]: x for j, x in rows[i].items() if j in places} for i in block)
        A: Dense[T] = cast("Dense[T]", Sparse.of(lines).dense(domain.zero))
        found = driver(domain, Problem(CHARPOLY, A), options.reporting_to(meter.part(work)), True)
        meter.move_to(start + work)
        return cast("Result[T]", found).coefficients()

    factors = list(map(factor, blocks))
    while len(factors) > 1:  # In pairs, since there can be very many.
        pairs = zip(factors[::2], factors[1::2], strict=False)
        odd = factors[-1:] if len(factors) % 2 else []
        factors = [domain.polynomial_product(f, g, options) for f, g in pairs] + odd
    meter.finish()
    return Result.of_coefficients(factors[0])
