"""Forecasts of the routes for multivariate polynomials, in nanoseconds on one core and in bytes.

They decide the order in which the routes are tried, and never a result.
"""

from collections.abc import Iterator
from functools import cached_property
from itertools import accumulate
from math import comb, inf, log2, prod
from typing import Any, NamedTuple

from paradj._bridge import binding
from paradj._bridge.mpoly_calls import Arithmetic
from paradj._core import MpolyRing
from paradj._pure import minors
from paradj._pure.dense import column_count
from paradj._pure.ring import SparseRow
from paradj._question import Question

# Shared minors beat elimination while they are at most this many (dense order 13), and a few more
# for each row.
MAX_MINORS, MINORS_PER_ROW = 2**14, 4
# No machine holds a polynomial with more terms.
MAX_TERMS = 2**40

# A product of two terms, with short coefficients and with long ones; and of two polynomials.
PAIR_NS, LONG_PAIR_NS, MINORS_PRODUCT_NS, ELIMINATION_PRODUCT_NS = 10, 30, 2200, 3000
# For each slot of the substitution and each prime: a product of entries, and an entry in or out.
SLOT_PRODUCT_NS, SLOT_ENTRY_NS = 0.15, 30
SUBSTITUTION_NS, PRIME_BITS = 200_000, 23


class Extent(NamedTuple):
    """How far the results can reach."""

    radices: list[int] | None  # Above their degrees; None if the substitution is out of reach.
    bits: float  # of a coefficient, roughly
    term_bytes: int


def extent_of(question: Question, context: Any) -> Extent:
    """A minor takes one entry from each of its rows, and also from each of its columns."""
    variables, modulus = context.nvars(), int(getattr(context, "modulus", int)())
    radices, bits, exponent_bits = None, 64.0, 64
    try:
        if binding.AVAILABLE:
            survey = MpolyRing(context).survey
            right = [x for row in question.B or () for x in row]
            rows = list(map(survey, [*question.A, right]))
            columns = list(map(survey, [*_columns(question), right]))
            bits = sum(b for _, b in rows) + sum(log2(1 + len(row)) for row in question.A)
            sums = (map(sum, zip(*(d for d, _ in x), strict=True)) for x in (rows, columns))
            radices = [degree + 1 for degree in map(min, *sums)]
            exponent_bits = max(8, max(radices, default=0).bit_length() + 1)
    except OverflowError:
        exponent_bits = 128
    bits = modulus.bit_length() or bits
    term_bytes = 16 + variables * exponent_bits // 8 + (56 + int(bits) // 8 if bits > 62 else 0)
    return Extent(
        radices if radices is None or prod(radices) < MAX_TERMS else None, bits, term_bytes
    )


def _columns(question: Question) -> Any:
    if question.pattern is None:
        return zip(*question.A, strict=True)
    columns: list[list[Any]] = [[] for _ in question.A]
    for places, row in zip(question.pattern, question.A, strict=True):
        for j, x in zip(places, row, strict=True):
            columns[j].append(x)
    return columns


class Forecast:
    def __init__(self, question: Question, extent: Extent, arithmetic: Arithmetic) -> None:
        self._question, self._extent, self._arithmetic = question, extent, arithmetic
        self.radices = extent.radices
        self._n = n = len(question.A)
        self._nonzero = sum(sum(map(bool, row)) for row in question.A)
        self._columns = n if question.B is None else column_count(question.B)
        self.slots = MAX_TERMS if extent.radices is None else prod(extent.radices)

    @cached_property
    def _rows(self) -> list[SparseRow]:
        return self._question.nonzero_rows(bool)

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
        return minors.counts(int(limit), self._rows, self._question.B)

    @cached_property
    def most_terms(self) -> int:
        """Bound the terms of a result: each is a product of one from every row, and one of B."""
        right = sum(len(x) for row in self._question.B or () for x in row)
        rows = [list(row.values()) for row in self._rows if row]
        degree = sum(int(max(x.total_degree() for x in row)) for row in rows)
        variables = rows[0][0].context().nvars() if rows else 0
        products = prod(sum(map(len, row)) for row in rows)
        return min(products, comb(degree + variables, variables)) * max(right, 1)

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
        entries = self._nonzero + n * self._columns
        each = SLOT_PRODUCT_NS * products + SLOT_ENTRY_NS * entries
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
        """The minors of some rows have about the monomials of a product of those rows' sums."""
        arithmetic = self._arithmetic
        product, share = arithmetic.zero + 1, None
        for row in self._rows[: max(self._n - 1, 1)]:
            mixed = arithmetic.zero
            for j, x in row.items():
                mixed += x * (j % 7 + 1)
            if mixed:
                product = arithmetic.multiply(product, mixed)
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
        if minors.needs_cofactors(n, self._question.B):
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
