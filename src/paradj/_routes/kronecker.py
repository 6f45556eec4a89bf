"""Dense polynomials in several variables, as polynomials in one.

Putting powers of x for the variables is a ring homomorphism, so it commutes with the adjugate. It
can be undone if each monomial of the result has a power, or slot, of its own.
"""

from itertools import product
from math import isqrt, prod
from operator import add, mul

from flint import fmpz_poly

from paradj._bridge import memory_guard
from paradj._options import Options
from paradj._pure.dense import transpose
from paradj._pure.ring import Rows
from paradj._question import Answer, Question
from paradj._routes import univariate

Terms = dict[tuple[int, ...], int]

_TUPLE_BYTES = 48


class Packing:
    """A layout of slots that holds every minor of A, and every sum of them weighted by B."""

    def __init__(self, question: Question, variables: int) -> None:
        rows, right = question.A, [x for row in question.B or () for x in row]
        degrees = [[_degrees(x, variables) for x in row] for row in rows]
        bounds = map(min, _degree_sums(degrees), _degree_sums(transpose(degrees)))
        if right:
            bounds = map(add, bounds, _degree_sums([[_degrees(x, variables) for x in right]]))
        self._lengths = [degree + 1 for degree in bounds]
        self.slots = prod(self._lengths)
        # On the unit torus an entry is at most the sum of its coefficients' sizes, and no
        # coefficient of a minor exceeds the minor's maximum there: Hadamard's bound applies.
        norms = [[sum(map(abs, x.values())) for x in row] for row in rows]
        bound = prod(isqrt(sum(x * x for x in row)) + 1 for row in norms)
        bound *= sum(abs(c) for x in right for c in x.values()) or 1
        self.slot_bytes = bound.bit_length() // 8 + 1

    def answer(self, question: Question, options: Options) -> Answer:
        strides = [prod(self._lengths[k + 1 :]) for k in range(len(self._lengths))]
        memory_guard.require(self.slots * (_TUPLE_BYTES + 8 * len(strides)))
        monomials = list(product(*map(range, self._lengths)))

        def substitute(terms: Terms) -> fmpz_poly:
            polynomial = fmpz_poly()
            for monomial, c in terms.items():
                polynomial[sum(map(mul, monomial, strides))] = c
            return polynomial

        def restore(polynomial: fmpz_poly) -> Terms:
            return {m: int(c) for m, c in zip(monomials, polynomial.coeffs(), strict=False) if c}

        return univariate.answer(question.map(substitute), options).map(restore)


def _degrees(terms: Terms, variables: int) -> tuple[int, ...]:
    if len(terms) > 1:
        return tuple(map(max, *terms))
    return next(iter(terms), (0,) * variables)


def _degree_sums(degrees: Rows) -> list[int]:
    """Sum each variable's highest degree over the rows."""
    highest = [map(max, zip(*row, strict=True)) for row in degrees]
    return list(map(sum, zip(*highest, strict=True)))
