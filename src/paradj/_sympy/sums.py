"""Builds SymPy's expanded polynomials in plain symbols and I, much faster than `Add` does.

Distinct monomials cannot combine, so all that `Add` and `Mul` would do is sort their arguments,
through a comparison written in Python. Here tuples with the same order are sorted instead.
"""

from functools import cache, cmp_to_key
from itertools import cycle, product
from operator import itemgetter
from typing import Any

from sympy import Add, Basic, Float, I, Integer, Mul, Rational, S, Symbol, symbols

from paradj._routes.polynomials import Terms

_NUMBER_RANKS = {type(S.Half): 0, type(S.NegativeOne): 1, Integer: 2, Rational: 3, Float: 4}
_NUMBER, _VARIABLE, _POWER = range(3)


class SumBuilder:
    """Turns terms with SymPy's numbers as coefficients, and no I², into expressions."""

    def __init__(self, variables: list[Any]) -> None:
        ordered = sorted(variables, key=cmp_to_key(Basic.compare))
        self._variables = [(ordered.index(x), x) for x in variables]
        self._factors = cache(self._sorted_factors)

    def __call__(self, terms: Terms) -> Any:
        keyed = []
        for monomial, c in terms.items():
            keys, factors = self._factors(monomial)
            if not factors:
                keyed.append(((0, ()), c))
                continue
            if c is not S.One:
                keys = (_NUMBER, _NUMBER_RANKS[type(c)], c._hashable_content()), *keys
                factors = c, *factors
            keyed.append(((len(keys), keys), Mul._from_args(factors, True)))
        keyed.sort(key=itemgetter(0))
        return Add._from_args([term for _, term in keyed], True)

    def _sorted_factors(self, monomial: tuple[int, ...]) -> tuple[tuple[Any, ...], tuple[Any, ...]]:
        keyed = sorted(
            ((_VARIABLE, rank, 1), x) if e == 1 else ((_POWER, rank, e), x**e)
            for (rank, x), e in zip(self._variables, monomial, strict=True)
            if e
        )
        return tuple(key for key, _ in keyed), tuple(factor for _, factor in keyed)


def can_build(variables: list[Any]) -> bool:
    return all(type(x) is Symbol or x is I for x in variables) and _matches_sympy()


@cache
def _matches_sympy() -> bool:
    """Check the order against the installed SymPy, which does not promise to keep it."""
    y, x = symbols("y x")
    numbers = S.Half, S.One, S.NegativeOne, S(3), Rational(-1, 5), Float(0.25), S.One
    terms: Terms = dict(zip(product(range(3), range(2), range(3)), cycle(numbers)))
    expected = Add(*(c * y**i * I**j * x**k for (i, j, k), c in terms.items()))
    return bool(SumBuilder([y, I, x])(terms) == expected)
