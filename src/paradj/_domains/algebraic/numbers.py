"""Rational polynomials in variables of which some are algebraic, and the choice of their route.

A variable has one monic relation with rational coefficients, or none. The relations need not be
irreducible or independent: putting the numbers back is a ring homomorphism all the same.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import lru_cache, partial
from itertools import product
from math import inf, lcm, prod
from random import Random
from typing import NoReturn, cast

from flint import fmpq, fmpz_poly

from paradj import _driver
from paradj._bridge import binding
from paradj._domains import clearing
from paradj._domains.algebraic import images, sparse_quadratic
from paradj._domains.algebraic.embeddings import IntegralRelation, Plan
from paradj._domains.polynomials import characteristic, echelon, multivariate, pencils
from paradj._domains.polynomials.allowances import SLOTS_PER_TERM, Allowance
from paradj._domains.polynomials.multivariate import FRACTIONS_OF_TERMS
from paradj._domains.polynomials.terms import context_of, terms_of
from paradj._domains.rationals import RATIONALS
from paradj._errors import SingularMatrixError
from paradj._matrix import Dense, Rows
from paradj._options import Options
from paradj._polynomial_types import Monomial, Mpoly, MpolyContext, Poly, Terms
from paradj._problem import CHARPOLY, DETERMINANT, SOLUTION, Problem, Result
from paradj._pure.pivots import Pivots

# The coefficients of a monic polynomial, lowest first and without the 1. A symbol has none.
Relation = tuple[int | fmpq, ...]
_Route = Callable[[Problem[Terms], Options], Result[Terms] | None]

IMAGINARY: Relation = 1, 0
# For an allowance: the clock, and what Python takes to pass a coefficient on.
CYCLES_PER_NS, COEFFICIENT_NS = 3, 500


class AlgebraicNumbers(_driver.Reduction[Terms]):
    """Takes reduced `Terms` and gives such, with ints if nothing has a denominator.

    To divide, it needs a relation for every variable. For the echelon form, the relations must
    leave no zero divisors.
    """

    name = "algebraic numbers"

    def __init__(self, relations: Sequence[Relation]) -> None:
        self._relations = relations

    def reduce(self, problem: Problem[Terms], options: Options) -> Result[Terms]:
        if problem.operation is CHARPOLY:
            larger = AlgebraicNumbers([*self._relations, ()])
            return characteristic.by_determinant(larger, len(self._relations), problem, options)
        if problem.operation.is_echelon:
            equations = clearing.clear_equations(problem, FRACTIONS_OF_TERMS)
            return _driver.run(_AlgebraicDomain(self._relations), equations, options)
        if problem.operation.divides:
            return self.divide(_driver.cramer(self, problem, options), options)
        scales, integral = zip(*map(_made_integral, self._relations), strict=True)
        if max(scales) > 1:
            rescaled = problem.map(_substitution([fmpq(1, s) for s in scales]))
            result = _driver.run(AlgebraicNumbers(integral), rescaled, options)
            return result.map(_substitution(scales))
        cleared = clearing.clear(problem, FRACTIONS_OF_TERMS)
        result = _driver.cramer(_AlgebraicIntegers(integral), cleared.problem, options)
        return _restored(result, cleared)

    def divide(self, result: Result[Terms], options: Options) -> Result[Terms]:
        """Solve for the quotients' coefficients, with the matrix that multiplies by det A."""
        if not (det := result.determinant()):
            raise SingularMatrixError
        context = context_of(len(self._relations), has_fractions=True)
        basis = _basis(self._relations)
        # With no entry to divide, a zero divisor is refused all the same.
        numerators = list(result.matrix.entries()) or [{}]
        M = Dense(_multiplication(context.from_dict(det), self._relations))
        B = Dense(_coordinates(numerators, basis))
        try:
            found = _driver.run(
                RATIONALS, Problem(SOLUTION, M, B), Options(threads=options.threads)
            )
        except SingularMatrixError:
            raise SingularMatrixError("the determinant is a zero divisor") from None
        columns = zip(*found.matrix.rows, strict=True)
        quotients: list[Terms] = [
            {m: c for m, c in zip(basis, x, strict=True) if c} for x in columns
        ]
        return Result.of_quotient(Dense.of_flat(quotients, *result.matrix.shape))


class AlgebraicPolynomials(_driver.Reduction[Mpoly]):
    """The same for FLINT's polynomials and integer relations. It does not divide."""

    name = "polynomials with algebraic coefficients"

    def __init__(self, context: MpolyContext, relations: Sequence[IntegralRelation]) -> None:
        self._context, self._relations = context, relations

    def reduce(self, problem: Problem[Mpoly], options: Options) -> Result[Mpoly]:
        context, relations = self._context, self._relations
        if not any(relations):
            return _driver.cramer(multivariate.domain_of(context), problem, options)
        if not problem.operation.is_cramers:
            found = _driver.run(AlgebraicNumbers(relations), problem.map(terms_of), options)
            return found.map(context.from_dict)
        cleared = clearing.clear(problem.map(terms_of), FRACTIONS_OF_TERMS)
        route = _route_by_primes(cleared.problem, relations, options)
        if route and (result := route(cleared.problem, options)):
            return _restored(result, cleared).map(context.from_dict)
        return _by_polynomials(problem, context, relations, options)


class _AlgebraicDomain(_driver.Domain[Terms, Terms]):
    """For the echelon form of entries with int coefficients. Zero alone has no terms."""

    name = "algebraic numbers"

    def __init__(self, relations: Sequence[Relation]) -> None:
        self._relations, self.zero, self.one = relations, {}, {(0,) * len(relations): 1}
        self._context = context_of(len(relations), has_fractions=True)
        self.is_field = self.has_fractions = all(relations)

    def negate(self, a: Terms) -> Terms:
        return {monomial: -c for monomial, c in a.items()}

    negate_quotient = negate

    def division_by(self, determinant: Terms) -> Callable[[Terms], Terms]:
        assert determinant == self.one, "the route does every other division"
        return dict

    def nonzero_rows(self, problem: Problem[Terms]) -> None:
        """The route orders the matrix for itself."""

    def route(self, problem: Problem[Terms], options: Options) -> _Route:
        return AlgebraicNumbers(self._relations).reduce

    def pivot_guesses(self, problem: Problem[Terms], options: Options) -> Iterator[Pivots]:
        """Without symbols the first guess over the rationals is exact."""
        yield from images.at_roots(problem.A, self._relations, options)
        random, degree = Random(0), prod(len(f) or 1 for f in self._relations)
        symbols = [k for k, f in enumerate(self._relations) if not f]
        for attempt in range(1, echelon.POINTS + 1 if symbols else 2):
            block = partial(self._block, {k: random.getrandbits(32 * attempt) for k in symbols})
            if (pivots := images.over_rationals(problem.A, degree, block, options)) is None:
                break
            yield pivots
        raise ValueError(f"the {problem.operation.value} needs a ring without zero divisors")

    def _block(self, point: dict[int, int], x: Terms) -> Rows[fmpq]:
        value = self._context.from_dict(x)
        return _multiplication(value.subs(point) if point else value, self._relations)

    def primitive(self, column: list[Terms]) -> list[Terms]:
        """Only the factors that the entries share as rational polynomials are found."""
        polynomials = echelon.primitive(list(map(self._context.from_dict, column)), True)
        fractions = list(map(terms_of, polynomials))
        scale = FRACTIONS_OF_TERMS.common_denominator(fractions)
        return [FRACTIONS_OF_TERMS.cleared(x, scale) for x in fractions]


class _AlgebraicIntegers(_driver.Domain[Terms, NoReturn]):
    """Terms and relations with int coefficients. Their arithmetic is that of polynomials."""

    name = "algebraic integers"

    def __init__(self, relations: Sequence[IntegralRelation]) -> None:
        self._relations, self.zero, self.one = relations, {}, {(0,) * len(relations): 1}

    def negate(self, a: Terms) -> Terms:
        return {monomial: -c for monomial, c in a.items()}

    def product(self, factors: Iterable[Terms], options: Options) -> Terms:
        context = context_of(len(self._relations))
        polynomials = multivariate.Polynomials(
            context, partial(reduction, relations=self._relations)
        )
        return terms_of(polynomials.product(map(context.from_dict, factors), options))

    def route(self, problem: Problem[Terms], options: Options) -> _Route:
        if list(self._relations) == [IMAGINARY, ()] and _is_dense_pencil(problem):
            return partial(self._try_primes, _det_of_gaussian_pencil)
        by_primes = _route_by_primes(problem, self._relations, options)
        return partial(self._try_primes, by_primes) if by_primes else self._as_polynomials

    def _try_primes(
        self, route: _Route, problem: Problem[Terms], options: Options
    ) -> Result[Terms]:
        return route(problem, options) or self._as_polynomials(problem, options)

    def _as_polynomials(self, problem: Problem[Terms], options: Options) -> Result[Terms]:
        context = context_of(len(self._relations))
        entries = problem.map(context.from_dict)
        return _by_polynomials(entries, context, self._relations, options).map(terms_of)


def _is_dense_pencil(problem: Problem[Terms]) -> bool:
    if problem.operation is not DETERMINANT or problem.A.pattern or not binding.AVAILABLE:
        return False
    return max((m[-1] for x in problem.entries() for m in x), default=0) == 1


def _det_of_gaussian_pencil(problem: Problem[Terms], options: Options) -> Result[Terms] | None:
    def part(k: int) -> Problem[Poly]:
        return problem.map(
            lambda x: cast("Poly", fmpz_poly([int(x.get((k, t), 0)) for t in (0, 1)]))
        )

    if (parts := pencils.of_gaussian_parts([part(0), part(1)], options)) is None:
        return None
    dets = enumerate(found.determinant().coeffs() for found in parts)
    return Result.of_determinant({(k, t): int(c) for k, f in dets for t, c in enumerate(f) if c})


def _route_by_primes(
    problem: Problem[Terms], relations: Sequence[IntegralRelation], options: Options
) -> _Route | None:
    """The route itself returns None if the relations turn out to split at too few primes."""
    if not (problem.order and binding.AVAILABLE and options.method in ("auto", "multimodular")):
        return None
    plan = Plan(problem, relations)
    if plan.cycles == inf or not (all(relations) or plan.reduces):
        return None
    is_square_root = [(len(f), f[-1:]) for f in relations] == [(2, (0,))] and relations[0][0]
    if is_square_root and sparse_quadratic.wins(problem, plan.image_cycles()):
        return partial(sparse_quadratic.cramer, -relations[0][0], plan.bits)
    if plan.cycles > plan.rival_cycles():
        return None
    if isinstance(allowance := options.budget, Allowance) and not all(relations):
        ns = plan.cycles / CYCLES_PER_NS + COEFFICIENT_NS * plan.coefficients
        if not allowance.allows(allowance.spent + ns, plan.coefficients / SLOTS_PER_TERM):
            return None
        allowance.spent += ns
    return plan.cramer


def _by_polynomials(
    problem: Problem[Mpoly], context: MpolyContext, relations: Sequence[Relation], options: Options
) -> Result[Mpoly]:
    domain = multivariate.domain_of(context, partial(reduction, relations=relations))
    return _driver.cramer(domain, problem, options).map(reduction(context, relations))


def reduction(context: MpolyContext, relations: Sequence[Relation]) -> Callable[[Mpoly], Mpoly]:
    moduli = [
        (k, len(f), sum((x**i * c for i, c in enumerate(f) if c), x ** len(f)))
        for k, (x, f) in enumerate(zip(context.gens(), relations, strict=True))
        if f
    ]

    def reduced(polynomial: Mpoly) -> Mpoly:
        degrees = polynomial.degrees()
        for k, degree, modulus in moduli:
            if degrees[k] >= degree:
                polynomial %= modulus
        return polynomial

    return reduced


def _basis(relations: Sequence[Relation]) -> list[Monomial]:
    return list(product(*(range(len(f) or 1) for f in relations)))


def _coordinates(numbers: list[Terms], basis: list[Monomial]) -> Rows[fmpq]:
    return [[fmpq(x.get(m, 0)) for x in numbers] for m in basis]


def _multiplication(x: Mpoly, relations: Sequence[Relation]) -> Rows[fmpq]:
    """Return the matrix that multiplies coordinates by x, which holds no symbol."""
    context, basis = x.context(), _basis(relations)
    reduced = reduction(context, relations)
    return _coordinates([terms_of(reduced(x * context.from_dict({m: 1}))) for m in basis], basis)


@lru_cache(256)
def _made_integral(f: Relation) -> tuple[int, IntegralRelation]:
    """Return s such that s·x is an algebraic integer, and its relation."""
    s = lcm(*(int(c.denominator) for c in f))
    return s, tuple(int(c * s ** (len(f) - i)) for i, c in enumerate(f))


def _substitution(factors: Sequence[int | fmpq]) -> Callable[[Terms], Terms]:
    return lambda x: {m: c * prod(map(pow, factors, m)) for m, c in x.items()}


def _restored(result: Result[Terms], cleared: clearing.Cleared[Terms, int]) -> Result[Terms]:
    if {cleared.det_divisor, *(divisor for _, divisor in cleared.factors)} == {1}:
        return result
    return cleared.restore(result, lambda x, d: {m: fmpq(c, d) for m, c in x.items()})
