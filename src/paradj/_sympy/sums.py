"""Builds SymPy's expanded polynomials in any variables, much faster than `Add` and `Mul` do.

Those combine what they can, and sort their arguments through a comparison written in Python. But
factors combine only within a family: the powers of one base, as p and 1/p, or those of numbers. So
SymPy multiplies out each family's part of a monomial once, and ranks each factor once. What is
left for every term is to collect and sort tuples of ints.
"""

from collections import defaultdict
from functools import cache, cmp_to_key
from itertools import compress, cycle, product
from operator import itemgetter
from sys import maxsize
from typing import Any

from sympy import Add, Basic, Dummy, Float, I, Integer, Mul, Rational, S, Symbol, sin, sqrt

from paradj._routes.polynomials import Terms
from paradj._sympy import radicals

# A higher power of a sum is left as it stands.
MAX_EXPANDED_POWER = 32

# The order of SymPy's classes of numbers. Every other factor comes after them.
_NUMBER_RANKS = {type(S.Half): 0, type(S.NegativeOne): 1, Integer: 2, Rational: 3, Float: 4}
_NO_NUMBER = 5, ()
_OTHER = Dummy()
_A_PRODUCT = 2 * _OTHER

_Product = tuple[Any, tuple[int, ...]]  # A rational number, and the places of factors in a list.


class _Entangled(Exception):
    """A part is a sum, as sqrt(x + 1)² is, or has factors that may combine with other parts."""


class SumBuilder:
    """Turns terms with SymPy's numbers as coefficients into expressions."""

    def __init__(self, variables: list[Any]) -> None:
        self._variables = variables
        members = defaultdict(list)
        for k, x in enumerate(variables):
            members[_family(x)].append(k)
        self._families = list(members.items())
        numbers = {k: f for f, indices in enumerate(members.values()) for k in indices}
        self._family_numbers = [numbers[k] for k in range(len(variables))]
        self._exponents = [itemgetter(*indices) for indices in members.values()]
        self._parts: list[dict[Any, _Product]] = [{} for _ in members]
        self._products: dict[tuple[int, ...], _Product] = {}
        self._places: dict[Any, int] = {}
        self._ranks: list[int] = []  # By place.
        self._ranked: list[Any] = []
        self._sorted: dict[tuple[int, ...], tuple[tuple[int, ...], tuple[Any, ...]]] = {}
        self._summands: dict[tuple[int, ...], list[Any]] = {}

    def __call__(self, terms: Terms) -> Any:
        try:
            return self.by_ranks(terms) if _matches_sympy() else self.by_sympy(terms)
        except _Entangled:
            return self.by_sympy(terms)

    def by_sympy(self, terms: Terms) -> Any:
        for m in terms.keys() - self._summands.keys():
            factors = (_summands(x**e) for x, e in zip(self._variables, m, strict=True) if e)
            self._summands[m] = [Mul(*choice) for choice in product(*factors)]
        return Add(*(c * x for m, c in terms.items() for x in self._summands[m]))

    def by_ranks(self, terms: Terms) -> Any:
        collected: dict[tuple[int, ...], Any] = {}
        for monomial, c in terms.items():
            scale, places = self._products.get(monomial) or self._multiply(monomial)
            if scale is not S.One:
                c *= scale
            if places in collected and (c := collected.pop(places) + c).is_zero:
                continue
            collected[places] = c
        if len(self._ranks) < len(self._places):
            self._rank()

        keyed: list[tuple[tuple[Any, ...], Any]] = []
        for places, c in collected.items():
            ranks, factors = self._sorted.get(places) or self._sort(places)
            if not factors:
                keyed.append(((-1,), c))
            elif c is not S.One:
                key = len(ranks) + 1, (_NUMBER_RANKS[type(c)], c._hashable_content()), ranks
                keyed.append((key, Mul._from_args((c, *factors), True)))
            elif len(factors) > 1:
                keyed.append(((len(ranks), _NO_NUMBER, ranks), Mul._from_args(factors, True)))
            else:  # Its class puts a lone factor before all products, or after them.
                side = 0 if factors[0].compare(_A_PRODUCT) < 0 else maxsize
                keyed.append(((side, ranks), factors[0]))
        keyed.sort(key=itemgetter(0))
        return Add._from_args([term for _, term in keyed], True)

    def _multiply(self, monomial: tuple[int, ...]) -> _Product:
        scale, places = S.One, tuple[int, ...]()
        for f in sorted(set(compress(self._family_numbers, monomial))):
            parts, exponents = self._parts[f], self._exponents[f](monomial)
            if (part := parts.get(exponents)) is None:
                part = parts[exponents] = self._part(*self._families[f], monomial)
            if part[0] is not S.One:
                scale *= part[0]
            places += part[1]
        self._products[monomial] = scale, places
        return scale, places

    def _part(self, family: Any, indices: list[int], monomial: tuple[int, ...]) -> _Product:
        powers = [self._variables[k] ** monomial[k] for k in indices if monomial[k]]
        scale, factors = radicals.product_of_square_roots(powers) or _product(family, powers)
        return scale, tuple(self._places.setdefault(x, len(self._places)) for x in factors)

    def _rank(self) -> None:
        unranked = list(self._places)[len(self._ranked) :]
        self._ranked = sorted(self._ranked + unranked, key=cmp_to_key(Basic.compare))
        ranks = {x: rank for rank, x in enumerate(self._ranked)}
        self._ranks = [ranks[x] for x in self._places]
        self._sorted.clear()

    def _sort(self, places: tuple[int, ...]) -> tuple[tuple[int, ...], tuple[Any, ...]]:
        ranks = tuple(sorted(map(self._ranks.__getitem__, places)))
        found = self._sorted[places] = ranks, tuple(map(self._ranked.__getitem__, ranks))
        return found


def _family(factor: Any) -> Any:
    base = factor.as_base_exp()[0]
    return S.One if base.is_Number or base is I else base


def _product(family: Any, powers: list[Any]) -> tuple[Any, tuple[Any, ...]]:
    scale, rest = Mul(*powers).as_coeff_Mul()
    factors = () if rest is S.One else Mul.make_args(rest)
    if not scale.is_Rational or not scale or any(len(_summands(x)) > 1 for x in powers):
        raise _Entangled
    if any(_family(x) != family for x in factors) or not _is_inert(factors):
        raise _Entangled
    return scale, factors


def _is_inert(factors: tuple[Any, ...]) -> bool:
    """Whether SymPy leaves them as they are in a term of a sum; it may regroup roots, for one."""
    if all(type(x.base if x.is_Pow else x) is Symbol or x is I for x in factors):
        return True
    term = Mul._from_args((Integer(3), *factors), True)
    total = Integer(3) * Mul._from_args(factors, True) + _OTHER
    return type(total) is Add and set(total.args) == {_OTHER, term}


def _summands(power: Any) -> tuple[Any, ...]:
    """A power of a variable can be a sum again."""
    if is_expandable_power(power) and power.base.is_Add:
        power = power.expand(deep=False)
    summands: tuple[Any, ...] = Add.make_args(power)
    return summands


def is_expandable_power(expr: Any) -> bool:
    if not (expr.is_Pow and expr.exp.is_Integer and expr.exp.p > 0):
        return False
    return bool(expr.exp.p <= MAX_EXPANDED_POWER or not expr.base.is_Add)


@cache
def _matches_sympy() -> bool:
    """Check the order against the installed SymPy, which does not promise to keep it."""
    x = Symbol("x")
    builder = SumBuilder([sqrt(2), I, x, sin(x)])
    numbers = S.One, S.Half, S.One, S.NegativeOne, S(3), Rational(-1, 5), Float(0.25)
    terms: Terms = dict(zip(product(range(2), range(2), range(3), range(2)), cycle(numbers)))
    terms[0, 0, 0, 1] = S.One
    return bool(builder.by_ranks(terms) == builder.by_sympy(terms))
