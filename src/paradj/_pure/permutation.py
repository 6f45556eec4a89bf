"""Reordering the rows and columns of a matrix, and what that does to adj(A)·B and det A."""

from typing import Any, NamedTuple

from paradj._pure.dense import negate
from paradj._pure.ring import Rows, SparseRow


class Permutation(NamedTuple):
    """An order of the rows and one of the columns. `odd` says that it negates the determinant."""

    rows: list[int]
    columns: list[int]
    odd: bool

    @classmethod
    def of(cls, rows: list[int], columns: list[int]) -> "Permutation":
        return cls(rows, columns, is_odd(rows) != is_odd(columns))

    def apply(self, matrix: Rows) -> Rows:
        return [[matrix[i][j] for j in self.columns] for i in self.rows]

    def apply_to_sparse(self, matrix: list[SparseRow]) -> list[SparseRow]:
        places = inverse(self.columns)
        return [{places[j]: x for j, x in matrix[i].items()} for i in self.rows]

    def apply_to_right_side(self, B: Rows) -> Rows:
        return B and [B[i] for i in self.rows]

    def undo(self, adj: Rows, det: Any, zero: Any) -> tuple[Rows, Any]:
        """Turn the adjugate and determinant of the permuted matrix into the original's."""
        places = inverse(self.rows)
        return self.undo_product([[row[j] for j in places] for row in adj], det, zero)

    def undo_product(self, X: Rows, det: Any, zero: Any) -> tuple[Rows, Any]:
        """The same for adj(A)·B, where the rows of B were permuted with those of A."""
        restored = X and [X[i] for i in inverse(self.columns)]
        return (negate(restored, zero), zero - det) if self.odd else (restored, det)


def inverse(order: list[int]) -> list[int]:
    return sorted(range(len(order)), key=order.__getitem__)


def is_odd(order: list[int]) -> bool:
    order, odd = list(order), False
    for i in range(len(order)):
        while (j := order[i]) != i:
            order[i], order[j], odd = order[j], j, not odd
    return odd
