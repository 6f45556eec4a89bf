"""Expressions with denominators, each result as one cancelled fraction."""

from functools import reduce
from itertools import chain
from math import prod
from typing import Any

from flint import fmpq

from paradj._options import Options
from paradj._pure.ring import Rows
from paradj._question import Answer, Question, map_entries
from paradj._routes import polynomials, rational_functions
from paradj._sympy.generators import Generators

# With many unrelated denominators a sum of products is far shorter than one fraction.
MAX_DENOMINATOR_TERMS = 5000


def answer(question: Question, options: Options) -> Answer | None:
    """Return None if there is no common denominator of a reasonable size."""
    generators = Generators(of_fractions=True)
    pairs = question.map(lambda x: x.as_numer_denom())
    for x in chain.from_iterable(pairs.entries()):
        generators.scan(x)
    context = generators.context

    def reduced(polynomial: Any) -> Any:
        if not generators.roots:
            return polynomial
        return context.from_dict(generators.reduced(_terms(polynomial)))

    def solve(entries: Question) -> Answer:
        result = polynomials.answer(entries.map(_terms), context.nvars(), options)
        return result.map(lambda x: reduced(context.from_dict(x)))

    def to_expression(pair: tuple[Any, Any]) -> Any:
        p, q = map(reduced, pair)
        common = p.gcd(q)
        p, q = p // common, q // common
        unit = q.leading_coefficient()
        if not generators.precision:
            # As `cancel` does, leave coprime integer coefficients and a positive leading one below.
            content = reduce(fmpq.gcd, p.coeffs() + q.coeffs())
            unit = content if unit > 0 else -content
        numerator, denominator = (generators.to_expression(_terms(x / unit)) for x in (p, q))
        return numerator / denominator

    fractions = pairs.map(lambda pair: [reduced(generators.to_polynomial(x)) for x in pair])
    if not _is_affordable(map_entries(lambda pair: pair[1], fractions.A)):
        return None
    return rational_functions.answer(fractions, context.constant(1), solve).map(to_expression)


def _terms(polynomial: Any) -> polynomials.Terms:
    return polynomials.terms_of(polynomial, fmpq)


def _is_affordable(denominators: Rows) -> bool:
    """Bound the terms of the product of each row's distinct denominators."""
    factors = [q for row in denominators for j, q in enumerate(row) if q not in row[:j]]
    if not all(factors):
        return False
    degrees = zip(*(q.degrees() for q in factors), strict=True)
    dense = prod(int(sum(column)) + 1 for column in degrees)
    return min(dense, prod(map(len, factors))) <= MAX_DENOMINATOR_TERMS
