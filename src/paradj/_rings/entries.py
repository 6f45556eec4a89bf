"""Reading entries, with errors that say which entry is at fault."""

from collections.abc import Callable
from typing import Any

from paradj._pure.ring import Rows


def read_entries(read: Callable[[Any], Any], rows: Rows) -> Rows:
    """Apply `read` to each entry. Its TypeError or ValueError gives the reason for a refusal."""
    result: Rows = []
    for row in rows:
        values: list[Any] = []
        try:
            for x in row:
                values.append(read(x))
        except (TypeError, ValueError) as error:
            kind = TypeError if isinstance(error, TypeError) else ValueError
            position = len(result), len(values)
            raise kind(f"entry {position} of type {type(x).__name__}: {error}") from None
        result.append(values)
    return result


def common_zero(rows: Rows, is_ring_element: Callable[[Any], bool]) -> Any:
    """Return the zero of the ring in which the entries' own operators combine them."""
    zero = None

    def include(x: Any) -> None:
        nonlocal zero
        if is_ring_element(x):
            zero = x - x if zero is None else add_to(zero, x - x)

    read_entries(include, rows)
    return zero


def add_to(zero: Any, x: Any) -> Any:
    """Return `x` as an element of the ring of `zero`."""
    try:
        return zero + x
    except Exception as error:  # Each library has its own exceptions for mismatched rings.
        message = f"not in one ring with the {type(zero).__name__} entries ({error})"
        raise TypeError(message) from None
