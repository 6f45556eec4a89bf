"""As `layout`, for the right side of a system: n rows of any length, or one row of n.

Any count of columns fits, so the shape cannot show that a column was skipped or cut in two by
mistake. Where the cells allow both readings, the table is refused.
"""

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


def find_right_side(rows: list[Row], separator: str, lines: list[str], wanted: Wanted) -> list[Row]:
    """The rows of the right side in a table, cut down to its entries."""
    numeric = [k for k, row in enumerate(rows) if not is_text(row.cells)]
    if not numeric:
        raise FileError("the file holds no numbers")
    above, body = rows[: numeric[0]], rows[numeric[0] : numeric[-1] + 1]
    if _has_numeric_header(body):
        above, body = [*above, body[0]], body[1:]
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

    # A vector in one row has the shape to vouch for it.
    if len(matrix) == wanted.order and width > 1:
        if separator != wanted.separator and not header:
            _check_no_cut_numbers(body, lines)
        if width - labelled > 1 and not (header and labelled):
            _check_no_index(matrix, has_header=bool(above))
    if labelled and has_digits(first_cells(body)):
        warn(f"took the numbers in column {body[0].first_column} for headings, not entries")
    elif above and has_digits(above[-1].cells):
        warn(f"took the numbers in row {above[-1].line} for headings, not entries")
    return matrix


def _has_numeric_header(body: list[Row]) -> bool:
    """Whether the top row names the columns, as the ",0,1,2" that pandas writes."""
    (corner, *names), labels = body[0].cells, first_cells(body[1:])
    if corner or not labels or len(body[1].cells) != 1 + len(names):
        return False
    is_from_zero = names[0] == "0" and counts(names)
    return is_from_zero and (counts(labels) or all(map(is_label, labels)))


def _check_no_cut_numbers(body: list[Row], lines: list[str]) -> None:
    """Refuse what may as well be one column of 1,5 or of 1 +2i, with or without labels."""

    def number_in(row: Row) -> str | None:
        line = lines[row.line - 1].strip()
        last = line.rpartition(" ")[2]
        is_cut = "," in last and last != row.cells[-1] and is_numeral(last)
        return line if is_numeral(line) else last if is_cut else None

    if all(map(number_in, body)):
        fix = "write decimals with a point, or part the cells with semicolons"
        number = quote(number_in(body[0]) or "")
        raise FileError(f"row {body[0].line}: {number} may be one entry or several; {fix}")


def _check_no_index(matrix: list[Row], has_header: bool) -> None:
    if len(matrix) < 2 or not counts(first_cells(matrix)):
        return
    column = matrix[0].first_column
    if has_header:
        raise FileError(
            f"column {column} may number the rows: delete it if so, or else the text above it"
        )
    if len(matrix) > 2:
        warn(f"took column {column} for entries, though it may number the rows")
