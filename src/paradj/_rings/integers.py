"""The integers, where the kernel is called. Most other rings are mapped into this one."""

from collections.abc import Callable
from numbers import Integral
from typing import Any

from flint import fmpz

from paradj._bridge import binding, integer_calls, memory_guard
from paradj._options import Options
from paradj._pure.ring import Rows
from paradj._rings.result import Result, map_entries
from paradj._rings.subclasses import arithmetic_owner, library_base, library_of
from paradj._routes import exact_division


def is_integer(kind: type) -> bool:
    if arithmetic_owner(kind):
        return False
    base = library_base(kind)
    if library_of(base) == "numpy":  # Its timedelta claims to be integral, and its bool does not.
        return base.__name__.startswith(("bool", "int", "uint", "longlong", "ulonglong"))
    return issubclass(kind, (int, fmpz, Integral))


def accepts(types: set[type]) -> bool:
    return all(map(is_integer, types))


def adj_det(rows: Rows, types: set[type], options: Options) -> Result:
    return adj_det_of_ints(map_entries(int, rows), options).map(result_type(types))


def result_type(types: set[type]) -> Callable[[int], Any]:
    """Return the one library type among the entries' that cannot overflow, or else `int`."""
    kinds = {_base(kind) for kind in types if library_of(kind) in ("flint", "gmpy2", "sympy")}
    return kinds.pop() if len(kinds) == 1 else int


def _base(kind: type) -> type:
    """SymPy's 0, 1 and -1 have classes of their own, below Integer."""
    return next((base for base in kind.__mro__ if base.__name__ == "Integer"), kind)


def adj_det_of_ints(rows: Rows, options: Options) -> Result:
    """Compute on entries that are exactly `int`, and return such."""
    if binding.serves(options):
        pair = integer_calls.adj_det(rows, options)
        assert pair is not None
        return Result.of(*pair)
    if options.method in ("multimodular", "outer-product"):
        raise ValueError(
            f"method {options.method!r} needs the compiled kernel, "
            "which is not available with this python-flint"
        )
    memory_guard.require_for_integers(rows, copies=2)  # as fmpz, and as int
    ring = exact_division.FloorDivisionRing(fmpz(0))
    return exact_division.adj_det(map_entries(fmpz, rows), ring, options).map(int)
