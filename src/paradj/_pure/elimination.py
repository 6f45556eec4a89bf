"""Fraction-free Gauss–Jordan elimination in a commutative domain, with full pivoting.

It finds the recursion's pivots. It is also the cheapest serial algorithm where a product costs
much more as entries grow, since no intermediate entry is larger than a minor. Only the
whole adjugate needs the Gauss–Jordan form; every other question goes to `echelon`.
"""

from typing import Any

from paradj._options import Progress
from paradj._pure import echelon
from paradj._pure.meter import Meter
from paradj._pure.permutation import Permutation
from paradj._pure.ring import Ring, Rows


def cramer(
    A: Rows, B: Rows | None, ring: Ring[Any], progress: Progress | None = None
) -> tuple[Rows, Any]:
    """Return adj(A)·B and det A. None is the identity, and [] asks for the determinant alone."""
    if B is None:
        return _adjugate(A, ring, progress)
    return echelon.cramer([dict(enumerate(row)) for row in A], B, ring, progress)


def _adjugate(rows: Rows, ring: Ring[Any], progress: Progress | None) -> tuple[Rows, Any]:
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
