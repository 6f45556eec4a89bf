"""Quotients of polynomials, by clearing their denominators.

The polynomials may be of any type with `gcd` and an exact `//`: SymPy's or python-flint's.
"""

from collections import defaultdict
from collections.abc import Callable
from functools import reduce
from operator import itemgetter
from typing import Any

from flint import fmpq

from paradj._errors import SingularMatrixError
from paradj._question import Answer, Convert, Question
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


def cancel(p: Any, q: Any) -> tuple[Any, Any]:
    common = p.gcd(q)
    return p // common, q // common


def content(p: Any, q: Any) -> fmpq:
    """For `fmpq_mpoly`: the divisor that leaves coprime integers, and q's leading one positive."""
    divisor: fmpq = reduce(fmpq.gcd, p.coeffs() + q.coeffs(), fmpq())
    return divisor if q.leading_coefficient() > 0 else -divisor


def memoized(convert: Convert) -> Convert:
    """For python-flint's polynomials, which have no hash. Most denominators of an inverse recur."""
    known: defaultdict[Any, list[tuple[Any, Any]]] = defaultdict(list)

    def look_up(q: Any) -> Any:
        similar = known[len(q), tuple(q.degrees())]
        for other, value in similar:
            if other == q:
                return value
        similar.append((q, convert(q)))
        return similar[-1][1]

    return look_up


def _lcm(a: Any, b: Any) -> Any:
    return a * (b // a.gcd(b))
