"""Expressions with denominators, each result as one cancelled fraction."""

from collections.abc import Iterator
from functools import cache
from itertools import chain
from math import prod
from typing import Any

from sympy import Add, Poly, S, Symbol

from paradj._options import Options
from paradj._pure.ring import Rows
from paradj._question import Answer, Convert, Question, map_entries
from paradj._routes import algebraic, rational_functions
from paradj._sympy import budgets, squares
from paradj._sympy.generators import Generators

# With many unrelated denominators a sum of products is far shorter than one fraction.
MAX_DENOMINATOR_TERMS = 5000
# Each square root that leaves a denominator doubles the length of the numbers.
MAX_CONJUGATED_ROOTS = 5
# FLINT's gcd is dense in each variable, and aborts when that does not fit.
MAX_DEGREE = 10**5


def answer(question: Question, given: Generators, options: Options) -> Answer | None:
    """Return None if there is no common denominator of a reasonable size."""
    has_denominators = any(x.as_numer_denom()[1] is not S.One for x in given.index)
    pairs = question.map(cache(lambda x: x.as_numer_denom() if has_denominators else (x, S.One)))
    generators = _scanned(pairs)
    context, reduced = generators.context, generators.reduced

    def solve(entries: Question) -> Answer:
        return algebraic.answer_of_polynomials(entries, context, generators.relations, options)

    conjugates = rational_functions.memoized(lambda q: _conjugates(q, generators))
    denominator = rational_functions.memoized(generators.to_expression)

    wants_short = budgets.wants_short(options)
    identities = list(squares.identities(generators)) if wants_short else []

    def cancel(pair: tuple[Any, Any]) -> tuple[Any, Any]:
        return squares.shortened(*rational_functions.cancel(*map(reduced, pair)), identities)

    def to_expression(pair: tuple[Any, Any]) -> Any:
        p, q = pair
        if question.divided and generators.roots and not generators.precision:
            factor = conjugates(q)
            p, q = reduced(p * factor), reduced(q * factor)
        unit = q.leading_coefficient() if generators.precision else rational_functions.content(p, q)
        if question.divided and q.is_constant():
            return generators.to_expression(p / q)
        return generators.to_expression(p / unit) / denominator(q / unit)

    def to_polynomial(x: Any) -> Any:
        if options.budget is None:
            return generators.to_reduced(x)
        return reduced(generators.require_short(x, options.budget))

    fractions = pairs.map(cache(lambda pair: list(map(to_polynomial, pair))))
    lines = [[q for _, q in line] for line in (*fractions.A, *zip(*fractions.B or (), strict=True))]
    degrees = (x.total_degree() for pair in fractions.entries() for x in pair)
    if not all(map(all, lines)) or max(degrees, default=0) > MAX_DEGREE:
        return None
    if wants_short:
        _require_short_denominator(lines, context.constant(1))
    elif not _is_affordable(lines):
        return None
    result = rational_functions.answer(fractions, context.constant(1), solve)
    if not wants_short:
        return result.map(cancel).map(to_expression)
    return _cancelled_if_short(result, cancel, question, given).map(to_expression)


def _cancelled_if_short(
    result: Answer, cancel: Convert, question: Question, generators: Generators
) -> Answer:
    """SymPy builds nothing before all is counted. A shared denominator counts once."""
    done: list[Any] = []
    new: list[Any] = []
    note = rational_functions.memoized(new.append)

    def polynomials() -> Iterator[Any]:
        det = [] if question.divided else [result.determinant()]
        for p, q in map(cancel, chain(det, *result.matrix)):
            done.append((p, q))
            note(q)
            yield from (p, *new)
            new.clear()

    budgets.require_short(polynomials(), question, generators)
    cancelled = iter(done)
    det = None if question.divided else next(cancelled)
    return Answer.of(map_entries(lambda _: next(cancelled), result.matrix), det)


def _require_short_denominator(denominators: Rows, one: Any) -> None:
    """Form the product of the lines' common denominators, as clearing them will."""
    total = one
    for line in denominators:
        common = one
        for q in line:
            common = budgets.product(common, q // common.gcd(q), budgets.MAX_TERMS)
        total = budgets.product(total, common, budgets.MAX_TERMS)


def _scanned(pairs: Question) -> Generators:
    generators = Generators(of_fractions=not pairs.divided)
    parts = list(dict.fromkeys(chain.from_iterable(pairs.entries())))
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
    degrees = zip(*(q.degrees() for q in factors), strict=True)
    dense = prod(int(sum(column)) + 1 for column in degrees)
    return min(dense, prod(map(len, factors))) <= MAX_DENOMINATOR_TERMS
