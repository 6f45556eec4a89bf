"""Laplace expansion with shared minors, for polynomials in many variables.

It neither divides nor forms anything larger than a minor, which outweighs its exponential count
of products at small orders and on sparse matrices. A set of columns is a bit mask, in which the
columns of B follow those of A.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

from paradj._options import Progress
from paradj._pure.dense import column_count, times
from paradj._pure.meter import Meter
from paradj._pure.permutation import Permutation
from paradj._pure.ring import Ring, Rows, SparseRow

# A column of B costs about as many products as the determinant, and the adjugate three times that.
MAX_COLUMNS = 2

Minors = dict[int, Any]


class _Step(NamedTuple):
    """A row to put beneath those before it, and which of the new minors can be of use."""

    entries: SparseRow
    order: int
    closed: int  # the columns of A that are zero in all later rows
    spare: int  # how many columns of A the final minors leave out

    def admits(self, mask: int) -> bool:
        return (self.closed & ~mask).bit_count() <= self.spare >= (mask >> self.order).bit_count()


def cramer(
    A: Rows, B: Rows | None, ring: Ring[Any], progress: Progress | None = None
) -> tuple[Rows, Any]:
    """Return adj(A)·B and det A. None is the identity, and [] asks for the determinant alone."""
    rows, permutation = _ordered(A, lambda x: not ring.is_zero(x))
    if B is None:
        return permutation.undo(*_by_cofactors(rows, None, ring, progress), ring.zero)
    expand = _by_columns if column_count(B) <= MAX_COLUMNS else _by_cofactors
    X, det = expand(rows, permutation.apply_to_right_side(B), ring, progress)
    return permutation.undo_product(X, det, ring.zero)


def count_is_within(limit: int, A: Rows, B: Rows | None = None) -> bool:
    """Tell from which entries are true whether `cramer` forms at most `limit` minors."""
    rows, permutation = _ordered(A, bool)
    if B is not None and column_count(B) <= MAX_COLUMNS:
        passes = [_steps(_augmented(rows, permutation.apply_to_right_side(B), bool), bool(B))]
    else:
        passes = [_steps(rows, True), _steps(rows[::-1], True)]
    for steps in passes:
        masks = {0}
        for step in steps:
            grown = {mask | 1 << j for mask in masks for j in step.entries if not mask >> j & 1}
            masks = set(filter(step.admits, grown))
            limit -= len(masks)
            if limit < 0:
                return False
    return True


def _by_columns(
    rows: list[SparseRow], B: Rows, ring: Ring[Any], progress: Progress | None
) -> tuple[Rows, Any]:
    """Cramer's rule: each entry of adj(A)·B is a minor of [A | B] of the highest order."""
    n, zero = len(rows), ring.zero
    meter = Meter(progress, n)
    minors = {0: ring.one}
    for step in _steps(_augmented(rows, B, lambda x: not ring.is_zero(x)), bool(B)):
        minors = _extend(minors, step, ring)
        meter.advance()
    meter.finish()
    everything = (1 << n) - 1

    def replacing(j: int, k: int) -> Any:
        minor = minors.get(everything ^ (1 << j) | 1 << (n + k), zero)
        return zero - minor if (n - 1 - j) % 2 else minor

    X = [[replacing(j, k) for k in range(len(row))] for j, row in enumerate(B)]
    return X, minors.get(everything, zero)


def _by_cofactors(
    rows: list[SparseRow], B: Rows | None, ring: Ring[Any], progress: Progress | None
) -> tuple[Rows, Any]:
    """A cofactor of row i is a sum of products of a minor above that row and a minor below it."""
    n = len(rows)
    above, below = [{0: ring.one}], [{0: ring.one}]
    for step in _steps(rows, True):
        above.append(_extend(above[-1], step, ring))
    for step in _steps(rows[::-1], True)[:-1]:
        below.append(_extend(below[-1], step, ring))

    everything = (1 << n) - 1
    meter = Meter(progress, sum(map(len, above[:n])) + n * n * column_count(B))
    adj = [[ring.zero] * n for _ in rows]
    for i in range(n):
        lower_minors = below[n - 1 - i]
        # The lower rows were taken in reverse order.
        reversal = (n - 1 - i) * (n - 2 - i) // 2
        for upper_columns, upper in above[i].items():
            free = [j for j in range(n) if not upper_columns >> j & 1]
            crossings = reversal + sum((upper_columns >> j).bit_count() for j in free)
            for rank, j in enumerate(free):
                lower = lower_minors.get(everything ^ upper_columns ^ (1 << j))
                if lower is not None:
                    adj[j][i] = _add_signed(adj[j][i], upper * lower, crossings + rank)
            meter.advance()
    X = times(adj, B, meter)
    meter.finish()
    return X, above[n].get(everything, ring.zero)


def _extend(minors: Minors, step: _Step, ring: Ring[Any]) -> Minors:
    """Return the non-zero minors of the same rows with one more put beneath them."""
    extended: Minors = {}
    for j, x in step.entries.items():
        for mask, minor in minors.items():
            if not mask >> j & 1 and ((grown := mask | 1 << j) in extended or step.admits(grown)):
                total = extended.get(grown, ring.zero)
                extended[grown] = _add_signed(total, x * minor, (mask >> j).bit_count())
    return {mask: minor for mask, minor in extended.items() if not ring.is_zero(minor)}


def _add_signed(total: Any, term: Any, swaps: int) -> Any:
    return total - term if swaps % 2 else total + term


def _ordered(A: Rows, is_nonzero: Callable[[Any], bool]) -> tuple[list[SparseRow], Permutation]:
    """Take next the row that brings the fewest new columns: k rows on c have C(c, k) minors."""
    rows = [{j: x for j, x in enumerate(row) if is_nonzero(x)} for row in A]
    new_columns = {i: set(row) for i, row in enumerate(rows)}
    order = []
    while new_columns:
        order.append(min(new_columns, key=lambda i: len(new_columns[i])))
        taken = new_columns.pop(order[-1])
        for columns in new_columns.values():
            columns -= taken
    return [rows[i] for i in order], Permutation.of(order, list(range(len(A))))


def _augmented(
    rows: list[SparseRow], B: Rows, is_nonzero: Callable[[Any], bool]
) -> list[SparseRow]:
    right = ({j: x for j, x in enumerate(row, len(rows)) if is_nonzero(x)} for row in B)
    return [u | v for u, v in zip(rows, right, strict=True)] if B else rows


def _steps(rows: list[SparseRow], spare: int) -> list[_Step]:
    closed, steps = (1 << len(rows)) - 1, []
    for row in reversed(rows):
        steps.append(_Step(row, len(rows), closed, spare))
        closed &= ~sum(1 << j for j in row)
    return steps[::-1]
