"""What the coefficients of an expanded determinant say about whether it is zero."""

from collections import defaultdict
from collections.abc import Sequence

from sympy import Add, Expr, Mul, Pow

from paradj._polynomial_types import Terms
from paradj._subclasses import derives_from
from paradj._sympy.expressions import graphs
from paradj._sympy.expressions.generators import to_rational
from paradj._sympy.zeros.balls import Point
from paradj._sympy.zeros.separation import AlgebraicNumbers
from paradj._sympy.zeros.unknowns import is_independent

_OPAQUE_TRIAL_BITS = 64


def is_zero(terms: Terms, variables: list[Expr]) -> bool | None:
    """Decide the algebraic coefficient of each monomial in the other variables, or return None."""
    numbers = AlgebraicNumbers()
    places = [k for k, x in enumerate(variables) if numbers.holds(x)]
    others = [k for k in range(len(variables)) if k not in places]
    for part in _collected(terms, others):
        # SymPy would merge the roots into new ones, each of which has to be measured.
        products = (
            Mul(
                to_rational(c),
                *(_power(variables[k], m[k]) for k in places if m[k]),
                evaluate=False,
            )
            for m, c in part.items()
        )
        if not (vanishes := numbers.is_singular([[Add(*products, evaluate=False)]])):
            present = (variables[k] for k in others if any(m[k] for m in terms))
            return vanishes if all(map(is_independent, present)) else None
    return True


def without_opaque(terms: Terms, variables: list[Expr]) -> Terms:
    """Return a part that Arb can evaluate, and that is zero if the whole is.

    A polynomial in symbols that no other variable holds is zero only if each coefficient is.
    """
    compound = (x for x in variables if x.args)
    held = {x for x in graphs.distinct(compound, _contents) if x.is_Symbol}
    symbols = [k for k, x in enumerate(variables) if is_independent(x) and x not in held]
    opaque = [k for k, x in enumerate(variables) if _is_opaque(x)]
    parts = (p for p in _collected(terms, symbols) if not any(m[k] for m in p for k in opaque))
    return {m: c for part in parts for m, c in part.items()}


def _collected(terms: Terms, places: list[int]) -> list[Terms]:
    """Group the terms by their powers of the variables at these places."""
    parts: defaultdict[tuple[int, ...], Terms] = defaultdict(dict)
    for m, c in terms.items():
        parts[tuple(m[k] for k in places)][m] = c
    return list(parts.values())


def _power(x: Expr, exponent: int) -> Expr:
    return x if exponent == 1 else Pow(x, exponent, evaluate=False)


def _contents(x: Expr) -> Sequence[Expr]:
    """A unit's scale factor may hold symbols, and is not among its arguments."""
    return [x.scale_factor] if derives_from(type(x), "sympy", "Quantity") else x.args


def _is_opaque(x: Expr) -> bool:
    point = Point(0, _OPAQUE_TRIAL_BITS)
    point.value(x)
    return bool(point.opaque)
