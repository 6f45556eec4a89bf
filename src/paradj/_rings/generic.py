"""Entries of a type that no other ring knows, with or without the caller's `Ring`."""

from contextlib import suppress
from typing import Any

from paradj._options import Options
from paradj._pure import division_free
from paradj._pure.ring import Ring, Rows
from paradj._rings import domains, integers
from paradj._rings.entries import add_to, common_zero, read_entries
from paradj._rings.result import Result


def adj_det(rows: Rows, options: Options) -> Result:
    """Compute with the entries' `+`, `-` and `*`. Their `/` is never trusted to be exact."""
    rows = read_entries(_checked, rows)
    if options.method not in ("auto", "division-free"):
        raise ValueError(
            f"method {options.method!r} does not fit entries that have only +, - and *; "
            "use 'division-free', or give exact division with ring= and use 'paradj'"
        )
    zero = common_zero(rows, lambda x: not isinstance(x, int))
    rows = read_entries(lambda x: add_to(zero, x), rows)
    one = _one_like(zero) if len(rows) < 2 else None
    return Result.of(*division_free.adj_det(rows, zero, one, options.progress))


def adj_det_in(ring: Ring[Any], rows: Rows, options: Options) -> Result:
    """Compute in the caller's ring, by the paper's recursion unless another method is named."""

    def read(x: Any) -> Any:
        x = _checked(x)
        if isinstance(x, int) and not isinstance(ring.one, int):
            return _from_integer(x, ring)
        return add_to(ring.zero, x)

    if options.method == "auto":
        options = options._replace(method="paradj")
    return domains.adj_det(read_entries(read, rows), ring, options)


def _checked(x: Any) -> Any:
    from_numpy = integers.library_of(type(x)) == "numpy"
    if from_numpy and integers.is_integer(type(x)):
        return int(x)  # Its own arithmetic would wrap around.
    if not all(hasattr(x, name) for name in ("__add__", "__sub__", "__mul__")):
        raise TypeError("expected a number or another object with +, - and *")
    if getattr(x, "shape", ()) != () or hasattr(x, "nrows") or type(x).__name__ == "ndarray":
        raise TypeError("expected a scalar; pass a stack of matrices as one NumPy array")
    if from_numpy and type(x).__name__ in ("timedelta64", "datetime64"):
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
