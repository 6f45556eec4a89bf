"""How many terms a result may have before expanding it is given up."""

from collections.abc import Iterable
from typing import Any

from sympy.core.function import AppliedUndef

from paradj._errors import TooManyTermsError
from paradj._options import Form, Options
from paradj._pure.dense import column_count
from paradj._question import Question
from paradj._sympy.generators import Generators

# For one step in FLINT, before anything cancels. It gets there in a fraction of a second, where
# SymPy would need several to build so many.
MAX_TERMS = 10**5
# A result is short if it has at most so many terms in lowest terms, and some more for each entry.
MAX_SHORT_TERMS, SHORT_TERMS_PER_ENTRY = 6000, 400
# What a term counts. Functions hide relations, so less cancels, and SymPy takes milliseconds to
# merge the exponentials of one term.
FUNCTION_WEIGHT, EXPONENTIAL_WEIGHT = 6, 40


def of_steps(form: Form, generators: Generators) -> int:
    """Floats make long coefficients, with which FLINT takes several times as long to find out."""
    is_dear = generators.precision or _weight(generators) > 1
    return MAX_TERMS // 4 if form == "auto" and is_dear else MAX_TERMS


def wants_short(options: Options) -> bool:
    return options.form == "auto" and options.budget is not None


def require_short(polynomials: Iterable[Any], question: Question, generators: Generators) -> None:
    """Stop at the first of a result's polynomials that is too much."""
    n, weight = len(question.A), _weight(generators)
    entries = n * (n if question.B is None else column_count(question.B))
    spare = MAX_SHORT_TERMS + SHORT_TERMS_PER_ENTRY * entries
    for polynomial in polynomials:
        terms = weight * len(polynomial)
        spare -= terms
        if spare < 0 or terms > MAX_SHORT_TERMS:
            raise TooManyTermsError


def _weight(generators: Generators) -> int:
    if sum(not x.as_base_exp()[1].is_Rational for x in generators.index) > 2:
        return EXPONENTIAL_WEIGHT
    has_functions = any(x.is_Function and not isinstance(x, AppliedUndef) for x in generators.index)
    return FUNCTION_WEIGHT if has_functions else 1


def product(a: Any, b: Any, budget: int) -> Any:
    if len(a) * len(b) > budget:
        raise TooManyTermsError
    return a * b
