"""The choice among the pure-Python algorithms, for entries that have exact division."""

from operator import floordiv, not_
from typing import Any

from paradj._options import Options
from paradj._pure import division_free, elimination, recursion
from paradj._pure.ring import Ring, Rows
from paradj._rings.result import Result


class FloorDivisionRing:
    """A `Ring` for types whose `//` is known to be exact on multiples: ints and polynomials."""

    is_zero = staticmethod(not_)
    exact_div = staticmethod(floordiv)

    def __init__(self, zero: Any) -> None:
        self.zero, self.one = zero, zero + 1


def adj_det(rows: Rows, ring: Ring[Any], options: Options) -> Result:
    if options.method == "auto":
        return Result.of(*elimination.adj_det(rows, ring, options.progress))
    if options.method == "paradj":
        return Result.of(*recursion.adj_det(rows, ring, options.progress))
    if options.method == "division-free":
        return Result.of(*division_free.adj_det(rows, ring.zero, ring.one, options.progress))
    raise ValueError(
        f"method {options.method!r} needs entries that can be written as integers; "
        "use 'auto', 'paradj' or 'division-free'"
    )
