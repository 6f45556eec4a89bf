"""Rational functions of symbols as quotients of FLINT's polynomials.

SymPy's `as_numer_denom` would build new expressions for them, which takes ten times as long.
"""

from collections.abc import Sequence
from functools import reduce

from sympy import Expr

from paradj._errors import TooManyTermsError
from paradj._polynomial_types import Mpoly, Quotient
from paradj._sympy.expressions import graphs
from paradj._sympy.expressions.generators import Generators
from paradj._sympy.expressions.sums import MAX_EXPANDED_POWER

# FLINT's gcd is dense in each variable, and aborts when that does not fit.
MAX_DEGREE = 10**5


class UnreadableError(Exception):
    """A denominator is zero, or a power is too high to be multiplied out."""


class Reader:
    """`generators` holds the symbols. No product may make more than `budget` terms."""

    def __init__(self, generators: Generators, budget: int | None) -> None:
        self._generators, self._budget = generators, budget
        self._one = generators.context.constant(1)
        self._done: graphs.Folded[Quotient] = {}

    def __call__(self, expr: Expr) -> Quotient:
        return graphs.fold(expr, self._done, _operands, self._quotient)

    def _quotient(self, node: Expr, parts: list[Quotient]) -> Quotient:
        if not parts:
            return self._generators.to_polynomial(node), self._one
        if not node.is_Pow:
            return reduce(self._sum if node.is_Add else self._product, parts)
        (p, q), exponent = parts[0], abs(node.exp.p)
        if node.exp.p < 0:
            p, q = q, p
        if not q or (exponent > MAX_EXPANDED_POWER and not node.base.is_Symbol):
            raise UnreadableError
        if node.base.is_Symbol or not exponent:
            return p**exponent, q**exponent
        return reduce(self._product, [(p, q)] * exponent)

    def _sum(self, x: Quotient, y: Quotient) -> Quotient:
        (a, b), (c, d) = x, y
        if b == d:
            return a + c, b
        if max(b.total_degree(), d.total_degree()) > MAX_DEGREE:
            raise UnreadableError
        common = b.gcd(d)
        u, v = d / common, b / common
        return self._times(a, u) + self._times(c, v), self._times(b, u)

    def _product(self, x: Quotient, y: Quotient) -> Quotient:
        return self._times(x[0], y[0]), self._times(x[1], y[1])

    def _times(self, p: Mpoly, q: Mpoly) -> Mpoly:
        if p is self._one or q is self._one:
            return q if p is self._one else p
        if self._budget is not None and len(p) * len(q) > self._budget:
            raise TooManyTermsError
        return p * q


def _operands(node: Expr) -> Sequence[Expr]:
    return node.args[:1] if node.is_Pow else node.args  # type: ignore[no-any-return]
