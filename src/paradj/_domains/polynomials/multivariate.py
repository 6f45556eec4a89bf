"""FLINT's multivariate polynomials, over the integers, the rationals or a modulus.

Every other finitely generated ring is a quotient of such a ring, and is lifted to it.

With `Options.budget`, TooManyTermsError is raised as soon as the results, or those of one step, are
seen to have more terms in all, or the work to be out of proportion to so many.
"""

from collections.abc import Callable, Iterable, Iterator, Set
from functools import partial
from math import comb, lcm, prod
from typing import NoReturn, cast

from flint import (
    fmpq,
    fmpq_mpoly,
    fmpq_mpoly_ctx,
    fmpz_mod_mpoly,
    fmpz_mpoly,
    fmpz_mpoly_ctx,
    nmod_mpoly,
)

from paradj import _driver
from paradj._bridge import binding
from paradj._core import MpolyRing
from paradj._domains import clearing
from paradj._domains.polynomials import characteristic, choice, costs, echelon
from paradj._domains.polynomials.allowances import Allowance, ChargedArithmetic, arithmetic_for
from paradj._domains.polynomials.sparse import Relations
from paradj._domains.polynomials.terms import context_of, from_terms, terms_of
from paradj._errors import TooManyTermsError
from paradj._matrix import Dense
from paradj._options import Options
from paradj._polynomial_types import Mpoly, MpolyContext, Terms, modulus_of
from paradj._problem import DETERMINANT, Problem, Result
from paradj._pure.pivots import Pivots
from paradj._runtime import memory_guard

KINDS: tuple[type, ...] = (fmpz_mpoly, fmpq_mpoly, nmod_mpoly, fmpz_mod_mpoly)

# The polynomials' own operators serve for so many products, up to this order and bound on terms.
AFFORDABLE_PRODUCTS, MAX_EXPANDED_ORDER, MAX_EXPANDED_TERMS = 300, 24, 2**20
# They also serve if the degrees leave no product more than so many pairs of terms.
MAX_EXPANDED_PAIRS = 2**10

# A polynomial over the rationals comes as its content and its primitive part.
_CONTENTS = clearing.Fractions[tuple[fmpq, Mpoly], Mpoly, int](
    1, lambda x: int(x[0].q), lcm, lambda x, scale: x[1] * (x[0] * scale).p
)

FRACTIONS_OF_TERMS = clearing.Fractions[Terms, Terms, int](
    1,
    lambda x: lcm(*[int(c.denominator) for c in x.values()]),
    lcm,
    lambda x, scale: {monomial: int(c * scale if scale > 1 else c) for monomial, c in x.items()},
)


def context_if_alike(problem: Problem[Mpoly], types: Set[type]) -> MpolyContext | None:
    """Return the context if the entries are polynomials of one as they stand, and else None."""
    if len(types) > 1 or types.isdisjoint(KINDS):
        return None
    entries = problem.entries()
    context = next(entries).context()
    for x in entries:
        if x.context() is not context:
            return None
    return context


def domain_of(
    context: MpolyContext, relations: Relations | None = None
) -> _driver.Domain[Mpoly, NoReturn] | _driver.Reduction[Mpoly]:
    """With `relations`, the results need only be right modulo those."""
    if issubclass(type(context), fmpq_mpoly_ctx) and binding.AVAILABLE:
        return _RationalPolynomials(context, relations)
    return Polynomials(context, relations)


class Polynomials(_driver.Domain[Mpoly, NoReturn]):
    """The coefficients are fractions only where there is no kernel."""

    name = "multivariate polynomials"

    def __init__(self, context: MpolyContext, relations: Relations | None) -> None:
        self._context, self._relations = context, relations
        self.zero, self.one = context.constant(0), context.constant(1)

    def size(self, a: Mpoly) -> int:
        return max(int(a.total_degree()), 0)

    def affordable_products(self, problem: Problem[Mpoly]) -> int:
        """A minor has at most the product of its rows' terms, and of those of the right side.

        Nor has it more than there are monomials up to the sum of those rows' degrees.
        """
        if problem.order > MAX_EXPANDED_ORDER or self._relations:
            return 0
        rows = [*problem.A.rows, list(problem.B.entries())] if problem.B else problem.A.rows
        if prod([sum(map(len, row)) or 1 for row in rows]) <= MAX_EXPANDED_TERMS:
            return AFFORDABLE_PRODUCTS
        rows = [list(filter(None, row)) or [self.one] for row in rows]
        degree = sum(int(max([x.total_degree() for x in row])) for row in rows)
        if degree > MAX_EXPANDED_PAIRS:
            return 0
        longest = max(max(map(len, row)) for row in rows)
        pairs = longest * comb(degree + self._context.nvars(), degree)
        return AFFORDABLE_PRODUCTS if pairs <= MAX_EXPANDED_PAIRS else 0

    def product(self, factors: Iterable[Mpoly], options: Options) -> Mpoly:
        column = [[x] for x in factors]
        arithmetic = arithmetic_for(self._context, self._term_bytes(column), options)
        reduced, total = self._relations and self._relations(self._context), self.one
        for (x,) in column:
            if isinstance(arithmetic, ChargedArithmetic):
                arithmetic.outlook = len(total) * len(x)
            total = arithmetic.multiply(total, x)
            total = reduced(total) if reduced else total
            arithmetic.check(len(total))
        return total

    def dot(self, u: list[Mpoly], v: list[Mpoly], options: Options) -> Mpoly:
        arithmetic = arithmetic_for(self._context, self._term_bytes([u, v]), options)
        if isinstance(arithmetic, ChargedArithmetic):
            arithmetic.outlook = sum(len(a) * len(b) for a, b in zip(u, v, strict=True))
        return arithmetic.sums([[(False, a, b) for a, b in zip(u, v, strict=True)]])[0]

    def _term_bytes(self, lines: list[list[Mpoly]]) -> int:
        """For products of one polynomial from each line, such as the terms of a determinant."""
        return costs.extent_of_products(lines, None, self._context).term_bytes

    def route(self, problem: Problem[Mpoly], options: Options) -> _driver.Route[Mpoly, NoReturn]:
        return self._by_forecast

    def echelon_route(
        self, problem: Problem[Mpoly], options: Options
    ) -> _driver.Route[Mpoly, NoReturn] | None:
        assert not self._relations, "a quotient ring has zeros of its own"
        has_fractions = issubclass(type(self._context), fmpq_mpoly_ctx)
        return partial(_echelon_over_integers, self._context) if has_fractions else None

    def pivot_guesses(self, problem: Problem[Mpoly], options: Options) -> Iterator[Pivots]:
        def evaluation(point: echelon.Point) -> Callable[[Mpoly], echelon.Value]:
            value = echelon.evaluation_of_terms(point)
            return lambda x: value(terms_of(x))

        modulus, variables = modulus_of(self._context), self._context.nvars()
        yield from echelon.guesses(problem, modulus, variables, evaluation, options)
        yield from super().pivot_guesses(problem, options)

    def primitive(self, column: list[Mpoly]) -> list[Mpoly]:
        return echelon.primitive(column, modulus_of(self._context) > 0)

    def charpoly_route(
        self, problem: Problem[Mpoly], options: Options
    ) -> _driver.Route[Mpoly, NoReturn]:
        return self._with_one_more_variable

    def polynomial_product(self, f: list[Mpoly], g: list[Mpoly], options: Options) -> list[Mpoly]:
        if not binding.AVAILABLE or issubclass(type(self._context), fmpq_mpoly_ctx):
            return super().polynomial_product(f, g, options)
        starts = ((k, max(k + 1 - len(g), 0)) for k in range(len(f) + len(g) - 1))
        return [self.dot(f[i : k + 1], g[k - i :: -1][: len(f) - i], options) for k, i in starts]

    def _with_one_more_variable(self, problem: Problem[Mpoly], options: Options) -> Result[Mpoly]:
        context, count = self._context, self._context.nvars()
        larger = PolynomialTerms(count + 1, modulus_of(context))
        found = characteristic.by_determinant(larger, count, problem.map(terms_of), options)
        return found.map(context.from_dict)

    def _by_forecast(self, problem: Problem[Mpoly], options: Options) -> Result[Mpoly]:
        result = choice.cramer(problem, self._context, options, self._relations)
        if options.budget is None or isinstance(options.budget, Allowance):
            return result  # An allowance has its own say on results.
        det = result.determinant()
        if len(det) + sum(map(len, result.matrix.entries())) > options.budget:
            raise TooManyTermsError
        return Result.of(result.matrix, det)


class _RationalPolynomials(_driver.Reduction[Mpoly]):
    """FLINT keeps an fmpq_mpoly primitive, which would cost a gcd in every sum."""

    name = "multivariate polynomials over the rationals"

    def __init__(self, context: MpolyContext, relations: Relations | None) -> None:
        self._context, self._relations = context, relations

    def reduce(self, problem: Problem[Mpoly], options: Options) -> Result[Mpoly]:
        context = self._context
        if not problem.operation.is_cramers:
            return _driver.cramer(Polynomials(context, self._relations), problem, options)
        integral = _over_integers(context)
        fractions, integers = MpolyRing(context), MpolyRing(integral)
        pairs = problem.map(lambda x: fractions.split_content(x, integers))
        cleared, factors, total = clearing.clear(pairs, _CONTENTS)
        result = _driver.cramer(Polynomials(integral, self._relations), cleared, options)
        rows, det = (
            [] if problem.operation is DETERMINANT else result.matrix.rows,
            result.determinant,
        )
        for row in rows:  # The rows are changed in place, so that the result is not held twice.
            for j, (_, divisor) in enumerate(factors):
                row[j] = self._divided(row[j], divisor)
        return Result(Dense(rows, problem.columns), lambda: self._divided(det(), total))

    def _divided(self, x: Mpoly, divisor: int) -> Mpoly:
        if len(x) > 2**12:  # Two copies are made.
            bits = x.coefficient(0).numerator.bit_length()
            memory_guard.require(len(x) * (160 + 4 * self._context.nvars() + bits // 4))
        quotient = cast("Mpoly", fmpq_mpoly(x, self._context))  # type: ignore[arg-type]
        return quotient if divisor == 1 else quotient / divisor


def _over_integers(context: MpolyContext) -> MpolyContext:
    return cast("MpolyContext", fmpz_mpoly_ctx.get(context.names(), context.ordering()))


def _echelon_over_integers(
    context: MpolyContext, problem: Problem[Mpoly], options: Options
) -> Result[Mpoly]:
    integral = _over_integers(context)
    cleared = clearing.clear_equations(problem.map(terms_of), FRACTIONS_OF_TERMS)
    result = _driver.cramer(Polynomials(integral, None), cleared.map(integral.from_dict), options)
    return result.map(lambda x: cast("Mpoly", fmpq_mpoly(x, context)))  # type: ignore[arg-type]


class PolynomialTerms(_driver.Reduction[Terms]):
    """Gives int coefficients if the entries have no others. A modulus of 0 stands for none."""

    name = "terms of polynomials"

    def __init__(self, variables: int, modulus: int) -> None:
        self._variables, self._modulus = variables, modulus

    def reduce(self, problem: Problem[Terms], options: Options) -> Result[Terms]:
        has_fractions = any(type(c) is not int for x in problem.entries() for c in x.values())
        context = context_of(self._variables, self._modulus, has_fractions=has_fractions)
        polynomials = problem.map(lambda x: from_terms(x, context))
        return _driver.cramer(domain_of(context), polynomials, options).map(terms_of)
