"""Integer polynomials modulo one monic relation in each variable, from their values at points.

At a prime where a relation splits, its roots are the points. Where such primes are too rare, and
for a variable with no relation, the points outnumber the degree of the unreduced result.
"""

from collections.abc import Sequence
from functools import lru_cache
from itertools import chain, compress, product
from math import comb, factorial, gcd, log2, prod
from typing import TypeAlias

from flint import fmpz, fmpz_poly, nmod_poly

from paradj._bridge import algebraic_calls
from paradj._bridge.algebraic_calls import Axis
from paradj._matrix import Dense
from paradj._options import Options
from paradj._polynomial_types import Monomial, Terms
from paradj._problem import Problem, Result
from paradj._runtime import memory_guard

# The coefficients of a monic polynomial, lowest first and without the 1. A symbol has none.
IntegralRelation: TypeAlias = tuple[int, ...]

# The kernel has over 700,000 primes; this leaves room for bad luck among those that split.
PRIME_SUPPLY = 300_000
PRIME_BITS = 23.5
MAX_SPLIT_DEGREE = 256
MAX_AXIS_POINTS = 2**13
MAX_POINTS = 2**26
# Weights are fixed-point numbers with this many bits after the point.
_WEIGHT_BITS = 10
_TERM_BYTES = 100
_SAMPLE_PRIMES = [p for p in range(1009, 1110) if fmpz(p).is_prime()]


class Plan:
    """The points for a problem, and what it is expected to cost in cycles."""

    def __init__(self, problem: Problem[Terms], relations: Sequence[IntegralRelation]) -> None:
        self._problem, self._relations = problem, relations
        self._n, self._columns = problem.order, problem.columns
        # A term of the result has one monomial from each line: the rows of A, and all of B.
        lines = [*problem.A.rows, *([problem.B.entries()] if problem.B else [])]
        self._lines = [set().union(*line) or {(0,) * len(relations)} for line in lines]
        self._monomials: set[Monomial] = set().union(*self._lines)
        highest = [map(max, zip(*line, strict=True)) for line in self._lines]
        self._unreduced = [sum(degrees) + 1 for degrees in zip(*highest, strict=True)]
        self.cycles = float("inf")
        if max(self._unreduced) < 2**20:
            self.bits = self._bound()
            self._choose_axes()

    @property
    def reduces(self) -> bool:
        """Whether any relation shortens the result."""
        return any(0 < len(f) < k for f, k in zip(self._relations, self._unreduced, strict=True))

    @property
    def coefficients(self) -> int:
        """Of all the results, with the zeros."""
        return prod(axis.length for axis in self._axes) * (self._n * self._columns + 1)

    def image_cycles(self) -> float:
        """For one point modulo one prime."""
        n, entries = self._n, self._n * (self._n + 8)
        elimination = 700 + n * 100 + entries * (6 + n / 7 if self._columns else 4 + n / 19)
        return elimination + len(self._monomials) * (entries / 4 + 8 * len(self._relations))

    def rival_cycles(self) -> float:
        """For FLINT's sparse polynomials, by shared minors or by elimination."""
        n, variables = self._n, len(self._relations)
        degree = sum(max(map(sum, line)) for line in self._lines)
        bounds = (
            prod(map(len, self._lines)),
            prod(self._unreduced),
            comb(degree + variables, degree),
        )
        terms, limbs = min(*bounds, 2**100), self.bits / 64
        sizes = [len(x) for x in self._problem.A.entries() if x]
        short_product = 1 + (limbs * limbs / n) ** 0.8
        minors = 2.0 ** min(n, 500) * (2000 * n + terms * sum(sizes) / n * short_product)
        elimination = len(sizes) * n * (4000 + terms**1.5 * (1 + limbs**1.6))
        output = (n * self._columns + 1) * terms * 80
        return float(200_000 + min(minors, elimination) + output)

    def cramer(self, problem: Problem[Terms], options: Options) -> Result[Terms] | None:
        """Return None if the relations split at too few primes."""
        width = self._columns
        size = prod(axis.length for axis in self._axes) * (self._n * width + 2)
        memory_guard.require(size * (_TERM_BYTES + self.bits // 4))
        coefficients = algebraic_calls.coefficients(
            problem, self._monomials, self._axes, self.bits, self.cycles, options
        )
        if coefficients is None:
            return None
        basis = list(product(*(range(axis.length) for axis in self._axes)))
        *flat, det = (
            dict(compress(zip(basis, x, strict=True), x)) for x in zip(*coefficients, strict=True)
        )
        return Result.of(Dense.of_flat(flat, self._n, width), det)

    def _bound(self) -> int:
        """Bits for any coefficient; see "Algebraic numbers" in docs/proofs/polynomials.md."""
        radii, one = list(map(_radius, self._relations)), 1 << _WEIGHT_BITS
        weights = {
            m: (prod(map(pow, radii, m)) * one >> _WEIGHT_BITS * sum(m)) + 1
            for m in self._monomials
        }

        def norm(x: Terms) -> int:
            total = 0
            for m, c in x.items():
                total += abs(c) * weights[m]
            return total

        squares = [sum(norm(x) ** 2 for x in row if x) for row in self._problem.A.rows]
        squares.append(sum(map(norm, chain.from_iterable(self._problem.right_rows))) ** 2)
        hadamard = sum(log2(max(s, one * one)) / 2 - _WEIGHT_BITS for s in squares)
        # The bit beyond rounding up covers the errors of the logarithms.
        return int(hadamard + sum(map(log2, self._unreduced)) / 2) + 2

    def _choose_axes(self) -> None:
        """Split the relations, the most likely first, for as long as that saves time."""
        pairs = list(zip(self._relations, self._unreduced, strict=True))
        axes = [Axis(len(f), k, f) if 0 < len(f) < k else Axis(k, k) for f, k in pairs]
        candidates = sorted((_rarity(a.relation), k) for k, a in enumerate(axes) if a.relation)
        self._axes, self.cycles = axes, self._cycles(axes, 1, 0)
        rarity, trial = 1, 0
        for factor, k in candidates:
            d = axes[k].length
            axes = [*axes[:k], axes[k]._replace(points=d), *axes[k + 1 :]]
            rarity, trial = rarity * factor, max(trial, 1500 if d == 2 else 3000 * d)
            if (cycles := self._cycles(axes, rarity, trial)) < self.cycles:
                self._axes, self.cycles = axes, cycles

    def _cycles(self, axes: list[Axis], rarity: int, trial: int) -> float:
        """One prime in `rarity` serves, and it takes `trial` cycles to tell."""
        points, primes = [axis.points for axis in axes], self.bits / PRIME_BITS + 1
        if rarity > PRIME_SUPPLY / primes or max(points) > MAX_AXIS_POINTS:
            return float("inf")
        if (grid := prod(points)) > MAX_POINTS:
            return float("inf")
        n, entries = self._n, self._n * self._columns + 1
        reduction = len(self._monomials) * n * (n + 8) * (1 + primes / n) / 6
        matrices = sum(k * (200 + 12 * k) for k in points)
        transform = (entries + 8) * sum(2 + axis.length / 8 for axis in axes)
        each = rarity * trial + reduction + matrices + grid * (self.image_cycles() + transform)
        coefficient = 300 + primes * (2 + min(primes / 7, 1.1 * primes**0.5))
        return float(primes * each + entries * prod(axis.length for axis in axes) * coefficient)


@lru_cache(256)
def _radius(relation: IntegralRelation) -> int:
    """Return a fixed-point r ≥ 1, nearly the least, with r^d ≥ Σ |fᵢ|·rⁱ."""
    d = len(relation)
    scaled = [-abs(c) << _WEIGHT_BITS * (d - i) for i, c in enumerate(relation)]
    excess = fmpz_poly([*scaled, 1])  # It changes sign at most once on the positive axis.
    bits = max((c.bit_length() // (d - i) + 2 for i, c in enumerate(relation)), default=0)
    low, high = (1 << _WEIGHT_BITS) - 1, 1 << _WEIGHT_BITS + bits  # Fujiwara's bound
    while high - low > max(1, high >> _WEIGHT_BITS):
        middle = (low + high) // 2
        low, high = (low, middle) if excess(middle) >= 0 else (middle, high)
    return high


@lru_cache(256)
def _rarity(relation: IntegralRelation) -> int:
    """Guess one in how many primes gives distinct non-zero roots: the order of the Galois group."""
    d, f = len(relation), fmpz_poly([*relation, 1])
    if d > MAX_SPLIT_DEGREE or not relation[0] or f.gcd(f.derivative()).degree() > 0:
        return PRIME_SUPPLY + 1
    if d == 2:
        return 2
    # In a normal field the factors modulo each prime have one degree.
    factors = (nmod_poly(f, p).factor()[1] for p in _SAMPLE_PRIMES)
    if all(len({g.degree() for g, _ in found}) == 1 for found in factors):
        return d
    return factorial(d) if any(relation[1:]) else d * sum(gcd(k, d) == 1 for k in range(d))
