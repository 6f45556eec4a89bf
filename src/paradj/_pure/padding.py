"""Padding to the order 2^N that the recursion needs, for both its C and its Python form."""

from typing import TypeVar

T = TypeVar("T")


def pad(rows: list[list[T]], zero: T, one: T) -> list[list[T]]:
    """Return diag(A, I) of the least order 2^N ≥ 2.

    It has the determinant of A, and the adjugate of A in its leading corner.
    """
    n = len(rows)
    size = 1 << max(n - 1, 1).bit_length()
    top = [row + [zero] * (size - n) for row in rows]
    return top + [[one if i == j else zero for j in range(size)] for i in range(n, size)]
