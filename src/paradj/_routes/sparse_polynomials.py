"""Polynomials of which few monomials occur: the algorithms in Python, on guarded arithmetic."""

from collections.abc import Callable
from typing import Any

from paradj._bridge.mpoly_calls import Arithmetic
from paradj._options import Options, Progress
from paradj._pure import minors
from paradj._question import Answer, Convert, Question
from paradj._routes import exact_division
from paradj._routes.terms import context_of, from_terms, terms_of

# For a context, the map that applies some relations among its variables.
Reduction = Callable[[Any], Convert]


def by_minors(
    question: Question,
    arithmetic: Arithmetic,
    options: Options,
    reduction: Reduction | None = None,
) -> Answer:
    """Nothing is divided here, so each minor can be reduced as soon as it is made."""
    ring = exact_division.FloorDivisionRing(arithmetic.zero)
    reduced = reduction(arithmetic.zero.context()) if reduction else None

    def evaluate(sums: list[minors.Sum], progress: Progress | None) -> list[Any]:
        values = arithmetic.sums(sums, progress)
        return list(map(reduced, values)) if reduced else values

    rows = question.nonzero_rows(bool)
    return Answer.of(*minors.cramer(rows, question.B, ring, options.progress, evaluate))


def by_elimination(question: Question, arithmetic: Arithmetic, options: Options) -> Answer:
    """Or by the named method."""
    context = arithmetic.zero.context()
    if hasattr(context, "modulus") and not context.is_prime() and options.method != "division-free":
        integers = context_of(context.nvars())  # There a division has one result.
        lifted = question.map(lambda x: from_terms(terms_of(x), integers))
        result = by_elimination(lifted, arithmetic.lifted(integers, len(question.A)), options)
        return result.map(lambda x: from_terms(terms_of(x), context))
    ring = exact_division.FloorDivisionRing(_Guarded(arithmetic.zero, arithmetic))
    entries = question.map(lambda x: _Guarded(x, arithmetic))
    # A result may be an entry or another result, and python-flint's polynomials can be changed.
    return exact_division.answer(entries, ring, options).map(lambda x: (x + 0).value)


class _Guarded:
    """A polynomial whose operators go through an `Arithmetic`."""

    __slots__ = "arithmetic", "value"

    def __init__(self, value: Any, arithmetic: Arithmetic) -> None:
        self.value, self.arithmetic = value, arithmetic

    def __bool__(self) -> bool:
        return bool(self.value)

    def __add__(self, other: "_Guarded | int") -> "_Guarded":
        a = self.value
        b = other.value if isinstance(other, _Guarded) else self.arithmetic.zero + other
        self.arithmetic.make_room(len(a) + len(b))
        return _Guarded(a + b, self.arithmetic)

    def __sub__(self, other: "_Guarded") -> "_Guarded":
        a, b = self.value, other.value
        self.arithmetic.make_room(len(a) + len(b))
        return _Guarded(a - b, self.arithmetic)

    def __mul__(self, other: "_Guarded") -> "_Guarded":
        return _Guarded(self.arithmetic.multiply(self.value, other.value), self.arithmetic)

    def __floordiv__(self, other: "_Guarded") -> "_Guarded":
        return _Guarded(self.arithmetic.divide(self.value, other.value), self.arithmetic)
