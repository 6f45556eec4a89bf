"""Roots of unity among the variables of expressions, and their cosines, in one cyclotomic field."""

from collections import defaultdict
from collections.abc import Callable
from functools import cache
from math import lcm, prod
from operator import sub

from flint import fmpq
from sympy import Add, Dummy, Expr, I, Mul, S, cos, exp, pi, sin, sqrt

from paradj._domains.algebraic import cyclotomic
from paradj._domains.algebraic.embeddings import IntegralRelation
from paradj._domains.algebraic.numbers import reduction
from paradj._domains.polynomials.rational_functions import content
from paradj._domains.polynomials.terms import context_of, terms_of
from paradj._polynomial_types import Monomial, Mpoly, Terms
from paradj._sympy.expressions import radicals
from paradj._sympy.expressions.generators import MAX_ROOT_DEGREE, Generators, to_fmpq, to_rational
from paradj._sympy.expressions.sums import SumBuilder

_HALF, _QUARTER = fmpq(1, 2), fmpq(1, 4)
# No higher order has a degree within MAX_ROOT_DEGREE, so none need be factored.
_MAX_ORDER = 5 * MAX_ROOT_DEGREE
# Cosines are read as numbers of the field only if there are so many, and one for so many units of
# its degree. Those of a few unrelated angles make shorter results as variables.
_MIN_COSINES, _DEGREE_PER_COSINE = 3, 6


def turn_of(x: Expr) -> fmpq | None:
    """Return t in (-1/2, 1/2] if x is written as a root of unity, and is exp(2πi·t)."""
    if x is I or x is S.NegativeOne:
        return fmpq(1, 4) if x is I else _HALF
    if isinstance(x, exp):
        multiple, rest = x.exp.as_coeff_Mul()
        is_root = multiple.is_Rational and rest == I * pi
        return _principal(to_fmpq(multiple) / 2) if is_root else None
    if x.is_Pow and x.exp.is_Rational and (turn := turn_of(x.base)) is not None:
        return _principal(turn * to_fmpq(x.exp))
    total = fmpq(0)
    for factor in x.args if x.is_Mul else ():
        if (turn := turn_of(factor)) is None:
            return None
        total += turn
    return _principal(total) if x.is_Mul else None


def _turn_of_cosine(x: Expr) -> fmpq | None:
    """Return t if x is written as a sine or cosine, and is cos(2π·t)."""
    if isinstance(x, (cos, sin)):
        multiple, rest = x.args[0].as_coeff_Mul()
        if not (multiple.is_Rational and rest is pi):
            return None
        turn = to_fmpq(multiple) / 2
        return turn if isinstance(x, cos) else _QUARTER - turn
    is_nested = x.is_Pow and x.exp is S.Half and x.base.is_Add and x.is_number
    return _nested_radicals().get(x) if is_nested else None


@cache
def _nested_radicals() -> dict[Expr, fmpq]:
    """SymPy writes these cosines, and builds some others from them, as roots of sums."""
    turns = (fmpq(k, n) for k in (1, 3) for n in (16, 20))
    return {cos(2 * pi * to_rational(t)): t for t in turns}


def _principal(turn: fmpq) -> fmpq:
    return turn + (_HALF - turn).floor()


class RootsOfUnity:
    """Polynomials in the field's variables, in the other roots, and then in all the rest.

    The first `numbers` variables are those with a relation.
    """

    def __init__(
        self, given: Generators, turns: dict[Expr, fmpq], cosines: dict[Expr, fmpq], order: int
    ) -> None:
        self._given, self._field = given, cyclotomic.CyclotomicField(order)
        self._turns = {_principal(sign * t) for t in turns.values() for sign in (1, -1)}
        self._given_order = lcm(*(int(t.q) for t in turns.values()))
        self._writes_exp = bool(cosines) or any(isinstance(x, exp) for x in turns)
        self._is_real, self._cosines = not turns, {t: x for x, t in cosines.items()}
        radicands = _radicands(given)
        self._radicands = prod(radicands.values())

        split = {x: self._field.split_square_root(a) for x, a in radicands.items()}
        left = sorted({r for _, r in split.values()} - {1})
        dependent = radicals.dependent_square_roots({r: r for r in left})
        free = [r for r in left if r not in dependent]
        others = {x: given.relations[k] for x, k in given.index.items()}
        kept = [x for x in others if not (x in turns or x in cosines or x in radicands)]
        kept.sort(key=lambda x: not others[x])

        self._own = own = len(self._field.relations)
        self._variables = [*map(sqrt, free), *kept]
        self.generators = Generators()  # For their places and sizes; it knows no relation.
        names = [*(Dummy() for _ in range(own + len(free))), *kept]
        self.generators.index = {x: k for k, x in enumerate(names)}
        self.relations: list[IntegralRelation] = [*self._field.relations]
        self.relations += [*((-r, 0) for r in free), *(others[x] for x in kept)]
        self.numbers = sum(map(bool, self.relations))
        self.context = context = context_of(len(self.relations), has_fractions=True)
        self.reduced = reduction(context, self.relations)

        gens = context.gens()
        roots = {1: context.constant(1)} | dict(zip(free, gens[own:], strict=False))
        for r, (factors, divisor) in dependent.items():
            roots[r] = prod((roots[a] for a in factors), start=roots[1]) / divisor
        images = dict(zip(kept, gens[own + len(free) :], strict=True))
        for x, turn in turns.items():
            images[x] = self._field.root(turn).compose(*gens[:own], ctx=context)
        for x, turn in cosines.items():
            twice = self._field.root(turn) + self._field.root(-turn)
            images[x] = twice.compose(*gens[:own], ctx=context) / 2
        for x, (y, r) in split.items():
            images[x] = y.compose(*gens[:own], ctx=context) * roots[r]
        places = self.generators.index
        reciprocals = (x for x in kept if x.is_Pow and x.exp is S.NegativeOne)
        self._reciprocals = {
            places[x]: places.get(x.base) for x in reciprocals if not x.base.is_Add
        }
        self._images = [images[x] for x in given.index]
        self._unit = cache(self._real_unit_of if self._is_real else self._unit_of)
        self._sum = cache(self._sum_of)
        self._short_sum = cache(lambda x: self._field.short_sum(dict(x), self._radicands))

    @classmethod
    def among(cls, given: Generators, *, reads_cosines: bool = False) -> "RootsOfUnity | None":
        """Return None if there is no root but I, or floats, or if the field's degree is high."""
        if given.precision or given.hold_floats:
            return None
        turns = {x: turn for x in given.index if (turn := turn_of(x)) is not None}
        candidates = given.index if reads_cosines else ()
        cosines = {x: turn for x in candidates if (turn := _turn_of_cosine(x)) is not None}
        # A nested radical counts twice, since several cosines are built from it.
        if (count := sum(2 if x.is_Pow else 1 for x in cosines)) >= _MIN_COSINES:
            most = min(_DEGREE_PER_COSINE * (count + len(turns)), MAX_ROOT_DEGREE)
            if order := _order_of(turns | cosines, given, most):
                return cls(given, turns, cosines, order)
        order = _order_of(turns, given, MAX_ROOT_DEGREE)
        return cls(given, turns, {}, order) if order else None

    def to_polynomial(self, expr: Expr) -> Mpoly:
        polynomial = self._given.to_polynomial(expr)
        return self.reduced(polynomial.compose(*self._images, ctx=self.context))

    def conjugate(self, x: Mpoly) -> Mpoly:
        """Replace each root of unity by its inverse."""
        gens = self.context.gens()
        inverses = (z ** (q - 1) for z, q in zip(gens, self._field.prime_powers, strict=False))
        return self.reduced(x.compose(*inverses, *gens[self._own :]))

    def to_expression(self, polynomial: Mpoly) -> Expr:
        """Write a reduced polynomial, with each coefficient as a short sum of roots of unity."""
        return self._sum(tuple(terms_of(polynomial).items()))

    def merge_reciprocals(self, p: Mpoly, q: Mpoly) -> tuple[Mpoly, Mpoly]:
        """Return the same quotient without x, for each x whose reciprocal is a variable too."""
        for r, k in self._reciprocals.items():
            if k is not None and (degree := max(p.degrees()[k], q.degrees()[k])) > 0:
                reciprocal, x = self.context.gen(r), self.context.gen(k)
                scale, relation = reciprocal**degree, reciprocal * x - 1
                p, q = p * scale % relation, q * scale % relation
        return p, q

    def to_quotient(self, p: Mpoly, q: Mpoly) -> Expr:
        """Write p/q, with both multiplied by the power of each x that clears them of 1/x."""
        if self._is_real:
            p, q = self._with_real_denominator(p, q)
        degrees = enumerate(map(max, p.degrees(), q.degrees()))
        shifts = [int(d) if k in self._reciprocals else 0 for k, d in degrees]
        top, bottom = (
            self._sum(tuple((tuple(map(sub, m, shifts)), c) for m, c in terms_of(x).items()))
            for x in (p, q)
        )
        return top / bottom

    def _with_real_denominator(self, p: Mpoly, q: Mpoly) -> tuple[Mpoly, Mpoly]:
        """A gcd may have cancelled a factor such as i, but only real parts are written."""
        if (conjugate := self.conjugate(q)) == q:
            return p, q
        own, terms = self._own, terms_of(conjugate)
        leading = next(iter(terms))[own:]
        number = {m[:own] + (0,) * len(leading): c for m, c in terms.items() if m[own:] == leading}
        factor = self.context.from_dict(number)
        if (bottom := self.reduced(q * factor)) != self.conjugate(bottom):
            factor, bottom = conjugate, self.reduced(q * conjugate)
        elif q + conjugate:
            return p, q  # Real parts only replace a common number by its real part, which is not 0.
        unit = content(top := self.reduced(p * factor), bottom)
        return top / unit, bottom / unit

    def _sum_of(self, terms: tuple[tuple[Monomial, int | fmpq], ...]) -> Expr:
        coefficients: defaultdict[Monomial, Terms] = defaultdict(dict)
        for monomial, c in terms:
            coefficients[monomial[self._own :]][monomial[: self._own]] = c
        parts: defaultdict[tuple[fmpq, int], Terms] = defaultdict(dict)
        with_sign = _with_acute_angle if self._is_real else self._with_natural_sign
        for monomial, x in coefficients.items():
            for term in self._short_sum(tuple(x.items())):
                c, turn = with_sign(term.coefficient, term.turn)
                part = parts[turn, term.radicand]
                part[monomial] = part.get(monomial, 0) + c
        return Add(*(self._unit(*unit)(x) for unit, x in parts.items()))

    def _with_natural_sign(self, c: int | fmpq, turn: fmpq) -> tuple[int | fmpq, fmpq]:
        """Of c·ζ and -c·(-ζ), take the root that is more like the given ones, or else c > 0."""
        return min(
            (c, _principal(turn)),
            (-c, _principal(turn + _HALF)),
            key=lambda x: (self._given_order % x[1].q != 0, x[1] not in self._turns, x[0] < 0),
        )

    def _unit_of(self, turn: fmpq, radicand: int) -> Callable[[Terms], Expr]:
        """Return what builds a polynomial in the other variables, times a root and a radical."""
        half_turns = to_rational(2 * turn)
        root = exp(I * pi * half_turns) if self._writes_exp else S.NegativeOne**half_turns
        sign, root = root.as_coeff_Mul()
        factors = [x for x in (root, sqrt(radicand)) if x is not S.One]
        build, ones = SumBuilder([*factors, *self._variables]), (1,) * len(factors)
        return lambda terms: build({ones + m: to_rational(c * sign.p) for m, c in terms.items()})

    def _real_unit_of(self, turn: fmpq, radicand: int) -> Callable[[Terms], Expr]:
        """The same with the root's real part, which is all that counts in a real sum."""
        cosine = self._cosines[turn] if turn in self._cosines else cos(2 * pi * to_rational(turn))
        factors = [x * sqrt(radicand) for x in Add.make_args(cosine)]
        build = SumBuilder(self._variables)

        def times_unit(terms: Terms) -> Expr:
            rest = Add.make_args(build({m: to_rational(c) for m, c in terms.items() if c}))
            return Add(*(Mul(x, y) for x in factors for y in rest))

        return times_unit


def _order_of(turns: dict[Expr, fmpq], given: Generators, max_degree: int) -> int | None:
    order = lcm(*(int(t.q) for t in turns.values()))
    if 4 % order == 0 or order > _MAX_ORDER:
        return None
    order = cyclotomic.least_order(order, prod(_radicands(given).values()))
    return order if cyclotomic.degree(order) <= max_degree else None


def _with_acute_angle(c: int | fmpq, turn: fmpq) -> tuple[int | fmpq, fmpq]:
    """Return the same c·cos(2π·turn), with a turn from 0 to a quarter."""
    turn = abs(_principal(turn))
    return (c, turn) if turn <= _QUARTER else (-c, _HALF - turn)


def _radicands(given: Generators) -> dict[Expr, int]:
    roots = ((x, given.roots.get(k, (0, 0))) for x, k in given.index.items())
    return {x: value for x, (degree, value) in roots if degree == 2 and value > 0}
