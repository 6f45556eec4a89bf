"""Floats as the fractions that they stand for. The exact result is then rounded once."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache
from typing import TYPE_CHECKING, Any, TypeAlias

from flint import fmpq

from paradj import _driver
from paradj._domains import rationals
from paradj._domains.algebraic import complex_numbers
from paradj._domains.floats import slow_fractions
from paradj._domains.floats.rounding import round_to_bits
from paradj._options import Options
from paradj._polynomial_types import Terms
from paradj._problem import Problem, Result

if TYPE_CHECKING:  # NumPy takes longer to import than all the rest.
    import numpy as np

Exact: TypeAlias = fmpq | Terms


def is_float(kind: type) -> bool:
    return issubclass(kind, (float, complex)) or any(
        base.__name__ == "inexact" and base.__module__ == "numpy" for base in kind.__mro__
    )


def compute(
    problem: Problem[Any], dtype: np.dtype[np.generic], options: Options, reason: str | None = None
) -> Result[Any]:
    """Return the result in `fmpq`, or in `Terms` for a complex dtype.

    If that will take long, the user is first told the `reason` why floats do not serve.
    """
    is_complex = dtype.kind == "c"
    fractions: Problem[Any] = problem.read(to_terms) if is_complex else problem.read(to_fmpq)
    if not problem.operation.is_echelon:  # Its time depends on the rank, which is not yet known.
        slow_fractions.warn_if_long(fractions, reason, dtype.char in "gG", options.method)
    if is_complex:
        return _driver.run(complex_numbers.COMPLEX_NUMBERS, fractions, options)
    return _driver.run(rationals.RATIONALS, fractions, options)


def rounded(
    problem: Problem[Any], options: Options, dtype: np.dtype[np.generic]
) -> Result[np.generic]:
    return compute(problem, dtype, options).map(rounding_to(dtype))


@cache
def rounding_to(dtype: np.dtype[Any]) -> Callable[[Exact], np.generic]:
    """Return the function that takes an entry of `compute` to a NumPy scalar."""
    import numpy as np

    info = np.finfo(dtype)
    real, precision, least_exponent = info.dtype.type, info.nmant + 1, info.minexp - info.nmant

    def nearest(x: Any) -> Any:
        mantissa, exponent = round_to_bits(x, precision, least_exponent)
        # The product is exact unless it overflows, which NumPy then reports in its usual way.
        value = np.ldexp(real(mantissa), min(exponent, info.maxexp))
        return value if mantissa or x >= 0 else -value

    def nearest_complex(x: Any) -> Any:
        return np.array(list(map(nearest, complex_numbers.parts(x))), real).view(dtype)[0]

    return nearest_complex if dtype.kind == "c" else nearest


def to_terms(x: Any) -> Terms:
    parts = (x.real, x.imag) if is_float(type(x)) else (x,)
    return complex_numbers.of(*map(to_fmpq, parts))


def to_fmpq(x: Any) -> fmpq:
    if type(x) is not float and not is_float(type(x)):
        return rationals.to_fmpq(x)
    try:
        return fmpq(*x.as_integer_ratio())
    except (OverflowError, ValueError):
        raise ValueError(f"{x} is not finite") from None
