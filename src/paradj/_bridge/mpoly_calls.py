"""Arithmetic on FLINT's sparse polynomials that is open to Ctrl-C and stays within limits."""

import sys

import paradj._core as _core
from paradj._bridge import binding
from paradj._errors import TooManyTermsError
from paradj._options import Progress
from paradj._polynomial_types import Mpoly, MpolyContext
from paradj._pure import minors
from paradj._runtime import memory_guard, supervise

# A budget also ends the work: it allows so many products of two terms for each of its own.
PAIRS_PER_TERM = 256
# An operation that can make no more bytes than these is left to python-flint.
_SMALL_BYTES = 2**20
# The free memory is read again after small operations have made so many.
_UNCHECKED_BYTES = 2**25


class Arithmetic:
    """For the polynomials of one context, whose terms take about `term_bytes` each.

    No step may make more than `budget` terms. Without the kernel the context may have fractions.
    """

    def __init__(
        self, context: MpolyContext, term_bytes: int, threads: int | None, budget: int | None
    ) -> None:
        self.zero = context.constant(0)
        self._ring = _core.MpolyRing(context) if binding.AVAILABLE else None
        self._term_bytes, self._threads = term_bytes, threads
        self._budget = sys.maxsize if budget is None else min(budget, sys.maxsize)
        self._spare_pairs = float("inf") if budget is None else PAIRS_PER_TERM * budget
        self._small_terms = _SMALL_BYTES // term_bytes
        self._unchecked = 0

    def lifted(self, context: MpolyContext, order: int) -> "Arithmetic":
        """For the minors of this order, when residues are taken as the integers of `context`."""
        return Arithmetic(context, self._term_bytes * order, self._threads, self._budget)

    def sums(self, sums: list[minors.Sum[Mpoly]], progress: Progress | None = None) -> list[Mpoly]:
        if self._ring is None:
            self.spend(pairs := sum(len(a) * len(b) for products in sums for _, a, b in products))
            self.make_room(min(pairs, sum(len(a) + len(b) for x in sums for _, a, b in x)))
            values = minors.by_operators(self.zero, sums, progress)
            self.check(sum(map(len, values)))
            return values
        task = _core.MpolySumsTask(self._ring, sums, self._budget, self._threads)
        self.spend(task.pairs)
        try:
            supervise.run(task, progress)
        except _core.Cancelled:
            task.discard()
            raise TooManyTermsError from None
        values = task.result()
        self.check(sum(map(len, values)))
        return values

    def multiply(self, a: Mpoly, b: Mpoly) -> Mpoly:
        pairs = len(a) * len(b)
        if pairs > self._small_terms:
            return self.sums([[(False, a, b)]])[0]
        self.spend(pairs)
        self.make_room(pairs)
        return a * b

    def divide(self, a: Mpoly, b: Mpoly) -> Mpoly:
        """The quotient is exact."""
        if self._ring is None or len(a) * len(b) <= self._small_terms:
            self.make_room(len(a))
            return a // b
        task = _core.MpolyQuotientTask(self._ring, a, b)
        supervise.run(task)
        return task.result()

    def make_room(self, terms: int) -> None:
        """Raise MemoryError unless so many new terms fit, with FLINT's doubling of its arrays."""
        self._unchecked += terms * self._term_bytes
        if self._unchecked > _UNCHECKED_BYTES:
            self._unchecked = 0
            memory_guard.require(2 * (terms * self._term_bytes + _UNCHECKED_BYTES))

    def spend(self, pairs: float) -> None:
        self._spare_pairs -= pairs
        if self._spare_pairs < 0:
            raise TooManyTermsError

    def check(self, terms: int) -> None:
        if terms > self._budget:
            raise TooManyTermsError
