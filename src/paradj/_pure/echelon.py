"""Bareiss's elimination of [A | B] to echelon form, and back substitution, in a domain.

Only non-zero entries are stored, and a step touches only the rows that begin in its column, so the
work stays within the profile of A. Bareiss would multiply the other rows by this pivot and divide
them by the one before. Those factors telescope, so they are put off until the row is needed.
"""

from collections import defaultdict
from typing import Any, NamedTuple

from paradj._options import Progress
from paradj._pure.dense import column_count
from paradj._pure.meter import Meter
from paradj._pure.permutation import Permutation
from paradj._pure.ring import Ring, Rows, SparseRow


class _Row(NamedTuple):
    origin: int
    entries: SparseRow  # column k of B is column n + k
    divisor: Any  # the pivot of the last step that touched the row


def cramer(
    A: list[SparseRow], B: Rows, ring: Ring[Any], progress: Progress | None = None
) -> tuple[Rows, Any]:
    """Return adj(A)·B and det A, where [] asks for the determinant alone."""
    n = len(A)
    if not n:
        Meter(progress, 1).finish()
        return [], ring.one
    meter = Meter(progress, 2 * n - 1 if B else n)
    augmented = [row | dict(enumerate(B[i], n)) for i, row in enumerate(A)] if B else A
    found = _echelon_form(augmented, n - 1 if B else n, ring, meter)
    if found is None:
        meter.finish()
        return [[ring.zero] * len(row) for row in B], ring.zero
    rows, permutation = found
    det = rows[-1].get(n - 1, ring.zero)
    X = B and _substitute(rows, permutation.columns, det, column_count(B), ring, meter)
    return permutation.undo_product(X, det, ring.zero)


def _echelon_form(
    matrix: list[SparseRow], least_rank: int, ring: Ring[Any], meter: Meter
) -> tuple[list[SparseRow], Permutation] | None:
    """Return the rows in pivot order, or None if the rank is less than `least_rank` ≥ n - 1.

    A column without a pivot counts as the last, and so does the row that is then left over.
    """
    n = len(matrix)
    beginning_in: dict[int, list[_Row]] = defaultdict(list)

    def put_aside(origin: int, entries: SparseRow, divisor: Any) -> None:
        entries = {j: x for j, x in entries.items() if not ring.is_zero(x)}
        beginning_in[min(min(entries, default=n), n)].append(_Row(origin, entries, divisor))

    for i, entries in enumerate(matrix):
        put_aside(i, entries, ring.one)
    rows, origins, columns, free, previous = [], [], [], [], ring.one
    for k in range(n):
        if front := beginning_in.pop(k, None):
            chosen, *others = sorted(front, key=lambda row: len(row.entries))
            pivot_row = _brought_up_to(previous, chosen, ring)
            previous = pivot_row[k]
            for row in others:
                put_aside(row.origin, _cleared(row, pivot_row, k, ring), previous)
            rows.append(pivot_row)
            origins.append(chosen.origin)
            columns.append(k)
        else:
            free.append(k)
            if n - len(free) < least_rank:
                return None
        meter.advance()
    for row in beginning_in[n]:
        rows.append(_brought_up_to(previous, row, ring))
        origins.append(row.origin)
    return rows, Permutation.of(origins, columns + free)


def _brought_up_to(pivot: Any, row: _Row, ring: Ring[Any]) -> SparseRow:
    if row.divisor is pivot:
        return row.entries
    return {j: ring.exact_div(x * pivot, row.divisor) for j, x in row.entries.items()}


def _cleared(row: _Row, pivot_row: SparseRow, k: int, ring: Ring[Any]) -> SparseRow:
    """Return the row after the step that clears its column k."""
    pivot, factor, zero = pivot_row[k], row.entries[k], ring.zero
    combined = {j: pivot * x for j, x in row.entries.items() if j != k}
    for j, y in pivot_row.items():
        if j != k:
            combined[j] = combined.get(j, zero) - factor * y
    if row.divisor is ring.one:
        return combined
    return {j: ring.exact_div(x, row.divisor) for j, x in combined.items()}


def _substitute(
    rows: list[SparseRow], columns: list[int], det: Any, width: int, ring: Ring[Any], meter: Meter
) -> Rows:
    """Solve U·X = det·C for the echelon form [U | C].

    The last pivot is det itself, so the last row of X is that of C, even if det is zero.
    """
    n, zero = len(rows), ring.zero
    right = range(n, n + width)
    X = {columns[-1]: [rows[-1].get(j, zero) for j in right]}
    for row, k in zip(rows[-2::-1], columns[-2::-1], strict=True):
        sums = [det * row[j] if j in row else zero for j in right]
        for j, u in row.items():
            if k < j < n:
                sums = [total - u * x for total, x in zip(sums, X[j], strict=True)]
        X[k] = [ring.exact_div(total, row[k]) for total in sums]
        meter.advance()
    return [X[k] for k in columns]
