"""Nested sequences, which give lists of lists."""

from collections.abc import Sequence
from typing import Any

from paradj import _rings
from paradj._containers import Answer, require_plain_arithmetic, require_square
from paradj._pure.dense import transpose
from paradj._rings.subclasses import arithmetic_owner, library_of

__all__ = ["accepts", "adj_det", "transpose"]


def accepts(matrix: Any) -> bool:
    return isinstance(matrix, Sequence) and not isinstance(matrix, (str, bytes, bytearray))


def adj_det(matrix: Sequence[Any], request: _rings.Request) -> Answer:
    rows = [row if type(row) is list else _read_row(row, i) for i, row in enumerate(matrix)]
    width = len(rows[0]) if rows else 0
    for i, row in enumerate(rows):
        if len(row) != width:
            raise ValueError(f"row {i} has length {len(row)}, but row 0 has length {width}")
    require_square((len(rows), width))
    return _rings.adj_det(rows, request)


def _read_row(row: Any, index: int) -> list[Any]:
    if hasattr(row, "mask"):
        raise TypeError(f"row {index} is a masked array; fill it first")
    owner = arithmetic_owner(type(row))
    if owner and library_of(owner) != "galois":  # The entries of a galois row know their field.
        require_plain_arithmetic([row])
    if accepts(row) or getattr(row, "ndim", 0) >= 1:
        return list(row)
    error = TypeError if isinstance(row, (str, bytes, bytearray, dict, set)) else ValueError
    raise error(f"row {index} has type {type(row).__name__}; expected a sequence of entries")
