"""SymPy's expressions as entries, among which Python's numbers may stand."""

from numbers import Complex
from typing import Any

from sympy import Basic, sympify

from paradj._options import Options
from paradj._question import Answer, Question
from paradj._rings import rationals
from paradj._sympy import expanded, forms
from paradj._sympy.generators import Generators, to_rational


def accepts(types: set[type]) -> bool:
    return any(issubclass(kind, Basic) for kind in types)


def answer(question: Question, types: set[type], options: Options) -> Answer:
    if not all(issubclass(kind, Basic) for kind in types):
        question = question.map(_from_number)
    return forms.answer(question, options)


def has_inner_floats(question: Question) -> bool:
    return expanded.scanned(question).hold_floats


def to_expression(x: Any) -> Any:
    expr = _from_number(x)
    Generators().scan(expr)
    return expr


def _from_number(x: Any) -> Any:
    """Convert numbers only: `sympify` would evaluate a string."""
    if isinstance(x, Basic):
        return x
    if rationals.is_rational(type(x)):
        return to_rational(rationals.to_fmpq(x))
    return sympify(x, strict=True) if isinstance(x, Complex) else x
