"""Sums of products that are not multiplied out, each made once."""

from collections.abc import Iterable
from functools import cmp_to_key
from typing import Any

from sympy import Add, Basic, Mul, S, Symbol

Product = tuple[int, Any, Any]  # Whether it is negated, and its two factors.

_IN_ORDER = cmp_to_key(Basic.compare)
# Two of these that differ stay as they are in a product.
_INERT = Add, Symbol


class Nodes:
    """Equal sums become one object: SymPy walks the whole tree to compare two that are not."""

    def __init__(self, *, distributes: bool = True) -> None:
        """SymPy multiplies a number into a sum, with which long chains of sums would grow."""
        self._distributes = distributes
        self._known: dict[Any, Any] = {}

    def shared(self, expr: Any) -> Any:
        return self._known.setdefault(expr, expr)

    def sum(self, products: Iterable[Product]) -> Any:
        """The factors must have come from here, or through `shared`."""
        products = [x for x in products if x[1] is not S.Zero and x[2] is not S.Zero]
        if _nothing_combines(products):  # Then sorting is all that `Add` and `Mul` would do.
            terms = sorted((_sorted_product(*x) for x in products), key=_IN_ORDER)
            return self.shared(Add._from_args(terms, True))
        return self.shared(Add(*(self._product(*x) for x in products)))

    def _product(self, negated: int, a: Any, b: Any) -> Any:
        if _are_inert(a, b):
            return _sorted_product(negated, a, b)
        if not self._distributes:
            for number, other in (a, b), (b, a):
                if number.is_Number and other.is_Add and number is not S.One and not negated:
                    return Mul._from_args((number, other), True)
        return Mul(S.NegativeOne, a, b) if negated else Mul(a, b)


def _are_inert(a: Any, b: Any) -> bool:
    return type(a) in _INERT and type(b) in _INERT and a is not b


def _nothing_combines(products: list[Product]) -> bool:
    pairs = {frozenset((id(a), id(b))) for _, a, b in products if _are_inert(a, b)}
    return len(pairs) == len(products)


def _sorted_product(negated: int, a: Any, b: Any) -> Any:
    factors = (a, b) if a.compare(b) < 0 else (b, a)
    return Mul._from_args((S.NegativeOne, *factors) if negated else factors, True)
