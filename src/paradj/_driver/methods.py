"""The generic algorithm for each named method, in a domain that has no route of its own."""

from collections.abc import Callable
from typing import TypeAlias, TypeVar, cast

from paradj._bridge import binding
from paradj._driver.domain import Domain
from paradj._options import Method, Options
from paradj._problem import Problem, Result
from paradj._pure import division_free, elimination, recursion
from paradj._ring import Ring

T = TypeVar("T")
Q = TypeVar("Q")
Algorithm: TypeAlias = Callable[[Ring[T], Problem[T], Options], Result[T]]


def algorithm(domain: Domain[T, Q], method: Method) -> Algorithm[T]:
    """Return a function for the operations that do not divide, or say why there is none."""
    if method == "division-free" or (method == "auto" and not domain.has_exact_division):
        return cast("Algorithm[T]", division_free.cramer)
    if not domain.has_exact_division:
        raise ValueError(
            f"method {method!r} does not fit entries that have only +, - and *; "
            "use 'division-free', or give exact division with ring= and use 'paradj'"
        )
    if method == "auto":
        return cast("Algorithm[T]", elimination.cramer)
    if method == "paradj":
        return cast("Algorithm[T]", recursion.cramer)
    require_kernel(method)
    raise ValueError(
        f"method {method!r} needs entries that can be written as integers; "
        "use 'auto', 'paradj' or 'division-free'"
    )


def berkowitz() -> Algorithm[T]:
    """Return the characteristic polynomial's algorithm for any commutative ring."""
    return cast("Algorithm[T]", division_free.charpoly)


def require_kernel(method: Method) -> None:
    if not binding.AVAILABLE:
        raise ValueError(
            f"method {method!r} needs the compiled kernel, which is not available; use 'auto'"
        )
