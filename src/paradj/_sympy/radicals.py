"""Roots of rationals among the variables: which depend on others, and sums of their products."""

from functools import cache, cmp_to_key
from itertools import cycle, product
from math import gcd
from operator import itemgetter
from typing import Any

from sympy import Add, Basic, I, Integer, Mul, Pow, Rational, S, Symbol, sqrt, symbols

from paradj._routes.polynomials import Terms

# Square roots are compared with at most this many products of the ones before them.
MAX_PRODUCTS = 2**14
# SymPy divides by the primes below 2^15, so up to here it leaves no square under a root.
MAX_SQUARE_FREE = 2**30

_NUMBER_RANKS = {type(S.Half): 0, type(S.NegativeOne): 1, Integer: 2, Rational: 3}
_VARIABLE, _POWER = 4, 5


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


class SumBuilder:
    """As `sums.SumBuilder`, for rational coefficients, where variables may also be roots.

    SymPy multiplies out each monomial once. Two may then differ in a rational factor only.
    """

    def __init__(self, variables: list[Any]) -> None:
        self._variables = variables
        ordered = sorted((x for x in variables if not x.is_Pow), key=cmp_to_key(Basic.compare))
        self._ranks = {x: rank for rank, x in enumerate(ordered, 1)} | {I: 0}
        self._are_square_free = all(
            x.exp is S.Half and 0 < x.base.p < MAX_SQUARE_FREE for x in variables if x.is_Pow
        )
        self._numbers: dict[tuple[Any, ...], int] = {}
        self._products: list[tuple[tuple[Any, ...], tuple[Any, ...]]] = []  # Keys and factors.
        self._product = cache(self._multiplied)

    def __call__(self, terms: Terms) -> Any:
        collected: dict[int, Any] = {}
        for monomial, c in terms.items():
            number, scale = self._product(monomial)
            if scale is not S.One:
                c *= scale
            collected[number] = collected[number] + c if number in collected else c
        keyed = []
        for number, c in collected.items():
            keys, factors = self._products[number]
            if c is S.Zero:
                continue
            if not factors:
                keyed.append(((0, ()), c))
                continue
            if c is not S.One:
                keys, factors = ((_NUMBER_RANKS[type(c)], c.p, c.q), *keys), (c, *factors)
            keyed.append(((len(keys), keys), Mul._from_args(factors, True)))
        keyed.sort(key=itemgetter(0))
        return Add._from_args([term for _, term in keyed], True)

    def _multiplied(self, monomial: tuple[int, ...]) -> tuple[int, Any]:
        powers = [x**e if e > 1 else x for x, e in zip(self._variables, monomial, strict=True) if e]
        scale, factors = self._regrouped(powers)
        keys = tuple(map(self._key, factors))
        number = self._numbers.setdefault(keys, len(self._products))
        if number == len(self._products):
            self._products.append((keys, factors))
        return number, scale

    def _regrouped(self, powers: list[Any]) -> tuple[Any, tuple[Any, ...]]:
        """Return the coefficient and the other factors of the product, as `Mul` leaves them."""
        if not self._are_square_free:
            # Roots of several degrees may be regrouped again when their product gets a coefficient.
            twice, rest = (2 * Mul(*powers)).as_coeff_Mul()
            return twice / 2, () if rest is S.One else Mul.make_args(rest)
        scale, radicand, factors = 1, 1, []
        for x in powers:
            if x.is_Pow and x.exp is S.Half:
                common = gcd(radicand, x.base.p)
                scale, radicand = scale * common, radicand * x.base.p // common**2
            else:
                factors.append(x)
        if radicand > 1:
            factors.append(Pow(radicand, S.Half, evaluate=False))
        return Integer(scale), tuple(sorted(factors, key=self._key))

    def _key(self, x: Any) -> tuple[Any, ...]:
        if x.is_Pow:
            return _POWER, self._key(x.base), self._key(x.exp)
        if x.is_Rational:
            return _NUMBER_RANKS[type(x)], x.p, x.q
        return _VARIABLE, self._ranks[x]


def can_build(others: list[Any]) -> bool:
    """`others` are the variables that are not roots."""
    return all(type(x) is Symbol for x in others) and _matches_sympy()


@cache
def _matches_sympy() -> bool:
    """Check the order against the installed SymPy, which does not promise to keep it."""
    numbers = S.Half, S.One, S.NegativeOne, S(3), Rational(-1, 5), S.One, Rational(-2, 3)
    terms: Terms = dict(zip(product(range(3), range(2), range(2), range(2)), cycle(numbers)))
    variables = [symbols("x"), I, sqrt(6), sqrt(2)]
    expected = Add(*(c * Mul(*map(pow, variables, m)) for m, c in terms.items()))
    return bool(SumBuilder(variables)(terms) == expected)
