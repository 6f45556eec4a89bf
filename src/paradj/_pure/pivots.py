"""The pivots of the echelon form, by fraction-free elimination in any domain."""

from typing import NamedTuple

from paradj._matrix import Matrix
from paradj._options import Options
from paradj._ring import E, Ring
from paradj._runtime.meter import metered


class Pivots(NamedTuple):
    """The rows and the rising columns of a submatrix that is regular."""

    rows: list[int]
    columns: list[int]


def first_pivots(ring: Ring[E], A: Matrix[E], options: Options) -> Pivots:
    """Return the first independent columns, and rows for them.

    A row with a zero in the pivot column would only be scaled, and those factors telescope. So it
    is left alone, and remembers the pivot by which its next step is to divide.
    """
    rows = {i: (row, ring.one) for i, row in enumerate(A.nonzero_rows(ring.is_zero)) if row}
    pivots, previous = Pivots([], []), ring.one
    for j in metered(range(A.shape[1]), options.progress):
        if not (meeting := [i for i, (row, _) in rows.items() if j in row]):
            continue
        chosen = min(meeting, key=lambda i: len(rows[i][0]))
        source, divisor = rows.pop(chosen)
        if divisor is not previous:
            source = {k: ring.exact_div(x * previous, divisor) for k, x in source.items()}
        previous = source.pop(j)
        for i in meeting:
            if i == chosen:
                continue
            row, divisor = rows[i]
            factor, row = row.pop(j), {k: x * previous for k, x in row.items()}
            for k, y in source.items():
                row[k] = row.get(k, ring.zero) - factor * y
            kept = {k: ring.exact_div(x, divisor) for k, x in row.items() if not ring.is_zero(x)}
            rows[i] = kept, previous
        pivots.rows.append(chosen)
        pivots.columns.append(j)
    return pivots
