"""What the algorithms that divide need to know about their entries."""

from typing import Any, Protocol, TypeVar, runtime_checkable

T = TypeVar("T")
Rows = list[list[Any]]
SparseRow = dict[int, Any]  # from column to entry


@runtime_checkable
class Ring(Protocol[T]):
    """A commutative ring without zero divisors, whose elements have `+`, `-` and `*`.

    Any object with these four members can be passed as `ring=`; it need not inherit from `Ring`.
    """

    zero: T
    one: T

    def is_zero(self, a: T, /) -> bool:
        """Tell whether `a` is zero."""
        raise NotImplementedError

    def exact_div(self, a: T, b: T, /) -> T:
        """Return the q with q·b = a. It is asked only if b is not zero and q exists."""
        raise NotImplementedError
