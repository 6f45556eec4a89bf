"""The connected components of a sparse matrix of any shape. Their ranks add up."""

from collections import defaultdict
from typing import TypeVar

from paradj._matrix import Sparse

T = TypeVar("T")


def components(A: Sparse[T]) -> list[Sparse[T]]:
    """Return submatrices that share no row or column, and hold all the stored entries."""
    parents = list(range(A.shape[1]))

    def root(j: int) -> int:
        while parents[j] != j:
            parents[j] = parents[parents[j]]
            j = parents[j]
        return j

    for columns in A.pattern:
        for j in columns[1:]:
            parents[root(j)] = root(columns[0])
    groups = defaultdict(list)
    for i, columns in enumerate(A.pattern):
        if columns:
            groups[root(columns[0])].append(i)
    return [_without_empty_columns(A, rows) for rows in groups.values()]


def _without_empty_columns(A: Sparse[T], rows: list[int]) -> Sparse[T]:
    places = {j: k for k, j in enumerate(sorted({j for i in rows for j in A.pattern[i]}))}
    pattern = [[places[j] for j in A.pattern[i]] for i in rows]
    return Sparse([A.rows[i] for i in rows], pattern, len(places))
