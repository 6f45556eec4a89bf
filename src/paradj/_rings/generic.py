"""Entries of a type that no other ring knows, with or without the caller's `Ring`."""

from contextlib import suppress
from typing import Any

from paradj._core import CallersState
from paradj._errors import no_fractions
from paradj._options import Options
from paradj._pure import division_free
from paradj._pure.ring import Ring
from paradj._question import Answer, Question
from paradj._rings import integers
from paradj._rings.entries import add_to, common_zero
from paradj._rings.subclasses import (
    arithmetic_owner,
    library_base,
    library_of,
    overrides_arithmetic,
)
from paradj._routes import exact_division


def answer(question: Question, options: Options, ring: Ring[Any] | None = None) -> Answer:
    """Run the caller's operators, which may count on the caller's rounding mode."""
    if question.divided:
        question.read(_checked)
        raise no_fractions("a ring of your own")
    with CallersState():
        return (
            _by_operators(question, options) if ring is None else _in_ring(ring, question, options)
        )


def _by_operators(question: Question, options: Options) -> Answer:
    """Compute with the entries' `+`, `-` and `*`. Their `/` is never trusted to be exact."""
    question = question.read(_checked)
    _require_closed(question)
    if options.method not in ("auto", "division-free"):
        raise ValueError(
            f"method {options.method!r} does not fit entries that have only +, - and *; "
            "use 'division-free', or give exact division with ring= and use 'paradj'"
        )
    if any(map(overrides_arithmetic, question.types())):
        # A plain number on the left of + would take a subclass's entry for another such number.
        zero = common_zero(question, lambda x: arithmetic_owner(type(x)) is not None)
    else:
        zero = common_zero(question, lambda x: not _is_plain_int(x))
    question = question.read(lambda x: _element(zero, x))
    A, B, *_ = question.dense(zero)
    one = _one_like(zero) if len(A) < 2 else None
    return Answer.of(*division_free.cramer(A, B, zero, one, options.progress))


def _in_ring(ring: Ring[Any], question: Question, options: Options) -> Answer:
    """Compute in the caller's ring, where an adjugate is by default the paper's recursion."""

    def read(x: Any) -> Any:
        x = _checked(x)
        if _is_plain_int(x) and not _is_plain_int(ring.one):
            return _from_integer(x, ring)
        return _element(ring.zero, x)

    if options.method == "auto" and question.B is None:
        options = options._replace(method="paradj")
    question = question.read(read)
    _require_closed(question)
    return exact_division.answer(question, ring, options)


def _is_plain_int(x: Any) -> bool:
    return isinstance(x, int) and integers.is_integer(type(x))


def _element(zero: Any, x: Any) -> Any:
    element = add_to(zero, x)
    is_own = overrides_arithmetic(type(zero)) or overrides_arithmetic(type(x))
    if is_own and not arithmetic_owner(type(element)):
        raise TypeError(
            f"not in one ring with {type(zero).__name__}: "
            f"their sum is a plain {type(element).__name__}"
        )
    return element


def _require_closed(question: Question) -> None:
    """Refuse a subclass if an operator, inherited perhaps, falls back to the base's arithmetic."""
    unchecked = set(filter(overrides_arithmetic, question.types()))

    def check(x: Any) -> None:
        if type(x) not in unchecked:
            return
        unchecked.remove(type(x))
        zero = x - x
        for sign, value in ("-", zero), ("+", x + zero), ("*", x * zero):
            if not arithmetic_owner(type(value)):
                raise TypeError(
                    f"it overrides arithmetic, but its {sign} gives a plain "
                    f"{type(value).__name__}; override +, - and *, or convert the entries"
                )
        if len(question.A) > 1:
            try:
                x * zero + zero
            except (TypeError, ValueError) as error:  # as with a physical unit
                raise TypeError(
                    f"a product cannot be added to an entry ({error}); pass plain numbers"
                ) from None

    if unchecked:
        question.read(check)


def _checked(x: Any) -> Any:
    base = library_base(type(x))
    from_numpy = library_of(base) == "numpy" and not arithmetic_owner(type(x))
    if from_numpy and integers.is_integer(type(x)):
        return int(x)  # Its own arithmetic would wrap around.
    if not all(hasattr(x, name) for name in ("__add__", "__sub__", "__mul__")):
        advice = "; convert text with int or Fraction" if isinstance(x, str) else ""
        raise TypeError(f"expected a number or another object with +, - and *{advice}")
    is_plain_array = from_numpy and base.__name__ == "ndarray"
    if getattr(x, "shape", ()) != () or hasattr(x, "nrows") or is_plain_array:
        raise TypeError("expected a scalar; pass a stack of matrices as one NumPy array")
    if from_numpy and base.__name__ in ("timedelta64", "datetime64"):
        raise TypeError("times cannot be multiplied")
    return x


def _one_like(zero: Any) -> Any:
    """Return the entries' own 1 if their operators can make it, and the int 1 if not."""
    with suppress(TypeError, AttributeError):
        return zero + 1
    with suppress(TypeError, ValueError, ArithmeticError):
        return zero**0
    return 1


def _from_integer(value: int, ring: Ring[Any]) -> Any:
    result = ring.zero
    for bit in f"{abs(value):b}":
        result = result + result + ring.one if bit == "1" else result + result
    return ring.zero - result if value < 0 else result
