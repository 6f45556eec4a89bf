"""The choice among the pure-Python algorithms, for entries that have exact division."""

from operator import floordiv, not_
from typing import Any

from paradj._options import Options
from paradj._pure import division_free, elimination, recursion
from paradj._pure.ring import Ring
from paradj._question import Answer, Question


class FloorDivisionRing:
    """A `Ring` for types whose `//` is known to be exact on multiples: ints and polynomials."""

    is_zero = staticmethod(not_)
    exact_div = staticmethod(floordiv)

    def __init__(self, zero: Any) -> None:
        self.zero, self.one = zero, zero + 1


def answer(question: Question, ring: Ring[Any], options: Options) -> Answer:
    """Answer a question that is not divided."""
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
