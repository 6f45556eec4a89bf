"""A numerator and a denominator for an expression, in time that follows its distinct nodes."""

from collections import Counter
from collections.abc import Sequence
from functools import reduce
from operator import or_

from sympy import Add, Expr, Mul, S

from paradj._sympy.expressions import graphs

# SymPy's `as_numer_denom` walks the tree, which is quick up to this size.
MAX_TREE_SIZE = 2000

_Fraction = tuple[Expr, Counter[Expr]]  # The denominator as its factors, with their exponents.


class Splitter:
    """Gives what `as_numer_denom` does for a short tree, and an equal fraction for a long one."""

    def __init__(self) -> None:
        self._sizes: graphs.Folded[int] = {}
        self._fractions: graphs.Folded[_Fraction] = {}

    def __call__(self, expr: Expr) -> tuple[Expr, Expr]:
        if graphs.tree_size(expr, self._sizes) <= MAX_TREE_SIZE:
            return expr.as_numer_denom()  # type: ignore[no-any-return]
        numerator, factors = graphs.fold(expr, self._fractions, _operands, _fraction)
        return numerator, Mul(*_powers(factors))


def _operands(node: Expr) -> Sequence[Expr]:
    if node.is_Pow and node.exp.is_Integer:
        return [node.base]
    return node.args if node.is_Add or node.is_Mul else ()


def _fraction(node: Expr, parts: list[_Fraction]) -> _Fraction:
    if node.is_Pow and node.exp.is_Rational and node.exp.p < 0:
        if not parts:
            return S.One, Counter({node.base**-node.exp: 1})
        (p, q), k = parts[0], -node.exp.p
        return Mul(*_powers(q, k)), Counter({p: k})
    if not any(q for _, q in parts) and all(
        p is x for (p, _), x in zip(parts, _operands(node), strict=True)
    ):
        return node, Counter()
    if node.is_Pow:
        (p, q), k = parts[0], node.exp.p
        return p**k, Counter({x: e * k for x, e in q.items()})
    if node.is_Mul:
        return Mul(*(p for p, _ in parts)), sum((q for _, q in parts), Counter())
    common = reduce(or_, (q for _, q in parts))
    return Add(*(Mul(p, *_powers(common - q)) for p, q in parts)), common


def _powers(factors: Counter[Expr], exponent: int = 1) -> list[Expr]:
    return [x ** (e * exponent) for x, e in factors.items()]
