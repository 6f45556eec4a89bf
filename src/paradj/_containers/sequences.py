"""Nested sequences, which give lists of lists."""

from collections.abc import Sequence
from typing import Any

from paradj import _rings
from paradj._containers import require_plain_arithmetic, require_square
from paradj._containers.refusals import advice_for_row
from paradj._containers.right_side import RightSide, question_of
from paradj._pure.dense import transpose
from paradj._pure.ring import Rows
from paradj._question import Answer
from paradj._rings.subclasses import arithmetic_owner, library_of

__all__ = ["accepts", "answer", "rows_of", "shape_of", "transpose"]


def accepts(matrix: Any) -> bool:
    return isinstance(matrix, Sequence) and not isinstance(matrix, (str, bytes, bytearray))


def shape_of(B: Sequence[Any]) -> tuple[int, ...]:
    return (len(B),) if _is_vector(B) else _shape(_read_rows(B))


def rows_of(B: Sequence[Any]) -> Rows:
    return [[x] for x in B] if _is_vector(B) else _read_rows(B)


def answer(
    A: Sequence[Any], right: RightSide | None, divided: bool, request: _rings.Request
) -> Answer:
    rows = _read_rows(A)
    require_square(_shape(rows))
    return in_shape_of(right, _rings.answer(question_of(rows, right, divided), request))


def in_shape_of(right: RightSide | None, result: Answer) -> Answer:
    if right and right.is_vector:
        return Answer([x for (x,) in result.matrix], result.determinant)
    return result


def _is_vector(B: Sequence[Any]) -> bool:
    return not len(B) or not _is_row(B[0])


def _is_row(row: Any) -> bool:
    return accepts(row) or getattr(row, "ndim", 0) >= 1


def _shape(rows: Rows) -> tuple[int, int]:
    width = len(rows[0]) if rows else 0
    for i, row in enumerate(rows):
        if len(row) != width:
            raise ValueError(f"row {i} has length {len(row)}, but row 0 has length {width}")
    return len(rows), width


def _read_rows(matrix: Sequence[Any]) -> Rows:
    return [row if type(row) is list else _read_row(row, i) for i, row in enumerate(matrix)]


def _read_row(row: Any, index: int) -> list[Any]:
    if hasattr(row, "mask"):
        raise TypeError(f"row {index} is a masked array; fill it first")
    owner = arithmetic_owner(type(row))
    if owner and library_of(owner) != "galois":  # The entries of a galois row know their field.
        require_plain_arithmetic([row])
    if _is_row(row):
        return list(row)
    error = TypeError if isinstance(row, (str, bytes, bytearray, dict, set)) else ValueError
    raise error(
        f"row {index} has type {type(row).__name__}; expected a sequence of entries: "
        + advice_for_row(type(row))
    )
