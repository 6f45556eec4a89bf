"""The choice between the expanded and the nested form of a result.

A caller with another way to the result sets `Options.budget`. That gives the expanded result, or
soon raises TooManyTermsError, with no warning. So may its determinant.
"""

from collections.abc import Iterable
from typing import Any
from warnings import warn

from sympy import S, Symbol

from paradj._errors import SingularMatrixError, TooManyTermsError
from paradj._options import Options
from paradj._pure.meter import Meter
from paradj._question import Answer, Question
from paradj._sympy import budgets, expanded, inner_floats, nested, singularity
from paradj._sympy.generators import Generators

_STEPS = 1000


def answer(question: Question, options: Options) -> Answer:
    generators = expanded.scanned(question)
    if all(generators.relations) or (options.method != "auto" and options.form != "nested"):
        return expanded.answer(question, generators, options)
    if options.form == "nested":
        return _answer_nested(question, generators, options)
    if options.budget is not None:
        return _answer_within_budget(question, generators, options)

    meter = Meter(options.progress, _STEPS)  # A second attempt must not take the progress back.
    options = options._replace(progress=meter.part(_STEPS))
    try:
        result = _answer_within_budget(question, generators, options)
    except TooManyTermsError:
        if options.form == "auto":
            result = _answer_nested(question, generators, options)
        else:
            result = _answer_with_warning(question, generators, options)
    meter.finish()
    return result


def _answer_within_budget(question: Question, generators: Generators, options: Options) -> Answer:
    if (
        options.form == "expanded"
        and len(question.A) <= 2
        and question.B is None
        and not question.divided
    ):
        return expanded.answer(question, generators, options)  # Nothing need be expanded.
    budget = options.budget or budgets.of_steps(options.form, question, generators)
    expanded.require_short_entries(question, generators, budget)
    result = expanded.answer(question, generators, options._replace(budget=budget))
    if question.divided or options.budget is not None:
        return result
    if options.form == "auto":
        return Answer.of(result.matrix, result.determinant())

    def determinant() -> Any:
        try:
            return result.determinant()
        except TooManyTermsError:
            silent = options._replace(progress=None)
            return _answer_with_warning(question, generators, silent).determinant()

    return Answer(result.matrix, determinant)


def _answer_with_warning(question: Question, generators: Generators, options: Options) -> Answer:
    warn(
        "expanding this result will take very many terms; form='nested' avoids that",
        RuntimeWarning,
        stacklevel=singularity.depth_in_package(),
    )
    return expanded.answer(question, generators, options)


def _answer_nested(question: Question, generators: Generators, options: Options) -> Answer:
    # SymPy rounds wherever two floats meet, and the terms of a minor then cancel.
    has_floats = generators.hold_floats or generators.precision
    entries = inner_floats.widened(question) if has_floats else question
    result = nested.answer(entries.undivided(), options)
    if not question.divided:
        return result
    if (det := result.determinant()) is S.Zero:
        raise SingularMatrixError
    expanded.require_regular(question, generators, options)
    reciprocal = S.One / det
    return result.map(lambda x: x * reciprocal)


def has_only_symbols(entries: Iterable[Any]) -> bool:
    """Whether all are rational functions of symbols over the rationals. Nothing is expanded."""
    seen, waiting = set(), list(entries)
    while waiting:
        if (x := waiting.pop()).is_Add or x.is_Mul or (x.is_Pow and x.exp.is_Integer):
            if x not in seen:
                seen.add(x)
                waiting += x.args
        elif not (x.is_Rational or (type(x) is Symbol and x.is_commutative)):
            return False
    return True
