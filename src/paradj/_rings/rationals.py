"""The rationals, by clearing denominators. Inside the package a rational is an `fmpq`."""

from collections.abc import Callable
from decimal import Decimal
from fractions import Fraction
from functools import reduce
from math import prod
from numbers import Rational
from typing import Any, NamedTuple

from flint import fmpq, fmpz

from paradj._options import Options
from paradj._pure.dense import transpose
from paradj._pure.ring import Rows
from paradj._rings import integers
from paradj._rings.entries import read_entries
from paradj._rings.result import Result
from paradj._rings.subclasses import arithmetic_owner, library_base, library_of

# A few characters such as 1e999999999 must not ask for gigabytes.
MAX_DECIMAL_EXPONENT = 10**6


def is_rational(kind: type) -> bool:
    if arithmetic_owner(kind):
        return False
    if library_of(library_base(kind)) == "numpy":
        return integers.is_integer(kind)
    return issubclass(kind, (int, fmpz, fmpq, Decimal, Rational)) or kind.__name__ == "PythonMPQ"


def accepts(types: set[type]) -> bool:
    return all(map(is_rational, types))


def adj_det(rows: Rows, types: set[type], options: Options) -> Result:
    return adj_det_of_fmpq(read_entries(to_fmpq, rows), options).map(_result_type(types))


def to_fmpq(x: Any) -> fmpq:
    if type(x) is fmpq:
        return x
    if isinstance(x, Decimal):
        if not x.is_finite():
            raise ValueError(f"{x} is not finite")
        if x and abs(x.adjusted()) > MAX_DECIMAL_EXPONENT:
            raise ValueError(f"the exponent is beyond ±{MAX_DECIMAL_EXPONENT}")
        return fmpq(*x.as_integer_ratio())
    if hasattr(x, "denominator"):
        return fmpq(int(x.numerator), int(x.denominator))
    return fmpq(int(x))


def adj_det_of_fmpq(rows: Rows, options: Options) -> Result:
    """Clear the denominators of the rows or of the columns, whichever gives shorter entries."""
    denominators = [[x.q for x in row] for row in rows]
    by_row = [reduce(fmpz.lcm, row) for row in denominators]
    by_column = [reduce(fmpz.lcm, column) for column in transpose(denominators)]
    if sum(map(fmpz.bit_length, by_row)) <= sum(map(fmpz.bit_length, by_column)):
        return _adj_det_scaled(rows, by_row, options)
    adj, det = _adj_det_scaled(transpose(rows), by_column, options)
    return Result(transpose(adj), det)


def _adj_det_scaled(rows: Rows, scales: list[fmpz], options: Options) -> Result:
    """Use adj(A) = adj(S·A)·S / det(S) for the diagonal matrix S of the scales."""
    cleared = [[int((x * s).p) for x in row] for row, s in zip(rows, scales, strict=True)]
    adj, det = integers.adj_det_of_ints(cleared, options)
    total = prod(scales)
    columns = [_divide(c, total // s) for c, s in zip(transpose(adj), scales, strict=True)]
    return Result(transpose(columns), lambda: fmpq(det(), total))


def _divide(numerators: list[int], denominator: Any) -> list[fmpq]:
    """Reduce to lowest terms, the main cost, with the factor common to all taken out first."""
    values = list(map(fmpz, numerators))
    content = reduce(fmpz.gcd, values) or fmpz(1)
    factor = fmpq(content, denominator)
    return [factor * (x // content) for x in values]


@Rational.register
class _LowestTerms(NamedTuple):
    """`Fraction` copies a `Rational` without repeating the gcd, which is slow in Python."""

    numerator: int
    denominator: int


def _result_type(types: set[type]) -> Callable[[fmpq], Any]:
    """Return the conversion to the entries' one rational type, or else to `Fraction`."""
    libraries = {library_of(kind) for kind in types}
    for kind in types:
        for base in kind.__mro__:  # SymPy's numbers take over whatever they are mixed with.
            if library_of(base) == "sympy" and base.__name__ in ("Rational", "PythonMPQ"):
                return _constructor(base)
    kinds = {kind for kind in types if not integers.is_integer(kind)}
    if kinds == {fmpq}:
        return lambda x: x
    if len(kinds) == 1 and "gmpy2" in libraries and (kind := kinds.pop()).__name__ == "mpq":
        return _constructor(kind)
    fraction: Any = Fraction
    return lambda x: fraction(_LowestTerms(int(x.p), int(x.q)))


def _constructor(kind: type) -> Callable[[fmpq], Any]:
    return lambda x: kind(int(x.p), int(x.q))
