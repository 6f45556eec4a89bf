"""How many terms a result may have before expanding it is given up."""

from collections.abc import Iterable
from typing import Any

from sympy import S
from sympy.core.function import AppliedUndef

from paradj._errors import TooManyTermsError
from paradj._options import Form, Options
from paradj._pure.dense import column_count
from paradj._question import Question
from paradj._sympy.generators import Generators

# For one step in FLINT, before anything cancels. It gets there in a fraction of a second, where
# SymPy would need several to build so many.
MAX_TERMS = 10**5
# Past both of these a dense matrix is eliminated, which spends a budget several times as slowly.
MAX_EXPANDED_ORDER, MAX_SUBSTITUTED_VARIABLES = 12, 3
# Past these "expanded" warns.
MAX_SILENT_TERMS, SILENT_TERMS_PER_ENTRY = 3 * 10**4, 16
# A result is short if it has at most so many terms in lowest terms, and some more for each entry.
MAX_SHORT_TERMS, SHORT_TERMS_PER_ENTRY = 6000, 400
# What a term counts. Functions hide relations, so less cancels, and SymPy takes milliseconds to
# merge the exponentials of one term.
FUNCTION_WEIGHT, EXPONENTIAL_WEIGHT = 6, 40


def of_steps(form: Form, question: Question, generators: Generators) -> int:
    if form == "expanded":
        return MAX_SILENT_TERMS + SILENT_TERMS_PER_ENTRY * _entries(question)
    n = len(question.A)
    is_large = n > MAX_EXPANDED_ORDER and len(generators.index) > MAX_SUBSTITUTED_VARIABLES
    if is_large and 2 * sum(x is not S.Zero for row in question.A for x in row) > n * n:
        return MAX_TERMS // 8
    # Floats make long coefficients, with which FLINT takes several times as long to find out.
    return MAX_TERMS // 4 if generators.precision or _weight(generators) > 1 else MAX_TERMS


def wants_short(options: Options) -> bool:
    return options.form == "auto" and options.budget is not None


def require_short(polynomials: Iterable[Any], question: Question, generators: Generators) -> None:
    """Stop at the first of a result's polynomials that is too much."""
    weight = _weight(generators)
    spare = MAX_SHORT_TERMS + SHORT_TERMS_PER_ENTRY * _entries(question)
    for polynomial in polynomials:
        terms = weight * len(polynomial)
        spare -= terms
        if spare < 0 or terms > MAX_SHORT_TERMS:
            raise TooManyTermsError


def _entries(question: Question) -> int:
    n = len(question.A)
    return n * (n if question.B is None else column_count(question.B))


def _weight(generators: Generators) -> int:
    if sum(not x.as_base_exp()[1].is_Rational for x in generators.index) > 2:
        return EXPONENTIAL_WEIGHT
    has_functions = any(x.is_Function and not isinstance(x, AppliedUndef) for x in generators.index)
    return FUNCTION_WEIGHT if has_functions else 1


def product(a: Any, b: Any, budget: int) -> Any:
    if len(a) * len(b) > budget:
        raise TooManyTermsError
    return a * b
