"""Nested sequences, which give lists of lists."""

from collections.abc import Sequence
from typing import Any

from paradj._containers.container import Container, Reading, RightSide, pose, require_shape
from paradj._containers.refusals import advice_for_row, require_plain_arithmetic
from paradj._libraries import library_of
from paradj._matrix import Dense, Matrix, Rows
from paradj._options import Request
from paradj._problem import Operation, Problem
from paradj._pure.dense import transpose
from paradj._subclasses import arithmetic_owner


class Sequences(Container):
    def accepts(self, matrix: object) -> bool:
        return _is_sequence(matrix)

    def shape(self, matrix: Sequence[Any]) -> tuple[int, ...]:
        return (len(matrix),) if _is_vector(matrix) else _read(matrix).shape

    def entries(self, matrix: Sequence[Any]) -> Matrix[Any]:
        return Dense([[x] for x in matrix], 1) if _is_vector(matrix) else _read(matrix)

    def read(
        self, operation: Operation, A: Sequence[Any], right: RightSide | None, request: Request
    ) -> Reading:
        matrix = _read(A)
        require_shape(operation, matrix.shape)
        return pose(operation, matrix, right), None

    def write(self, X: Matrix[Any], A: Any, right: RightSide | None, problem: Problem[Any]) -> Any:
        return [x for (x,) in X.rows] if right and right.is_vector else X.rows

    def transpose(self, matrix: Rows[Any]) -> Rows[Any]:
        return transpose(matrix)


CONTAINER = Sequences()


def _is_sequence(x: object) -> bool:
    return isinstance(x, Sequence) and not isinstance(x, (str, bytes, bytearray))


def _is_vector(B: Sequence[Any]) -> bool:
    return not len(B) or not _is_row(B[0])


def _is_row(row: Any) -> bool:
    return type(row) is list or _is_sequence(row) or getattr(row, "ndim", 0) >= 1


def _read(matrix: Sequence[Any]) -> Matrix[Any]:
    rows = [row if type(row) is list else _read_row(row, i) for i, row in enumerate(matrix)]
    width = len(rows[0]) if rows else 0
    for i, row in enumerate(rows):
        if len(row) != width:
            raise ValueError(f"row {i} has length {len(row)}, but row 0 has length {width}")
    return Dense(rows)


def _read_row(row: Any, index: int) -> list[Any]:
    if hasattr(row, "mask"):
        raise TypeError(f"row {index} is a masked array; fill it first")
    owner = arithmetic_owner(type(row))
    if owner and library_of(owner) != "galois":  # The entries of a galois row know their field.
        require_plain_arithmetic(type(row))
    if _is_row(row):
        return list(row)
    error = TypeError if isinstance(row, (str, bytes, bytearray, dict, set)) else ValueError
    raise error(
        f"row {index} has type {type(row).__name__}; expected a sequence of entries: "
        + advice_for_row(type(row))
    )
