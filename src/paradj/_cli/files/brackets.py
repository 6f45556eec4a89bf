"""The check that a table is not just the middle lines of a list in brackets.

To the reader of tables, `[1` and `9]` are words, and it skips words above and below the entries.
"""

import re
from collections.abc import Iterable

from paradj._cli.files.cells import Row
from paradj._cli.files.errors import FileError, quote

_BRACKET = re.compile(r"[][{}()]")
_WHOLE_LIST = re.compile(r"^(?:\w++ ?= ?)?[\w.]*+\(?[\[{][-+.[{ ]*+\d.*+(?<=[]});])", re.MULTILINE)
_DIGIT = re.compile(r"\d")
# Not the letters of 1e5, 2im, 3*I or \frac.
_WORD = re.compile(r"(?<![\w.*\\])(?!Fraction|Rational|[Iij]\b)[^\W\d]")


def check_nothing_cut_off(table: list[Row], matrix: list[Row]) -> None:
    """Refuse `matrix` if brackets around it also hold numbers in the part of `table` it skips."""
    first, last = matrix[0], matrix[-1]
    *above, top = (row for row in table if row.line <= first.line)
    label = top._replace(cells=top.cells[: first.first_column - top.first_column])
    before, after = _text([*above, label]), _text(row for row in table if row.line > last.line)
    if first is last and any(label.cells) and _WHOLE_LIST.search(after):
        raise FileError(f"row {first.line} may be the title of the list in brackets; delete one")
    opener = _first_unmatched(reversed([*_BRACKET.finditer(before)]), "[{(")
    closer = _first_unmatched(_BRACKET.finditer(after), "]})")
    inside = before[opener.start() :].split("\n") if opener else []
    if closer:
        # Without its partner the bracket may belong to prose, as in "1) Note". Its line will show.
        end = closer.end() if opener else after.index("\n", closer.end())
        inside += after[:end].split("\n")
    for line in inside:
        if _DIGIT.search(line) and not _WORD.search(line):
            raise FileError(
                f"row {first.line}: the table is only part of a list in brackets,"
                f" which also holds {quote(line.strip())}; delete the text around the brackets"
            )


def _text(rows: Iterable[Row]) -> str:
    return "".join(" ".join(row.cells) + "\n" for row in rows)


def _first_unmatched(brackets: Iterable[re.Match[str]], kinds: str) -> re.Match[str] | None:
    """Any bracket may close any other, as in the interval [0, 1)."""
    depth = 0
    for bracket in brackets:
        depth += -1 if bracket[0] in kinds else 1
        if depth < 0:
            return bracket
    return None
