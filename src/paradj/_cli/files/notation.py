"""Decimal commas and thousands marks in the cells of a table.

A file has one decimal mark. Cells such as 2,5 or 1,234.5 show which; cells such as 1,234 fit
both, and are read only where the rest of the file leaves no doubt.
"""

import re
from collections.abc import Iterable

from paradj._cli.files.entries import is_number
from paradj._cli.files.errors import FileError, place, quote

_OTHER_MARK = {".": ",", ",": "."}
# A plain space is no thousands mark: it may as well part two entries.
_SPACERS = "'\u2019\xa0\u2009\u202f"
_MARK = re.compile(f"[.,{_SPACERS}]")
_GROUPED = {
    point: re.compile(
        rf"[+-]?[1-9]\d{{0,2}}([{other}{_SPACERS}])\d{{3}}(?:\1\d{{3}})*(?:[{point}]\d+)?", re.ASCII
    )
    for point, other in _OTHER_MARK.items()
}
_LOOSE_COMMA = re.compile(r"(?<!\d),|,(?!\d)")


def respell(cell: str, point: str) -> str | None:
    """`cell` in plain notation, or None if it is no number where `point` marks the decimals."""
    if grouped := _GROUPED[point].fullmatch(cell):
        return cell.replace(grouped[1], "").replace(point, ".")
    if _OTHER_MARK[point] in cell or _LOOSE_COMMA.search(cell):
        return None
    plain = cell.replace(point, ".")
    return plain if is_number(plain) else None


def is_numeral(cell: str) -> bool:
    """Whether `cell` is a number in either notation."""
    return is_number(cell) or any(respell(cell, point) for point in ".,")


def has_mark(text: str) -> bool:
    return bool(_MARK.search(text))


def decimal_mark(cells: Iterable[tuple[int, int, str]], default: str | None) -> str:
    """The decimal mark of the (row, column, text) `cells`; `default` is assumed if none shows."""
    shown: dict[str, str] = {}  # decimal mark -> the first cell that fits no other
    doubtful: dict[str, str] = {}  # mark -> the first cell where it may mean either
    grouping = set()
    for row, column, cell in cells:
        with_point, with_comma = respell(cell, "."), respell(cell, ",")
        if with_point == with_comma:
            continue
        where = f"{place(row, column)}: {quote(cell)}"
        if with_point and with_comma:
            doubtful.setdefault("," if "," in cell else ".", where)
            continue
        point = "." if with_point else ","
        other = _OTHER_MARK[point]
        if other in shown:
            raise FileError(f"{where} has another decimal mark than {shown[other]}")
        shown.setdefault(point, where)
        if other in cell:
            grouping.add(other)

    decimal = next(iter(shown), default)
    for mark, where in doubtful.items():
        if mark != decimal and mark not in grouping:
            raise FileError(
                f"{where} is ambiguous: {mark!r} may mark decimals or thousands;"
                " drop it, or add a fourth decimal"
            )
    return decimal or "."
