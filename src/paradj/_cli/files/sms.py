"""LinBox's SMS: the size and a letter, one `row column value` a line, and `0 0 0` at the end.

The letter is M, I, R or P, in either case. As in LinBox, it has no effect on the values.
"""

import re

from paradj._cli.files import matrix_market
from paradj._cli.files.coordinates import parse_position
from paradj._cli.files.entries import Entry, Matrix
from paradj._cli.files.errors import FileError
from paradj._cli.files.text import COMMENT_LINE, uncommented_lines
from paradj._cli.files.wanted import Wanted
from paradj._matrix import Sparse

_COMMENTS = rf"(?:{COMMENT_LINE.pattern}.*+\n)*+\s*+"
_PROSE = re.compile(r"[ \t]*+[^\W\d].*+")
_OPENING = re.compile(
    rf"(?P<title>(?:{_COMMENTS}{_PROSE.pattern}\n)*+){_COMMENTS}"
    r"(?P<rows>[0-9]{1,18})[ \t]++(?P<columns>[0-9]{1,18})[ \t]++(?P<letter>[MIRPmirp])[ \t]*+\n"
    rf"(?={_COMMENTS}\d++[ \t]++\d++[ \t]++\S++[ \t]*+(?:\n|\Z))"
)
_LAST_LINE = re.compile(r"^[^\S\n]*+0[^\S\n]++0[^\S\n]++0(?:\.0*+|/1)?[^\S\n]*+$", re.MULTILINE)


def recognises(text: str) -> bool:
    return bool(_OPENING.match(text))


def is_no_table(text: str) -> bool:
    """Whether the size can be neither a table's title nor its first row, with the unit i."""
    opening = _OPENING.match(text)
    if not opening or opening["letter"] == "i":
        return False
    if (opening["letter"] in "Mm" and not opening["title"]) or _LAST_LINE.search(text):
        return True
    try:  # A file that was cut short still has rows and columns within its size.
        for _, line in _lines_after(opening):
            parse_position(line.split()[:2], (int(opening["rows"]), int(opening["columns"])))
    except FileError:
        return False
    return True


def read(text: str, wanted: Wanted) -> Matrix | Sparse[Entry]:
    opening = _OPENING.match(text)
    assert opening
    shape = int(opening["rows"]), int(opening["columns"])
    wanted.check_shape(*shape, sparse=wanted.sparse)
    lines = _lines_after(opening)
    while _PROSE.fullmatch(lines[-1][1]):
        lines.pop()
    if not _LAST_LINE.fullmatch(lines.pop()[1]):
        raise FileError("the file is cut short: an SMS file ends with the line 0 0 0")
    return matrix_market.read_entries(lines, shape, wanted.sparse)


def _lines_after(opening: re.Match[str]) -> list[tuple[int, str]]:
    """The lines that are not blank, with their numbers."""
    text, start = opening.string, opening.end()
    lines = enumerate(uncommented_lines(text[start:]), 1 + text.count("\n", 0, start))
    return [(number, line) for number, line in lines if line.strip()]
