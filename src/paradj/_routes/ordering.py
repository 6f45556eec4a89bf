"""Sparse matrices over any ring that can tell its zero: order them, and answer block by block."""

from collections.abc import Callable, Iterator
from functools import reduce
from itertools import pairwise
from typing import Any

from paradj._bridge import ordering
from paradj._options import Progress
from paradj._pure.dense import column_count
from paradj._pure.meter import Meter
from paradj._pure.permutation import Permutation
from paradj._pure.ring import Rows, SparseRow
from paradj._question import Question

# An algorithm for adj(A)·B and det A that gains from a narrow profile.
Cramer = Callable[[list[SparseRow], Rows, Progress | None], tuple[Rows, Any]]

# Dense rows count as sparse if at most one entry in this many is not zero.
SPARSITY = 8


def sparse_rows(question: Question, is_zero: Callable[[Any], bool]) -> list[SparseRow] | None:
    """Return the non-zero entries of A, or None if it is dense or the result will be."""
    if question.B is None:
        return None
    n = len(question.A)
    room = n * n if question.pattern else n * n // SPARSITY
    rows = []
    for columns, values in zip(question.pattern or [list(range(n))] * n, question.A, strict=True):
        rows.append({j: x for j, x in zip(columns, values, strict=True) if not is_zero(x)})
        room -= len(rows[-1])
        if room < 0:
            return None
    return rows or None


def cramer(
    A: list[SparseRow],
    B: Rows,
    algorithm: Cramer,
    zero: Any,
    multiply: Callable[[Any, Any], Any],
    progress: Progress | None,
) -> tuple[Rows, Any]:
    """Return adj(A)·B and det A, where [] asks for the determinant alone."""
    found = ordering.order([sorted(row) for row in A])
    if found is None and not B:
        Meter(progress, 1).finish()
        return [], zero
    # The adjugate of a singular pattern need not vanish. With a diagonal it has an order.
    found = found or ordering.order([sorted({i, *row}) for i, row in enumerate(A)])
    assert found is not None
    rows, columns, block_ends = found
    permutation = Permutation.of(rows, columns)
    ordered = permutation.apply_to_sparse(A)
    if B:
        X, det = algorithm(ordered, permutation.apply_to_right_side(B), progress)
    else:
        X, det = [], reduce(multiply, _block_determinants(ordered, block_ends, algorithm, progress))
    return permutation.undo_product(X, det, zero)


def _block_determinants(
    A: list[SparseRow], block_ends: list[int], algorithm: Cramer, progress: Progress | None
) -> Iterator[Any]:
    meter = Meter(progress, len(A))
    for begin, end in pairwise([0, *block_ends]):
        block = [{j - begin: x for j, x in row.items() if j < end} for row in A[begin:end]]
        yield algorithm(block, [], meter.part(end - begin))[1]


def elimination_work(A: list[SparseRow], B: Rows) -> int:
    """Estimate the products of an elimination and back substitution within the profile."""
    beginning_in: list[list[SparseRow]] = [[] for _ in A]
    for row in filter(None, A):
        beginning_in[min(row)].append(row)
    work = height = 0
    columns: set[int] = set()
    for k, rows in enumerate(beginning_in):
        height = max(height + len(rows) - 1, 0)
        columns.update(*rows)
        columns.discard(k)
        work += height * len(columns)
    # A column of B costs a product for each entry of the two triangular factors.
    entries = sum(map(len, A)) + 2 * int((work * len(A)) ** 0.5)
    return work + entries * (1 + column_count(B))
