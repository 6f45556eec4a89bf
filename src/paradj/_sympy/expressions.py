"""SymPy's expressions as entries, among which Python's numbers may stand."""

from numbers import Complex
from typing import Any

from flint import fmpq
from sympy import Basic, sympify
from sympy.core.evalf import pure_complex

from paradj._options import Options
from paradj._question import Answer, Question
from paradj._rings import rationals
from paradj._rings.subclasses import derives_from
from paradj._sympy import expanded, forms
from paradj._sympy.generators import Generators, to_fmpq, to_rational


def accepts(types: set[type]) -> bool:
    return any(issubclass(kind, Basic) for kind in types)


def answer(question: Question, types: set[type], options: Options) -> Answer:
    if not all(issubclass(kind, Basic) for kind in types):
        question = question.map(from_number)
    return forms.answer(question, options)


def has_inner_floats(question: Question) -> bool:
    return expanded.scanned(question).hold_floats


def to_expression(x: Any) -> Any:
    expr = from_number(x)
    Generators().scan(expr)
    return expr


def exact_parts(x: Any) -> list[fmpq] | None:
    """The real and the imaginary part, if each is a fraction or a float."""
    parts = pure_complex(to_expression(x), or_real=True)
    return None if parts is None else list(map(to_fmpq, parts))


def from_number(x: Any) -> Any:
    """Convert numbers and SymEngine's expressions only: `sympify` would evaluate a string."""
    if isinstance(x, Basic):
        return x
    if rationals.is_rational(type(x)):
        return to_rational(rationals.to_fmpq(x))
    if derives_from(type(x), "symengine", "Basic"):
        from paradj._sympy.symengine_translation import Translation

        return Translation().to_sympy(x)
    return sympify(x, strict=True) if isinstance(x, Complex) else x
