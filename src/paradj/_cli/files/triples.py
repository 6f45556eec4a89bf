"""The line `ROWS COLUMNS ENTRIES`, then one `row column value` a line.

Such a file is also a table of three columns, and is cut into cells and numbers as any table is.
"""

from itertools import dropwhile

from flint import fmpz

from paradj._cli.files import table
from paradj._cli.files.cells import Row
from paradj._cli.files.coordinates import (
    COUNT,
    GIVEN_TWICE,
    Entries,
    Shape,
    assemble,
    parse_position,
)
from paradj._cli.files.entries import Entry, Matrix, format_entry
from paradj._cli.files.errors import FileError, warn
from paradj._cli.files.headings import is_text, is_word
from paradj._cli.files.sizes import NoSizeLineError
from paradj._cli.files.wanted import Wanted
from paradj._matrix import Sparse


def read(text: str, wanted: Wanted) -> Matrix | Sparse[Entry]:
    """Raises a `NoSizeLineError` with no message if the text does not look like triples."""
    try:
        rows, separator, lines = table.split(text)
        rows = [row for row in dropwhile(_is_title, rows) if not is_text(row.cells)]
        if len(rows) < 2 or any(len(row.cells) != 3 for row in rows):
            raise NoSizeLineError
        size = table.parse_rows(rows[:1], separator, [])[0]
    except FileError:
        raise NoSizeLineError from None
    counts = list(map(format_entry, size))
    if not all(map(COUNT.fullmatch, counts)):
        raise NoSizeLineError
    height, width, count = map(int, counts)
    rows = rows[1:]
    if count == len(rows) - 1 and rows[-1].cells == ["0", "0", "0"]:  # As SMS ends.
        rows.pop()
    if count != len(rows):
        is_likely = wanted.is_likely(height, width)
        if wanted.has_any_shape:  # Any row of three may be a size, so look for places below it.
            is_likely = all(COUNT.fullmatch(cell) for row in rows for cell in row.cells[:2])
        raise NoSizeLineError(f"it promises {count} triples, and {len(rows)} follow" * is_likely)
    wanted.check_shape(height, width, sparse=wanted.sparse)
    entries = _entries(rows, table.parse_rows(rows, separator, lines), (height, width))
    if wanted.order is None:
        wanted.separator = separator
    return assemble(entries, (height, width), wanted.sparse)


def resembles(matrix: Matrix) -> bool:
    """Whether a table has three columns, and opens with a size that holds the places below it."""
    if len(matrix[0]) != 3:
        return False
    size, *places = ((row[0], row[1]) for row in matrix)
    return len(set(places)) == len(places) and all(
        isinstance(k, fmpz) and isinstance(bound, fmpz) and 0 <= k <= bound
        for place in places
        for k, bound in zip(place, size, strict=True)
    )


def _is_title(row: Row) -> bool:
    return any(map(is_word, row.cells))


def _entries(rows: list[Row], triples: Matrix, shape: Shape) -> Entries:
    """Rows and columns count from 1, unless a 0 among them shows otherwise and the rest agree."""
    has_zero = any(not (i and j) for i, j, _ in triples)
    from_zero = has_zero and not any(i == shape[0] or j == shape[1] for i, j, _ in triples)
    entries: Entries = {}
    for row, (i, j, value) in zip(rows, triples, strict=True):
        try:
            position = parse_position([format_entry(i), format_entry(j)], shape, int(not from_zero))
            if position in entries:
                raise FileError(GIVEN_TWICE.format(""))
        except FileError as error:
            raise FileError(f"line {row.line}: {error}") from None
        entries[position] = value
    if from_zero:
        warn("took the rows and columns to be counted from 0")
    return entries
