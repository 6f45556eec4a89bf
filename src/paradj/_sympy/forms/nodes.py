"""Sums of products that are not multiplied out, each made once."""

from collections.abc import Callable, Iterable
from functools import cmp_to_key, partial
from operator import mul

from sympy import Add, Basic, Dummy, Expr, Mul, Pow, S, Symbol
from sympy.core.evalf import pure_complex

Product = tuple[int, Expr, Expr]  # Whether it is negated, and its two factors.

_IN_ORDER = cmp_to_key(Basic.compare)
# Two of these that differ stay as they are in a product.
_INERT = Add, Symbol
_STAND_IN = Dummy()


def is_zero(x: Expr) -> bool:
    """Whether it is zero as it is written. A hidden zero only wastes a term."""
    return x is S.Zero


class Nodes:
    """Equal sums become one object: SymPy walks the whole tree to compare two that are not.

    A subclass may make the nodes of another library. This is also a `Ring` for `minors`.
    """

    zero, one = S.Zero, S.One
    total, product = staticmethod(Add), staticmethod(Mul)

    @staticmethod
    def is_zero(x: Expr) -> bool:
        return x is S.Zero

    def exact_div(self, a: Expr, b: Expr) -> Expr:
        return a / b

    def __init__(self) -> None:
        self._known: dict[Expr, Expr] = {}

    def shared(self, expr: Expr) -> Expr:
        return self._known.setdefault(expr, expr)

    def sum(self, products: Iterable[Product]) -> Expr:
        """The factors must have come from here, or through `shared`."""
        products = [x for x in products if x[1] is not S.Zero and x[2] is not S.Zero]
        if _nothing_combines(products):  # Then sorting is all that `Add` and `Mul` would do.
            terms = sorted((_sorted_product(*x) for x in products), key=_IN_ORDER)
            return self.shared(Add._from_args(terms, True))
        return self.shared(Add(*(_product(*x) for x in products)))


def division_by(divisor: Expr) -> Callable[[Expr], Expr]:
    """Build what `x / divisor` does. SymPy walks a sum of numbers to take any power of it."""
    factors = Mul.make_args(divisor)
    sums = {x for x in factors if type(x) is Add and not pure_complex(x)}
    reciprocals = [Pow(x, S.NegativeOne, evaluate=False) for x in sums]
    if not sums:
        return partial(mul, S.One / divisor)
    rest = [S.One / x for x in factors if x not in sums]

    def divide(x: Expr) -> Expr:
        if x is S.Zero:
            return x
        # A stand-in for the reciprocals keeps a number from being multiplied into a sum.
        scale, others = Mul(x, *rest, _STAND_IN).as_coeff_Mul()
        kept = [y for y in Mul.make_args(others) if y is not _STAND_IN]
        cancelled = sums.intersection(kept)
        if scale.is_zero or any(y.is_Pow and y.base in sums for y in kept):
            return x / divisor
        kept = [y for y in kept if y not in cancelled]
        if not (below := [y for y in reciprocals if y.base not in cancelled]):
            return Mul(scale, *kept)
        ordered = sorted(kept + below, key=_IN_ORDER)
        return Mul._from_args(ordered if scale is S.One else [scale, *ordered], True)

    return divide


def _product(negated: int, a: Expr, b: Expr) -> Expr:
    if _are_inert(a, b):
        return _sorted_product(negated, a, b)
    return Mul(S.NegativeOne, a, b) if negated else Mul(a, b)


def _are_inert(a: Expr, b: Expr) -> bool:
    return type(a) in _INERT and type(b) in _INERT and a is not b


def _nothing_combines(products: list[Product]) -> bool:
    pairs = {frozenset((id(a), id(b))) for _, a, b in products if _are_inert(a, b)}
    return len(pairs) == len(products)


def _sorted_product(negated: int, a: Expr, b: Expr) -> Expr:
    factors = (a, b) if a.compare(b) < 0 else (b, a)
    return Mul._from_args((S.NegativeOne, *factors) if negated else factors, True)
