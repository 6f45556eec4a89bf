"""Laplace expansion with shared minors, for polynomials in many variables.

It neither divides nor forms anything larger than a minor, which outweighs its exponential count
of products at small orders and on sparse matrices. A set of columns is a bit mask, in which the
columns of B follow those of A.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator
from functools import partial
from heapq import heapify, heappop, heappush
from operator import not_
from typing import Generic, NamedTuple, TypeAlias, TypeVar

from paradj._matrix import Dense, Rows, SparseRow
from paradj._options import Options, Progress
from paradj._problem import Problem, Result
from paradj._pure.permutation import is_odd
from paradj._ring import E, Ring
from paradj._runtime.meter import Meter

T = TypeVar("T")

# A column of B costs about as many products as the determinant, and the adjugate three times that.
MAX_COLUMNS = 2
# Above this order only a sparse matrix has few minors, and its adjugate is too large a detour.
MAX_ADJUGATE_ORDER = 256
_LAYER = 1000  # units of progress

Minors: TypeAlias = dict[int, T]
# For each product, whether it is negated, and its two factors.
Sum: TypeAlias = list[tuple[int, T, T]]
# All the arithmetic: the values of sums that do not depend on each other, each a new object.
Evaluate: TypeAlias = Callable[[list[Sum[T]], Progress | None], list[T]]


class _Step(NamedTuple, Generic[T]):
    """A row to put beneath those before it, and which of the new minors can be of use."""

    entries: SparseRow[T]
    order: int
    closed: int  # the columns of A that are zero in all later rows
    spare: int  # how many columns of A the final minors leave out

    def admits(self, mask: int) -> bool:
        return (self.closed & ~mask).bit_count() <= self.spare >= (mask >> self.order).bit_count()


def cramer(
    ring: Ring[E], problem: Problem[E], options: Options, evaluate: Evaluate[E] | None = None
) -> Result[E]:
    rows, n = list(problem.A.nonzero_rows(ring.is_zero)), problem.order
    by_cofactors, B = needs_cofactors(problem), problem.B.rows if problem.B else []
    layers = 4 * n + 1 + n * bool(B) if by_cofactors else n + bool(B)
    meter = Meter(options.progress, layers * _LAYER)
    expansion = _Expansion(rows, ring, evaluate or partial(by_operators, ring.zero), meter)
    if by_cofactors:
        X, det = expansion.by_cofactors()
        X = expansion.product(X, B) if B else X
    else:
        X, det = expansion.by_columns(B)
    meter.finish()
    return Result.of(Dense(X, problem.columns), det)


def needs_cofactors(problem: Problem[T]) -> bool:
    is_wide = problem.columns > MAX_COLUMNS and problem.order <= MAX_ADJUGATE_ORDER
    return is_wide or problem.operation.gives_whole_matrix


def counts(limit: int, problem: Problem[T]) -> list[int] | None:
    """Tell from which entries are true how many minors of each order from 1 on `cramer` forms.

    Return None if they are more than `limit` in all.
    """
    rows = list(problem.A.nonzero_rows(not_))
    order = row_order(rows)
    if needs_cofactors(problem):
        passes = [steps_of(rows, order, True), steps_of(rows, order[::-1], True)]
    else:
        passes = [steps_of(augmented(rows, problem.right_rows, not_), order, bool(problem.B))]
    found = [0] * problem.order
    for steps in passes:
        masks = {0}
        for k, step in enumerate(steps):
            grown = {mask | 1 << j for mask in masks for j in step.entries if not mask >> j & 1}
            masks = set(filter(step.admits, grown))
            found[k] += len(masks)
            limit -= len(masks)
            if limit < 0:
                return None
    return found


def by_operators(zero: E, sums: list[Sum[E]], progress: Progress | None) -> list[E]:
    meter, values = Meter(progress, len(sums)), []
    for products in sums:
        total = zero if products else zero + zero
        for negated, a, b in products:
            total = total - a * b if negated else total + a * b
        values.append(total)
        meter.advance()
    return values


class _Expansion(Generic[E]):
    def __init__(
        self, rows: list[SparseRow[E]], ring: Ring[E], evaluate: Evaluate[E], meter: Meter
    ) -> None:
        self._rows, self._ring, self._evaluate, self._meter = rows, ring, evaluate, meter
        self._order = row_order(rows)
        # The empty minor carries the sign of the order of the rows.
        self._empty = {0: ring.zero - ring.one if is_odd(self._order) else ring.one}
        self._everything = (1 << len(rows)) - 1

    def by_columns(self, B: Rows[E]) -> tuple[Rows[E], E]:
        """Cramer's rule: each entry of adj(A)·B is a minor of [A | B] of the highest order."""
        ring, n, everything = self._ring, len(self._rows), self._everything
        rows, minors = augmented(self._rows, B, ring.is_zero), self._empty
        for step in steps_of(rows, self._order, bool(B)):
            minors = self._extend(minors, step)

        def replacing(j: int, k: int) -> Sum[E]:
            minor = minors.get(everything ^ (1 << j) | 1 << (n + k), ring.zero)
            return [((n - 1 - j) % 2, ring.one, minor)]

        sums = [[replacing(j, k) for k in range(len(row))] for j, row in enumerate(B)]
        return B and self._matrix(sums, 1), minors.get(everything, ring.zero)

    def by_cofactors(self) -> tuple[Rows[E], E]:
        """A cofactor of a row is a sum of products of a minor above that row and one below it."""
        rows, order, n = self._rows, self._order, len(self._rows)
        above, below = [self._empty], [{0: self._ring.one}]
        for step in steps_of(rows, order, True):
            above.append(self._extend(above[-1], step))
        for step in steps_of(rows, order[::-1], True)[:-1]:
            below.append(self._extend(below[-1], step))

        is_symmetric = all(
            i in rows[j] and rows[j][i] == x for i, row in enumerate(rows) for j, x in row.items()
        )
        sums: list[list[Sum[E]]] = [[[] for _ in rows] for _ in rows]
        for k, i in enumerate(order):
            for j, product in self._cofactor_products(above[k], below[n - 1 - k], n - 1 - k):
                if not is_symmetric or j <= i:
                    sums[j][i].append(product)
        adj, det = self._matrix(sums, 2 * n), above[n].get(self._everything, self._ring.zero)
        if is_symmetric:
            del sums, above, below
            mirrored = [(j, i) for j in range(n) for i in range(j)]
            copies = self._values([[(0, self._ring.one, adj[i][j])] for j, i in mirrored], 1)
            for (j, i), x in zip(mirrored, copies, strict=True):
                adj[j][i] = x
        return adj, det

    def product(self, X: Rows[E], B: Rows[E]) -> Rows[E]:
        columns = list(Dense(B).transposed().nonzero_rows(self._ring.is_zero))
        sums = [[[(0, row[j], x) for j, x in column.items()] for column in columns] for row in X]
        return self._matrix(sums, len(X))

    def _cofactor_products(
        self, above: Minors[E], below: Minors[E], height: int
    ) -> Iterator[tuple[int, tuple[int, E, E]]]:
        """Yield each with the column that it leaves out."""
        reversal = height * (height - 1) // 2  # The lower rows were taken in reverse order.
        for upper_columns, upper in above.items():
            free = [j for j in range(len(self._rows)) if not upper_columns >> j & 1]
            crossings = reversal + sum((upper_columns >> j).bit_count() for j in free)
            for rank, j in enumerate(free):
                lower = below.get(self._everything ^ upper_columns ^ (1 << j))
                if lower is not None:
                    yield j, ((crossings + rank) % 2, upper, lower)

    def _extend(self, minors: Minors[E], step: _Step[E]) -> Minors[E]:
        """Return the non-zero minors of the same rows with one more put beneath them."""
        sums: defaultdict[int, Sum[E]] = defaultdict(list)
        for j, x in step.entries.items():
            for mask, minor in minors.items():
                if not mask >> j & 1 and ((grown := mask | 1 << j) in sums or step.admits(grown)):
                    sums[grown].append(((mask >> j).bit_count() % 2, x, minor))
        values = zip(sums, self._values(list(sums.values()), 1), strict=True)
        return {mask: minor for mask, minor in values if not self._ring.is_zero(minor)}

    def _matrix(self, sums: list[list[Sum[E]]], layers: int) -> Rows[E]:
        values = iter(self._values([x for row in sums for x in row], layers))
        return [[next(values) for _ in row] for row in sums]

    def _values(self, sums: list[Sum[E]], layers: int) -> list[E]:
        end = self._meter.done + layers * _LAYER
        values = self._evaluate(sums, self._meter.part(layers * _LAYER))
        self._meter.move_to(end)
        return values


def row_order(rows: list[SparseRow[T]]) -> list[int]:
    """Take next the row that brings the fewest new columns: k rows on c have C(c, k) minors."""
    rows_with: defaultdict[int, list[int]] = defaultdict(list)
    for i, row in enumerate(rows):
        for j in row:
            rows_with[j].append(i)
    new_columns = dict(enumerate(map(len, rows)))
    heap = [(count, i) for i, count in new_columns.items()]
    heapify(heap)
    order = []
    while new_columns:
        _, i = heappop(heap)  # A row's older items have higher counts, and so come too late.
        if new_columns.pop(i, None) is None:
            continue
        order.append(i)
        touched = [k for j in rows[i] for k in rows_with.pop(j, ()) if k in new_columns]
        for k in touched:
            new_columns[k] -= 1
        for k in set(touched):
            heappush(heap, (new_columns[k], k))
    return order


def augmented(
    rows: list[SparseRow[T]], B: Rows[T], is_zero: Callable[[T], object]
) -> list[SparseRow[T]]:
    right = ({j: x for j, x in enumerate(row, len(rows)) if not is_zero(x)} for row in B)
    return [u | v for u, v in zip(rows, right, strict=True)] if B else rows


def steps_of(rows: list[SparseRow[T]], order: list[int], spare: int) -> list[_Step[T]]:
    closed, steps = (1 << len(rows)) - 1, []
    for i in reversed(order):
        steps.append(_Step(rows[i], len(rows), closed, spare))
        closed &= ~sum(1 << j for j in rows[i])
    return steps[::-1]
