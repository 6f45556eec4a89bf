"""The fractions that go with each library's integers, built with no second gcd."""

import sys
from collections.abc import Callable
from fractions import Fraction
from numbers import Rational
from typing import NamedTuple

from flint import fmpq

from paradj._bridge import binding, fraction_calls
from paradj._libraries import library_of
from paradj._matrix import Dense, Matrix, as_fmpq_mat


@Rational.register
class _LowestTerms(NamedTuple):
    """`Fraction` copies a `Rational` without repeating the gcd, which is slow in Python."""

    numerator: int
    denominator: int


def builder(kind: type) -> Callable[[int, int], object]:
    """Return the constructor, from lowest terms, of the fractions of this type of number."""
    library = library_of(kind)
    if library == "sympy" and kind.__name__ != "PythonMPQ":
        rational = sys.modules["sympy"].Rational
        return getattr(rational, "from_coprime_ints", rational)  # type: ignore[no-any-return]
    if library == "sympy":
        return getattr(kind, "_new", kind)
    if library in ("flint", "gmpy2"):
        return getattr(sys.modules[library], "fmpq" if library == "flint" else "mpq")  # type: ignore[no-any-return]
    if fraction_calls.coprime_fraction:
        return fraction_calls.coprime_fraction
    return lambda p, q: Fraction(_LowestTerms(p, q))  # type: ignore[call-overload]


def in_type(matrix: Matrix[fmpq], kind: type) -> Matrix[object]:
    """Return the entries as the fractions of this type of number."""
    if library_of(kind) == "flint":
        return Dense(list(map(list, matrix.rows)), matrix.shape[1])
    build = builder(kind)
    if binding.AVAILABLE:
        return Dense(fraction_calls.rationals_of(as_fmpq_mat(matrix), build), matrix.shape[1])
    return matrix.map(lambda x: build(int(x.p), int(x.q)))
