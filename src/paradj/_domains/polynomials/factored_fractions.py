"""Rational functions whose denominators are kept as products of known irreducible factors.

A common denominator then takes no gcd, and cancelling need only try each factor.
"""

from collections.abc import Sequence
from typing import NamedTuple, TypeAlias

from flint.utils.flint_exceptions import DomainError

from paradj._bridge.mpoly_calls import Arithmetic
from paradj._domains.polynomials.terms import memoized
from paradj._polynomial_types import Mpoly

# Factoring can take exponential time, and cannot be interrupted. Longer polynomials stay whole.
MAX_FACTORED_TERMS, MAX_FACTORED_DEGREE = 200, 32
# A gcd with a long polynomial is charged as a product with one of so many terms.
GCD_TERMS = 64
# Up to this degree a polynomial is divided by a binomial on trial.
MAX_TRIAL_DEGREE = 256

Powers: TypeAlias = dict[int, int]  # From a known factor's number to an exponent other than 0.


class Fraction(NamedTuple):
    """top·Π fₖ^powers[k] / bottom. The bottom holds the integers, and what was left unfactored."""

    top: Mpoly
    powers: Powers
    bottom: Mpoly


class FactoredFractions:
    """The arithmetic of fractions over the integers or a prime field, and their known factors."""

    def __init__(self, arithmetic: Arithmetic) -> None:
        self._arithmetic, self._one = arithmetic, arithmetic.zero + 1
        self.zero = Fraction(arithmetic.zero, {}, self._one)
        self.one = Fraction(self._one, {}, self._one)
        self._factors: list[Mpoly] = []
        self._products: dict[frozenset[tuple[int, int]], Mpoly] = {}
        self._number_of = memoized(self._enter)
        self.factored = memoized(self._factored)

    def _enter(self, factor: Mpoly) -> int:
        self._factors.append(factor)
        return len(self._factors) - 1

    def _factored(self, p: Mpoly) -> Fraction:
        if p.is_constant() or len(p) > MAX_FACTORED_TERMS or p.total_degree() > MAX_FACTORED_DEGREE:
            return self.of_polynomial(p)
        try:
            unit, factors = p.factor()
        except OverflowError:  # python-flint sorts the factors, and can fail on long coefficients.
            return self.of_polynomial(p)
        powers = {self._number_of(f): int(e) for f, e in factors}
        return Fraction(self._one * unit, powers, self._one)

    def of_polynomial(self, p: Mpoly) -> Fraction:
        return Fraction(p, {}, self._one)

    def of_quotient(self, p: Mpoly, q: Mpoly) -> Fraction:
        _, powers, bottom = reciprocal(self.factored(q))
        return self.cancelled(Fraction(p, powers, bottom))

    def to_quotient(self, x: Fraction) -> tuple[Mpoly, Mpoly]:
        above = self._product({k: e for k, e in x.powers.items() if e > 0})
        below = self._product({k: -e for k, e in x.powers.items() if e < 0})
        top, bottom = self._times(x.top, above), self._times(x.bottom, below)
        # An unfactored bottom may hold a known factor.
        if above is self._one or x.bottom.is_constant():
            return top, bottom
        common = self._gcd(above, x.bottom)
        return self._over(top, common), self._over(bottom, common)

    def multiply(self, x: Fraction, y: Fraction) -> Fraction:
        powers = {**x.powers, **y.powers}
        for k in x.powers.keys() & y.powers.keys():
            powers[k] += x.powers[k]
            if not powers[k]:
                del powers[k]
        return Fraction(self._times(x.top, y.top), powers, self._times(x.bottom, y.bottom))

    def add(self, x: Fraction, y: Fraction) -> Fraction:
        if not (x.top and y.top):
            return x if x.top else y
        (_, powers, bottom), (p, q) = self.aligned((x, y))
        return Fraction(p + q, powers, bottom)

    def aligned(self, line: Sequence[Fraction]) -> tuple[Fraction, list[Mpoly]]:
        """Write fractions, which are not all zero, as one common fraction times polynomials."""
        (_, least, bottom), *others = (x for x in line if x.top)
        for _, powers, q in others:
            keys = least.keys() | powers.keys()
            least = {k: e for k in keys if (e := min(least.get(k, 0), powers.get(k, 0)))}
            if q != bottom:
                bottom = self._times(bottom, self._over(q, self._gcd(bottom, q)))

        def scaled(x: Fraction) -> Mpoly:
            powers, keys = x.powers, least.keys() | x.powers.keys()
            excess = {k: e for k in keys if (e := powers.get(k, 0) - least.get(k, 0))}
            scale = self._times(self._product(excess), self._over(bottom, x.bottom))
            return self._times(x.top, scale)

        return Fraction(self._one, least, bottom), [scaled(x) if x.top else x.top for x in line]

    def cancelled(self, x: Fraction) -> Fraction:
        """Leave the top coprime to the bottom, and to each factor with a negative exponent."""
        top, given, bottom = x
        if not top:
            return self.zero
        powers, pairs = {}, 0
        for k, e in given.items():
            factor, exponent = self._factors[k], e
            while exponent < 0:
                pairs += len(top) * len(factor)
                if (quotient := _exact_quotient(top, factor)) is None:
                    break
                top, exponent = quotient, exponent + 1
            if exponent:
                powers[k] = exponent
        self._arithmetic.spend(pairs)
        common = self._gcd(top, bottom)
        return Fraction(self._over(top, common), powers, self._over(bottom, common))

    def _product(self, powers: Powers) -> Mpoly:
        if (product := self._products.get(key := frozenset(powers.items()))) is None:
            product = self._one
            for k, exponent in powers.items():
                for _ in range(exponent):
                    product = self._times(product, self._factors[k])
            if len(product) <= MAX_FACTORED_TERMS:  # The long ones would fill the memory.
                self._products[key] = product
        return product

    def _times(self, p: Mpoly, q: Mpoly) -> Mpoly:
        return q if p.is_one() else p if q.is_one() else self._arithmetic.multiply(p, q)

    def _over(self, p: Mpoly, q: Mpoly) -> Mpoly:
        if q.is_constant():
            return p if q.is_one() else p / q
        return self._one if p == q else self._arithmetic.divide(p, q)

    def _gcd(self, p: Mpoly, q: Mpoly) -> Mpoly:
        if not (p.is_constant() or q.is_constant()):
            self._arithmetic.spend((len(p) + len(q)) * GCD_TERMS)
        return q if q.is_one() else p.gcd(q)


def _exact_quotient(p: Mpoly, factor: Mpoly) -> Mpoly | None:
    """Return None unless the irreducible factor divides p.

    A division may fail only after a huge quotient, as that of xⁿ + yⁿ + zⁿ by x + y + z + 1 does,
    and cannot be interrupted. With a binomial, each term of p leaves at most deg p terms in it.
    """
    may_try = len(factor) == 1 or (len(factor) == 2 and p.total_degree() <= MAX_TRIAL_DEGREE)
    if not may_try and p.gcd(factor).is_constant():
        return None
    try:
        return p / factor
    except DomainError:
        return None


def negated(x: Fraction) -> Fraction:
    return Fraction(-x.top, x.powers, x.bottom)


def reciprocal(x: Fraction) -> Fraction:
    return Fraction(x.bottom, {k: -e for k, e in x.powers.items()}, x.top)
