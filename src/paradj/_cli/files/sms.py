"""LinBox's SMS: the size and an M, one `row column value` a line, and `0 0 0` at the end."""

import re

from paradj._cli.files import matrix_market
from paradj._cli.files.entries import Matrix
from paradj._cli.files.errors import FileError
from paradj._cli.files.text import COMMENT_LINE, uncommented_lines
from paradj._cli.files.wanted import Wanted
from paradj._containers.sparse_rows import SparseRows

_COMMENTS = rf"(?:{COMMENT_LINE.pattern}.*+\n)*+\s*+"
_OPENING = re.compile(
    _COMMENTS + r"\d{1,18}[ \t]++\d{1,18}[ \t]++[Mm][ \t]*+\n"
    rf"(?={_COMMENTS}\d++[ \t]++\d++[ \t]++\S++[ \t]*+(?:\n|\Z))",
    re.ASCII,
)


def recognises(text: str) -> bool:
    return bool(_OPENING.match(text))


def read(text: str, wanted: Wanted) -> Matrix | SparseRows:
    (_, size), *lines = [pair for pair in enumerate(uncommented_lines(text), 1) if pair[1].strip()]
    rows, columns = map(int, size.split()[:2])
    wanted.check_shape(rows, columns, sparse=wanted.sparse)
    if not lines or lines.pop()[1].split() != ["0", "0", "0"]:
        raise FileError("the file is cut short: an SMS file ends with the line 0 0 0")
    return matrix_market.read_entries(lines, (rows, columns), wanted.sparse)
