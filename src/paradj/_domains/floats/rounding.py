"""Between floats and the fractions that they stand for."""

from typing import SupportsInt

from flint import fmpq

from paradj._domains.rationals import MAX_DECIMAL_EXPONENT


def round_to_bits(
    x: fmpq | int, precision: int, least_exponent: int | None = None
) -> tuple[int, int]:
    """Return (m, e) such that m·2^e is the float nearest to the rational x, ties to even."""
    p, q = int(x.numerator), int(x.denominator)
    size = abs(p)
    exponent = size.bit_length() - q.bit_length()
    exponent += (size >> exponent if exponent >= 0 else size << -exponent) >= q
    exponent -= precision  # Now 2^(precision-1) ≤ |x| / 2^exponent < 2^precision.
    if least_exponent is not None:
        exponent = max(exponent, least_exponent)
    size, q = (size, q << exponent) if exponent >= 0 else (size << -exponent, q)
    mantissa, remainder = divmod(size, q)
    mantissa += 2 * remainder + (mantissa & 1) > q
    return (-mantissa if p < 0 else mantissa), exponent


def from_mpf(value: tuple[int, SupportsInt, int, int]) -> fmpq:
    """Read mpmath's (sign, mantissa, exponent, bit count), which SymPy's floats also hold."""
    sign, mantissa, exponent, bits = value
    if not mantissa and bits:
        raise ValueError("NaN and infinity have no adjugate")
    if abs(exponent + bits) > 4 * MAX_DECIMAL_EXPONENT:
        raise ValueError(f"the exponent is beyond ±{MAX_DECIMAL_EXPONENT}")
    size = int(mantissa) * fmpq(2) ** int(exponent)
    return -size if sign else size
