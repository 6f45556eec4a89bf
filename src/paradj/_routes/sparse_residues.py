"""Sparse matrices modulo m: recognising them, and telling whether their profile is narrow."""

from itertools import compress
from operator import not_
from typing import Any

from paradj._bridge import binding, memory_guard, modular_calls
from paradj._pure.dense import column_count
from paradj._pure.ring import Rows, SparseRow
from paradj._question import Question
from paradj._routes import ordering

# From this order on, a dense container is worth ordering if at most one entry in SPARSITY is not
# zero. The rival here is compiled, so this asks for more than `ordering` does.
MIN_ORDER = 64
SPARSITY = 16
# A block of this order is not worth a forecast.
SMALL_BLOCK = 8


def rows_of_lists(question: Question) -> list[SparseRow] | None:
    """Return the non-zero entries of A, which are ints, or None if it is not sparse."""
    if question.pattern:
        return ordering.sparse_rows(question, not_)
    A, n = question.A, len(question.A)
    if n < MIN_ORDER:
        return None
    room = n * n // SPARSITY
    for row in A:
        if (room := room - n + row.count(0)) < 0:
            return None
    return [{j: row[j] for j in compress(range(n), row)} for row in A]


def rows_of_matrix(A: Any) -> list[SparseRow] | None:
    """The same for an nmod_mat or fmpz_mod_mat."""
    n = A.nrows()
    if n < MIN_ORDER:
        return None
    room = n * n // SPARSITY
    if binding.AVAILABLE:
        return modular_calls.sparse_rows(A, room)
    rows = []
    for i in range(n):
        rows.append({j: x for j in range(n) if (x := int(A[i, j]))})
        if (room := room - len(rows[-1])) < 0:
            return None
    return rows


def profile_wins(A: list[SparseRow], B: Rows, modulus: int, lifts: bool) -> bool:
    """Compare elimination in Python with the dense route, which may lift to the integers.

    Times are counted in products of the former.
    """
    n, bits = len(A), modulus.bit_length()
    products = n * n * (n / 3 + column_count(B))
    short_prime = products / 2000 + n * n / 20
    if lifts:  # It takes a short prime for every 24 bits of the result.
        sizes = (min(x % modulus, -x % modulus) for row in A for x in row.values())
        dense = short_prime * n * (max(sizes, default=0).bit_length() + 2) / 24
    else:
        dense = short_prime * (1 if bits <= 24 else min(bits / 12 + 1, 50))
    return ordering.elimination_work(A, B) <= dense


def filled(A: list[SparseRow]) -> Rows:
    memory_guard.require(8 * len(A) ** 2)
    rows = [[0] * len(A) for _ in A]
    for row, entries in zip(rows, A, strict=True):
        for j, x in entries.items():
            row[j] = x
    return rows


def with_pattern(A: list[SparseRow], B: Rows) -> Question:
    pattern = [sorted(row) for row in A]
    values = [[row[j] for j in columns] for row, columns in zip(A, pattern, strict=True)]
    return Question(values, B, pattern=pattern)
