"""Roots of rationals among the variables: which depend on others, and their products."""

from math import gcd
from operator import itemgetter

from sympy import Expr, I, Integer, Pow, S

# Square roots are compared with at most this many products of the ones before them.
MAX_PRODUCTS = 2**14
# SymPy divides by the primes below 2^15, so up to here it leaves no square under a root.
MAX_SQUARE_FREE = 2**30


def dependent_square_roots(radicands: dict[int, int]) -> dict[int, tuple[tuple[int, ...], int]]:
    """Map k to (others, c), where √radicands[k] is the product of those others' roots over c."""
    products: dict[int, tuple[tuple[int, ...], int]] = {1: ((), 1)}  # By what stays under the root.
    dependent = {}
    for k, a in sorted(radicands.items(), key=itemgetter(1)):
        if a in products:
            dependent[k] = products[a]
        elif len(products) < MAX_PRODUCTS:
            for b, (others, c) in list(products.items()):
                common = gcd(a, b)
                products.setdefault(a * b // common**2, ((*others, k), c * common))
    return dependent


def product_of_square_roots(powers: list[Expr]) -> tuple[Expr, tuple[Expr, ...]] | None:
    """Return the coefficient and the other factors that `Mul` would, but without factoring.

    Return None unless all are square roots of short integers, with at most one I.
    """
    scale, radicand = 1, 1
    factors = (I,) if I in powers else ()
    if len(roots := [x for x in powers if x is not I]) + len(factors) < len(powers):
        return None
    for x in roots:
        if not (
            x.is_Pow and x.exp is S.Half and x.base.is_Integer and 0 < x.base.p < MAX_SQUARE_FREE
        ):
            return None
        common = gcd(radicand, x.base.p)
        scale, radicand = scale * common, radicand * x.base.p // common**2
    root = (Pow(radicand, S.Half, evaluate=False),) if radicand > 1 else ()
    return Integer(scale), factors + root
