"""CSV, TSV and space-separated text. The steps of reading are in cells, layout and notation."""

import re
from collections.abc import Iterator, Sequence

from paradj._cli.files.brackets import check_nothing_cut_off
from paradj._cli.files.cells import Row, split_table
from paradj._cli.files.entries import Entry, Matrix, Result, format_entry, parse_entry
from paradj._cli.files.errors import FileError, place, quote, warn
from paradj._cli.files.layout import find_matrix
from paradj._cli.files.notation import decimal_mark, has_mark, respell
from paradj._cli.files.rectangle_layout import find_rectangle
from paradj._cli.files.right_layout import find_right_side
from paradj._cli.files.text import uncommented_lines
from paradj._cli.files.wanted import Wanted

_TRAILING_COMMENT = re.compile(r"(?<=\d)\s++# .*")
# Excel saves a number of twelve digits or more as it shows it: cut to six.
_EXCEL_ROUNDED = re.compile(r"-?[1-9](?:[.,]\d{1,5})?E\+(?:1[1-9]|[2-9]\d|[1-3]\d\d)")


def read(text: str, wanted: Wanted) -> Matrix:
    return read_rows(*split(text), wanted)


def split(text: str) -> tuple[list[Row], str, list[str]]:
    """The rows of cells, their separator, and the lines without their comments."""
    lines = uncommented_lines(text)
    if "#" in text:
        lines = [_TRAILING_COMMENT.sub("", line) for line in lines]
    return *split_table(lines), lines


def read_rows(table: list[Row], separator: str, lines: list[str], wanted: Wanted) -> Matrix:
    """The matrix in a table that has been cut into cells."""
    if wanted.has_any_shape:
        rows = find_rectangle(table, separator, lines, wanted)
        wanted.separator = separator if len(rows[0].cells) > 1 else None
    elif wanted.order is None:
        rows = find_matrix(table, separator)
        wanted.separator = separator if len(rows) > 1 else None
    else:
        rows = find_right_side(table, separator, lines, wanted)
        if rows[0].first_column == len(rows[0].cells) == 1:  # One column shows no separator.
            separator = wanted.separator or ","
    check_nothing_cut_off(table, rows)
    matrix = parse_rows(rows, separator, lines)
    if wanted.order is None:
        wanted.labels = _row_labels(table, rows)
    else:
        _warn_of_other_order(_right_labels(table, rows, wanted.order), wanted.labels)
    return matrix


def _row_labels(table: list[Row], matrix: list[Row]) -> list[str]:
    if matrix[0].first_column == table[0].first_column:
        return []
    lines = {row.line for row in matrix}
    return [row.cells[0] for row in table if row.line in lines]


def _right_labels(table: list[Row], matrix: list[Row], order: int) -> list[str]:
    """A vector in one row has its labels above it."""
    if len(matrix) == order:
        return _row_labels(table, matrix)
    above = [row for row in table if row.line < matrix[0].line]
    return above[-1].cells[-order:] if above else []


def _warn_of_other_order(right: list[str], left: Sequence[str]) -> None:
    if sorted(right) != sorted(left):
        return
    for own, other in zip(right, left, strict=True):
        if own != other:
            warn(
                f"{quote(own)} stands where the matrix has {quote(other)};"
                " rows are matched by position, so put both files in one order"
            )
            return


def parse_rows(rows: list[Row], separator: str, lines: list[str]) -> Matrix:
    """The numbers in rows that hold nothing else."""
    marked = _cells([row for row in rows if has_mark("".join(row.cells))])
    # Semicolons are the habit of countries where 1.234 is a thousand and more.
    point = decimal_mark(marked, default=None if separator == ";" else ".")
    matrix = [_parse_row(row, point) for row in rows]
    if any("E+" in line for line in lines):
        _warn_of_rounding(rows)
    return matrix


def _cells(rows: list[Row]) -> Iterator[tuple[int, int, str]]:
    for row in rows:
        for column, cell in enumerate(row.cells, row.first_column):
            yield row.line, column, cell


def _parse_row(row: Row, point: str) -> list[Entry]:
    cells = row.cells
    if has_mark("".join(cells)):
        cells = [respell(cell, point) or cell for cell in cells]
    entries: list[Entry] = []
    try:
        for cell in cells:
            entries.append(parse_entry(cell))
    except FileError as error:
        raise FileError(f"{place(row.line, row.first_column + len(entries))}: {error}") from None
    return entries


def _warn_of_rounding(rows: list[Row]) -> None:
    for line, column, cell in _cells(rows):
        if _EXCEL_ROUNDED.fullmatch(cell):
            warn(
                f"{place(line, column)}: {quote(cell)} is read as written,"
                " but a spreadsheet may have rounded it"
            )
            return


def write(result: Result, separator: str) -> Iterator[str]:
    if not result.shape[0]:
        raise FileError("a table cannot hold a matrix of order 0; write JSON or Matrix Market")
    for row in result.lines if result.shape[1] else ():
        yield separator.join(map(format_entry, row)) + "\n"
