"""Fraction-free Gauss–Jordan elimination in a commutative domain, with full pivoting.

It finds the recursion's pivots. It is also the cheapest serial algorithm where a product costs
much more as entries grow, since no intermediate entry is larger than a minor.
"""

from typing import Any, NamedTuple

from paradj._options import Progress
from paradj._pure.dense import negate, times
from paradj._pure.meter import Meter
from paradj._pure.ring import Ring, Rows


class Permutation(NamedTuple):
    """An order of the rows and one of the columns. `odd` says that it negates the determinant."""

    rows: list[int]
    columns: list[int]
    odd: bool

    def apply(self, matrix: Rows) -> Rows:
        return [[matrix[i][j] for j in self.columns] for i in self.rows]

    def undo(self, adj: Rows, det: Any, zero: Any) -> tuple[Rows, Any]:
        """Turn the adjugate and determinant of the permuted matrix into the original's."""
        restored = [[zero] * len(adj) for _ in adj]
        for i, row in zip(self.columns, adj, strict=True):
            for j, x in zip(self.rows, row, strict=True):
                restored[i][j] = x
        return (negate(restored, zero), zero - det) if self.odd else (restored, det)


def adj_det(rows: Rows, ring: Ring[Any], progress: Progress | None = None) -> tuple[Rows, Any]:
    """Return the adjugate and determinant in O(n³) ring operations."""
    n = len(rows)
    meter = Meter(progress, n * (n - 1))
    work = [list(row) for row in rows]
    permutation, det = _eliminate(work, n, ring.one, ring, meter)
    meter.finish()
    if permutation is None:
        return [[ring.zero] * n for _ in rows], ring.zero
    return permutation.undo(work, det, ring.zero)


def find_pivots(rows: Rows, order: int, scale: Any, ring: Ring[Any]) -> Permutation | None:
    """Return a permutation that makes the leading block non-singular, or None if rank < order.

    The block is smaller than the matrix, whose minors of order k are divisible by scale^(k-1).
    """
    return _eliminate([list(row) for row in rows], order, scale, ring, Meter(None, 0))[0]


def _eliminate(
    a: Rows, steps: int, previous: Any, ring: Ring[Any], meter: Meter
) -> tuple[Permutation | None, Any]:
    """Eliminate in place; return the permutation, or None if the pivots ran out, and last pivot.

    Each cleared column stores the matching column of the right half of [A | I]. Nothing is
    divided by the pivot of step n, so it may be zero, and rank n-1 needs no special case.
    """
    n = len(a)
    rows, columns, odd = list(range(n)), list(range(n)), False
    for k in range(steps):
        rest = range(k, n)
        usable = ((i, j) for j in rest for i in rest if k == n - 1 or not ring.is_zero(a[i][j]))
        position = next(usable, None)
        if position is None:
            return None, ring.zero
        i, j = position
        odd ^= (i != k) ^ (j != k)
        a[k], a[i], rows[k], rows[i] = a[i], a[k], rows[i], rows[k]
        for row in (*a, columns):
            row[k], row[j] = row[j], row[k]

        pivot_row, pivot = a[k], a[k][k]
        for i, row in enumerate(a):
            if i != k:
                factor = row[k]
                pairs = zip(row, pivot_row, strict=True)
                a[i] = [ring.exact_div(pivot * x - factor * y, previous) for x, y in pairs]
                a[i][k] = ring.zero - factor
                meter.advance()
        pivot_row[k], previous = previous, pivot
    return Permutation(rows, columns, odd), previous


def cramer(
    A: Rows, B: Rows | None, ring: Ring[Any], progress: Progress | None = None
) -> tuple[Rows, Any]:
    """Return adj(A)·B and det A. None is the identity, and [] asks for the determinant alone."""
    adj, det = adj_det(A, ring, progress)
    return times(adj, B), det
