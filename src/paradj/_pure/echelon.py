"""Bareiss's elimination of [A | B] to echelon form, and back substitution, in a domain.

Only non-zero entries are stored, and a step touches only the rows that begin in its column, so the
work stays within the profile of A. Bareiss would multiply the other rows by this pivot and divide
them by the one before. Those factors telescope, so they are put off until the row is needed.
"""

from collections import defaultdict
from collections.abc import Callable
from typing import Generic, NamedTuple

from paradj._matrix import Dense, Rows, SparseRow
from paradj._options import Options
from paradj._problem import Problem, Result
from paradj._pure.permutation import Permutation
from paradj._ring import E, Ring
from paradj._runtime.meter import Meter


class _Row(NamedTuple, Generic[E]):
    origin: int
    entries: SparseRow[E]  # column k of B is column n + k
    divisor: E  # the pivot of the last step that touched the row


def cramer(ring: Ring[E], problem: Problem[E], options: Options) -> Result[E]:
    """Give the determinant, or the numerators for a right side."""
    n, width = problem.order, problem.columns
    if not n:
        Meter(options.progress, 1).finish()
        return Result.of(Dense([], width), ring.one)
    meter = Meter(options.progress, 2 * n - 1 if width else n)
    found = _echelon_form(augmented(problem, ring.is_zero), n - 1 if width else n, ring, meter)
    if found is None:
        meter.finish()
        return Result.of(Dense([[ring.zero] * width for _ in range(n)]), ring.zero)
    rows, permutation = found
    det = rows[-1].get(n - 1, ring.zero)
    X = _substitute(rows, permutation.columns, det, width, ring, meter) if width else []
    X, det = permutation.undo_product(X, det, ring.zero)
    return Result.of(Dense(X), det)


def augmented(problem: Problem[E], is_zero: Callable[[E], object]) -> list[SparseRow[E]]:
    """Return the rows of [A | B]."""
    lines = zip(problem.A.nonzero_rows(is_zero), problem.right_rows, strict=True)
    return [row | dict(enumerate(right, problem.order)) for row, right in lines]


def work_within_profile(problem: Problem[E]) -> int:
    """Estimate the products that `cramer` takes on a matrix in compressed rows."""
    pattern = problem.A.pattern or []
    beginning_in: list[list[list[int]]] = [[] for _ in pattern]
    for row in filter(None, pattern):
        beginning_in[row[0]].append(row)
    work = height = 0
    columns: set[int] = set()
    for k, rows in enumerate(beginning_in):
        height = max(height + len(rows) - 1, 0)
        columns.update(*rows)
        columns.discard(k)
        work += height * len(columns)
    # A column of B costs a product for each entry of the two triangular factors.
    entries = sum(map(len, pattern)) + 2 * int((work * problem.order) ** 0.5)
    return work + entries * (1 + problem.columns)


def _echelon_form(
    matrix: list[SparseRow[E]], least_rank: int, ring: Ring[E], meter: Meter
) -> tuple[list[SparseRow[E]], Permutation] | None:
    """Return the rows in pivot order, or None if the rank is less than `least_rank` ≥ n - 1.

    A column without a pivot counts as the last, and so does the row that is then left over.
    """
    n = len(matrix)
    beginning_in: dict[int, list[_Row[E]]] = defaultdict(list)

    def put_aside(origin: int, entries: SparseRow[E], divisor: E) -> None:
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


def _brought_up_to(pivot: E, row: _Row[E], ring: Ring[E]) -> SparseRow[E]:
    if row.divisor is pivot:
        return row.entries
    return {j: ring.exact_div(x * pivot, row.divisor) for j, x in row.entries.items()}


def _cleared(row: _Row[E], pivot_row: SparseRow[E], k: int, ring: Ring[E]) -> SparseRow[E]:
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
    rows: list[SparseRow[E]], columns: list[int], det: E, width: int, ring: Ring[E], meter: Meter
) -> Rows[E]:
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
