"""Builds SymPy's expanded polynomials in any variables, much faster than `Add` and `Mul` do.

Those combine what they can, and sort their arguments through a comparison written in Python. But
factors combine only within a family: the powers of one base, as p and 1/p, or those of numbers. So
SymPy multiplies out each family's part of a monomial once, and ranks each factor once. What is
left for every term is to collect and sort strings, with a character for each factor. Unlike tuples,
these give the garbage collector no work.
"""

from collections import defaultdict
from collections.abc import Callable, Hashable
from functools import cache, cmp_to_key
from itertools import chain, compress, cycle, product
from math import ceil
from operator import itemgetter
from sys import maxsize, maxunicode

from sympy import Add, Basic, Dummy, Expr, Float, I, Integer, Mul, Rational, S, Symbol, sin, sqrt

from paradj._polynomial_types import Terms
from paradj._sympy.expressions import radicals

# A higher power of a sum is left as it stands.
MAX_EXPANDED_POWER = 32

# The order of SymPy's classes of numbers. Every other factor comes after them.
_NUMBER_RANKS = {type(S.Half): 0, type(S.NegativeOne): 1, Integer: 2, Rational: 3, Float: 4}
_NO_NUMBER = 5
_OTHER = Dummy()
_A_PRODUCT = 2 * _OTHER

# Each group of families costs a look-up for every term, and a larger one finds less in its table.
_MIN_GROUP, _MAX_GROUPS = 6, 4

# Nominal nanoseconds for a term: by ranks, more for each variable and for rounding a coefficient,
# and for each variable that goes through SymPy's own `Mul`.
TERM_NS, VARIABLE_NS, ROUNDING_NS, MERGING_NS = 6000, 120, 8000, 15_000

_Product = tuple[Expr, str]  # A rational number, and the names of factors.


class _Entangled(Exception):
    """A part is a sum, as sqrt(x + 1)² is, or has factors that may combine with other parts."""


class SumBuilder:
    """Turns terms with SymPy's numbers as coefficients into expressions."""

    def __init__(self, variables: list[Expr]) -> None:
        self._variables = variables
        members = defaultdict(list)
        for k, x in enumerate(variables):
            members[_family(x)].append(k)
        families = list(members.values())
        size = max(_MIN_GROUP, ceil(len(families) / _MAX_GROUPS))
        self._factors = _Factors()
        self._groups = [
            _Group(variables, families[k : k + size], self._factors)
            for k in range(0, len(families), size)
        ]
        self._summands: dict[tuple[int, ...], list[Expr]] = {}

    def __call__(self, terms: Terms) -> Expr:
        try:
            return self.by_ranks(terms) if _matches_sympy() else self.by_sympy(terms)
        except _Entangled:
            return self.by_sympy(terms)

    def by_sympy(self, terms: Terms) -> Expr:
        for m in terms.keys() - self._summands.keys():
            factors = (_summands(x**e) for x, e in zip(self._variables, m, strict=True) if e)
            self._summands[m] = [Mul(*choice) for choice in product(*factors)]
        return Add(*(c * x for m, c in terms.items() for x in self._summands[m]))

    def by_ranks(self, terms: Terms) -> Expr:
        collected, one = self._collected(terms), S.One
        rank_of_name, factor_of_rank = self._factors.ranking()
        keyed: list[tuple[tuple[object, ...], Expr]] = []
        for names, c in collected.items():
            ranks = "".join(sorted(names.translate(rank_of_name)))
            factors = map(factor_of_rank, ranks)
            if not ranks:
                keyed.append(((-1,), c))
            elif c is not one:
                key = len(ranks) + 1, _NUMBER_RANKS[type(c)], c._hashable_content(), ranks
                keyed.append((key, Mul._from_args((c, *factors), True)))
            elif len(ranks) > 1:
                keyed.append(((len(ranks), _NO_NUMBER, ranks), Mul._from_args([*factors], True)))
            else:  # Its class puts a lone factor before all products, or after them.
                (factor,) = factors
                keyed.append(((0 if factor.compare(_A_PRODUCT) < 0 else maxsize, ranks), factor))
        keyed.sort(key=itemgetter(0))
        return Add._from_args([term for _, term in keyed], True)

    def _collected(self, terms: Terms) -> dict[str, Expr]:
        """Map the names of each term's factors to its coefficient, with like terms added."""
        collected: dict[str, Expr] = {}
        one = S.One
        for monomial, c in terms.items():
            names = ""
            for group in self._groups:
                exponents = group.exponents_of(monomial)
                scale, more = group.products.get(exponents) or group.multiply(monomial)
                names += more
                if scale is not one:
                    c *= scale
            if names in collected and (c := collected.pop(names) + c).is_zero:
                continue
            collected[names] = c
        return collected


class _Factors:
    """Gives each factor one character as its name, and another as its rank in SymPy's order."""

    def __init__(self) -> None:
        self._names: dict[Expr, str] = {}
        self._ranked: list[Expr] = []
        self._rank_of_name: list[str] = []
        self._factor_of_rank: dict[str, Expr] = {}

    def name(self, factor: Expr) -> str:
        if len(self._names) > maxunicode:
            raise _Entangled  # Which leaves the sum to SymPy.
        return self._names.setdefault(factor, chr(len(self._names)))

    def ranking(self) -> tuple[list[str], Callable[[str], Expr]]:
        """Return a table for `str.translate`, and the way back. A new name outdates both."""
        if len(self._ranked) < len(self._names):
            self._ranked += list(self._names)[len(self._ranked) :]
            self._ranked.sort(key=cmp_to_key(Basic.compare))
            ranks = {x: chr(rank) for rank, x in enumerate(self._ranked)}
            self._rank_of_name = [ranks[x] for x in self._names]
            self._factor_of_rank = {rank: x for x, rank in ranks.items()}
        return self._rank_of_name, self._factor_of_rank.__getitem__


class _Group:
    """Some of the families. Their part of a monomial recurs even where whole monomials do not."""

    def __init__(self, variables: list[Expr], families: list[list[int]], factors: _Factors) -> None:
        self._variables, self._families, self._factors = variables, families, factors
        self._indices = list(chain.from_iterable(families))
        self._family_numbers = [f for f, indices in enumerate(families) for _ in indices]
        self._parts: dict[tuple[int, ...], _Product] = {}
        self.exponents_of = itemgetter(*self._indices)
        self.products: dict[Hashable, _Product] = {}

    def multiply(self, monomial: tuple[int, ...]) -> _Product:
        scale, names, exponent = S.One, "", monomial.__getitem__
        for f in dict.fromkeys(compress(self._family_numbers, map(exponent, self._indices))):
            key = f, *map(exponent, self._families[f])
            if (part := self._parts.get(key)) is None:
                part = self._parts[key] = self._part(self._families[f], monomial)
            if part[0] is not S.One:
                scale *= part[0]
            names += part[1]
        self.products[self.exponents_of(monomial)] = scale, names
        return scale, names

    def _part(self, indices: list[int], monomial: tuple[int, ...]) -> _Product:
        family = _family(self._variables[indices[0]])
        powers = [self._variables[k] ** monomial[k] for k in indices if monomial[k]]
        scale, factors = radicals.product_of_square_roots(powers) or _product(family, powers)
        return scale, "".join(map(self._factors.name, factors))


def term_ns(variables: list[Expr], is_rounded: bool, is_wide: bool) -> float:
    """Estimate the time to build one term. SymPy itself merges the powers of one base."""
    merged = [x for x in variables if is_wide or not x.as_base_exp()[1].is_Rational]
    own = TERM_NS + VARIABLE_NS * len(variables) + ROUNDING_NS * is_rounded
    return own + MERGING_NS * len(merged) * (is_wide or len(merged) > 2)


def _family(factor: Expr) -> Expr:
    base = factor.as_base_exp()[0]
    return S.One if base.is_Number or base is I else base


def _product(family: Expr, powers: list[Expr]) -> tuple[Expr, tuple[Expr, ...]]:
    scale, rest = Mul(*powers).as_coeff_Mul()
    factors = () if rest is S.One else Mul.make_args(rest)
    if not scale.is_Rational or not scale or any(len(_summands(x)) > 1 for x in powers):
        raise _Entangled
    if any(_family(x) != family for x in factors) or not _is_inert(factors):
        raise _Entangled
    return scale, factors


def _is_inert(factors: tuple[Expr, ...]) -> bool:
    """Whether SymPy leaves them as they are in a term of a sum; it may regroup roots, for one."""
    if all(type(x.base if x.is_Pow else x) is Symbol or x is I for x in factors):
        return True
    term = Mul._from_args((Integer(3), *factors), True)
    total = Integer(3) * Mul._from_args(factors, True) + _OTHER
    return type(total) is Add and set(total.args) == {_OTHER, term}


def _summands(power: Expr) -> tuple[Expr, ...]:
    """A power of a variable can be a sum again."""
    if is_expandable_power(power) and power.base.is_Add:
        power = power.expand(deep=False)
    summands: tuple[Expr, ...] = Add.make_args(power)
    return summands


def is_expandable_power(expr: Expr) -> bool:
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
