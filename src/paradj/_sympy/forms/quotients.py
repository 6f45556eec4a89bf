"""Expressions with denominators, each result as one cancelled fraction."""

from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import cache, cmp_to_key
from itertools import chain
from math import prod

from sympy import Add, Basic, Expr, Mul, Poly, Pow, S, Symbol

from paradj import _driver
from paradj._domains.algebraic.numbers import AlgebraicPolynomials
from paradj._domains.polynomials import rational_functions
from paradj._domains.polynomials.block_substitution import Blocks
from paradj._domains.polynomials.rational_functions import RationalFunctions
from paradj._domains.polynomials.terms import memoized, terms_of
from paradj._matrix import Rows
from paradj._options import Options
from paradj._polynomial_types import Mpoly, Quotient
from paradj._problem import DETERMINANT, Problem, Result
from paradj._runtime import collector
from paradj._sympy.expressions import (
    graphs,
    integer_sums,
    quadratic_factors,
    squares,
    symbol_fractions,
)
from paradj._sympy.expressions.denominators import Splitter
from paradj._sympy.expressions.generators import Generators
from paradj._sympy.expressions.symbol_fractions import MAX_DEGREE
from paradj._sympy.forms import budgets
from paradj._sympy.forms.nested import Cost
from paradj._sympy.zeros.unknowns import is_independent

Cancel = Callable[[Quotient], Quotient]
_Read = tuple[Problem[Quotient], Generators]

# With many unrelated denominators a sum of products is far shorter than one fraction.
MAX_DENOMINATOR_TERMS = 5000
# Each square root that leaves a denominator doubles the length of the numbers.
MAX_CONJUGATED_ROOTS = 5
# In so few variables, fractions that are cancelled block by block grow slowly.
MAX_FAVOURED_VARIABLES = 3
# By their length, the fractions that are cancelled before "auto" decides on all.
SAMPLED_QUANTILES = 0.5, 0.15, 0.85
_IN_ORDER = cmp_to_key(Basic.compare)


def compute(problem: Problem[Expr], given: Generators, options: Options) -> Result[Expr] | None:
    """Return None if there is no common denominator of a reasonable size."""
    read = _in_symbols(problem, given, options.budget) or _read(problem, given, options.budget)
    return _computed(*read, options)


def divide_in_symbols(
    problem: Problem[Expr], given: Generators, options: Options, entry_terms: int
) -> Result[Expr] | None:
    """As `compute`, for rational functions of symbols alone, among which no zero can hide."""
    read = _in_symbols(problem, given, entry_terms) if problem.operation.divides else None
    return _computed(*read, options) if read and all(map(is_independent, read[1].index)) else None


def _computed(
    problem: Problem[Quotient], generators: Generators, options: Options
) -> Result[Expr] | None:
    context, reduced = generators.context, generators.reduced

    conjugates = memoized(lambda q: _conjugates(q, generators))
    fraction = _Writer(generators)

    weighing = budgets.weighing(options)
    identities = list(squares.identities(generators)) if weighing else []
    identities += squares.of_radicals(generators) if problem.operation.divides else []

    def cancelled(pair: Quotient) -> Quotient:
        if any(generators.relations):
            pair = reduced(pair[0]), reduced(pair[1])
        pair = rational_functions.lowest_terms(pair)
        if problem.operation.divides and generators.roots and not generators.precision:
            pair = quadratic_factors.cancelled(*pair, generators)
        return squares.shortened(*pair, identities)

    def to_expression(pair: Quotient) -> Expr:
        p, q = pair
        if not p:
            return S.Zero
        if problem.operation.divides and generators.roots and not generators.precision:
            factor = conjugates(q)
            p, q = reduced(p * factor), reduced(q * factor)
        unit = q.leading_coefficient() if generators.precision else rational_functions.content(p, q)
        if problem.operation.divides and q.is_constant():
            return generators.to_expression(p / q)
        return fraction(p / unit, q / unit)

    columns = problem.B.transposed().rows if problem.B else []
    lines = [[q for _, q in line] for line in (*problem.A.rows, *columns)]
    degrees = (x.total_degree() for pair in problem.entries() for x in pair)
    if not all(map(all, lines)) or max(degrees, default=0) > MAX_DEGREE:
        return None
    one, relations = context.constant(1), generators.relations
    numerators = AlgebraicPolynomials(context, relations)
    domain = RationalFunctions(numerators, one, may_factor=not any(relations))
    blocks = domain.blocks(problem, options)
    if not (
        _is_affordable(lines)
        or _shares_denominators(blocks, problem, lines, one)
        or (weighing and _has_short_product(lines, one, budgets.MAX_TERMS))
    ):
        return None
    if weighing and blocks and context.nvars() <= MAX_FAVOURED_VARIABLES:
        weighing.is_favoured = True
    result = _driver.run(domain, problem, options)
    cancel: Cancel = cancelled
    if weighing:
        result = (
            result if problem.operation.divides else Result.of(result.matrix, result.determinant())
        )
        results = list(
            chain(
                [] if problem.operation.divides else [result.determinant()], result.matrix.entries()
            )
        )
        cancel = _weighed(results, cancel, budgets.Scales(generators), weighing)
    result = result.map(cancel)
    with collector.paused():
        return result.map(to_expression)


class _Writer:
    """Builds p/q as SymPy would. Unless there were floats, the coefficients are integers."""

    def __init__(self, generators: Generators) -> None:
        self._generators = generators
        are_symbols = not generators.precision and all(type(x) is Symbol for x in generators.index)
        self._builder = integer_sums.Builder(list(generators.index)) if are_symbols else None
        self._polynomial = memoized(self._sum)
        self._reciprocal = memoized(self._inverted)

    def __call__(self, p: Mpoly, q: Mpoly) -> Expr:
        if self._builder is None or len(q) == 1:
            return self._polynomial(p) / self._polynomial(q)
        a, b = self._polynomial(p), self._reciprocal(q)
        if a is S.One:
            return b
        # Nothing combines, and `Mul` would hash every term.
        number, rest = a.as_coeff_Mul()
        factors = sorted([b] if rest is S.One else [*Mul.make_args(rest), b], key=_IN_ORDER)
        return Mul._from_args(factors if number is S.One else [number, *factors], True)

    def _inverted(self, q: Mpoly) -> Expr:
        return Pow(self._polynomial(q), S.NegativeOne, evaluate=False)

    def _sum(self, p: Mpoly) -> Expr:
        if self._builder is not None:
            built = self._builder({m: int(c.numerator) for m, c in terms_of(p).items()})
            if built is not None:
                return built
        return self._generators.to_expression(p)


def _in_symbols(problem: Problem[Expr], given: Generators, budget: int | None) -> _Read | None:
    are_polynomials = all(x.is_Symbol for x in given.index)
    if given.precision or are_polynomials or not graphs.has_only_symbols(given.index):
        return None
    generators = _scanned(_symbols(problem, given), problem.operation.divides)
    with suppress(symbol_fractions.UnreadableError):
        return problem.map(symbol_fractions.Reader(generators, budget)), generators
    return None


def _read(problem: Problem[Expr], given: Generators, budget: int | None) -> _Read:
    split, divides = Splitter(), problem.operation.divides
    has_denominators = any(split(x)[1] is not S.One for x in given.index)
    pairs = problem.map(cache(lambda x: split(x) if has_denominators else (x, S.One)))
    generators = _scanned(chain.from_iterable(pairs.entries()), divides)
    if divides:
        for x in squares.radicals(generators):
            generators.scan(x.base)
        generators.merge_powers()

    def to_polynomial(x: Expr) -> Mpoly:
        if budget is None:
            return generators.to_reduced(x)
        return generators.reduced(generators.require_short(x, budget))

    return pairs.map(cache(lambda x: (to_polynomial(x[0]), to_polynomial(x[1])))), generators


def _symbols(problem: Problem[Expr], given: Generators) -> list[Expr]:
    """Unless the operation divides, they come as they are met in numerators and denominators."""
    symbols = [x for x in graphs.distinct(given.index) if x.is_Symbol]
    met, count, split = dict[Expr, None](), len(set(symbols)), Splitter()
    for entry in () if problem.operation.divides else problem.entries():
        met.update((x, None) for x in graphs.distinct(split(entry)) if x.is_Symbol)
        if len(met) == count:
            break
    return [*met, *symbols]


def _weighed(
    pairs: list[Quotient], cancel: Cancel, scales: budgets.Scales, weighing: budgets.Weighing
) -> Cancel:
    """Judge all the fractions by how much a few of them cancel. Return `cancel`, knowing those."""
    if not (pairs := sorted((x for x in pairs if x[0]), key=lambda x: len(x[0]))):
        return cancel
    known, before, after = {}, 0.0, 0.0
    for quantile in SAMPLED_QUANTILES:
        pair = pairs[int(quantile * len(pairs))]
        if id(pair) not in known:
            known[id(pair)] = cancel(pair)
            before += scales.cost(pair).nodes
            after += scales.cost(known[id(pair)]).nodes
        if after == before:  # Where nothing cancels, a gcd takes long enough to be worth saving.
            break
    whole, share = scales.cost(list(chain(*pairs))), after / before
    weighing.require_better(Cost(whole.nodes * share, whole.ns * share))
    return lambda pair: known.get(id(pair)) or cancel(pair)


def _has_short_product(denominators: Rows[Mpoly], one: Mpoly, pairs: int) -> bool:
    """Form the product of the lines' common denominators, where a bound has not settled it."""
    total = one
    for line in denominators:
        common = one
        for q in line:
            factor = q // common.gcd(q)
            if len(common) * len(factor) > pairs:
                return False
            common *= factor
        if len(total) * len(common) > pairs:
            return False
        total *= common
    return len(total) <= MAX_DENOMINATOR_TERMS


def _shares_denominators(
    blocks: Blocks | None, problem: Problem[Quotient], lines: Rows[Mpoly], one: Mpoly
) -> bool:
    """Whether each block is affordable, and all that joins them has one short denominator."""
    if blocks is None:
        return False
    inner = [
        [[q for j, (_, q) in blocks.rows[i].items() if j in columns] for i in rows]
        for rows, columns in blocks.diagonal
    ]
    used = chain.from_iterable(inner) if problem.operation is DETERMINANT else lines
    denominators = [q for line in used for q in line if not q.is_constant()]
    # Each block may raise that denominator to a higher power, which is long in many variables.
    degrees = zip(*(q.degrees() for q in denominators), strict=True)
    if sum(map(any, degrees)) > MAX_FAVOURED_VARIABLES:
        return False
    is_short = _has_short_product([denominators], one, MAX_DENOMINATOR_TERMS)
    return is_short and all(map(_is_affordable, inner))


def _scanned(expressions: Iterable[Expr], divides: bool) -> Generators:
    generators = Generators(of_fractions=not divides)
    parts = list(dict.fromkeys(expressions))
    if divides:
        # The order of the symbols decides the signs of a fraction. This one is SymPy's.
        for x in parts:
            generators.scan(x)
        symbols = [x for x in generators.index if isinstance(x, Symbol)]
        parts = [*(Poly(Add(*symbols)).gens if len(symbols) > 1 else symbols), *parts]
        generators = Generators()
    for x in parts:
        generators.scan(x)
    return generators


def _conjugates(q: Mpoly, generators: Generators) -> Mpoly:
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


def _is_affordable(denominators: Rows[Mpoly]) -> bool:
    """Bound the terms of the product of each row's distinct denominators."""
    factors = [q for row in denominators for j, q in enumerate(row) if q not in row[:j]]
    degrees = zip(*(q.degrees() for q in factors), strict=True)
    dense = prod(int(sum(column)) + 1 for column in degrees)
    return min(dense, prod(map(len, factors))) <= MAX_DENOMINATOR_TERMS
