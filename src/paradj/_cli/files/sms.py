"""LinBox's SMS: the size and an M, one `row column value` a line, and `0 0 0` at the end."""

import re

from paradj._cli.files import matrix_market
from paradj._cli.files.entries import Matrix
from paradj._cli.files.errors import FileError
from paradj._cli.files.text import uncommented_lines
from paradj._cli.files.wanted import Wanted
from paradj._containers.sparse_rows import SparseRows

_OPENING = re.compile(
    r"(?:\s*+[#%].*+\n)*+\s*+(\d{1,18})[ \t]++(\d{1,18})[ \t]++[Mm][ \t]*+\n"
    r"(?=(?:\s*+[#%].*+\n)*+\s*+\d++[ \t]++\d++[ \t]++\S++[ \t]*+(?:\n|\Z))",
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
