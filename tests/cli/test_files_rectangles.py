"""A matrix of any shape: no count of rows or columns shows a misreading, so doubt is told."""

import io

import pytest

from paradj._cli.files.errors import FileError, FileWarning
from paradj._cli.files.formats import read_matrix
from paradj._cli.files.wanted import Wanted

pytestmark = pytest.mark.filterwarnings("error")

WIDE, TALL = [[5, 2, 8], [7, 4, 6]], [[5, 2], [7, 4], [9, 6]]


def read(text):
    return read_matrix(io.BytesIO(text.encode()), "-", Wanted(rectangular=True))


@pytest.mark.parametrize(
    ("text", "rows"),
    [
        ("5,2,8\n7,4,6", WIDE),
        ("Loads\n\nx;y;z\n5;2;8\n7;4;6\nSource: a survey", WIDE),
        ("name,x,y,z\na,5,2,8\nb,7,4,6", WIDE),
        ("x,y\n5,2\n7,4\n9,6", TALL),
        ("5,2\n7,4", TALL[:2]),
        ("2 3\n5 2 8\n7 4 6", WIDE),
        ("2 3  5 2 8 7 4 6", WIDE),
        ("A = [5 2\n7 4\n9 6]", TALL),
        ("[5, 2,\n8; 7, 4,\n6]", WIDE),
        ("3×2 Matrix{Int64}:\n 5 2\n 7 4\n 9 6", TALL),
        ("| x | y |\n|---|---|\n| 5 | 2 |\n| 7 | 4 |\n| 9 | 6 |", TALL),
        ("5 2 | 8\n7 4 | 6", WIDE),
        ("5\t2|8\n7\t4|6", WIDE),
        ("100\n20", [[100], [20]]),
        ("[5, 2, 8]", WIDE[:1]),
        ("5\n7", [[5], [7]]),
        ("[2 2\n7 4\n9 6]", [[2, 2], *TALL[1:]]),
    ],
)
def test_read_quietly(text, rows):
    assert read(text) == rows


@pytest.mark.parametrize(
    ("text", "rows", "warning"),
    [
        (",0,1,2\n0,5,2,8\n1,7,4,6", WIDE, "for headings"),
        (",2020,2021,2022\na,5,2,8\nb,7,4,6", WIDE, "for headings"),
        ("Matrix 7\n5 2 8\n7 4 6", WIDE, "row 1 for headings"),
        ("0,1,2\n5,2,8\n7,4,6", [[0, 1, 2], *WIDE], "may number the columns"),
        ("name,2020,2021\na,5,2", [[2020, 2021], [5, 2]], "may number the columns"),
        ("x,y,z\n5,2,\n7,4,\n9,6,", TALL, "3 headings"),
        ("x,y\n5,2,8\n7,4,6", WIDE, "2 headings"),
        ("id,x,y\n5,2,8\n7,4,6", WIDE, "headed 'id'"),
        ("5,2,8\n7,4,6\na,b,c", WIDE, "row 3 for text"),
        ("1%,2%,3%\n5,2,8\n7,4,6", WIDE, "row 1 for text"),
        ("5,2\n7,4\n9,6", TALL, "one entry or several"),
        ("2 4 3\n1 1 5\n1 4 7\n2 2 9", [[5, 0, 0, 7], [0, 9, 0, 0]], "read as triples"),
        ("2 4 4\n1 1 5\n1 4 7\n2 2 9", [[2, 4, 4], [1, 1, 5], [1, 4, 7], [2, 2, 9]], "promises 4"),
        ("1011\n0110", [[1011], [110]], "if each digit is one"),
        ("2 3 1\n1 2 5", [[2, 3, 1], [1, 2, 5]], "may be triples"),
    ],
)
def test_read_with_a_warning(text, rows, warning):
    with pytest.warns(FileWarning, match=warning):
        assert read(text) == rows


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("n,x,y\n1,5,2\n2,7,4", "may number the rows"),
        ("x,y,Total\n5,2,7\n7,4,11", "may head totals"),
        ("a,5,2\nb,7,4\nSum,12,6", "may head totals"),
        ("3 2\n5 2\n7 4\n9 6", "may be the size or entries"),
        ("5,2;7,4", "decimals or rows"),
        ("A: 5 2 8\n7 4 6\n9 1 3", "runs on"),
        ("5,000,2\n7,250,4", "rest of the number"),
        ("5,2,8\n7,4", "empty or missing"),
        ("[5, 2, 8,\n7, 4, 6]", "one wrapped row"),
        ("| 5 | 2 | 8 |\n|---|---|---|\n| 7 | 4 | 6 |", "ambiguous"),
        ("%%MatrixMarket matrix array real general\n0 3", "no rows"),
        ("%%MatrixMarket matrix coordinate real general\n9000 9001 0", "past the limit"),
    ],
)
def test_refused(text, message):
    with pytest.raises(FileError, match=message):
        read(text)
