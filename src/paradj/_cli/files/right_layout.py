"""As `layout`, for the right side of a system: n rows of any length, or one row of n.

Any count of columns fits, so the shape cannot show that a column was skipped or cut in two by
mistake. Where the cells allow both readings, the table is refused.
"""

from typing import NamedTuple

from paradj._cli.files.cells import Row
from paradj._cli.files.errors import FileError, place, quote, warn
from paradj._cli.files.headings import (
    are_names,
    check_no_total,
    check_widths,
    counts,
    first_cells,
    has_digits,
    is_label,
    is_text,
    usual_width,
)
from paradj._cli.files.notation import is_numeral
from paradj._cli.files.wanted import Wanted


class Layout(NamedTuple):
    """The parts of a table. `body` is `matrix` with its labels."""

    above: list[Row]
    header: Row | None
    body: list[Row]
    matrix: list[Row]
    labelled: bool


def find_right_side(rows: list[Row], separator: str, lines: list[str], wanted: Wanted) -> list[Row]:
    """The rows of the right side in a table, cut down to its entries."""
    above, body = trim_text(rows)
    if _has_numeric_header(body):
        above, body = [*above, body[0]], body[1:]
    layout = lay_out(above, body, separator, wanted)
    # A vector in one row has the shape to vouch for it.
    if len(body) == wanted.order:
        if separator != wanted.separator and (doubt := cut_numbers(layout, lines)):
            raise FileError(doubt)
        check_no_index(layout)
    warn_of_headings(layout)
    return layout.matrix


def trim_text(rows: list[Row]) -> tuple[list[Row], list[Row]]:
    """The text above the table, and the table without the text below it."""
    numeric = [k for k, row in enumerate(rows) if not is_text(row.cells)]
    if not numeric:
        raise FileError("the file holds no numbers")
    return rows[: numeric[0]], rows[numeric[0] : numeric[-1] + 1]


def lay_out(above: list[Row], body: list[Row], separator: str, wanted: Wanted) -> Layout:
    """Find the header and the labels, and refuse a wrong shape or totals."""
    width = usual_width(body)
    check_widths(body, width, separator)

    header = above[-1] if above and len(above[-1].cells) == width > 1 else None
    labelled = bool(header and not header.cells[0]) or (width > 1 and are_names(first_cells(body)))
    matrix = [row.without_first_cell() for row in body] if labelled else body
    hint = f", from {place(body[0].line, matrix[0].first_column)}" if above or labelled else ""
    wanted.check_shape(len(matrix), width - labelled, hint)
    if labelled:
        check_no_total(body[-1])
    if header:
        check_no_total(header, width - 1)
    return Layout(above, header, body, matrix, labelled)


def warn_of_headings(layout: Layout) -> None:
    above, body = layout.above, layout.body
    if layout.labelled and has_digits(first_cells(body)):
        warn(f"took the numbers in column {body[0].first_column} for headings, not entries")
    elif numeric := [row for row in above if has_digits(row.cells)]:
        warn(f"took the numbers in row {numeric[-1].line} for headings, not entries")


def _has_numeric_header(body: list[Row]) -> bool:
    """Whether the top row names the columns, as the ",0,1,2" that pandas writes."""
    (corner, *names), labels = body[0].cells, first_cells(body[1:])
    if corner or not labels or len(body[1].cells) != 1 + len(names):
        return False
    is_from_zero = names[0] == "0" and counts(names)
    return is_from_zero and (counts(labels) or all(map(is_label, labels)))


def cut_numbers(layout: Layout, lines: list[str]) -> str | None:
    """What to say if the table may as well be one column of 1,5 or of 1 +2i, perhaps labelled."""
    body = layout.body

    def number_in(row: Row) -> str | None:
        line = lines[row.line - 1].strip()
        last = line.rpartition(" ")[2]
        is_cut = "," in last and last != row.cells[-1] and is_numeral(last)
        return line if is_numeral(line) else last if is_cut else None

    if layout.header or len(body[0].cells) == 1 or not all(map(number_in, body)):
        return None
    fix = "write decimals with a point, or part the cells with semicolons"
    number = quote(number_in(body[0]) or "")
    return f"row {body[0].line}: {number} may be one entry or several; {fix}"


def check_no_index(layout: Layout) -> None:
    matrix = layout.matrix
    if min(len(matrix), len(matrix[0].cells)) < 2 or (layout.header and layout.labelled):
        return
    if not counts(first_cells(matrix)):
        return
    column = matrix[0].first_column
    if layout.above:
        raise FileError(
            f"column {column} may number the rows: delete it if so, or else the text above it"
        )
    if len(matrix) > 2:
        warn(f"took column {column} for entries, though it may number the rows")
