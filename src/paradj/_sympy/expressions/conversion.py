"""The numbers and expressions of other libraries as SymPy's."""

from numbers import Complex
from typing import Any

from flint import fmpq
from sympy import Basic, Expr, sympify
from sympy.core.evalf import pure_complex

from paradj._domains import rationals
from paradj._libraries import load
from paradj._subclasses import derives_from
from paradj._sympy.expressions.generators import Generators, to_fmpq, to_rational


def from_number(x: Any) -> Any:
    """Convert numbers and SymEngine's expressions only: `sympify` would evaluate a string."""
    if isinstance(x, Basic):
        return x
    if rationals.is_rational(type(x)):
        return to_rational(rationals.to_fmpq(x))
    if derives_from(type(x), "symengine", "Basic"):
        return load("_sympy.expressions.symengine_translation", "sympy").Translation().to_sympy(x)
    return sympify(x, strict=True) if isinstance(x, Complex) else x


def to_expression(x: object) -> Expr:
    """Convert as `from_number` does, or say why the value is not in a commutative ring."""
    expr = from_number(x)
    Generators().scan(expr)
    return expr


def exact_parts(x: object) -> list[fmpq] | None:
    """The real and the imaginary part, if each is a fraction or a float."""
    parts = pure_complex(to_expression(x), or_real=True)
    return None if parts is None else list(map(to_fmpq, parts))
