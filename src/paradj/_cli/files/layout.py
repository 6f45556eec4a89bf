"""The second step in reading a table: tell the matrix from its title, header and labels.

The matrix must come out square, so a row or a column that is skipped by mistake shows as an
error. Only skipping one of each could mislead, and that is done on firm evidence alone. Words
are skipped quietly, numbers never.
"""

from paradj._cli.files.cells import Row
from paradj._cli.files.entries import symbol_hint
from paradj._cli.files.errors import FileError, place, quote, warn
from paradj._cli.files.headings import (
    COMMA_HINT,
    are_names,
    check_no_total,
    check_widths,
    counts,
    first_cells,
    has_digits,
    is_label,
    is_text,
    is_word,
    usual_width,
)
from paradj._cli.files.notation import is_numeral
from paradj._cli.files.wanted import check_square


def find_matrix(rows: list[Row], separator: str) -> list[Row]:
    """The rows of the square matrix in a table, cut down to its entries."""
    if not rows:
        raise FileError("the file holds no matrix")
    width = usual_width(rows)

    above, body = _trim_text(rows, width)
    header = above[-1].cells if above else []
    if _has_numeric_header(body, width):
        above, body = [*above, body[0]], body[1:]
        labelled = True
    else:
        labelled = _has_labels(header, body, width)
    check_widths(body, width, separator)

    matrix = [row.without_first_cell() for row in body] if labelled else body
    order = width - labelled
    if labelled:
        check_no_total(body[-1])
    if len(matrix) != order:
        _check_no_words(matrix)
    check_square(len(matrix), order, _shape_hint(above, matrix, labelled, separator))

    skipped = [f"row {row.line}" for row in above if has_digits(row.cells)][-3:]
    if labelled and has_digits(first_cells(body)):
        skipped.append(f"column {body[0].first_column}")
    if skipped:
        warn(f"took the numbers in {' and '.join(skipped)} for headings, not entries")
    elif order == 1 and len(rows) > 1:  # One number is square by itself, which proves nothing.
        warn(f"took row {body[0].line} for a 1 x 1 matrix, and the other rows for text")
    return matrix


def _trim_text(rows: list[Row], width: int) -> tuple[list[Row], list[Row]]:
    """The text above the table, and the table without the text below it."""
    start, stop = 0, len(rows)
    while stop and is_text(rows[stop - 1].cells):
        stop -= 1
    if not stop:
        where = place(rows[0].line, rows[0].first_column)
        cell = rows[0].cells[0]
        raise FileError(
            f"{where}: {quote(cell)} is not a number, nor is any cell{symbol_hint(cell)}"
        )
    order = width - (not is_numeral(rows[stop - 1].cells[0]))
    while start < stop - 1:
        cells = rows[start].cells
        if cells[1:] == ["*"] and is_numeral(cells[0]):
            raise FileError(
                f"row {rows[start].line}: MATLAB's scale factor is not read; paste mat2str(A, 17)"
            )
        # A title such as "Matrix 7" holds a number, but is spare and unlike the rows below.
        is_unlike = len(cells) != width or (order == width and is_label(cells[0]))
        is_title = is_unlike and stop - start > order and any(map(is_word, cells))
        if not (is_title or is_text(cells)):
            break
        start += 1
    return rows[:start], rows[start:stop]


def _has_numeric_header(body: list[Row], width: int) -> bool:
    """Whether the top row names the columns, as the ",0,1,2" that pandas writes."""
    if len(body) != width or width < 3:
        return False
    top, labels = body[0].cells, first_cells(body[1:])
    corner, *names = top if len(top) == width else ["", *top]
    if len(names) != width - 1:
        return False
    if counts(names) and counts(labels):
        return not corner or is_label(corner)
    return not corner and all(map(is_label, labels))


def _has_labels(header: list[str], body: list[Row], width: int) -> bool:
    """Whether the first column names the rows."""
    labels = first_cells(body)
    if len(body) == width - 1 and header:
        if len(header) == width and (not header[0] or header[1:] == labels):
            return True
        if len(header) == width - 1 > 1 and counts(labels):  # R's write.table has no corner
            return True
    return min(len(body), width) > 1 and are_names(labels)


def _check_no_words(matrix: list[Row]) -> None:
    """A stray word explains a wrong shape better than the shape does."""
    for row in matrix:
        for column, cell in enumerate(row.cells, row.first_column):
            if not is_numeral(cell):
                cause = f"{quote(cell)} is not a number" if cell else "the cell is empty"
                cause += f", and the table is not square{symbol_hint(cell)}"
                raise FileError(f"{place(row.line, column)}: {cause}")


def _shape_hint(above: list[Row], matrix: list[Row], labelled: bool, separator: str) -> str:
    """The likely reason why `matrix` is not square."""
    top = matrix[0]
    spare_rows = len(matrix) - len(top.cells)
    hint = f", from {place(top.line, top.first_column)}" if above or labelled else ""
    if spare_rows == 1 and not above and (labelled or counts(top.cells)):
        return f"{hint}; if row {top.line} is a header, delete it"
    if spare_rows == -1 and len(matrix) > 1 and counts(first_cells(matrix)):
        return f"{hint}; if column {top.first_column} is an index, delete it"
    if spare_rows < 0 and separator == "," and any(len(cell) == 3 for cell in top.cells[1:]):
        return hint + COMMA_HINT
    return hint
