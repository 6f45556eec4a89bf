"""SymPy's fields of rational functions, and division in its polynomial rings."""

from collections.abc import Callable
from functools import partial

from flint import fmpz
from sympy.polys.domains.domain import Domain
from sympy.polys.fields import FracElement, FracField
from sympy.polys.rings import PolyElement

from paradj import _driver
from paradj._domains import rationals
from paradj._domains.polynomials import multivariate, rational_functions
from paradj._domains.polynomials.rational_functions import RationalFunctions
from paradj._domains.polynomials.terms import context_of, from_terms, memoized, terms_of
from paradj._errors import no_fractions
from paradj._options import Options
from paradj._polynomial_types import Mpoly, MpolyContext, Quotient
from paradj._problem import Problem, Result
from paradj._sympy.domains import gaussian_fractions
from paradj._sympy.domains.coefficients import from_fmpq, ground_of

_Pair = tuple[PolyElement, PolyElement]


def compute(
    domain: Domain,
    problem: Problem[FracElement],
    options: Options,
    elements_of: Callable[[Domain], _driver.Reduction[PolyElement]],
) -> Result[FracElement]:
    """Return elements of the field of `domain`. `elements_of` serves the ring of the numerators."""
    field = domain.get_field().field
    ring, ground = field.ring, ground_of(domain)
    has_zero_divisors = ground.is_FiniteField and not fmpz(int(ground.mod)).is_probable_prime()
    if has_zero_divisors and problem.operation.divides:
        raise no_fractions(str(domain))
    one = ring.one
    pairs = problem.map(lambda x: (x.numer, x.denom) if domain.is_FractionField else (x, one))
    if ring.domain.is_ZZ or ring.domain.is_QQ:
        return _over_rationals(field, pairs, options)
    if ring.domain.is_FiniteField and not has_zero_divisors:
        return _over_residues(field, pairs, options)
    # FLINT has no gcd over the other coefficients.
    fractions = RationalFunctions(elements_of(ring.to_domain()), one)
    cancelled = partial(gaussian_fractions.fraction, field) if ring.domain.is_ZZ_I else field.new
    return _driver.run(fractions, pairs, options).map(lambda pair: cancelled(*pair))


def _over_rationals(
    field: FracField, pairs: Problem[_Pair], options: Options
) -> Result[FracElement]:
    ring = field.ring
    context = context_of(ring.ngens, has_fractions=True)
    coefficient = from_fmpq if ring.domain.is_QQ else lambda c: ring.domain.dtype(int(c))

    def read(x: PolyElement) -> Mpoly:
        return context.from_dict({m: rationals.to_fmpq(c) for m, c in x.items()})

    def write(x: Mpoly) -> PolyElement:
        return ring.zero.new({m: coefficient(c) for m, c in terms_of(x).items()})

    write_denominator = memoized(write)

    def fraction(pair: Quotient) -> FracElement:
        p, q = rational_functions.lowest_terms(pair)
        unit = rational_functions.content(p, q)
        top, bottom = write(p / unit), write_denominator(q / unit)
        # The sign is that of the leading coefficient in the ring's own order of terms.
        return field.raw_new(top, bottom) if bottom.LC > 0 else field.raw_new(-top, -bottom)

    return _in_flint(context, read, pairs, options).map(fraction)


def _over_residues(
    field: FracField, pairs: Problem[_Pair], options: Options
) -> Result[FracElement]:
    ring = field.ring
    context = context_of(ring.ngens, int(field.domain.mod))

    def read(x: PolyElement) -> Mpoly:
        return from_terms({m: int(c) for m, c in x.items()}, context)

    def write(x: Mpoly) -> PolyElement:
        return ring.zero.new({m: ring.domain.dtype(c) for m, c in terms_of(x).items()})

    def fraction(pair: Quotient) -> FracElement:
        p, q = map(write, rational_functions.lowest_terms(pair))
        unit = ring.domain.one / q.LC
        return field.raw_new(p.mul_ground(unit), q.mul_ground(unit))

    return _in_flint(context, read, pairs, options).map(fraction)


def _in_flint(
    context: MpolyContext,
    read: Callable[[PolyElement], Mpoly],
    pairs: Problem[_Pair],
    options: Options,
) -> Result[Quotient]:
    numerators = multivariate.domain_of(context)
    fractions = RationalFunctions(numerators, context.constant(1), may_factor=True)
    return _driver.run(fractions, pairs.map(lambda x: (read(x[0]), read(x[1]))), options)
