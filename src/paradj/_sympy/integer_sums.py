"""Builds SymPy's polynomials in one symbol with integer coefficients, slot by slot.

An adjugate has n³ such terms, and SymPy's constructors and their cache cost far more than the
arithmetic. `Add` orders the products c·x^k by c, with 1 and -1 first, and then by k.
"""

from functools import cache
from typing import Any

from sympy import Add, Integer, Mul, Symbol


def build(coefficients: list[int], powers: list[Any]) -> Any:
    """Return None if SymPy's layout is new."""
    return _build(coefficients, powers) if _matches_sympy() else None


def _build(coefficients: list[int], powers: list[Any]) -> Any:
    new: Any = object.__new__
    of_integers, of_products = Integer.default_assumptions, Mul.default_assumptions
    terms = [Integer(c) for c in coefficients[:1] if c]
    for unit in filter(coefficients.__contains__, (1, -1)):
        terms += [unit * powers[k] for k, c in enumerate(coefficients) if k and c == unit]
    for k in sorted(range(1, len(coefficients)), key=coefficients.__getitem__):
        if (c := coefficients[k]) not in (0, 1, -1):
            number, term = new(Integer), new(Mul)
            number._assumptions, number._args, number.p = of_integers, (), c
            term._assumptions, term._args = of_products, (number, powers[k])
            number._mhash = term._mhash = None
            term.is_commutative = True
            terms.append(term)
    return Add._from_args(terms, True)


@cache
def _matches_sympy() -> bool:
    """SymPy promises to keep neither its slots nor its order."""
    slots = {name for kind in (*Integer.__mro__, *Mul.__mro__) for name in _slots_of(kind)}
    if slots != {"_assumptions", "_mhash", "_args", "p", "q", "is_commutative"}:
        return False
    coefficients = [7, 1, 3, 0, -5, 3, 2**70, -(2**70), 2, -1, 1, -1, 0, 3]
    powers = [Symbol("x") ** k for k in range(len(coefficients))]
    expected = Add(*map(Mul, coefficients, powers))
    return bool(_build(coefficients, powers) == expected)


def _slots_of(kind: type) -> tuple[str, ...]:
    return tuple(vars(kind).get("__slots__", ()))
