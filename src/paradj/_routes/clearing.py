"""Clearing denominators, of numbers or of polynomials.

With diagonal S and T such that S·A and S·B·T have no denominators,

    adj(A)·B = adj(S·A)·(S·B·T) / (T·det S),    det A = det(S·A) / det S.

The identity is left as it is, and so stands for S·B·T with T = 1/S.
"""

from collections.abc import Callable
from functools import reduce
from operator import mul
from typing import Any, NamedTuple

from paradj._question import Question


class Fractions(NamedTuple):
    """How entries are cleared. The denominators have `*` and an exact `//`."""

    one: Any
    denominator: Callable[[Any], Any]
    lcm: Callable[[Any, Any], Any]
    cleared: Callable[[Any, Any], Any]  # An entry times a multiple of its denominator.

    def common_denominator(self, line: Any) -> Any:
        return reduce(self.lcm, map(self.denominator, line), self.one)


class Cleared(NamedTuple):
    question: Question
    factors: list[tuple[Any, Any]]  # For each column of the answer, a multiplier and a divisor.
    det_divisor: Any


def clear(question: Question, fractions: Fractions) -> Cleared:
    one, cleared = fractions.one, fractions.cleared
    S = list(map(fractions.common_denominator, question.A))
    A = [[cleared(x, s) for x in row] for row, s in zip(question.A, S, strict=True)]
    total = one if question.divided else _product(S, one)
    if question.B is None:
        factors = [(s, one) if question.divided else (one, total // s) for s in S]
        return Cleared(question._replace(A=A), factors, total)

    T = list(map(fractions.common_denominator, zip(*question.B, strict=True)))
    B = [
        [cleared(x, s * t) for x, t in zip(row, T, strict=True)]
        for row, s in zip(question.B, S, strict=False)
    ]
    return Cleared(question._replace(A=A, B=B), [(one, total * t) for t in T], total)


def _product(values: list[Any], one: Any) -> Any:
    """By halves, since a sparse matrix can have very many rows."""
    if len(values) < 16:
        return reduce(mul, values, one)
    return _product(values[::2], one) * _product(values[1::2], one)
