"""Which cells of a table may be headings, and the checks on its rows, whatever its shape."""

import re
from collections import Counter

from paradj._cli.files.cells import Row
from paradj._cli.files.errors import FileError, place, quote
from paradj._cli.files.notation import is_numeral

_MISSING = re.compile(r"|[+-]?(?:nan|inf|infinity)|n/?a|null|none|true|false|#.*", re.IGNORECASE)
# A word that does not begin like a number, a date, or the [1,] that R prints.
_LABEL = re.compile(
    r"(?![+-]?[.\d]).*?[A-Za-z\x80-\U0010ffff].*|\d{4}-\d\d-\d\d.*|\[\d+,\]", re.DOTALL
)
_TOTAL = re.compile(r"(?:grand )?totals?|sum|all", re.IGNORECASE)
COMMA_HINT = "; a comma inside a number is ambiguous, as commas also part the cells"


def usual_width(rows: list[Row]) -> int:
    widths = Counter(len(row.cells) for row in rows if is_numeral(row.cells[-1]))
    widths = widths or Counter(len(row.cells) for row in rows)
    return max(widths, key=lambda width: (widths[width], width))


def check_widths(body: list[Row], width: int, separator: str) -> None:
    for row in body:
        count = len(row.cells)
        if count != width:
            cause = "the cell is empty or missing" if count < width else "the row runs on"
            hint = COMMA_HINT if separator == "," and count > width else ""
            where = place(row.line, row.first_column + min(count, width))
            raise FileError(f"{where}: {cause}; other rows have {width} cells, not {count}{hint}")


def check_no_total(row: Row, index: int = 0) -> None:
    if _TOTAL.fullmatch(heading := row.cells[index]):
        where = place(row.line, row.first_column + index)
        raise FileError(f"{where}: {quote(heading)} may head totals; delete or rename it")


def are_names(labels: list[str]) -> bool:
    """Whether these cells name rows. Among names, an "i" is not the imaginary unit."""
    return any(map(is_word, labels)) and all(is_label(label) or label == "i" for label in labels)


def first_cells(rows: list[Row]) -> list[str]:
    return [row.cells[0] for row in rows]


def counts(cells: list[str]) -> bool:
    """Whether the cells run 0, 1, 2, ... or 1, 2, 3, ..."""
    return any(all(cell == str(k) for k, cell in enumerate(cells, start)) for start in (0, 1))


def has_digits(cells: list[str]) -> bool:
    """Whether a cell is a number, other than the letter i."""
    return any(cell != "i" and is_numeral(cell) for cell in cells)


def is_text(cells: list[str]) -> bool:
    return not has_digits(cells) and any(map(is_word, cells))


def is_word(cell: str) -> bool:
    """Whether `cell` is not a number, a missing one, or several with another separator."""
    if _MISSING.fullmatch(cell) or is_numeral(cell):
        return False
    return not all(map(is_numeral, re.findall(r"[^\s,;]+", cell)))


def is_label(cell: str) -> bool:
    """Whether `cell` is a word that cannot be a damaged number, as (3) or 5% may be."""
    return is_word(cell) and bool(_LABEL.fullmatch(cell))
