"""A table with bars. Once the markup is off, it is read as any other table."""

import re
from contextlib import suppress

from paradj._cli.files import table
from paradj._cli.files.cells import Row
from paradj._cli.files.entries import Matrix, check_exponents, is_number
from paradj._cli.files.errors import FileError, holding_warnings, warn
from paradj._cli.files.notation import is_numeral
from paradj._cli.files.spellings import plain
from paradj._cli.files.text import uncommented_lines
from paradj._cli.files.wanted import Wanted

_RULE = re.compile(r"[|+: \t]*+[-=][-=|+: \t]*+")
_ROW = re.compile(r"^[ \t]*+\|.*\||^[ \t:]*+-[-: \t]*+\||\d[ \t]*+\|[ \t]*+-?\d", re.MULTILINE)
_MARKUP = re.compile(r"(\*\*|[*`$])(.+)\1")


def recognises(text: str) -> bool:
    return "|" in text and bool(_ROW.search("\n".join(uncommented_lines(text))))


def read(text: str, wanted: Wanted) -> Matrix:
    lines = uncommented_lines(text)
    if wanted.has_any_shape and _is_augmented(lines):
        return table.read(text.replace("|", " "), wanted)
    rows: list[Row] = []
    header = None
    for number, line in enumerate(lines, 1):
        if _RULE.fullmatch(line) and ("--" in line or len(rows) == 1 or ":" in line):
            header = header or (rows[-1] if rows else None)
        elif "|" in line or not _is_prose(line):
            cells = [_unmark(cell) for cell in line.strip().removeprefix("|").split("|")]
            while cells and not cells[-1]:
                cells.pop()
            if cells:
                rows.append(Row(number, 1, cells))
    check_exponents(" ".join(cell for row in rows for cell in row.cells))
    lines = [""] * len(lines)  # Bars cannot have cut a number in two.
    if header and header is rows[0] and all(map(is_numeral, header.cells)):
        return _read_under_numbers(rows, lines, wanted)
    return table.read_rows(rows, "|", lines, wanted)


def _is_augmented(lines: list[str]) -> bool:
    """Whether spaces part the entries, and one bar marks the right side, as in "1 2 | 3"."""
    rows = [[side.split() for side in line.split("|")] for line in lines if "|" in line]
    return all(
        len(sides) == 2 and len(sides[0]) > 1 and all(map(is_numeral, sides[0] + sides[1]))
        for sides in rows
    )


def _read_under_numbers(rows: list[Row], lines: list[str], wanted: Wanted) -> Matrix:
    """Markdown demands a header, so one of numbers may be the first row. The shape decides."""
    body = None
    with suppress(FileError), holding_warnings():
        body = table.read_rows(rows[1:], "|", lines, wanted)
    if body is None:
        return table.read_rows(rows, "|", lines, wanted)
    try:
        with holding_warnings():
            table.read_rows(rows, "|", lines, wanted)
    except FileError:
        warn(f"took the numbers in row {rows[0].line} for headings, not entries")
        return body
    raise FileError(f"row {rows[0].line} is ambiguous: it may be headings or entries")


def _is_prose(line: str) -> bool:
    return bool(re.search(r"[^\W\d_]{2}", line))


def _unmark(cell: str) -> str:
    cell = cell.strip()
    if marked := _MARKUP.fullmatch(cell):
        cell = marked[2].strip()
    with suppress(FileError):
        if not is_numeral(cell) and cell != "I" and is_number(number := plain(cell)):
            return number
    return cell
