"""Entries of a type that no other domain knows, with or without the caller's `Ring`."""

from contextlib import suppress
from typing import Any, NoReturn

from paradj import _driver
from paradj._core import CallersState
from paradj._domains import integers
from paradj._domains.entries import add_to, common_zero
from paradj._errors import no_fractions
from paradj._libraries import library_of
from paradj._options import Options
from paradj._problem import ADJUGATE, CHARPOLY, Problem, Result
from paradj._ring import Ring
from paradj._subclasses import arithmetic_owner, library_base, overrides_arithmetic

_NAME = "a ring of your own"


class OwnOperators(_driver.Reduction[Any]):
    """Computes with the entries' `+`, `-` and `*`. Their `/` is never trusted to be exact."""

    name = "entries with their own operators"

    def reduce(self, problem: Problem[Any], options: Options) -> Result[Any]:
        with CallersState():  # The caller's operators may count on the caller's rounding mode.
            problem = problem.read(_checked)
            _refuse_division(problem)
            _require_closed(problem)
            if any(map(overrides_arithmetic, problem.types())):
                # A plain number on the left of + would take a subclass's entry for another such.
                zero = common_zero(problem.read, lambda x: arithmetic_owner(type(x)) is not None)
            else:
                zero = common_zero(problem.read, lambda x: not _is_plain_int(x))
            elements = problem.read(lambda x: _element(zero, x))
            return _driver.run(
                _Operators(zero, problem.order < 2 or problem.operation is CHARPOLY),
                elements,
                options,
            )


class OwnRing(_driver.Reduction[Any]):
    """Computes in the caller's ring, where an adjugate is by default the paper's recursion."""

    name = "entries with ring="

    def __init__(self, ring: Ring[Any]) -> None:
        self._ring = ring

    def reduce(self, problem: Problem[Any], options: Options) -> Result[Any]:
        if problem.operation.divides and not problem.order:
            problem = problem.undivided()  # The result is empty, so nothing is divided.
        if options.method == "auto" and problem.operation is ADJUGATE:
            options = options._replace(method="paradj")
        with CallersState():
            _refuse_division(problem)
            problem = problem.read(self._element)
            _require_closed(problem)
            return _driver.run(_GivenRing(self._ring), problem, options)

    def _element(self, x: Any) -> Any:
        x, ring = _checked(x), self._ring
        if _is_plain_int(x) and not _is_plain_int(ring.one):
            return _from_integer(x, ring)
        return _element(ring.zero, x)


class _Operators(_driver.Domain[Any, NoReturn]):
    name, has_exact_division, has_zero_test = _NAME, False, False

    def __init__(self, zero: Any, needs_one: bool) -> None:
        # Few results hold a 1, and the operators may be unable to make it.
        self.zero, self.one = zero, _one_like(zero) if needs_one else None

    def nonzero_rows(self, problem: Problem[Any]) -> None:
        """These entries have no test for zero."""


class _GivenRing(_driver.Domain[Any, NoReturn]):
    name = _NAME

    def __init__(self, ring: Ring[Any]) -> None:
        self.zero, self.one, self._ring = ring.zero, ring.one, ring

    def is_zero(self, a: Any, /) -> bool:
        return self._ring.is_zero(a)

    def exact_div(self, a: Any, b: Any, /) -> Any:
        return self._ring.exact_div(a, b)


def _refuse_division(problem: Problem[Any]) -> None:
    """An unusable entry is named first, as it is the likelier cause."""
    if problem.operation.divides:
        problem.read(_checked)
        raise no_fractions(_NAME)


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


def _require_closed(problem: Problem[Any]) -> None:
    """Refuse a subclass if an operator, inherited perhaps, falls back to the base's arithmetic."""
    unchecked = set(filter(overrides_arithmetic, problem.types()))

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
        if problem.order > 1:
            try:
                x * zero + zero
            except (TypeError, ValueError) as error:  # as with a physical unit
                raise TypeError(
                    f"a product cannot be added to an entry ({error}); pass plain numbers"
                ) from None

    if unchecked:
        problem.read(check)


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
