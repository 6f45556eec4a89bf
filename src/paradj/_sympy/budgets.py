"""How many terms a result may have before expanding it is given up."""

from collections.abc import Iterable
from typing import Any

from paradj._errors import TooManyTermsError
from paradj._options import Form, Options
from paradj._pure.dense import column_count
from paradj._question import Question

# For one step in FLINT, before anything cancels. It gets there in a fraction of a second, where
# SymPy would need several to build so many.
MAX_TERMS = 10**5
# A result is short if it has at most so many terms in lowest terms, and some more for each entry.
MAX_SHORT_TERMS, SHORT_TERMS_PER_ENTRY = 6000, 400


def of_steps(form: Form, has_floats: bool) -> int:
    """Floats make long coefficients, with which FLINT takes several times as long to find out."""
    return MAX_TERMS // 4 if has_floats and form == "auto" else MAX_TERMS


def wants_short(options: Options) -> bool:
    return options.form == "auto" and options.budget is not None


def require_short(polynomials: Iterable[Any], question: Question) -> None:
    """Stop at the first of a result's polynomials that is too much."""
    n = len(question.A)
    entries = n * (n if question.B is None else column_count(question.B))
    spare = MAX_SHORT_TERMS + SHORT_TERMS_PER_ENTRY * entries
    for length in map(len, polynomials):
        spare -= length
        if spare < 0 or length > MAX_SHORT_TERMS:
            raise TooManyTermsError


def product(a: Any, b: Any, budget: int) -> Any:
    if len(a) * len(b) > budget:
        raise TooManyTermsError
    return a * b
