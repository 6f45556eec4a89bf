"""The one way from the patched methods into the library.

A call here never warns, and divides only by a determinant that is proved not to be zero.
"""

from typing import Any, Literal

from paradj import _api, _pipeline
from paradj._errors import TooManyTermsError, UndecidedError
from paradj._options import Form, Options, Request
from paradj._problem import (
    ADJUGATE,
    CHARPOLY,
    DETERMINANT,
    INVERSE,
    NUMERATORS,
    RANK,
    RREF,
    SOLUTION,
)

Operation = Literal["adjugate", "adj_det", "det", "inv", "solve", "rank", "rref", "charpoly"]
DIVIDING = "inv", "solve", "rank", "rref"

# After any of these, SymPy gives its own answer or its own error.
REFUSALS = TypeError, ValueError, TooManyTermsError, UndecidedError
# No memory holds so many terms. Without a budget, a long expansion would warn.
UNLIMITED_TERMS = 10**9


def compute(
    operation: Operation, A: Any, B: Any = None, *, form: Form = "auto", budget: int | None = None
) -> Any:
    """Return what the public function of this name does. Only the expanded form has a budget."""
    budget = (budget or UNLIMITED_TERMS) if form == "expanded" else None
    options = Options(form=form, budget=budget, proved_only=True)
    request = Request(options._replace(keeps_roots_of_unity=operation not in DIVIDING))
    if operation == "rank":
        return len(_pipeline.compute(RANK, A, None, request)[1])
    if operation == "rref":
        R, pivots = _pipeline.compute(RREF, A, None, request)
        return R, tuple(pivots)
    if operation == "charpoly":
        return _pipeline.compute(CHARPOLY, A, None, request)[1]
    if operation == "det":
        return _pipeline.compute(DETERMINANT, A, None, request)[1]
    if operation in ("inv", "solve"):
        return _pipeline.compute(INVERSE if B is None else SOLUTION, A, B, request)[0]
    wants_det = operation == "adj_det"
    found = _pipeline.compute(ADJUGATE if B is None else NUMERATORS, A, B, request, wants_det)
    return found if wants_det else found[0]


def direct_call(name: str, A: Any, /, *args: Any, **kwargs: Any) -> Any:
    """Pass on a call that has paradj's own arguments, and so is meant for the public function."""
    try:
        return getattr(_api, name)(A, *args, **kwargs)
    except (TypeError, ValueError):
        return NotImplemented
