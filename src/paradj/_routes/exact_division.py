"""The choice among the pure-Python algorithms, for entries that have exact division."""

from operator import floordiv, mul, not_
from typing import Any

from paradj._options import Options, Progress
from paradj._pure import division_free, echelon, elimination, recursion
from paradj._pure.ring import Ring, Rows, SparseRow
from paradj._question import Answer, Question
from paradj._routes import ordering


class FloorDivisionRing:
    """A `Ring` for types whose `//` is known to be exact on multiples: ints and polynomials."""

    is_zero = staticmethod(not_)
    exact_div = staticmethod(floordiv)

    def __init__(self, zero: Any) -> None:
        self.zero, self.one = zero, zero + 1


def answer(question: Question, ring: Ring[Any], options: Options) -> Answer:
    """Answer a question that is not divided."""

    def eliminate(A: list[SparseRow], B: Rows, progress: Progress | None) -> tuple[Rows, Any]:
        return echelon.cramer(A, B, ring, progress)

    if options.method == "auto" and (rows := ordering.sparse_rows(question, ring.is_zero)):
        return Answer.of(
            *ordering.cramer(rows, question.B, eliminate, ring.zero, mul, options.progress)
        )
    A, B, *_ = question.dense(ring.zero)
    if options.method == "auto":
        return Answer.of(*elimination.cramer(A, B, ring, options.progress))
    if options.method == "paradj":
        return Answer.of(*recursion.cramer(A, B, ring, options.progress))
    if options.method == "division-free":
        return Answer.of(*division_free.cramer(A, B, ring.zero, ring.one, options.progress))
    raise ValueError(
        f"method {options.method!r} needs entries that can be written as integers; "
        "use 'auto', 'paradj' or 'division-free'"
    )
