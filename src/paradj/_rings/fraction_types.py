"""The fractions that go with each library's integers, built with no second gcd."""

import sys
from collections.abc import Callable
from fractions import Fraction
from numbers import Rational
from typing import Any, NamedTuple

from flint import fmpq_mat

from paradj._bridge import binding, fraction_calls
from paradj._pure.ring import Rows
from paradj._rings.subclasses import library_of


@Rational.register
class _LowestTerms(NamedTuple):
    """`Fraction` copies a `Rational` without repeating the gcd, which is slow in Python."""

    numerator: int
    denominator: int


def builder(kind: type) -> Callable[[int, int], Any]:
    """Return the constructor, from lowest terms, of the fractions of this type of number."""
    library = library_of(kind)
    if library == "sympy" and kind.__name__ != "PythonMPQ":
        rational = sys.modules["sympy"].Rational
        return getattr(rational, "from_coprime_ints", rational)  # type: ignore[no-any-return]
    if library == "sympy":
        return getattr(kind, "_new", kind)
    if library in ("flint", "gmpy2"):
        return getattr(sys.modules[library], "fmpq" if library == "flint" else "mpq")  # type: ignore[no-any-return]
    if Fraction.__slots__ == ("_numerator", "_denominator"):
        return fraction_calls.coprime_fraction
    fraction: Any = Fraction
    return lambda p, q: fraction(_LowestTerms(p, q))


def rows_of(matrix: fmpq_mat, kind: type) -> Rows:
    if library_of(kind) == "flint":
        return matrix.tolist()
    build = builder(kind)
    if binding.AVAILABLE:
        return fraction_calls.rationals_of(matrix, build)
    return [[build(int(x.p), int(x.q)) for x in row] for row in matrix.tolist()]
