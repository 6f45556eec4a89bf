"""The second step in reading a table: tell the matrix from its title, header and labels.

The matrix must come out square, so a row or a column that is skipped by mistake shows as an
error. Only skipping one of each could mislead, and that is done on firm evidence alone. Words
are skipped quietly, numbers never.
"""

import re
from collections import Counter

from paradj._cli.files.cells import Row
from paradj._cli.files.errors import FileError, check_shape, place, quote, warn
from paradj._cli.files.notation import is_numeral

_MISSING = re.compile(r"|[+-]?(?:nan|inf|infinity)|n/?a|null|none|true|false|#.*", re.IGNORECASE)
# A word that does not begin like a number, a date, or the [1,] that R prints.
_LABEL = re.compile(
    r"(?![+-]?[.\d]).*?[A-Za-z\x80-\U0010ffff].*|\d{4}-\d\d-\d\d.*|\[\d+,\]", re.DOTALL
)
_TOTAL = re.compile(r"(?:grand )?totals?|sum|all", re.IGNORECASE)
_COMMA_HINT = "; a comma inside a number is ambiguous, as commas also part the cells"


def find_matrix(rows: list[Row], separator: str) -> list[Row]:
    """The rows of the square matrix in a table, cut down to its entries."""
    if not rows:
        raise FileError("the file holds no matrix")
    widths = Counter(len(row.cells) for row in rows if is_numeral(row.cells[-1]))
    widths = widths or Counter(len(row.cells) for row in rows)
    width = max(widths, key=lambda width: (widths[width], width))

    above, body = _trim_text(rows, width)
    header = above[-1].cells if above else []
    if _has_numeric_header(body, width):
        above, body = [*above, body[0]], body[1:]
        labelled = True
    else:
        labelled = _has_labels(header, body, width)
    _check_widths(body, width, separator)

    matrix = [row.without_first_cell() for row in body] if labelled else body
    order = width - labelled
    if labelled and _TOTAL.fullmatch(body[-1].cells[0]):
        where = place(body[-1].line, body[-1].first_column)
        raise FileError(f"{where}: {quote(body[-1].cells[0])} may head totals; delete or rename it")
    if len(matrix) != order:
        _check_no_words(matrix)
    check_shape(len(matrix), order, _shape_hint(above, matrix, labelled, separator))

    skipped = [f"row {row.line}" for row in above if _has_digits(row.cells)][-3:]
    if labelled and _has_digits(_first_cells(body)):
        skipped.append(f"column {body[0].first_column}")
    if skipped:
        warn(f"took the numbers in {' and '.join(skipped)} for headings, not entries")
    elif order == 1 and len(rows) > 1:  # One number is square by itself, which proves nothing.
        warn(f"took row {body[0].line} for a 1 x 1 matrix, and the other rows for text")
    return matrix


def _trim_text(rows: list[Row], width: int) -> tuple[list[Row], list[Row]]:
    """The text above the table, and the table without the text below it."""
    start, stop = 0, len(rows)
    while stop and _is_text(rows[stop - 1].cells):
        stop -= 1
    if not stop:
        where = place(rows[0].line, rows[0].first_column)
        raise FileError(f"{where}: {quote(rows[0].cells[0])} is not a number, nor is any cell")
    order = width - (not is_numeral(rows[stop - 1].cells[0]))
    while start < stop - 1:
        cells = rows[start].cells
        if cells[1:] == ["*"] and is_numeral(cells[0]):
            raise FileError(f"row {rows[start].line}: MATLAB's scale factor is not applied")
        # A title such as "Matrix 7" holds a number, but is spare and unlike the rows below.
        is_unlike = len(cells) != width or (order == width and _is_label(cells[0]))
        is_title = is_unlike and stop - start > order and any(map(_is_word, cells))
        if not (is_title or _is_text(cells)):
            break
        start += 1
    return rows[:start], rows[start:stop]


def _has_numeric_header(body: list[Row], width: int) -> bool:
    """Whether the top row names the columns, as the ",0,1,2" that pandas writes."""
    if len(body) != width or width < 3:
        return False
    top, labels = body[0].cells, _first_cells(body[1:])
    corner, *names = top if len(top) == width else ["", *top]
    if len(names) != width - 1:
        return False
    if _counts(names) and _counts(labels):
        return not corner or _is_label(corner)
    return not corner and all(map(_is_label, labels))


def _has_labels(header: list[str], body: list[Row], width: int) -> bool:
    """Whether the first column names the rows."""
    labels = _first_cells(body)
    if len(body) == width - 1 and header:
        if len(header) == width and (not header[0] or header[1:] == labels):
            return True
        if len(header) == width - 1 > 1 and _counts(labels):  # R's write.table has no corner
            return True
    return (
        min(len(body), width) > 1
        and any(map(_is_word, labels))
        and all(_is_label(label) or label == "i" for label in labels)
    )


def _check_widths(body: list[Row], width: int, separator: str) -> None:
    for row in body:
        count = len(row.cells)
        if count != width:
            cause = "the cell is empty or missing" if count < width else "the row runs on"
            hint = _COMMA_HINT if separator == "," and count > width else ""
            where = place(row.line, row.first_column + min(count, width))
            raise FileError(f"{where}: {cause}; other rows have {width} cells, not {count}{hint}")


def _check_no_words(matrix: list[Row]) -> None:
    """A stray word explains a wrong shape better than the shape does."""
    for row in matrix:
        for column, cell in enumerate(row.cells, row.first_column):
            if not is_numeral(cell):
                cause = f"{quote(cell)} is not a number" if cell else "the cell is empty"
                raise FileError(f"{place(row.line, column)}: {cause}, and the table is not square")


def _shape_hint(above: list[Row], matrix: list[Row], labelled: bool, separator: str) -> str:
    """The likely reason why `matrix` is not square."""
    top = matrix[0]
    spare_rows = len(matrix) - len(top.cells)
    hint = f", from {place(top.line, top.first_column)}" if above or labelled else ""
    if spare_rows == 1 and not above and (labelled or _counts(top.cells)):
        return f"{hint}; if row {top.line} is a header, delete it"
    if spare_rows == -1 and len(matrix) > 1 and _counts(_first_cells(matrix)):
        return f"{hint}; if column {top.first_column} is an index, delete it"
    if spare_rows < 0 and separator == "," and any(len(cell) == 3 for cell in top.cells[1:]):
        return hint + _COMMA_HINT
    return hint


def _first_cells(rows: list[Row]) -> list[str]:
    return [row.cells[0] for row in rows]


def _counts(cells: list[str]) -> bool:
    """Whether the cells run 0, 1, 2, ... or 1, 2, 3, ..."""
    return any(all(cell == str(k) for k, cell in enumerate(cells, start)) for start in (0, 1))


def _has_digits(cells: list[str]) -> bool:
    """Whether a cell is a number, other than the letter i."""
    return any(cell != "i" and is_numeral(cell) for cell in cells)


def _is_text(cells: list[str]) -> bool:
    return not _has_digits(cells) and any(map(_is_word, cells))


def _is_word(cell: str) -> bool:
    """Whether `cell` is not a number, a missing one, or several with another separator."""
    if _MISSING.fullmatch(cell) or is_numeral(cell):
        return False
    return not all(map(is_numeral, re.findall(r"[^\s,;]+", cell)))


def _is_label(cell: str) -> bool:
    """Whether `cell` is a word that cannot be a damaged number, as (3) or 5% may be."""
    return _is_word(cell) and bool(_LABEL.fullmatch(cell))
