"""Laplace expansion with shared minors, for polynomials in many variables.

It neither divides nor forms anything larger than a minor, which outweighs its exponential count
of products at small orders and on sparse matrices. A set of columns is a bit mask.
"""

from typing import Any

from paradj._options import Progress
from paradj._pure.dense import times
from paradj._pure.meter import Meter
from paradj._pure.ring import Ring, Rows

Minors = dict[int, Any]


def count_is_within(limit: int, rows: Rows) -> bool:
    """Tell from which entries are true whether the expansion keeps at most `limit` minors."""
    patterns = [[1 << j for j, x in enumerate(row) if x] for row in rows]
    for ordered in (patterns, patterns[::-1]):
        masks = {0}
        for bits in ordered:
            masks = {mask | bit for mask in masks for bit in bits if not mask & bit}
            limit -= len(masks)
            if limit < 0:
                return False
    return True


def adj_det(rows: Rows, ring: Ring[Any], progress: Progress | None = None) -> tuple[Rows, Any]:
    """Return the adjugate and determinant.

    A cofactor of row i is a sum of products of a minor of the rows above i and one of the rows
    below, and all cofactors share these.
    """
    n = len(rows)
    above, below = [{0: ring.one}], [{0: ring.one}]
    for i in range(n):
        above.append(_extend(above[-1], rows[i], ring))
    for i in range(n - 1, 0, -1):
        below.append(_extend(below[-1], rows[i], ring))

    everything = (1 << n) - 1
    meter = Meter(progress, sum(map(len, above[:n])))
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
    meter.finish()
    return adj, above[n].get(everything, ring.zero)


def _extend(minors: Minors, row: list[Any], ring: Ring[Any]) -> Minors:
    """Return the non-zero minors of the same rows with `row` put beneath them."""
    extended: Minors = {}
    for j, x in enumerate(row):
        if not ring.is_zero(x):
            for mask, minor in minors.items():
                if not mask >> j & 1:
                    total = extended.get(mask | 1 << j, ring.zero)
                    extended[mask | 1 << j] = _add_signed(total, x * minor, (mask >> j).bit_count())
    return {mask: minor for mask, minor in extended.items() if not ring.is_zero(minor)}


def _add_signed(total: Any, term: Any, swaps: int) -> Any:
    return total - term if swaps % 2 else total + term


def cramer(
    A: Rows, B: Rows | None, ring: Ring[Any], progress: Progress | None = None
) -> tuple[Rows, Any]:
    """Return adj(A)·B and det A. None is the identity, and [] asks for the determinant alone."""
    adj, det = adj_det(A, ring, progress)
    return times(adj, B), det
