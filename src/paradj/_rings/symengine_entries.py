"""SymEngine's expressions as entries, which take SymPy's routes. Rationals need no SymPy."""

from numbers import Complex
from typing import Any

from symengine import Basic, Integer

from paradj import _rings
from paradj._options import Options
from paradj._question import Answer, Question
from paradj._rings import generic, integers, modular, rationals
from paradj._rings.subclasses import derives_from, overrides_arithmetic


def accepts(types: set[type]) -> bool:
    # SymPy's entries make the matrix SymPy's.
    others = {kind for kind in types if not issubclass(kind, Basic)}
    return others != types and all(_is_number(kind) and not _is_sympys(kind) for kind in others)


def answer(question: Question, types: set[type], options: Options) -> Answer:
    if integers.accepts(types) and not question.divided:
        return integers.answer_of_ints(question.map(int), options).map(Integer)
    if rationals.accepts(types):
        return rationals.answer_of_fmpq(question.read(rationals.to_fmpq), options).map(_rational)
    try:
        translation = _translation()
    except ImportError:
        if question.divided:
            raise
        return generic.answer(question, options)
    result = _rings.answer(question.read(translation.to_sympy), _rings.Request(options))
    return result.map(translation.to_symengine)


def answer_of_residues(question: Question, modulus: int, options: Options) -> Answer:
    return modular.answer_of_numbers(question, modulus, options).map(_rational)


def to_entry(x: Any) -> Any:
    """Convert numbers and SymPy's expressions only: `sympify` would parse a string."""
    if isinstance(x, Basic):
        return x
    if rationals.is_rational(type(x)):
        return _rational(x)
    if not _is_number(type(x)) and not _is_sympys(type(x)):
        raise TypeError("a SymEngine matrix holds numbers and expressions only; pass A.tolist()")
    translation = _translation()
    return translation.to_symengine(translation.to_sympy(x))


def _is_number(kind: type) -> bool:
    return rationals.is_rational(kind) or (
        issubclass(kind, Complex) and not overrides_arithmetic(kind)
    )


def _is_sympys(kind: type) -> bool:
    return derives_from(kind, "sympy", "Expr")


def _rational(x: Any) -> Any:
    fraction = rationals.to_fmpq(x)
    return Integer(int(fraction.p)) / Integer(int(fraction.q))


def _translation() -> Any:
    try:
        import sympy  # noqa: F401
    except ImportError:
        raise ImportError(
            "these SymEngine entries need SymPy: pip install sympy",
            name="sympy",
        ) from None
    from paradj._sympy.symengine_translation import Translation

    return Translation()
