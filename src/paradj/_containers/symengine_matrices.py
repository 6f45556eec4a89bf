"""SymEngine's matrices, which give their own class. A vector gives one column."""

from typing import Any

from symengine import Rational
from symengine.lib.symengine_wrapper import ComplexDouble, DenseMatrixBase, RealDouble

from paradj import _rings
from paradj._containers import require_square
from paradj._containers.right_side import NO_COLUMNS, RightSide, question_of, result_shape
from paradj._pure.ring import Rows
from paradj._question import Answer, Question, map_entries
from paradj._rings import rationals
from paradj._rings.symengine_entries import to_entry


def accepts(matrix: Any) -> bool:
    return isinstance(matrix, DenseMatrixBase)


def transpose(matrix: Any) -> Any:
    return matrix.transpose()


def shape_of(matrix: Any) -> tuple[int, int]:
    return matrix.nrows(), matrix.ncols()


def rows_of(B: Any) -> Rows:
    """Numbers come as Python's, which leave the type of the result to the entries of A."""
    rows: Rows = B.tolist()
    if all(isinstance(x, (Rational, RealDouble, ComplexDouble)) for row in rows for x in row):
        return map_entries(_to_python, rows)
    return rows


def answer(A: Any, right: RightSide | None, divided: bool, request: _rings.Request) -> Answer:
    require_square(shape_of(A))
    question = question_of(A.tolist(), right, divided)
    question = question._replace(B=Question([], question.B).read(to_entry).B)
    rows, det = _rings.answer(question, request).map(to_entry)
    if right is NO_COLUMNS:
        return Answer(None, det)
    return Answer(type(A)(*result_shape(A.nrows(), right), [x for row in rows for x in row]), det)


def _to_python(x: Any) -> Any:
    if isinstance(x, Rational):
        return rationals.to_python(x)
    return float(x) if isinstance(x, RealDouble) else complex(x)
