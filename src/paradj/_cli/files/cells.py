"""The first step in reading a table: find its separator and cut its lines into cells."""

import csv
import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import NamedTuple

from paradj._cli.files.errors import MAX_BYTES, FileError
from paradj._cli.files.notation import is_numeral

# In order of preference: a comma or a space may stand inside a cell that the others delimit.
_SEPARATORS = ";\t, "
_EXCEL_SEPARATOR_LINE = re.compile(r'"?sep=([;\t, |])"?', re.IGNORECASE)
_DIGIT = re.compile(r"\d")
_WORD = re.compile(r"[^\W\d_eEdDijI]")
_SAMPLE_LINES = 8


class Row(NamedTuple):
    """The trimmed cells of one line, up to the last that is not empty."""

    line: int
    first_column: int
    cells: list[str]

    def without_first_cell(self) -> "Row":
        return Row(self.line, self.first_column + 1, self.cells[1:])


def split_table(lines: list[str]) -> tuple[list[Row], str]:
    """The rows that are not blank, less any empty margin on their left, and the separator."""
    with _cells_of_any_length():
        if declared := _EXCEL_SEPARATOR_LINE.fullmatch(lines[0]):
            separator, lines = declared[1], ["", *lines[1:]]
        else:
            separator = _find_separator(lines)
        rows = list(_split(lines, separator))
    margin = min((next(i for i, cell in enumerate(r.cells) if cell) for r in rows), default=0)
    return [Row(row.line, 1 + margin, row.cells[margin:]) for row in rows], separator


@contextmanager
def _cells_of_any_length() -> Iterator[None]:
    limit = csv.field_size_limit(MAX_BYTES - 1)
    try:
        yield
    finally:
        csv.field_size_limit(limit)


def _find_separator(lines: list[str]) -> str:
    """The separator that leaves the fewest broken numbers.

    A wrong choice cannot pass unseen: it changes the count of columns and not that of rows.
    """
    sample = list(filter(_DIGIT.search, lines)) or list(filter(str.strip, lines))
    sample = sample[-_SAMPLE_LINES:]
    sample = [line for line in sample if not _WORD.search(line)] or sample

    def misfit(separator: str) -> tuple[bool, int]:
        rows = [row.cells for row in _split(sample, separator, strict=False)]
        undivided = sum(len(cells) == 1 for cells in rows)
        broken = sum(_count_broken(cells, separator) for cells in rows)
        return 2 * undivided > len(rows), undivided + broken

    return min(_SEPARATORS, key=misfit)


def _count_broken(cells: list[str], separator: str) -> int:
    """How many cells are neither numbers nor the row's label."""
    first = cells[0]
    # Cut at its decimal comma, "a 1 2,5" would pass for a label and a number.
    holds_entries = separator == "," and sum(map(is_numeral, first.split())) > 1
    labelled = bool(_WORD.search(first)) and not holds_entries
    return sum(not is_numeral(cell) for cell in cells[labelled:] if cell)


def _split(lines: Iterable[str], separator: str, strict: bool = True) -> Iterator[Row]:
    if separator == " ":
        lines = (" ".join(line.split()) for line in lines)
    else:
        padding = re.compile(rf'" ++(?=[{separator}]|$)')
        lines = (padding.sub('"', line) for line in lines)
    reader = csv.reader(
        (line + "\n" for line in lines), delimiter=separator, skipinitialspace=True, strict=strict
    )
    line = 1
    try:
        for record in reader:
            cells = [cell.strip() for cell in record]
            while cells and not cells[-1]:
                cells.pop()
            if cells:
                yield Row(line, 1, cells)
            line = reader.line_num + 1
    except csv.Error:
        raise FileError(f"row {line}: a quotation mark is not closed where its cell ends") from None
