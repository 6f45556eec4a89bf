"""Expressions with denominators, each result as one cancelled fraction."""

from itertools import chain
from math import prod
from typing import Any

from sympy import Add, Poly, Symbol

from paradj._options import Options
from paradj._pure.ring import Rows
from paradj._question import Answer, Question
from paradj._routes import algebraic, rational_functions
from paradj._sympy.generators import Generators

# With many unrelated denominators a sum of products is far shorter than one fraction.
MAX_DENOMINATOR_TERMS = 5000
# Each square root that leaves a denominator doubles the length of the numbers.
MAX_CONJUGATED_ROOTS = 5


def answer(question: Question, options: Options) -> Answer | None:
    """Return None if there is no common denominator of a reasonable size."""
    pairs = question.map(lambda x: x.as_numer_denom())
    generators = _scanned(pairs)
    context, reduced = generators.context, generators.reduced

    def solve(entries: Question) -> Answer:
        return algebraic.answer_of_polynomials(entries, context, generators.relations, options)

    conjugates = rational_functions.memoized(lambda q: _conjugates(q, generators))
    denominator = rational_functions.memoized(generators.to_expression)

    def to_expression(pair: tuple[Any, Any]) -> Any:
        p, q = rational_functions.cancel(*map(reduced, pair))
        if question.divided and generators.roots and not generators.precision:
            factor = conjugates(q)
            p, q = reduced(p * factor), reduced(q * factor)
        unit = q.leading_coefficient() if generators.precision else rational_functions.content(p, q)
        if question.divided and q.is_constant():
            return generators.to_expression(p / q)
        return generators.to_expression(p / unit) / denominator(q / unit)

    fractions = pairs.map(lambda pair: list(map(generators.to_reduced, pair)))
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


def _conjugates(q: Any, generators: Generators) -> Any:
    """Return what makes q rational if it is a sum of few square roots and I, and else 1."""
    context, reduced = generators.context, generators.reduced
    factor = one = context.constant(1)
    present = [k for k, degree in enumerate(q.degrees()) if degree > 0]
    are_square_roots = all(k in generators.roots and generators.roots[k][0] == 2 for k in present)
    if len(present) > MAX_CONJUGATED_ROOTS or not are_square_roots:
        return one
    for k in present:
        if q.degrees()[k] > 0:
            conjugate = 2 * q.subs({k: 0}) - q
            factor, q = reduced(factor * conjugate), reduced(q * conjugate)
    return factor if q else one  # √6 - √2·√3 is a conjugate of √6 + √2·√3.


def _is_affordable(denominators: Rows) -> bool:
    """Bound the terms of the product of each row's distinct denominators."""
    factors = [q for row in denominators for j, q in enumerate(row) if q not in row[:j]]
    if not all(factors):
        return False
    degrees = zip(*(q.degrees() for q in factors), strict=True)
    dense = prod(int(sum(column)) + 1 for column in degrees)
    return min(dense, prod(map(len, factors))) <= MAX_DENOMINATOR_TERMS
