"""Forecasts of the routes for multivariate polynomials, in nanoseconds on one core and in bytes.

They decide the order in which the routes are tried, and never a result.
"""

from collections.abc import Iterator
from functools import cached_property
from itertools import accumulate
from math import comb, inf, log2, prod
from operator import not_
from typing import NamedTuple

from paradj._bridge import binding
from paradj._bridge.mpoly_calls import Arithmetic
from paradj._core import MpolyRing
from paradj._domains.polynomials.allowances import SLOTS_PER_TERM
from paradj._matrix import Rows, SparseRow
from paradj._polynomial_types import Mpoly, MpolyContext, modulus_of
from paradj._problem import Problem
from paradj._pure import minors

# Shared minors beat elimination while they are at most this many (dense order 13), and a few more
# for each row.
MAX_MINORS, MINORS_PER_ROW = 2**14, 4
# No machine holds a polynomial with more terms.
MAX_TERMS = 2**40
# Under a budget, the largest product that a forecast forms.
MAX_SAMPLED_PAIRS = 2**16

# A product of two terms, with short coefficients and with long ones; and of two polynomials.
PAIR_NS, LONG_PAIR_NS, MINORS_PRODUCT_NS, ELIMINATION_PRODUCT_NS = 10, 30, 2200, 3000
# For each slot of the substitution and each prime: a product of entries, and an entry in or out.
SLOT_PRODUCT_NS, SLOT_ENTRY_NS = 0.15, 30
# From this order on, an entry of a dense matrix is read in far less.
MIN_BULK_ORDER, BULK_ENTRY_NS = 14, 3
SUBSTITUTION_NS, PRIME_BITS = 200_000, 23


class Extent(NamedTuple):
    """How far the results can reach."""

    radices: list[int] | None  # Above their degrees; None if the substitution is out of reach.
    bits: float  # of a coefficient, roughly
    term_bytes: int


def extent_of(problem: Problem[Mpoly], context: MpolyContext) -> Extent:
    """A minor takes one entry from each of its rows, and also from each of its columns."""
    right = [x for row in problem.right_rows for x in row]
    columns = [*problem.A.transposed().rows, right]
    return extent_of_products([*problem.A.rows, right], columns, context)


def extent_of_products(
    rows: Rows[Mpoly], columns: Rows[Mpoly] | None, context: MpolyContext
) -> Extent:
    """For sums of products of one entry from each row, which are also one from each column."""
    variables, modulus = context.nvars(), modulus_of(context)
    radices, bits, exponent_bits = None, 64.0, 64
    try:
        if binding.AVAILABLE:
            survey = MpolyRing(context).survey
            across = list(map(survey, rows))
            down = across if columns is None else list(map(survey, columns))
            bits = sum(b for _, b in across) + sum(log2(1 + len(row)) for row in rows)
            sums = (map(sum, zip(*(d for d, _ in x), strict=True)) for x in (across, down))
            radices = [degree + 1 for degree in map(min, *sums)]
            exponent_bits = max(8, max(radices, default=0).bit_length() + 1)
    except OverflowError:
        exponent_bits = 128
    bits = modulus.bit_length() or bits
    term_bytes = 16 + variables * exponent_bits // 8 + (56 + int(bits) // 8 if bits > 62 else 0)
    return Extent(
        radices if radices is None or prod(radices) < MAX_TERMS else None, bits, term_bytes
    )


class Forecast:
    def __init__(
        self, problem: Problem[Mpoly], extent: Extent, arithmetic: Arithmetic, budget: int | None
    ) -> None:
        self._has_budget = budget is not None
        self._problem, self._extent, self._arithmetic = problem, extent, arithmetic
        self.radices = extent.radices
        self._n, self._columns = problem.order, problem.columns
        self._nonzero = sum(map(bool, problem.A.entries()))
        self.slots = MAX_TERMS if extent.radices is None else prod(extent.radices)

    @cached_property
    def _rows(self) -> list[SparseRow[Mpoly]]:
        return list(self._problem.A.nonzero_rows(not_))

    @cached_property
    def minor_counts(self) -> list[int] | None:
        """By order; None if shared minors are too many."""
        return self._counts_within(inf)

    def _counts_within(self, ns: float) -> list[int] | None:
        """Counting takes time too, so it ends once the minors are seen to take more than this."""
        if self._n > 16 and 2 * self._nonzero > self._n**2 + 2 * self._n:
            return None  # Denser than a Hessenberg matrix.
        each = MINORS_PRODUCT_NS * max(self._nonzero / self._n / 2, 1)
        limit = min(MAX_MINORS + MINORS_PER_ROW * self._n, ns / each)
        return minors.counts(int(limit), self._problem)

    @cached_property
    def most_terms(self) -> int:
        """Bound the terms of a result: each is a product of one from every row, and one of B."""
        right = sum(len(x) for row in self._problem.right_rows for x in row)
        rows = [list(row.values()) for row in self._rows if row]
        degree = sum(int(max(x.total_degree() for x in row)) for row in rows)
        variables = rows[0][0].context().nvars() if rows else 0
        products = prod(sum(map(len, row)) for row in rows)
        return min(products, comb(degree + variables, variables)) * max(right, 1)

    @cached_property
    def result_terms(self) -> float:
        """Guess the terms of all the results."""
        return (self._n * self._columns + 1) * min(self.slots, self.most_terms) / SLOTS_PER_TERM

    @property
    def packed_bytes(self) -> float:
        """Of the adjugate as long integers."""
        return self._n**2 * self.slots * self._extent.bits / 8

    def sparse_bytes(self) -> Iterator[float]:
        """Rising guesses at the size of the results, term by term."""
        results = self._n * self._columns + 1
        return (results * terms * self._extent.term_bytes for terms in self._sampled_terms())

    @property
    def substitution_bytes(self) -> float:
        """The packed entries, and the results both as residues and as numbers."""
        if self.radices is None:
            return 2.0**100
        results = self._n * self._columns + 1
        return self.slots * (8 * self._nonzero + results * (8 + self._extent.bits / 4))

    @property
    def elimination_bytes(self) -> int:
        """At most: a matrix of minors, and the product of two."""
        terms = min(self.most_terms, self.slots)
        entries = self._nonzero + self._n * self._columns
        growth = min(terms, 2 ** self._arithmetic.zero.context().nvars())
        return int((entries + growth) * terms * self._extent.term_bytes)

    @property
    def substitution_ns(self) -> float:
        n, primes = self._n, 1 + self._extent.bits // PRIME_BITS
        products = self._nonzero * (n / 3 + self._columns * 2 / 3)
        reading = SLOT_ENTRY_NS * self._nonzero
        if n >= MIN_BULK_ORDER:
            reading = min(reading, BULK_ENTRY_NS * n * n)
        each = SLOT_PRODUCT_NS * products + reading + SLOT_ENTRY_NS * n * self._columns
        return SUBSTITUTION_NS + self.slots * primes * each

    def substitution_wins(self, *, may_expand: bool) -> bool:
        """Count the terms of larger and larger minors, until the rival is seen to lose.

        `may_expand` says that shared minors can be that rival.
        """
        if self.radices is None:
            return False
        limit, n = self.substitution_ns, self._n
        counts = self._counts_within(limit) if may_expand else None

        def rival(terms: list[float]) -> float:
            terms = terms + terms[-1:] * (n + 1 - len(terms))
            return self._minors_ns(terms, counts) if counts else self._elimination_ns(terms)

        lengths = (sum(map(len, row.values())) or 1 for row in self._rows)
        bounds = accumulate(lengths, lambda t, length: min(t * length, self.slots), initial=1)
        if rival(list(bounds)) < limit:
            return False
        terms = [1.0]
        for k, count in enumerate(self._sampled_terms(), 1):
            terms.append(count)
            if (k < 8 or k.bit_count() == 1) and rival(terms) > limit:
                return True
        return rival(terms) > limit

    def _sampled_terms(self) -> Iterator[float]:
        """The minors of some rows have about the monomials of a product of those rows' sums.

        A forecast uses up no budget. So under one it ends early, and the real work decides.
        """
        arithmetic = self._arithmetic
        product, share = arithmetic.zero + 1, None
        for row in self._rows[: max(self._n - 1, 1)]:
            mixed = arithmetic.zero
            for j, x in row.items():
                mixed += x * (j % 7 + 1)
            if self._has_budget and len(product) * len(mixed) > MAX_SAMPLED_PAIRS:
                return
            if mixed:
                product = (
                    product * mixed if self._has_budget else arithmetic.multiply(product, mixed)
                )
                share = share or sum(map(len, row.values())) / len(row) / len(mixed)
            yield len(product) * min(share or 1, 1)

    def _pair_ns(self) -> float:
        bits = self._extent.bits
        return PAIR_NS if bits < 100 else LONG_PAIR_NS + (bits / 128) ** 1.6

    def _minors_ns(self, terms: list[float], counts: list[int]) -> float:
        """`terms` has those of a minor for each order from 0 to n."""
        n, width = self._n, self._nonzero / self._n
        entry = sum(len(x) for row in self._rows for x in row.values()) / max(self._nonzero, 1)
        products = [(count * min(k + 1, width), entry * terms[k]) for k, count in enumerate(counts)]
        if minors.needs_cofactors(self._problem):
            for k, count in enumerate([2, *counts[:-1]]):
                products.append((count / 2 * (n - k), terms[k] * terms[n - 1 - k]))
        pair = self._pair_ns()
        return sum(count * (MINORS_PRODUCT_NS + pair * pairs) for count, pairs in products)

    def _elimination_ns(self, terms: list[float]) -> float:
        """An entry of a step takes two products of minors and a division."""
        n, density, pair = self._n, self._nonzero / self._n**2, self._pair_ns()
        entries = [(n - k) ** 2 + n * self._columns for k in range(n)]
        return sum(
            3 * density * entries[k] * (ELIMINATION_PRODUCT_NS + pair * terms[k] ** 2)
            for k in range(n)
        )
