"""One entry of a matrix, to and from text, for all the text formats.

Digits go through FLINT, which converts in quasi-linear time and has no limit on their count.
"""

import re
from collections.abc import Iterable, Sequence
from typing import Literal, NamedTuple

from flint import fmpq, fmpz

from paradj._cli.files.errors import MAX_EXPONENT, MAX_EXPONENT_SUM, FileError, quote

Real = fmpz | fmpq


class Gaussian(NamedTuple):
    """An exact complex number whose imaginary part is not zero."""

    real: Real
    imag: Real


# An entry always has the narrowest of these types that holds it.
Entry = fmpz | fmpq | Gaussian
Matrix = list[list[Entry]]
Field = Literal["integer", "real", "complex"]


class Result(NamedTuple):
    """What a writer takes. `lines` may be a stream: it is read once, in order."""

    shape: tuple[int, int]
    field: Field
    lines: Iterable[Sequence[Entry]]


_UNSIGNED = r"(?:\d++ ?/ ?-?\d++|(?:\d++\.?\d*+|\.\d++)(?:[eEdD][+-]?\d++)?)"
_INTEGER = re.compile(r"-?\d++", re.ASCII)
_REAL = re.compile(rf"[+-]?{_UNSIGNED}", re.ASCII)
_COMPLEX = re.compile(
    rf"(?P<bracket>\()?(?:(?P<real>[+-]?{_UNSIGNED}) ?(?=[+-]))?(?:(?P<sign>[+-]) ?)?"
    rf"(?:(?P<imag>{_UNSIGNED})\*?[ijI]|i)(?(bracket)\))",
    re.ASCII,
)
_LONG_EXPONENT = re.compile(r"[eEdD](?<=[\d.].)[+-]?0*+(\d{4,5})(?!\d)", re.ASCII)

_NAME = re.compile(r"(?<![\w.#])[^\W\d]\w*+|(?<=\d)[^\W\d_eEdDij]\w*+")
_NO_SYMBOL = re.compile(r"i|im|nan|inf(?:inity)?|na|null|none|true|false|[dt]?frac", re.IGNORECASE)


def symbol_hint(text: str) -> str:
    """What to add to the refusal of `text`, if it holds a symbol."""
    if text.startswith("#") or text.upper() == "N/A":
        return ""
    if all(_NO_SYMBOL.fullmatch(name[0]) for name in _NAME.finditer(text)):
        return ""
    return "; for symbols use the Python library: paradj.adjugate(sympy.Matrix(...))"


def narrow(real: Real, imag: Real | None = None) -> Entry:
    """The entry real + imag·i."""
    return Gaussian(_narrow_real(real), _narrow_real(imag)) if imag else _narrow_real(real)


def _narrow_real(value: Real) -> Real:
    return value.numerator if value.denominator == 1 else value


def field_of(rows: Iterable[Sequence[Entry]]) -> Field:
    """The narrowest field that holds every entry."""
    types = {kind for row in rows for kind in set(map(type, row))}
    return "complex" if Gaussian in types else "real" if fmpq in types else "integer"


def is_number(text: str) -> bool:
    """Whether `text` has the form of an entry. It may still be refused, as 1/0 is."""
    return bool(_REAL.fullmatch(text) or _COMPLEX.fullmatch(text))


def parse_entry(text: str) -> Entry:
    """The exact value of an integer, a fraction, a decimal, or a complex number made of those."""
    if _INTEGER.fullmatch(text):
        return fmpz(text)
    if match := _COMPLEX.fullmatch(text):
        imag = (match["sign"] or "") + (match["imag"] or "1")
        return narrow(parse_real(match["real"] or "0"), parse_real(imag))
    return parse_real(text)


def parse_real(text: str) -> Real:
    if not _REAL.fullmatch(text):
        cause = f"{quote(text)} is not a number" if text else "the cell is empty"
        raise FileError(cause + symbol_hint(text))
    unsigned = text.lstrip("+-")
    try:
        value = _parse_fraction(unsigned) if "/" in text else _parse_decimal(unsigned)
    except FileError as error:
        raise FileError(f"{quote(text)} {error}") from None
    return _narrow_real(-value if text[0] == "-" else value)


def _parse_fraction(text: str) -> Real:
    numerator, denominator = (fmpz(part.strip()) for part in text.split("/"))
    if not denominator:
        raise FileError("divides by zero")
    return fmpq(numerator, denominator)


def _parse_decimal(text: str) -> Real:
    mantissa, _, exponent_digits = text.lower().replace("d", "e").partition("e")
    exponent = fmpz(exponent_digits.lstrip("+") or 0)
    if abs(exponent) > MAX_EXPONENT:
        raise FileError(f"has an exponent past the limit of {MAX_EXPONENT}")
    whole, _, decimals = mantissa.partition(".")
    digits, shift = fmpz(whole + decimals), exponent - len(decimals)
    return digits * fmpz(10) ** shift if shift >= 0 else fmpq(digits, fmpz(10) ** -shift)


def check_exponents(text: str) -> None:
    """Refuse a file whose entries, each within the limit, would together fill the memory."""
    if sum(int(match[1]) for match in _LONG_EXPONENT.finditer(text)) > MAX_EXPONENT_SUM:
        raise FileError(f"the exponents add up to more than the limit of {MAX_EXPONENT_SUM}")


def format_entry(entry: Entry) -> str:
    """The text that `parse_entry` reads back: -3, 1/2 or 1/2-3i."""
    if isinstance(entry, Gaussian):
        return f"{entry.real.str()}{'+' if entry.imag > 0 else ''}{entry.imag.str()}i"
    return entry.str()
