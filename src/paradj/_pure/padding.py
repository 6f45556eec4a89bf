"""Padding to the order 2^N that the recursion needs."""

from typing import TypeVar

T = TypeVar("T")


def padded_order(n: int) -> int:
    """Return the least order 2^N ≥ 2 that holds order n."""
    return 1 << max(n - 1, 1).bit_length()


def pad(rows: list[list[T]], zero: T, one: T) -> list[list[T]]:
    """Return diag(A, I) of the padded order.

    It has the determinant of A, and the adjugate of A in its leading corner.
    """
    n = len(rows)
    size = padded_order(n)
    top = [row + [zero] * (size - n) for row in rows]
    return top + [[one if i == j else zero for j in range(size)] for i in range(n, size)]
