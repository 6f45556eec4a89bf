"""Bringing entries into one ring by their own operators."""

from collections.abc import Callable
from typing import Any


def common_zero(
    read: Callable[[Callable[[Any], None]], object], is_ring_element: Callable[[Any], bool]
) -> Any:
    """Return the zero of the ring in which the entries' own operators combine them.

    `read` is that method of a matrix or a problem, which names the position of a refused entry.
    """
    zero = None

    def include(x: Any) -> None:
        nonlocal zero
        if is_ring_element(x):
            zero = x - x if zero is None else add_to(zero, x - x)

    read(include)
    return zero


def add_to(zero: Any, x: Any) -> Any:
    """Return `x` as an element of the ring of `zero`."""
    try:
        return zero + x
    except Exception as error:  # Each library has its own exceptions for mismatched rings.
        message = f"not in one ring with the {type(zero).__name__} entries ({error})"
        raise TypeError(message) from None
