"""Matrix Market: every layout, field and symmetry is read, and the general array is written.

SciPy's reader is of no use here, as it passes entries through float64 and int64.
"""

import re
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import NamedTuple

from flint import fmpz

from paradj._cli.files.coordinates import (
    COUNT,
    GIVEN_TWICE,
    Entries,
    Shape,
    assemble,
    parse_position,
)
from paradj._cli.files.entries import (
    Entry,
    Gaussian,
    Matrix,
    Real,
    Result,
    check_exponents,
    narrow,
    parse_real,
)
from paradj._cli.files.errors import FileError, place, quote
from paradj._cli.files.text import uncommented_lines
from paradj._cli.files.wanted import Wanted
from paradj._matrix import Sparse

_ONE = fmpz(1)
_BANNER = re.compile(r"^[% \t]*+MatrixMarket(.*)", re.IGNORECASE | re.MULTILINE)
# Fortran drops the E to make room for a third digit: 0.1000-100.
_BARE_EXPONENT = re.compile(r"(\.\d*+)(?=[+-]\d{3,}+(?!\S))", re.ASCII)
_VALUES_PER_ENTRY = {
    "integer": 1,
    "unsigned-integer": 1,
    "real": 1,
    "double": 1,
    "complex": 2,
    "pattern": 0,
}


def _negate(x: Entry) -> Entry:
    return Gaussian(-x.real, -x.imag) if isinstance(x, Gaussian) else -x


def _conjugate(x: Entry) -> Entry:
    return Gaussian(x.real, -x.imag) if isinstance(x, Gaussian) else x


# How an entry gives the one across the diagonal.
_MIRRORS: dict[str, Callable[[Entry], Entry] | None] = {
    "general": None,
    "symmetric": lambda x: x,
    "skew-symmetric": _negate,
    "hermitian": _conjugate,
}


class _Banner(NamedTuple):
    layout: str
    field: str
    symmetry: str


_TRIPLES = _Banner("coordinate", "real", "general")


def recognises(text: str) -> bool:
    return bool(_BANNER.search(text))


def read(text: str, wanted: Wanted) -> Matrix | Sparse[Entry]:
    banner = _parse_banner(text)
    body = _BARE_EXPONENT.sub(r"\1E", "\n".join(uncommented_lines(text)))
    check_exponents(body)
    lines = [(n, line) for n, line in enumerate(body.split("\n"), 1) if line.strip()]
    del body
    if not lines:
        raise FileError("the file ends before the line that gives the size")
    sparse = wanted.sparse and banner.layout == "coordinate"
    shape, count = _parse_size(*lines.pop(0), banner, partial(wanted.check_shape, sparse=sparse))
    if len(lines) != count:
        cause = "is cut short" if len(lines) < count else f"runs on at line {lines[count][0]}"
        raise FileError(f"the file {cause}: it promises {count} entries and has {len(lines)} lines")
    return read_entries(lines, shape, sparse, banner)


def read_entries(
    lines: list[tuple[int, str]], shape: Shape, sparse: bool, banner: _Banner = _TRIPLES
) -> Matrix | Sparse[Entry]:
    """The matrix whose entries are on these numbered lines, one on each."""
    entries: Entries = {}
    positions = _array_positions(shape, banner.symmetry)
    for number, line in lines:
        where = f"line {number}"
        try:
            words = line.split()
            if banner.layout == "array":
                i, j = next(positions)
            else:
                (i, j), words = parse_position(words[:2], shape), words[2:]
            where += f" ({place(i + 1, j + 1)})"
            _store(entries, i, j, _parse_value(words, banner.field), banner.symmetry)
        except FileError as error:
            raise FileError(f"{where}: {error}") from None
    return assemble(entries, shape, sparse)


def _parse_banner(text: str) -> _Banner:
    match = _BANNER.search(text)
    words = match[1].lower().split() if match else []
    if len(words) != 4:
        raise FileError("line 1 must read: %%MatrixMarket matrix LAYOUT FIELD SYMMETRY")
    choices = ["matrix"], ["array", "coordinate"], [*_VALUES_PER_ENTRY], [*_MIRRORS]
    for word, known in zip(words, choices, strict=True):
        if word not in known:
            raise FileError(f"the banner has {quote(word)} where it needs {' or '.join(known)}")
    banner = _Banner(*words[1:])
    if (banner.layout, banner.field) == ("array", "pattern"):
        raise FileError("the banner names a pattern, which needs the coordinate layout")
    return banner


def _parse_size(
    number: int, line: str, banner: _Banner, check_shape: Callable[[int, int], None]
) -> tuple[Shape, int]:
    """The shape, and how many entries follow."""
    names = ["ROWS", "COLUMNS"] if banner.layout == "array" else ["ROWS", "COLUMNS", "ENTRIES"]
    words = line.split()
    if len(words) != len(names) or not all(map(COUNT.fullmatch, words)):
        raise FileError(f"line {number}: {quote(line)} is not a size, {' '.join(names)}")
    shape = rows, columns = int(words[0]), int(words[1])
    check_shape(rows, columns)
    if banner.symmetry != "general" and rows != columns:
        raise FileError(f"line {number}: a {banner.symmetry} matrix cannot be {rows} x {columns}")
    if banner.layout == "coordinate":
        return shape, int(words[2])
    return shape, sum(rows - _first_stored_row(j, banner.symmetry) for j in range(columns))


def _first_stored_row(column: int, symmetry: str) -> int:
    return 0 if symmetry == "general" else column + (symmetry == "skew-symmetric")


def _array_positions(shape: Shape, symmetry: str) -> Iterator[tuple[int, int]]:
    rows, columns = shape
    return ((i, j) for j in range(columns) for i in range(_first_stored_row(j, symmetry), rows))


def _parse_value(words: list[str], field: str) -> Entry:
    if len(words) != (needed := _VALUES_PER_ENTRY[field]):
        raise FileError(f"the count of values is {len(words)}, and the field {field} has {needed}")
    value = narrow(*map(parse_real, words)) if words else _ONE
    if field.endswith("integer") and not isinstance(value, fmpz):
        raise FileError(f"{quote(words[0])} is not an integer, as the banner promises")
    return value


def _store(entries: Entries, i: int, j: int, value: Entry, symmetry: str) -> None:
    mirror = _MIRRORS[symmetry]
    if (i, j) in entries:
        how = f" (a {symmetry} file holds one triangle)" if mirror and i != j else ""
        raise FileError(GIVEN_TWICE.format(how))
    entries[i, j] = value
    if mirror:
        entries[j, i] = mirror(value)
        if entries[i, j] != value:
            raise FileError(f"a {symmetry} matrix cannot have this value on its diagonal")


def write(result: Result) -> Iterator[str]:
    """Write an array, which runs down the columns: those are `result.lines` here."""
    columns = (_format_column(column, result.field) for column in result.lines)
    if result.field != "integer":
        # Any of these may be refused, which should come before the first line is out.
        columns = (column for column in list(columns))
    height, width = result.shape
    yield f"%%MatrixMarket matrix array {result.field} general\n{height} {width}\n"
    yield from columns


def _format_column(column: Sequence[Entry], field: str) -> str:
    padding = " 0\n" if field == "complex" else "\n"
    return "".join(
        f"{_format_decimal(x.real)} {_format_decimal(x.imag)}\n"
        if isinstance(x, Gaussian)
        else _format_decimal(x) + padding
        for x in column
    )


def _format_decimal(value: Real) -> str:
    if isinstance(value, fmpz):
        return value.str()
    # If the denominator is 2^a·5^b, then a and b are both below its length in bits.
    places = value.q.bit_length()
    scaled, remainder = divmod(abs(value.p) * fmpz(10) ** places, value.q)
    if remainder:
        raise FileError(
            f"Matrix Market cannot hold {quote(value.str())} exactly, as its decimals never end;"
            " write CSV or JSON"
        )
    digits = scaled.str().zfill(places + 1)
    return f"{'-' if value < 0 else ''}{digits[:-places]}.{digits[-places:].rstrip('0')}"
