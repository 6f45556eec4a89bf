"""Structure that shows in the zeros and the sizes of the entries, and so serves every domain.

Each route here makes easier problems in the same domain, and hands them back to the driver.
"""

from collections.abc import Iterator
from functools import partial
from itertools import pairwise
from typing import Generic, NamedTuple, Protocol, TypeVar, cast

from paradj._bridge import ordering
from paradj._driver import expansion
from paradj._driver.domain import SHARE_WORTH_BLOCKS, SHARE_WORTH_ORDERING, Domain, Route
from paradj._matrix import Dense, Matrix, Sparse, SparseRow
from paradj._options import Options
from paradj._problem import DETERMINANT, NUMERATORS, Problem, Result
from paradj._pure.permutation import Permutation
from paradj._runtime.meter import Meter

T = TypeVar("T")
Q = TypeVar("Q")

# Below this order every algorithm is a short formula.
MIN_ORDER = 3
# A row is long if its size exceeds that of all the other rows together, and also this.
MIN_LONG_SIZE = 16
# From this order on, a matrix with at most this share of entries is kept in compressed rows.
MIN_COMPRESSED_ORDER, SHARE_WORTH_COMPRESSING = 16, 1 / 4


class Driver(Protocol):
    def __call__(
        self, domain: Domain[T, Q], problem: Problem[T], options: Options, is_ordered: bool = False
    ) -> Result[T] | Result[Q]: ...


class Structure(NamedTuple, Generic[T, Q]):
    name: str
    route: Route[T, Q]


def find(
    domain: Domain[T, Q], driver: Driver, problem: Problem[T], options: Options, is_ordered: bool
) -> Structure[T, Q] | None:
    """`is_ordered` says that the zeros of this matrix have been used already."""
    may_expand = not problem.operation.divides and options.budget is None
    products = domain.affordable_products(problem) if may_expand else 0
    if products and (route := expansion.route_within(products, problem, domain.zero, domain.one)):
        return Structure("few products", route)
    if problem.order < MIN_ORDER:
        return None
    may_order = not is_ordered and not problem.operation.gives_whole_matrix
    rows = domain.nonzero_rows(problem) if may_order else None
    found: Structure[T, Q] | None = _of_zeros(domain, driver, problem, rows) if rows else None
    if found:
        return found
    if problem.operation is not DETERMINANT or type(domain).size is Domain.size:
        return None
    sizes = problem.A.map(domain.size)
    if (row := _long_row(sizes)) is not None:
        return Structure("a long row", partial(_expand_along, row, domain, driver))
    if (column := _long_row(sizes.transposed())) is not None:
        return Structure("a long column", partial(_expand_down, column, domain, driver))
    return None


def compressed(problem: Problem[T]) -> Problem[T]:
    """Leave out the entries that cannot matter, if most do not. An entry that is false is zero.

    This serves a reduction whose entries take much longer to convert than to test.
    """
    n, is_det = problem.order, problem.operation is DETERMINANT
    if problem.A.pattern or problem.operation.gives_whole_matrix:
        return problem
    share = SHARE_WORTH_BLOCKS if is_det else SHARE_WORTH_ORDERING
    if (rows := problem.A.sparse_rows(None, share * n * n)) is None:
        return problem
    if is_det and (form := ordering.block_triangular_form(list(map(list, rows)))):
        for begin, end in pairwise([0, *form.block_ends]):
            columns = set(form.columns[begin:end])
            for i in form.rows[begin:end]:
                rows[i] = {j: rows[i][j] for j in columns.intersection(rows[i])}
    is_worth = sum(map(len, rows)) <= SHARE_WORTH_COMPRESSING * n * n
    return problem.with_matrices(Sparse.of(rows), problem.B) if is_worth else problem


def _of_zeros(
    domain: Domain[T, Q], driver: Driver, problem: Problem[T], rows: list[SparseRow[T]]
) -> Structure[T, Q] | None:
    form = ordering.block_triangular_form(list(map(list, rows)))
    if form is None:
        if problem.operation is not NUMERATORS:
            return Structure("singular by its zeros", partial(_vanish, domain))
        # The adjugate of such a matrix need not vanish. With a full diagonal it can be ordered.
        form = ordering.block_triangular_form([sorted({i, *row}) for i, row in enumerate(rows)])
        assert form is not None
    permutation = Permutation.of(form.rows, form.columns)
    if problem.operation is DETERMINANT:
        if len(form.block_ends) == 1 and not _is_sparse(rows):
            return None
        route = partial(_multiply_blocks, rows, permutation, form.block_ends, domain, driver)
        return Structure(f"{len(form.block_ends)} irreducible blocks", route)
    return Structure("a narrow profile", partial(_reorder, rows, permutation, domain, driver))


def _is_sparse(rows: list[SparseRow[T]]) -> bool:
    return sum(map(len, rows)) <= SHARE_WORTH_ORDERING * len(rows) ** 2


def _vanish(domain: Domain[T, Q], problem: Problem[T], options: Options) -> Result[T] | None:
    Meter(options.progress, 1).finish()
    return None if problem.operation.divides else Result.of_determinant(domain.negate(domain.zero))


def _multiply_blocks(
    rows: list[SparseRow[T]],
    permutation: Permutation,
    block_ends: list[int],
    domain: Domain[T, Q],
    driver: Driver,
    problem: Problem[T],
    options: Options,
) -> Result[T]:
    """The determinant of a block triangular matrix is the product of those on its diagonal."""
    meter = Meter(options.progress, len(rows))

    def factors() -> Iterator[T]:
        if permutation.odd:
            yield domain.negate(domain.one)
        for begin, end in pairwise([0, *block_ends]):
            if end - begin == 1:
                yield rows[permutation.rows[begin]][permutation.columns[begin]]
            else:
                places = {j: k for k, j in enumerate(permutation.columns[begin:end])}
                lines = (rows[i].items() for i in permutation.rows[begin:end])
                block = [{places[j]: x for j, x in line if j in places} for line in lines]
                A = Sparse.of(block) if _is_sparse(block) else Sparse.of(block).dense(domain.zero)
                own = options.reporting_to(meter.part(end - begin))
                yield cast("T", driver(domain, Problem(DETERMINANT, A), own, True).determinant())
            meter.move_to(end)

    return Result.of_determinant(domain.product(factors(), options))


def _reorder(
    rows: list[SparseRow[T]],
    permutation: Permutation,
    domain: Domain[T, Q],
    driver: Driver,
    problem: Problem[T],
    options: Options,
) -> Result[T] | Result[Q]:
    """Bring the entries near the diagonal, where elimination fills in few of the zeros."""
    A = Sparse.of(permutation.apply_to_sparse(rows))
    B = Dense(permutation.apply_to_right_side(problem.right_rows))
    result = driver(domain, problem.with_matrices(A, B), options, True)
    if problem.operation.divides:
        return Result.of_quotient(
            Dense(permutation.restore_unknowns(cast("Result[Q]", result).matrix.rows))
        )
    numerators = cast("Result[T]", result)
    X, det = Dense(permutation.restore_unknowns(numerators.matrix.rows)), numerators.determinant()
    if not permutation.odd:
        return Result.of(X, det)
    return Result.of(X, det).map(domain.negate)


def _long_row(entry_sizes: Matrix[int]) -> int | None:
    sizes = [max(row, default=0) for row in entry_sizes.rows]
    longest = max(sizes)
    return sizes.index(longest) if longest > max(sum(sizes) - longest, MIN_LONG_SIZE) else None


def _expand_down(
    j: int, domain: Domain[T, Q], driver: Driver, problem: Problem[T], options: Options
) -> Result[T]:
    return _expand_along(j, domain, driver, Problem(DETERMINANT, problem.A.transposed()), options)


def _expand_along(
    i: int, domain: Domain[T, Q], driver: Driver, problem: Problem[T], options: Options
) -> Result[T]:
    """The cofactors of a row do not depend on it, so they are found with short entries there."""
    rows, long_row = list(problem.A.rows), problem.A.rows[i]
    rows[i] = [domain.one] * len(long_row)
    unit = Dense([[domain.one if k == i else domain.zero] for k in range(problem.order)])
    short = Problem(NUMERATORS, problem.A.with_rows(rows), unit)
    cofactors = cast("Result[T]", driver(domain, short, options)).matrix.rows
    columns = problem.A.pattern[i] if problem.A.pattern else range(problem.order)
    return Result.of_determinant(domain.dot(long_row, [cofactors[j][0] for j in columns], options))
