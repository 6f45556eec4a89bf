"""Quotients of polynomials, by clearing their denominators.

The polynomials may be of any type with `gcd` and an exact `//`: SymPy's or python-flint's.
"""

from collections.abc import Callable
from operator import itemgetter
from typing import Any

from paradj._errors import SingularMatrixError
from paradj._question import Answer, Question
from paradj._routes import clearing


def answer(question: Question, one: Any, over_polynomials: Callable[[Question], Answer]) -> Answer:
    """Take and return (numerator, denominator) pairs; the results are not in lowest terms."""
    fractions = clearing.Fractions(one, itemgetter(1), _lcm, lambda x, s: x[0] * (s // x[1]))
    cleared, factors, total = clearing.clear(question, fractions)
    rows, det = over_polynomials(cleared.undivided())
    if question.divided:
        if not (divisor := det()):
            raise SingularMatrixError
        factors = [(p, q * divisor) for p, q in factors]
    pairs = [[(x * p, q) for x, (p, q) in zip(row, factors, strict=True)] for row in rows]
    return Answer(pairs, lambda: (det(), total))


def _lcm(a: Any, b: Any) -> Any:
    return a * (b // a.gcd(b))
