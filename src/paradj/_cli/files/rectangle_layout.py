"""As `right_layout`, for a matrix of any shape.

The rules for the columns are those of a right side. Here any count of rows fits too, so a row
that may have been skipped or kept by mistake gets a warning or a refusal.
"""

import re
from itertools import pairwise

from paradj._cli.files.cells import Row
from paradj._cli.files.errors import FileError, place, quote, warn
from paradj._cli.files.headings import (
    are_names,
    counts,
    first_cells,
    is_label,
    is_text,
    usual_width,
)
from paradj._cli.files.notation import is_numeral
from paradj._cli.files.right_layout import (
    Layout,
    check_no_index,
    cut_numbers,
    lay_out,
    trim_text,
    warn_of_headings,
)
from paradj._cli.files.wanted import Wanted

_COUNT = re.compile(r"\d{1,9}", re.ASCII)
_YEAR = re.compile(r"(?:19|20)\d\d")
_THOUSANDS = re.compile(r"0\d\d(?:\.\d*+)?")
_JOINED_DIGITS = re.compile(r"[01]{3,}|0\d+")
_INDEX_NAME = re.compile(r"id|index|idx|no\.?|nr\.?|row|year|unnamed: 0", re.IGNORECASE)


def find_rectangle(rows: list[Row], separator: str, lines: list[str], wanted: Wanted) -> list[Row]:
    """The rows of the matrix in a table, cut down to its entries."""
    above, body = trim_text(rows)
    width = usual_width(body)
    while _is_title(body, width):
        above, body = [*above, body[0]], body[1:]
    if _has_numeric_header(body):
        above, body = [*above, body[0]], body[1:]
    layout = lay_out(above, body, separator, wanted)
    if separator in ", ":
        _check_no_thousands(layout.matrix)
    if separator == ";" and len(rows) == 1 and all("," in cell for cell in body[0].cells):
        raise FileError(
            f"row {body[0].line}: the semicolons may part decimals or rows;"
            " write decimals with a point, or put the rows in brackets"
        )
    if not (layout.header or layout.labelled or separator == "|"):
        _check_no_size(body)
    # Two columns of integers are far more common than one of decimals, so this is no refusal.
    if len(body) != width and (doubt := cut_numbers(layout, lines)):
        warn(f"read as {width} columns, though {doubt}")
    check_no_index(layout)
    warn_of_headings(layout)
    _warn_of_kept_headings(layout)
    _warn_of_skipped_rows(rows, layout)
    _warn_of_joined_digits(layout.matrix)
    if separator != " ":
        _warn_of_unlike_header(layout)
    return layout.matrix


def _is_title(body: list[Row], width: int) -> bool:
    """A title such as "Matrix 7" holds a number, but is unlike the rows below."""
    cells = body[0].cells
    if len(body) < 2 or len(cells) == width or not is_label(cells[0]):
        return False
    return sum(map(is_numeral, cells)) < width and not are_names(first_cells(body[1:]))


def _has_numeric_header(body: list[Row]) -> bool:
    """Whether the top row has an empty corner over labels, as the ",0,1,2" that pandas writes."""
    (corner, *names), labels = body[0].cells, first_cells(body[1:])
    if corner or not labels or len(body[1].cells) != 1 + len(names):
        return False
    return (counts(names) and counts(labels)) or all(map(is_label, labels))


def _check_no_thousands(matrix: list[Row]) -> None:
    for row in matrix:
        for column, (before, cell) in enumerate(pairwise(row.cells), row.first_column + 1):
            if _THOUSANDS.fullmatch(cell) and not before.startswith("0"):
                raise FileError(
                    f"{place(row.line, column)}: {quote(cell)} may be the rest of the number before"
                    " it; write no separator inside a number, and no leading zeros"
                )


def _check_no_size(body: list[Row]) -> None:
    """Refuse "3 2" over three rows of two, and FLINT's "1 2  5 7", which has its own reader."""
    top = body[0].cells
    if len(top) < 2 or not all(map(_COUNT.fullmatch, top[:2])):
        return
    rows, columns = int(top[0]), int(top[1])
    is_own_line = len(top) == columns == 2 and rows == len(body) - 1 > 0
    if is_own_line or (len(body) == 1 and rows * columns == len(top) - 2 > 2):
        raise FileError(
            f"row {body[0].line}: {rows} and {columns} may be the size or entries;"
            " delete them if they are the size, or else put the matrix in brackets"
        )


def _warn_of_kept_headings(layout: Layout) -> None:
    header, top = layout.header, layout.matrix[0]
    if not header and len(layout.matrix) > 1 and _may_head_columns(top.cells):
        warn(f"took row {top.line} for entries, though it may number the columns")
    if header and not layout.labelled and _INDEX_NAME.fullmatch(name := header.cells[0]):
        warn(f"took column {top.first_column} for entries, though it is headed {quote(name)}")


def _may_head_columns(cells: list[str]) -> bool:
    """Whether the cells are years, or count from 0 as pandas does, or count three from 1."""
    if len(cells) < 2:
        return False
    return all(map(_YEAR.fullmatch, cells)) or (counts(cells) and cells != ["1", "2"])


def _warn_of_skipped_rows(rows: list[Row], layout: Layout) -> None:
    """Text as wide as the table may be a row of symbols, or of damaged numbers such as 5%."""
    first, last = layout.body[0], layout.body[-1]
    for row in rows:
        if first.line <= row.line <= last.line or len(row.cells) != len(last.cells):
            continue
        is_damaged = is_text(row.cells) and not any(map(str.isalpha, "".join(row.cells)))
        if is_damaged or (row.line > last.line and len(row.cells) > 1):
            warn(f"took row {row.line} for text, not entries")


def _warn_of_joined_digits(matrix: list[Row]) -> None:
    """The matrix of a code is often typed as 1011 over 0110, which is one column of numbers."""
    cells = [cell for row in matrix for cell in row.cells]
    is_block = len(cells) == len(matrix) > 1 and len(set(map(len, cells))) == 1
    if is_block and all(map(str.isdigit, cells)) and any(map(_JOINED_DIGITS.fullmatch, cells)):
        warn(f"took {quote(cells[0])} for one entry; if each digit is one, put spaces between them")


def _warn_of_unlike_header(layout: Layout) -> None:
    """A last column may be empty, or commas may have cut numbers in two."""
    for row in layout.above[-1:]:
        names, width = len(row.cells), len(layout.matrix[0].cells)
        if names > 1 and names not in (width, width + layout.labelled):
            warn(f"row {row.line} has {names} headings, but the rows below have {width} entries")
