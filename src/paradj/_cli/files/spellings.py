"""Numbers as other programs spell them, turned into the notation of `entries`."""

import re
from collections.abc import Callable
from itertools import chain
from typing import TypeVar

from paradj._cli.files.entries import Matrix, check_exponents, parse_entry
from paradj._cli.files.errors import FileError, place, quote

_T = TypeVar("_T")

Cells = list[list[str]]

# A rule for a fraction takes a whole term, lest 2\frac{1}{2} become 21/2.
_START, _END = r"(?<![^+-])", r"(?![^+-])"
_FRAC = r"\\[dtc]?frac ?"
_RULES = [
    (re.compile(pattern, re.ASCII), replacement)
    for pattern, replacement in [
        (r"^(?:np\.(?:u?int|float)\d++|fmpz|mpz)\((.*)\)$", r"\1"),
        (r"^(?:Fraction|Rational|fmpq|mpq)\((-?\d++), ?(\d++)\)$", r"\1/\2"),
        (r"\\\*", "*"),  # PARI's TeX
        (r"^\u22c5$", "0"),  # Julia's structural zero
        (r"(?<![eEdDf]) ([-+*/])", r"\1"),
        (r"(?<![eEdDf])([-+*/]) ", r"\1"),
        (r"(?<=[\d.])``?[\d.]*+", ""),  # Mathematica's precision
        (r"(?<=[\d.])(?:\*\^|f)(?=[+-]?\d)", "e"),
        (r"(\.\d++) E(?=[+-]?\d)", r"\1e"),
        (r"(?<=[\d.]) ?\\(?:cdot|times) ?10\^(?:\{([+-]?\d++)\}|(\d)(?!\d))", r"e\1\2"),
        (r"(?<=\d)//", "/"),
        (r"(?:(?<=[\d.}]) )?(?:im|I|i|\\mathrm\{i\})(?!\w)", "i"),
        (rf"{_START}{_FRAC}(\d)(\d){_END}", r"\1/\2"),
        (rf"{_START}{_FRAC}\{{(-?\d++)\}} ?\{{(-?\d++)\}}{_END}", r"\1/\2"),
        (rf"{_START}{_FRAC}\{{(\d++)(?:\}}\{{(\d++)\}}\*?i|i\}}\{{(\d++)\}}){_END}", r"\1/\2\3*i"),
        (rf"{_START}(?:{_FRAC}\{{i\}}\{{(\d++)\}}|i/(\d++)){_END}", r"1/\1\2*i"),
        (rf"{_START}(?:(\d++)\*?i|\((-?\d++)\*?i\))/(\d++){_END}", r"\1\2/\3*i"),
        (rf"{_START}\((-?\d++/\d++)\)\*i{_END}", r"\1*i"),
        (r"--(?=\d++/\d)", "+"),
        (r"\+-(?=\d++/\d)", "-"),
    ]
]
_PLAIN = re.compile(r"-?\d++(?:/\d++|\.?\d*+(?:e[+-]\d++)?)", re.ASCII)
_DIVIDED_BY_UNIT = re.compile(r"/ ?\d++[ij]")
_OPERATION = re.compile(r"[-+]|.*[\d.](?:[-+]| [-+] [\d./]++)")


def plain(cell: str) -> str:
    """`cell` as `parse_entry` takes it. What is no number stays none."""
    if _PLAIN.fullmatch(cell):
        return cell
    cell = " ".join(cell.split())
    if _OPERATION.fullmatch(cell):
        raise FileError(
            f"{quote(cell)} is ambiguous: a sign that stands apart may open an entry or join two,"
            " and nothing is evaluated"
        )
    if _DIVIDED_BY_UNIT.search(cell):
        raise FileError(f"{quote(cell)} is ambiguous: programs differ on whether i divides; use *i")
    for pattern, replacement in _RULES:
        cell = pattern.sub(replacement, cell)
    return cell


def parse_cells(cells: Cells) -> Matrix:
    """The exact entries. The limit on exponents is checked before any is expanded."""
    spelt = _converted(plain, cells)
    check_exponents(" ".join(chain.from_iterable(spelt)))
    return _converted(parse_entry, spelt)


def _converted(convert: Callable[[str], _T], cells: Cells) -> list[list[_T]]:
    """An error names its cell, which is the one after those that are done."""
    done: list[list[_T]] = []
    try:
        for row in cells:
            done.append([])
            done[-1].extend(map(convert, row))
    except FileError as error:
        raise FileError(f"{place(len(done), len(done[-1]) + 1)}: {error}") from None
    return done
