"""From a question about lists of rows to the ring of their entries.

A module named in `_RINGS` has `accepts(types)`, which is given the types of the entries, and
`answer(question, types, options)`, which returns an `Answer` in the entries' own type, or in that
of their fractions. None of them changes its input.
"""

import sys
from functools import cache
from importlib import import_module
from typing import Any, NamedTuple

from paradj._options import Options
from paradj._pure.ring import Ring
from paradj._question import Answer, Question
from paradj._rings import generic, integers, modular

# The first to accept is taken. A module is imported only once its library is in use.
_RINGS = (
    ("galois", "_rings.galois_fields"),
    ("builtins", "_rings.overriders"),
    ("symengine", "_rings.symengine_entries"),
    ("builtins", "_rings.integers"),
    ("builtins", "_rings.rationals"),
    ("builtins", "_rings.floats"),
    ("flint", "_rings.finite_fields"),
    ("flint", "_rings.flint_elements"),
    ("sympy", "_sympy.domains"),
    ("sympy", "_sympy.expressions"),
    ("mpmath", "_rings.mpmath_floats"),
)


class Request(NamedTuple):
    """The arguments of one call: how to compute, and in which ring if not the entries' own."""

    options: Options = Options()
    modulus: int | None = None
    ring: Ring[Any] | None = None


def answer(question: Question, request: Request) -> Answer:
    options, modulus, ring = request
    if not question.A:
        question = Question([])
    elif question.B is None:
        question = question.dense(0)  # So is the result.
    if ring is not None:
        return generic.answer(question, options, ring)
    if modulus is not None:
        return _answer_of_residues(question, modulus, options)
    # The kernel recognises plain ints sooner than a scan in Python could, if the matrix is dense.
    if question.pattern is None and (result := integers.answer_if_ints(question, options)):
        return result

    types = question.types()
    for library, name in _RINGS:
        if sys.modules.get(library) and _load(name).accepts(types):
            found: Answer = _load(name).answer(question, types, options)
            return found
    return generic.answer(question, options)


def _answer_of_residues(question: Question, modulus: int, options: Options) -> Answer:
    if sys.modules.get("symengine"):
        from paradj._rings import symengine_entries

        if symengine_entries.accepts(question.types()):
            return symengine_entries.answer_of_residues(question, modulus, options)
    return modular.answer_of_numbers(question, modulus, options)


@cache
def _load(name: str) -> Any:
    return import_module(f"paradj.{name}")
