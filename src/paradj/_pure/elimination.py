"""Fraction-free Gauss–Jordan elimination in a commutative domain, with full pivoting.

It finds the recursion's pivots. It is also the cheapest serial algorithm where a product costs
much more as entries grow, since no intermediate entry is larger than a minor. Only the
whole adjugate needs the Gauss–Jordan form; every other operation goes to `echelon`.
"""

from paradj._matrix import Dense, Rows
from paradj._options import Options
from paradj._problem import ADJUGATE, Problem, Result
from paradj._pure import echelon
from paradj._pure.permutation import Permutation
from paradj._ring import E, Ring
from paradj._runtime.meter import Meter


def cramer(ring: Ring[E], problem: Problem[E], options: Options) -> Result[E]:
    if problem.operation is not ADJUGATE:
        return echelon.cramer(ring, problem, options)
    n = problem.order
    meter = Meter(options.progress, n * (n - 1))
    work = [list(row) for row in problem.A.dense(ring.zero).rows]
    permutation, det = _eliminate(work, n, ring.one, ring, meter)
    meter.finish()
    if permutation is None:
        return Result.of(Dense([[ring.zero] * n for _ in work]), ring.zero)
    rows, det = permutation.undo(work, det, ring.zero)
    return Result.of(Dense(rows), det)


def find_pivots(rows: Rows[E], order: int, scale: E, ring: Ring[E]) -> Permutation | None:
    """Return a permutation that makes the leading block non-singular, or None if rank < order.

    The block is smaller than the matrix, whose minors of order k are divisible by scale^(k-1).
    """
    return _eliminate([list(row) for row in rows], order, scale, ring, Meter(None, 0))[0]


def _eliminate(
    a: Rows[E], steps: int, previous: E, ring: Ring[E], meter: Meter
) -> tuple[Permutation | None, E]:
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
        columns[k], columns[j] = columns[j], columns[k]
        for row in a:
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
