"""Whether a class has the arithmetic of the library type that it derives from, or its own."""

from collections.abc import Callable
from functools import lru_cache
from numbers import Number
from typing import TypeVar

from paradj._libraries import library_of

_OPERATORS = frozenset(
    [f"__{side}{name}__" for name in ("add", "sub", "mul", "matmul") for side in ("", "r")]
    + ["__array_ufunc__", "__array_function__"]
)
# The types of these libraries are what their base classes and the `numbers` module say they are.
_LIBRARIES = frozenset(
    {"numbers", "fractions", "quicktions", "decimal", "_pydecimal"}
    | {"flint", "gmpy2", "mpmath", "numpy", "sage", "scipy", "sympy"}
)
_HEAP_TYPE = 1 << 9
_T = TypeVar("_T")


def _per_type(function: Callable[[type], _T]) -> Callable[[type], _T]:
    """Remember the answers, for few enough classes that those made in a loop are freed."""
    return lru_cache(maxsize=256)(function)


def derives_from(kind: type, library: str, name: str) -> bool:
    """As `issubclass`, for a class of a library that need not be imported."""
    return any(base.__name__ == name and library_of(base) == library for base in kind.__mro__)


@_per_type
def library_base(kind: type) -> type:
    """Return the nearest library type with arithmetic, from `kind` itself up, or `object`."""
    bases = (base for base in kind.__mro__ if hasattr(base, "__mul__"))
    return next(filter(_is_from_library, bases), object)


@_per_type
def arithmetic_owner(kind: type) -> type | None:
    """Return the nearest class outside the known libraries that gives `kind` an operator."""
    owners = (base for base in kind.__mro__ if not _OPERATORS.isdisjoint(vars(base)))
    return next((base for base in owners if not _is_from_library(base)), None)


@_per_type
def overrides_arithmetic(kind: type) -> bool:
    """Whether `kind` passes for a known type, by descent or registration, but computes itself."""
    if arithmetic_owner(kind) is None:
        return False
    if derives_from(kind, "sympy", "Expr"):
        # Any other expression is taken as an indeterminate, which holds in every commutative ring.
        return bool(getattr(kind, "is_Number", False))
    return library_base(kind) is not object or issubclass(kind, Number)


def _is_from_library(kind: type) -> bool:
    if kind.__module__ == "builtins":  # So is a class that `exec` made in an empty namespace.
        return not kind.__flags__ & _HEAP_TYPE
    return library_of(kind) in _LIBRARIES
