"""A size before the entries: a line of its own, FLINT's `2 2  1 2 3 4`, or a heading."""

import re

from paradj._cli.files.errors import FileError, warn
from paradj._cli.files.wanted import Wanted

# One or two counts on a line, or two and then FLINT's pair of spaces, or two that are equal.
SIZE_LINE = re.compile(
    r"\s*+(\d{1,18})(?:(?:[ \t,]++\d{1,18})?[ \t]*+\n| \d{1,18}  .*+\s*+\Z| \1 .*+\s*+\Z)", re.ASCII
)


class NoSizeLineError(FileError):
    """The first numbers of the file do not give the size of the rest."""


def without_size_line(lines: list[list[str]], wanted: Wanted) -> list[list[str]]:
    """The rows of a file whose first numbers give their count and length."""
    size, body = lines[0], lines[1:]
    if len(size) > 2:
        size, body = size[:2], [size[2:]]
    if not all(map(str.isdecimal, size)):
        raise NoSizeLineError
    rows, columns = int(size[0]), int(size[-1])
    if len(size) == 1 and wanted.order is not None:
        rows, columns = (1, rows) if len(body) == 1 else (rows, 1)
    count = sum(map(len, body))
    if count != rows * columns or (rows and not columns):
        is_likely = wanted.is_likely(rows, columns)
        raise NoSizeLineError(_misfit(rows, columns, count) if is_likely else "")
    try:
        wanted.check_shape(rows, columns)
    except FileError as error:
        raise NoSizeLineError(error) from None
    if all(len(row) == len(size) for row in body):
        if wanted.has_any_shape and len(lines[0]) == 2:
            raise NoSizeLineError  # The reader of tables has told why.
        if wanted.order is not None:
            warn("took the first line for the size, not for entries")
    return reshape(body, rows, columns)


def reshape(lines: list[list[str]], rows: int, columns: int) -> list[list[str]]:
    """The rows of the given size, from one line each or from one line for all."""
    count = sum(map(len, lines))
    if count != rows * columns:
        raise FileError(_misfit(rows, columns, count))
    if not count:
        if rows != columns:
            raise FileError(f"the size is {rows} x {columns}, which holds no entry")
        return []
    if len(lines) == 1:
        return [lines[0][k : k + columns] for k in range(0, count, columns)]
    if any(len(line) != columns for line in lines):
        raise FileError(
            f"the size {rows} x {columns} is ambiguous: the lines are not its rows,"
            " so the entries may run along the rows or down the columns"
        )
    return lines


def _misfit(rows: int, columns: int, count: int) -> str:
    return f"the size {rows} x {columns} promises {rows * columns} entries, and {count} follow"
