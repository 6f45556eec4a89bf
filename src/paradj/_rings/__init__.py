"""From a square list of rows to the ring of its entries, between containers and methods.

A module named in `_RINGS` has `accepts(types)`, which is given the types of the entries, and
`adj_det(rows, types, options)`, which returns a `Result` in the entries' own type. The other
modules here are routes that several rings share. None of them changes its input.
"""

import sys
from functools import cache
from importlib import import_module
from typing import Any, NamedTuple

from paradj._bridge import binding, integer_calls
from paradj._options import Options
from paradj._pure.ring import Ring, Rows
from paradj._rings import generic, modular
from paradj._rings.result import Result

# The first to accept is taken. A module is imported only once its library is in use.
_RINGS = (
    ("galois", "_rings.galois_fields"),
    ("builtins", "_rings.overriders"),
    ("builtins", "_rings.integers"),
    ("builtins", "_rings.rationals"),
    ("builtins", "_rings.floats"),
    ("flint", "_rings.flint_elements"),
    ("sympy", "_sympy.domains"),
    ("sympy", "_sympy.expressions"),
    ("mpmath", "_rings.mpmath_floats"),
)


class Request(NamedTuple):
    """The arguments of one call: how to compute, and in which ring if not the entries' own."""

    options: Options = Options()
    modulus: int | None = None
    ring: Ring[Any] | None = None


def adj_det(rows: Rows, request: Request) -> Result:
    """Return the adjugate and determinant of a square list of rows."""
    options, modulus, ring = request
    if ring is not None:
        return generic.adj_det(rows, options, ring)
    if modulus is not None:
        return modular.adj_det_of_numbers(rows, modulus, options)
    if binding.serves(options):
        # The kernel recognises plain ints sooner than a scan in Python could.
        pair = integer_calls.adj_det(rows, options)
        if pair is not None:
            return Result.of(*pair)

    types = {type(x) for row in rows for x in row}
    for library, name in _RINGS:
        if sys.modules.get(library) and _load(name).accepts(types):
            result: Result = _load(name).adj_det(rows, types, options)
            return result
    return generic.adj_det(rows, options)


@cache
def _load(name: str) -> Any:
    return import_module(f"paradj.{name}")
