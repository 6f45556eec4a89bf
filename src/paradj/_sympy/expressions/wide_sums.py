"""Builds sums with widened floats, in which `subs` of a short float works at their precision.

SymPy gives an operation the precision of its wider operand. So at x = 0.7 the product c·x is wide
if c is, while x**3 is rounded to 53 bits. Horner's form has only products of the first kind.
"""

from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise

from sympy import Add, Basic, Expr, Float, Mul, Pow, S
from sympy.core.function import Application

from paradj._polynomial_types import Terms
from paradj._sympy.expressions import graphs, inner_floats

# SymPy prints and substitutes by recursion, with up to 15 of Python's 1000 frames for each level.
MAX_DEPTH = 40


class WideSumBuilder:
    """Turns terms with SymPy's numbers as coefficients into expressions."""

    def __init__(self, variables: list[Expr], precision: int, *, nest_symbols: bool) -> None:
        self._variables = variables
        self._one = Float(1, precision=precision)
        self._products: dict[tuple[int, ...], Expr] = {}
        wide = {x for x in variables if inner_floats.precision_of([x])}
        self._narrow = [k for k, x in enumerate(variables) if x not in wide and _varies(x)]
        # The result is a polynomial in a symbol that no wide variable holds; `coeff` must find it.
        held = {x for x in graphs.distinct(wide) if x.is_Symbol}
        self._nested = [
            k
            for k in self._narrow
            if nest_symbols or not variables[k].is_Symbol or variables[k] in held
        ]

    def __call__(self, terms: Terms, depth: int = MAX_DEPTH) -> Expr:
        for k in self._nested:
            degrees = {m[k] for m in terms}
            if max(degrees, default=0) > 1 and len(degrees) <= depth:
                return self._horner(terms, k, depth - len(degrees))
        return Add(*(self._term(m, c) for m, c in terms.items()))

    def _horner(self, terms: Terms, k: int, depth: int) -> Expr:
        parts: defaultdict[int, Terms] = defaultdict(dict)
        for m, c in terms.items():
            parts[m[k]][(*m[:k], 0, *m[k + 1 :])] = c
        total = S.Zero
        for degree, lower in pairwise([*sorted(parts, reverse=True), 0]):
            total += self(parts[degree], depth)
            if degree:
                factor = S.One if total.is_Add else self._one
                total = Mul(factor, self._variables[k] ** (degree - lower), total)
        return total

    def _term(self, monomial: tuple[int, ...], c: Expr) -> Expr:
        if any(monomial[k] for k in self._narrow):
            c *= self._one
        if monomial not in self._products:
            self._products[monomial] = Mul(*self._powers(monomial))
        factors = Mul.make_args(self._products[monomial])
        if any(x.is_number or x.is_Add for x in factors):  # These may take in the coefficient.
            return Mul(c, *self._powers(monomial))
        return Mul._from_args(factors if c is S.One else (c, *factors), True)

    def _powers(self, monomial: tuple[int, ...]) -> list[Expr]:
        return [x**e for x, e in zip(self._variables, monomial, strict=True) if e]


def _varies(expr: Expr) -> bool:
    """Whether it has free symbols. SymPy is asked only about nodes that may bind one."""

    def operands(x: Basic) -> Sequence[Basic]:
        return x.args if isinstance(x, (Add, Mul, Pow, Application)) else ()

    return any(x.free_symbols for x in graphs.distinct([expr], operands) if not operands(x))
