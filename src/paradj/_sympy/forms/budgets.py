"""What an expansion may spend, and whether its result is worth building.

Costs are nominal nanoseconds, counted from terms and products. See "Choosing a form" in
docs/proofs/expressions.md.
"""

from collections.abc import Sequence
from functools import cached_property
from math import inf
from typing import Self

from sympy import Expr

from paradj._domains.polynomials.allowances import Allowance
from paradj._errors import TooManyTermsError
from paradj._options import Options
from paradj._polynomial_types import Mpoly
from paradj._problem import DETERMINANT, Problem
from paradj._sympy.expressions import graphs, sums
from paradj._sympy.expressions.generators import Generators
from paradj._sympy.forms import nested, vanishing
from paradj._sympy.forms.nested import Cost

# For one step in FLINT, on an entry or as a means to a proof.
MAX_TERMS = 10**5
# Past these "expanded" warns.
MAX_SILENT_TERMS, SILENT_TERMS_PER_ENTRY = 3 * 10**4, 16

# So much may be spent in vain, however quick the nested form is.
FREE_NS = 12e6
# A result that is built so soon is expanded, whichever tree is the smaller.
SHORT_NS = 40e6
# After so much, the determinant is tested at a point.
SUSPICION_NS = 150e6
# So much is spent on a result that promises to be the smaller tree.
PATIENCE_NS = 3e9
# Both trees are estimated. In doubt expansion wins, since it also shows what cancels.
MARGIN, LATE_TOLERANCE = 1.5, 3
# Of a favoured expansion, only this share of the work is held against the nested form's.
FAVOURED_SHARE = 1 / 8
# For one step of "auto". Building so many terms would take all its patience.
MAX_STEP_TERMS = 10**6
# A term is at least a product, a number and two variables.
TERM_NODES = 4
_SAMPLED_TERMS = 8


def of_silence(problem: Problem[Expr]) -> int:
    return MAX_SILENT_TERMS + SILENT_TERMS_PER_ENTRY * problem.order * problem.columns


class Weighing(Allowance):
    """The budget of "auto": it lets an expansion go on for as long as nesting looks no better."""

    _problem: Problem[Expr]
    _term_ns: float
    _horizon: float = 0
    _rival: Cost
    is_insistent = False  # The result is thought to be zero, which is worth all the patience.
    is_favoured = False  # Much is thought to cancel, which a nested result would keep.

    def __new__(cls, problem: Problem[Expr], generators: Generators) -> Self:
        self = super().__new__(cls, MAX_STEP_TERMS)
        self._problem, self._term_ns = problem, _term_ns(generators)
        return self

    @cached_property
    def seems_zero(self) -> bool:
        """Whether the determinant vanishes at a point, where that would settle the problem."""
        problem = self._problem
        return (
            problem.operation.divides or problem.operation is DETERMINANT
        ) and vanishing.is_likely(problem)

    def allows(self, ns: float, outlook: float) -> bool:
        if ns > PATIENCE_NS:
            return False
        if self.is_insistent or outlook * self._term_ns <= SHORT_NS:
            return True
        if self.spent > SUSPICION_NS and self.seems_zero:
            return False  # There may be a quicker proof.
        if self._is_small_loss(ns):
            return True
        is_soon_built = outlook * self._term_ns <= PATIENCE_NS
        return is_soon_built and outlook * TERM_NODES <= self._nested(ns).nodes

    def require_better(self, expanded: Cost) -> None:
        """Raise TooManyTermsError unless the expanded result is the one to build."""
        if expanded.ns <= SHORT_NS:
            return
        # After much work in FLINT a nested result would come late too, and must be far better.
        tolerance = 1 if self._is_small_loss(self.spent / 2) else LATE_TOLERANCE
        share = FAVOURED_SHARE if self.is_favoured and expanded.ns <= PATIENCE_NS else 1
        rival = self._nested(share * (self.spent + expanded.ns), ahead=1)
        if expanded.nodes > tolerance * MARGIN * rival.nodes:
            raise TooManyTermsError
        if expanded.ns > PATIENCE_NS + tolerance * self.spent and expanded.ns > rival.ns:
            raise TooManyTermsError

    def _is_small_loss(self, ns: float) -> bool:
        """Whether a nested result would not be much delayed by so much work in vain."""
        ns *= FAVOURED_SHARE if self.is_favoured else 1
        return ns <= FREE_NS or ns <= FREE_NS + self._nested(ns).ns

    def _nested(self, ns: float, ahead: int = 2) -> Cost:
        """Planning takes time, so it ends once nesting is seen to take `ahead` times `ns`."""
        if ns > self._horizon:
            self._rival = nested.forecast(self._problem, ahead * ns)
            self._horizon = ahead * ns if self._rival.nodes == inf else inf
        return self._rival


def weighing(options: Options) -> Weighing | None:
    return options.budget if isinstance(options.budget, Weighing) else None


class Scales:
    """Estimates the cost of polynomials as expressions, from a few terms of each."""

    def __init__(self, generators: Generators) -> None:
        self._generators = generators

    def cost(self, polynomials: Sequence[Mpoly]) -> Cost:
        """A polynomial that recurs is built once, but counts in the tree each time."""
        lengths = {(len(x), x.coefficient(0), x.coefficient(len(x) // 2)) for x in polynomials if x}
        ns = sum(length for length, *_ in lengths) * _term_ns(self._generators)
        longest = max(polynomials, key=len)
        return Cost(sum(map(len, polynomials)) * self._nodes_per_term(longest), ns)

    def _nodes_per_term(self, x: Mpoly) -> float:
        places = range(0, len(x), len(x) // _SAMPLED_TERMS + 1)
        powers = (zip(x.monomial(i), self._sizes, strict=True) for i in places)
        nodes = sum(size + 2 * (e > 1) for term in powers for e, size in term if e)
        return 1 + float(nodes) / max(len(places), 1)

    @cached_property
    def _sizes(self) -> list[int]:
        done: graphs.Folded[int] = {}
        return [graphs.tree_size(x, done) for x in self._generators.index]


def _term_ns(generators: Generators) -> float:
    return sums.term_ns(list(generators.index), generators.precision > 0, generators.hold_floats)
