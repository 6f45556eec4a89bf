"""The command's container for coordinate files, which gives lists of lists."""

from dataclasses import dataclass
from typing import Any

from paradj import _rings
from paradj._containers.right_side import RightSide, question_of
from paradj._containers.sequences import in_shape_of, transpose
from paradj._pure.ring import Rows
from paradj._question import Answer

__all__ = ["SparseRows", "accepts", "answer", "transpose"]


@dataclass
class SparseRows:
    """A square matrix as in `Question`: each row holds the entries of its columns in `pattern`."""

    rows: Rows
    pattern: list[list[int]]


def accepts(matrix: Any) -> bool:
    return isinstance(matrix, SparseRows)


def answer(
    A: SparseRows, right: RightSide | None, divided: bool, request: _rings.Request
) -> Answer:
    question = question_of(A.rows, right, divided, A.pattern)
    return in_shape_of(right, _rings.answer(question, request))
