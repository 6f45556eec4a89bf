"""What the algorithms need to know about their entries."""

from typing import Protocol, Self, TypeVar, runtime_checkable

T = TypeVar("T")


class Element(Protocol):
    """An element of a commutative ring. It need not have a unary minus."""

    def __add__(self, other: Self, /) -> Self: ...
    def __sub__(self, other: Self, /) -> Self: ...
    def __mul__(self, other: Self, /) -> Self: ...


E = TypeVar("E", bound=Element)


@runtime_checkable
class Ring(Protocol[T]):
    """A commutative ring without zero divisors, whose elements have `+`, `-` and `*`.

    Any object with these four members can be passed as `ring=`; it need not inherit from `Ring`.
    It brings the cost for entries of your own type from O(n⁴) down to O(n³) operations.

    >>> class Integers:
    ...     zero, one = 0, 1
    ...
    ...     def is_zero(self, a):
    ...         return a == 0
    ...
    ...     def exact_div(self, a, b):
    ...         return a // b
    >>> adjugate([[0, 1, 2], [0, 0, 3], [4, 0, 0]], ring=Integers())
    [[0, 0, 3], [12, -8, 0], [0, 4, 0]]

    Attributes:
        zero: The ring's 0.
        one: The ring's 1.
        is_zero(a): Tell whether `a` is zero.
        exact_div(a, b): Return the q with q·b = a. It is asked only if b is not zero and q exists.
    """

    zero: T
    one: T

    def is_zero(self, a: T, /) -> bool:
        """Tell whether `a` is zero."""
        raise NotImplementedError

    def exact_div(self, a: T, b: T, /) -> T:
        """Return the q with q·b = a. It is asked only if b is not zero and q exists."""
        raise NotImplementedError
