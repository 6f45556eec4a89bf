"""Reordering the rows and columns of a matrix, and what that does to adj(A)·B and det A."""

from typing import NamedTuple, TypeVar

from paradj._matrix import Rows, SparseRow
from paradj._pure.dense import negate
from paradj._ring import E

T = TypeVar("T")


class Permutation(NamedTuple):
    """An order of the rows and one of the columns. `odd` says that it negates the determinant."""

    rows: list[int]
    columns: list[int]
    odd: bool

    @classmethod
    def of(cls, rows: list[int], columns: list[int]) -> "Permutation":
        return cls(rows, columns, is_odd(rows) != is_odd(columns))

    def apply(self, matrix: Rows[T]) -> Rows[T]:
        return [[matrix[i][j] for j in self.columns] for i in self.rows]

    def apply_to_sparse(self, matrix: list[SparseRow[T]]) -> list[SparseRow[T]]:
        places = inverse(self.columns)
        return [{places[j]: x for j, x in matrix[i].items()} for i in self.rows]

    def apply_to_right_side(self, B: Rows[T]) -> Rows[T]:
        return [B[i] for i in self.rows]

    def restore_unknowns(self, X: Rows[T]) -> Rows[T]:
        """Turn a solution of the permuted system into one of the original."""
        return [X[i] for i in inverse(self.columns)]

    def undo(self, adj: Rows[E], det: E, zero: E) -> tuple[Rows[E], E]:
        """Turn the adjugate and determinant of the permuted matrix into the original's."""
        places = inverse(self.rows)
        return self.undo_product([[row[j] for j in places] for row in adj], det, zero)

    def undo_product(self, X: Rows[E], det: E, zero: E) -> tuple[Rows[E], E]:
        """The same for adj(A)·B, where the rows of B were permuted with those of A."""
        restored = X and self.restore_unknowns(X)
        return (negate(restored, zero), zero - det) if self.odd else (restored, det)


def inverse(order: list[int]) -> list[int]:
    return sorted(range(len(order)), key=order.__getitem__)


def is_odd(order: list[int]) -> bool:
    order, odd = list(order), False
    for i in range(len(order)):
        while (j := order[i]) != i:
            order[i], order[j], odd = order[j], j, not odd
    return odd
