"""Expressions with denominators, each result as one cancelled fraction."""

from itertools import chain
from math import prod
from typing import Any

from flint import fmpq
from sympy import Add, Poly, Symbol

from paradj._options import Options
from paradj._pure.ring import Rows
from paradj._question import Answer, Convert, Question
from paradj._routes import polynomials, rational_functions
from paradj._sympy.generators import Generators

# With many unrelated denominators a sum of products is far shorter than one fraction.
MAX_DENOMINATOR_TERMS = 5000
# Each square root that leaves a denominator doubles the length of the numbers.
MAX_CONJUGATED_ROOTS = 5


def answer(question: Question, options: Options) -> Answer | None:
    """Return None if there is no common denominator of a reasonable size."""
    pairs = question.map(lambda x: x.as_numer_denom())
    generators = _scanned(pairs)
    context = generators.context

    def reduced(polynomial: Any) -> Any:
        if not generators.roots:
            return polynomial
        return context.from_dict(generators.reduced(_terms(polynomial)))

    def solve(entries: Question) -> Answer:
        result = polynomials.answer(entries.map(_terms), context.nvars(), options)
        return result.map(lambda x: reduced(context.from_dict(x)))

    conjugates = rational_functions.memoized(lambda q: _conjugates(q, generators, reduced))
    denominator = rational_functions.memoized(lambda q: generators.to_expression(_terms(q)))

    def to_expression(pair: tuple[Any, Any]) -> Any:
        p, q = rational_functions.cancel(*map(reduced, pair))
        if question.divided and generators.roots and not generators.precision:
            factor = conjugates(q)
            p, q = reduced(p * factor), reduced(q * factor)
        unit = q.leading_coefficient() if generators.precision else rational_functions.content(p, q)
        if question.divided and q.is_constant():
            return generators.to_expression(_terms(p / q))
        return generators.to_expression(_terms(p / unit)) / denominator(q / unit)

    fractions = pairs.map(lambda pair: [reduced(generators.to_polynomial(x)) for x in pair])
    lines = [*fractions.A, *zip(*fractions.B or (), strict=True)]
    if not _is_affordable([[q for _, q in line] for line in lines]):
        return None
    return rational_functions.answer(fractions, context.constant(1), solve).map(to_expression)


def _scanned(pairs: Question) -> Generators:
    generators = Generators(of_fractions=not pairs.divided)
    parts = list(chain.from_iterable(pairs.entries()))
    if pairs.divided:
        # The order of the symbols decides the signs of a fraction. This one is SymPy's.
        for x in parts:
            generators.scan(x)
        symbols = [x for x in generators.index if isinstance(x, Symbol)]
        parts = [*(Poly(Add(*symbols)).gens if len(symbols) > 1 else symbols), *parts]
        generators = Generators()
    for x in parts:
        generators.scan(x)
    return generators


def _conjugates(q: Any, generators: Generators, reduced: Convert) -> Any:
    """Return what makes q rational if it is a sum of few square roots and I, and else 1."""
    context = generators.context
    factor = one = context.constant(1)
    present = [k for k, degree in enumerate(q.degrees()) if degree > 0]
    are_square_roots = all(k in generators.roots and generators.roots[k][0] == 2 for k in present)
    if len(present) > MAX_CONJUGATED_ROOTS or not are_square_roots:
        return one
    for k in present:
        if q.degrees()[k] > 0:
            conjugate = context.from_dict({m: -c if m[k] else c for m, c in _terms(q).items()})
            factor, q = reduced(factor * conjugate), reduced(q * conjugate)
    return factor if q else one  # √6 - √2·√3 is a conjugate of √6 + √2·√3.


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
