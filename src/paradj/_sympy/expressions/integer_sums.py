"""Builds SymPy's polynomials in symbols with integer coefficients, slot by slot.

An adjugate has n³ such terms, and SymPy's constructors and their cache cost far more than the
arithmetic. `Add` orders the products c·x^k by c, with 1 and -1 first, and then by k. In several
symbols the number of factors comes before all that.
"""

from bisect import insort
from collections.abc import Callable, Iterable, Sequence
from functools import cache, cmp_to_key
from itertools import cycle, product

from sympy import Add, Basic, Expr, Integer, Mul, S, Symbol, symbols

from paradj._polynomial_types import Monomial

_IN_ORDER = cmp_to_key(Basic.compare)
# SymPy's own comparison places the terms with coefficient ±1. It may have so many of them.
MAX_UNITS = 4


def build(coefficients: list[int], powers: list[Expr]) -> Expr | None:
    """Return None if SymPy's layout is new."""
    return _build(coefficients, powers) if _matches_sympy() else None


def _build(coefficients: list[int], powers: list[Expr]) -> Expr:
    terms = [Integer(c) for c in coefficients[:1] if c]
    for unit in filter(coefficients.__contains__, (1, -1)):
        terms += [unit * powers[k] for k, c in enumerate(coefficients) if k and c == unit]
    order = sorted(range(1, len(coefficients)), key=coefficients.__getitem__)
    terms += _products((c, (powers[k],)) for k in order if (c := coefficients[k]) not in (0, 1, -1))
    return Add._from_args(terms, True)


class Builder:
    """For polynomials in several symbols, whose monomials recur."""

    def __init__(self, variables: Sequence[Expr]) -> None:
        self._ranked = sorted(enumerate(variables), key=lambda x: _IN_ORDER(x[1]))
        self._power = cache(lambda rank, exponent: self._ranked[rank][1] ** exponent)
        self._factors = cache(self._sorted_factors)

    def _sorted_factors(self, monomial: Monomial) -> tuple[list[object], tuple[Expr, ...]]:
        """Return a key for sorting, and the factors: `Mul` puts the symbols before the powers."""
        exponents = (monomial[k] for k, _ in self._ranked)
        keys = sorted((e > 1, rank, e) for rank, e in enumerate(exponents) if e)
        return [*keys], tuple(self._power(rank, e) for _, rank, e in keys)

    def __call__(self, terms: dict[Monomial, int]) -> Expr | None:
        """Return None if there are too many coefficients ±1, or SymPy's layout is new."""
        return self.build(terms) if _matches_sympy() else None

    def build(self, terms: dict[Monomial, int]) -> Expr | None:
        constant, units, others = [], [], []
        for (key, factors), c in zip(map(self._factors, terms), terms.values(), strict=True):
            if not factors:
                constant.append(Integer(c))
            elif c in (1, -1):
                units.append(factors if c == 1 else (S.NegativeOne, *factors))
                if len(units) > MAX_UNITS:
                    return None
            else:
                others.append((len(factors), c, key, factors))
        others.sort()
        products = _products((c, factors) for _, c, _, factors in others)
        for factors in units:
            insort(products, Mul._from_args(factors, True), key=_IN_ORDER)
        return Add._from_args(constant + products, True)


def _products(terms: Iterable[tuple[int, tuple[Expr, ...]]]) -> list[Expr]:
    """No coefficient may be 0, 1 or -1, which have classes of their own."""
    new: Callable[[type[Expr]], Expr] = object.__new__
    of_integers, of_products = Integer.default_assumptions, Mul.default_assumptions
    products = []
    for c, factors in terms:
        number, term = new(Integer), new(Mul)
        number._assumptions, number._args, number.p = of_integers, (), c
        term._assumptions, term._args = of_products, (number,) + factors  # noqa: RUF005
        number._mhash = term._mhash = None
        term.is_commutative = True
        products.append(term)
    return products


@cache
def _matches_sympy() -> bool:
    """SymPy promises to keep neither its slots nor its order."""
    slots = {name for kind in (*Integer.__mro__, *Mul.__mro__) for name in _slots_of(kind)}
    if slots != {"_assumptions", "_mhash", "_args", "p", "q", "is_commutative"}:
        return False
    coefficients = [7, 1, 3, 0, -5, 3, 2**70, -(2**70), 2, -1, 1, -1, 0, 3]
    powers = [Symbol("x") ** k for k in range(len(coefficients))]
    expected = Add(*map(Mul, coefficients, powers))
    variables, monomials = symbols("y x z"), product(range(4), range(3), range(2))
    numbers = cycle([5, 1, 3, -2, 3, 3, 3, 3, -1, 5, 3, -2, -2, 3])
    terms: dict[Monomial, int] = dict(zip(monomials, numbers, strict=False))
    several = Add(*(Mul(c, *map(pow, variables, m)) for m, c in terms.items()))
    return bool(
        _build(coefficients, powers) == expected and Builder(variables).build(terms) == several
    )


def _slots_of(kind: type) -> tuple[str, ...]:
    return tuple(vars(kind).get("__slots__", ()))
