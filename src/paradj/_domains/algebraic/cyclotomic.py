"""Cyclotomic fields, with one variable ζ_q = exp(2πi/q) for each prime power q of the order.

A root of unity is known by its turn t, as exp(2πi·t).
See "Roots of unity" in docs/proofs/polynomials.md.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator
from functools import cached_property
from math import prod
from typing import NamedTuple

from flint import fmpq, fmpz

from paradj._domains.algebraic.embeddings import IntegralRelation
from paradj._domains.algebraic.numbers import reduction
from paradj._domains.polynomials.terms import context_of, terms_of
from paradj._polynomial_types import Mpoly, Terms

_QUARTER = fmpq(1, 4)


class Term(NamedTuple):
    """The number coefficient·exp(2πi·turn)·√radicand."""

    coefficient: int | fmpq
    turn: fmpq
    radicand: int


class _Surd(NamedTuple):
    """An element whose value is √radicand·i^quarters."""

    element: Mpoly
    radicand: int
    quarters: int


class CyclotomicField:
    """The order is odd or a multiple of 4. The variables go by their primes, the largest first."""

    def __init__(self, order: int) -> None:
        self.order = order
        self._axes = sorted(((int(p), int(p**e)) for p, e in fmpz(order).factor()), reverse=True)
        self.prime_powers = [q for _, q in self._axes]
        self.relations: list[IntegralRelation] = [
            tuple(int(k % (q // p) == 0) for k in range(q - q // p)) for p, q in self._axes
        ]
        self._context = context_of(len(self._axes), has_fractions=True)
        self._reduced = reduction(self._context, self.relations)

    def root(self, turn: fmpq) -> Mpoly:
        """The turn's denominator divides twice the order if that is odd, and else the order."""
        if self.order % turn.q:
            return -self.root(turn + fmpq(1, 2))
        k = int((turn * self.order).p)
        exponents = tuple(k * pow(self.order // q, -1, q) % q for _, q in self._axes)
        return self._reduced(self._context.from_dict({exponents: 1}))

    def split_square_root(self, radicand: int) -> tuple[Mpoly, int]:
        """Return y in the field and r, with √radicand = y·√r and no prime of `_surds` in r."""
        y = self._context.constant(1)
        for surd in self._surds:
            while radicand % surd.radicand == 0:
                radicand //= surd.radicand
                y = self._reduced(y * surd.element * self.root(-surd.quarters * _QUARTER))
        return y, radicand

    def short_sum(self, x: Terms, radicands: int) -> list[Term]:
        """Write x as one term if it is one, and else as few.

        A longer sum may have a square root as a common factor, of a divisor of `radicands`.
        """
        best = [Term(c, turn, 1) for c, turn in self._few_roots(x, 0)]
        element = self._context.from_dict(x)
        for surd, d, quarters in self._products_of_surds:
            if len(best) <= 1:
                break
            found = list(self._few_roots(terms_of(self._reduced(element * surd)), 0))
            if len(found) < (len(best) if radicands % d == 0 else 2):
                best = [Term(fmpq(c) / d, turn - quarters * _QUARTER, d) for c, turn in found]
        return best

    @cached_property
    def _surds(self) -> list[_Surd]:
        """Gauss's sums for the odd primes, and √2 if the field has it."""
        surds = []
        for p, q in self._axes:
            if p > 2:
                roots = (self.root(fmpq(k * k, p)) for k in range(p))
                surds.append(_Surd(sum(roots, self._context.constant(0)), p, p % 4 // 2))
            elif q >= 8:
                surds.append(_Surd(self.root(fmpq(1, 8)) + self.root(fmpq(-1, 8)), 2, 0))
        return surds

    @cached_property
    def _products_of_surds(self) -> list[_Surd]:
        products: list[_Surd] = []
        for surd in self._surds:
            x, p, a = surd
            products += [surd, *(_Surd(x * y, p * d, a + b) for y, d, b in products)]
        return products

    def _few_roots(self, x: Terms, axis: int) -> Iterator[tuple[int | fmpq, fmpq]]:
        """Yield coefficients and turns. The monomials of x are in the variables from `axis` on.

        The p-th roots of unity add up to zero, so their p coefficients may all be shifted alike.
        """
        if axis == len(self._axes):
            yield from ((c, fmpq(0)) for c in x.values())
            return
        p, q = self._axes[axis]
        step = q // p
        cosets: defaultdict[int, list[Terms]] = defaultdict(lambda: [{} for _ in range(p)])
        for monomial, c in x.items():
            cosets[monomial[0] % step][monomial[0] // step][monomial[1:]] = c
        for start, parts in cosets.items():
            shift = _best_shift(parts) if p > 2 else {}
            for j, part in enumerate(parts):
                if part != shift:
                    for c, turn in self._few_roots(_difference(part, shift), axis + 1):
                        yield c, turn + fmpq(start + j * step, q)


def least_order(order: int, radicands: int) -> int:
    """Enlarge the order until the field has √p for each prime that it shares with `radicands`."""
    order //= 2 if order % 4 == 2 else 1
    if order % 4 and any(p % 4 == 3 and radicands % p == 0 for p, _ in fmpz(order).factor()):
        order *= 4
    return order * 2 if order % 8 == 4 and radicands % 2 == 0 else order


def degree(order: int) -> int:
    return prod(int((p - 1) * p ** (e - 1)) for p, e in fmpz(order).factor())


def _best_shift(parts: list[Terms]) -> Terms:
    """Return the most frequent part. Of several, take the one that leaves the fewest terms."""
    counts = Counter(frozenset(x.items()) for x in reversed(parts))  # The last part is zero.
    most = max(counts.values())
    tied = [dict(x) for x, count in counts.items() if count == most]
    if len(tied) == 1 or max(map(len, tied)) == 1:
        return tied[0]
    return min(tied, key=lambda shift: sum(len(_difference(x, shift)) for x in parts))


def _difference(x: Terms, y: Terms) -> Terms:
    return {m: c for m in x | y if (c := x.get(m, 0) - y.get(m, 0))} if y else x
