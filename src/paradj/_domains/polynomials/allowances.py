"""Budgets that weigh an expansion against another way to the result, while it goes on.

Work is counted in nominal nanoseconds and never timed, so the same input always ends the same way.
"""

from math import inf, log2

from paradj._bridge.mpoly_calls import Arithmetic
from paradj._errors import TooManyTermsError
from paradj._options import Options, Progress
from paradj._polynomial_types import Mpoly, MpolyContext
from paradj._pure import minors

# A product of two terms, and a term of the result, for each word that a term takes.
PAIR_WORD_NS, TERM_WORD_NS = 4, 6
# What Python adds to a product of polynomials.
PRODUCT_NS = 2500
# A minor is taken to have one in so many of the terms that its degrees allow.
SLOTS_PER_TERM = 3


class Allowance(int):
    """A value for `Options.budget`: the terms of one step, with a say on the work of all."""

    spent: float = 0

    def allows(self, ns: float, outlook: float) -> bool:
        """Whether so much work in all is worth results of about `outlook` terms."""
        raise NotImplementedError

    def spend(self, ns: float, outlook: float = inf) -> None:
        """Called before the work is done, so that work which is refused costs nothing."""
        if not self.allows(self.spent + ns, outlook):
            raise TooManyTermsError
        self.spent += ns


class ChargedArithmetic(Arithmetic):
    """Charges its work to an allowance, and tells it how long the results promise to be."""

    def __init__(
        self, context: MpolyContext, term_bytes: int, threads: int | None, allowance: Allowance
    ) -> None:
        super().__init__(context, term_bytes, threads, allowance)
        self.allowance = allowance
        self.outlook = inf
        self._words = 2 + context.nvars() / 8

    def sums(self, sums: list[minors.Sum[Mpoly]], progress: Progress | None = None) -> list[Mpoly]:
        self.allowance.spend(PRODUCT_NS * sum(map(len, sums)), self.outlook)
        values = super().sums(sums, progress)
        self.allowance.spent += TERM_WORD_NS * self._words * sum(map(len, values))
        return values

    def divide(self, a: Mpoly, b: Mpoly) -> Mpoly:
        quotient = super().divide(a, b)
        self.spend(len(quotient) * len(b))
        return quotient

    def spend(self, pairs: float) -> None:
        self.allowance.spend(PRODUCT_NS + PAIR_WORD_NS * self._words * pairs, self.outlook)


def arithmetic_for(context: MpolyContext, term_bytes: int, options: Options) -> Arithmetic:
    if isinstance(options.budget, Allowance):
        return ChargedArithmetic(context, term_bytes, options.threads, options.budget)
    return Arithmetic(context, term_bytes, options.threads, options.budget)


def extrapolated(lengths: list[int], order: int) -> float:
    """From the terms of the minors of orders 1, 2, …, k, guess those of a higher order.

    They are taken to grow as a power of the order, which understates exponential growth.
    """
    k = len(lengths)
    if k < 2 or k >= order:
        return lengths[-1]
    earlier = 3 * k // 4
    power = log2(max(lengths[-1] / max(lengths[earlier - 1], 1), 1)) / log2(k / earlier)
    return float(lengths[-1] * (order / k) ** min(power, 30))
