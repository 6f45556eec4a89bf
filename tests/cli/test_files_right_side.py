"""A right side need not be square, so its shape vouches for less: doubt is refused."""

import io

import numpy as np
import pytest
from flint import fmpq

from paradj._cli.files.errors import FileError, FileWarning
from paradj._cli.files.formats import read_matrix
from paradj._cli.files.wanted import Wanted

pytestmark = pytest.mark.filterwarnings("error")

COLUMN, PAIRS = [[5], [7], [9]], [[5, 2], [7, 4], [9, 6]]
HALVES = [[fmpq(3, 2)], [fmpq(5, 2)], [fmpq(7, 2)]]
COMMAS = "1,0,0\n0,1,0\n0,0,1"
SEMICOLONS, JSON = COMMAS.replace(",", ";"), "[[1,0,0],[0,1,0],[0,0,1]]"


def read(content, matrix=JSON):
    wanted = Wanted()
    order = len(read_matrix(io.BytesIO(matrix.encode()), "-", wanted))
    data = content if isinstance(content, bytes) else content.encode()
    return read_matrix(io.BytesIO(data), "-", wanted.right_side(order))


def npy(rows):
    np.save(stream := io.BytesIO(), rows)
    return stream.getvalue()


def market(kind, *lines):
    return "\n".join([f"%%MatrixMarket matrix {kind}", *lines])


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("5\n7\n9\n", COLUMN),
        ("Loads, case 2\nb\n5\n7\n9\nend\n", COLUMN),
        ("x,5\ny,7\nz,9", COLUMN),
        ("5,7,9", [[5, 7, 9]]),
        ("x y z\n5 7 9", [[5, 7, 9]]),
        ("b;5;7;9", [[5, 7, 9]]),
        ("5, 2\n7, 4\n9, 6", PAIRS),
        ("5 2\n7 4\n9 6", PAIRS),
        ("b,c\n5,2\n7,4\n9,6", PAIRS),
        ("5,2\n7,-4\n9,6", [[5, 2], [7, -4], [9, 6]]),
        ('"1,5"\n"2,5"\n"3,5"', HALVES),
        ("x;1,5\ny;2,5\nz;3,5", HALVES),
        ("1.500\n2.500\n3.500", HALVES),
        ("[5, 7, 9]", COLUMN),
        ('{"name": "b", "values": ["3/2", 2.5, 3.5]}', HALVES),
        (str(PAIRS), PAIRS),
        (npy([5, 7, 9]), COLUMN),
        (npy(np.asfortranarray(PAIRS)), PAIRS),
        (market("array integer general", "3 2", *"579246"), PAIRS),
        (market("coordinate integer general", "3 2 1", "3 1 4"), [[0, 0], [0, 0], [4, 0]]),
    ],
)
def test_what_is_read(content, expected):
    assert read(content) == expected


@pytest.mark.parametrize(
    ("content", "expected", "message"),
    [
        (",0\n0,5\n1,7\n2,9", COLUMN, "column 1 for headings"),
        (",b,c\n10,5,2\n20,7,4\n30,9,6", PAIRS, "column 1 for headings"),
        (",0\nx,5\ny,7\nz,9", COLUMN, "row 1 for headings"),
        ("0 5\n1 7\n2 9", [[0, 5], [1, 7], [2, 9]], "column 1 for entries"),
    ],
)
def test_what_is_read_with_a_warning(content, expected, message):
    with pytest.warns(FileWarning, match=message):
        assert read(content) == expected


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("5\n7", "is 2 x 1, but a matrix of order 3"),
        ("0\n5\n7\n9", "is 4 x 1"),
        ("5,7,9\n2,4,6", "is 2 x 3"),
        ("5\nNaN\n9", "row 2, column 1"),
        ("5\n7\n#DIV/0!", "row 3, column 1"),
        ("5;2\n7;\n9;6", "row 2, column 2: the cell is empty"),
        ("1,5\n2,5\n3,5", "'1,5' may be one entry or several"),
        ("1,234,567\n2,345,678\n3,456,789", "one entry or several"),
        ("x 1,5\ny 2,5\nz 3,5", "'1,5' may be one entry or several"),
        ("1 +2i\n3 -4i\n5 +6i", "one entry or several"),
        ("1,5\n2\n3,5", "row 2, column 2"),
        ('"x"\n"1" 5\n"2" 7\n"3" 9', "column 1 may number the rows"),
        ("id,b\n0,5\n1,7\n2,9", "column 1 may number the rows"),
        ("x,5\ny,7\nTotal,12", "may head totals"),
        ("b,c,Sum\n5,2,7\n7,4,11\n9,6,15", "row 1, column 3: 'Sum' may head totals"),
        ("[[], [], []]", "is 3 x 0"),
        ("[5, [7], 9]", "nested too deeply"),
        (f'{{"A": {JSON}, "b": [5, 7, 9]}}', "must hold one array"),
        (npy([5, 7]), "is 2 x 1"),
        (market("array integer symmetric", "3 1", *"579"), "symmetric matrix cannot be 3 x 1"),
        (market("coordinate integer general", "3 1 1", "1 2 4"), "a column from 1 to 1"),
        (market("coordinate integer general", "3 1000000000 0"), "past the limit"),
    ],
)
def test_what_is_refused(content, message):
    with pytest.raises(FileError, match=message):
        read(content)


TITLES = [
    *["Loads [kN]", "Loads (case 2)", "Loads (2)", "Case {a}", "[loads]", "(a) Loads [10^3 N]"],
    *["Loads (in %)", "2. Loads [kN/m²]\nSecond case [-]", "Right side of A x = b (mm; dry)"],
]
UNKNOWN_TITLES = ["Table [1]", "** Loads **", "b(:, 1) = ", "Loads (in [kN])", "1) Loads :-)"]
LISTS = [
    *[("[", "\n", "]"), ("b = [\n", "\n", "];"), ("[", ",\n ", "]"), ("{", ",\n", "}")],
    *[("[", "; ", "]"), ("[", "; ...\n", "\n]"), ("array([", ",\n", "])"), ("(", ",\n", ")")],
    *[("[[", "],\n[", "]]"), ("\\begin{bmatrix}\n", "\\\\\n", "\n\\end{bmatrix}")],
]


@pytest.mark.parametrize("title", TITLES)
def test_a_list_under_a_title_with_brackets(title):
    for opening, between, closing in LISTS:
        assert read(f"{title}\n{opening}{between.join('579')}{closing}\n") == COLUMN


@pytest.mark.parametrize("title", ["", *TITLES, *UNKNOWN_TITLES])
def test_a_list_never_loses_its_ends(title):
    for opening, between, closing in [*LISTS, ("b <- c(", ",\n", ")"), ("b = [", ", ", ",\n]")]:
        for entries in "5791", "57913":
            for footer in "", "\nend":
                with pytest.raises(FileError):
                    read(f"{title}\n{opening}{between.join(entries)}{closing}{footer}")


@pytest.mark.parametrize("content", ["Table [1]\n[1\n5\n7\n9", "5\n7\n9\n11];"])
def test_a_list_with_one_bracket_lost(content):
    with pytest.raises(FileError, match="only part of a list in brackets"):
        read(content)


@pytest.mark.parametrize("first", ["Loads: [1 2]", "b = [1 2]", "[x]", "Int64[1 2]"])
def test_a_row_in_brackets_is_no_title(first):
    with pytest.raises(FileError):
        read(f"{first}\n[5]\n[7]\n[9]")


@pytest.mark.parametrize(
    "content",
    ["Table [1]\n[\n5\n7\n9\n]\nend", "On [0,1)\n5\n7\n9\n1) Measured", "Loads (no 2\n5\n7\n9"],
)
def test_brackets_in_the_text_around_a_table(content):
    assert read(content) == COLUMN


def test_a_numbered_title_is_no_labelled_entry():
    assert read("Case 7\n[5]", "[[2]]") == [[5]]
    assert read("Table [1]\nx 7\nsee [2]", "[[2]]") == [[7]]


def test_bars_under_a_title_with_brackets():
    assert read("Loads [kN]\n(dry)\n| 5 |\n| 7 |\n| 9 |") == COLUMN


def test_the_matrix_is_evidence_for_its_right_side():
    assert read("5,2\n7,4\n9,6", COMMAS) == PAIRS
    with pytest.raises(FileError, match="one entry or several"):
        read("5,2\n7,4\n9,6", SEMICOLONS)
    with pytest.raises(FileError, match="ambiguous"):
        read("1.500\n2.500\n3.500", SEMICOLONS)


LABELLED = "Flows\n,coal,oil,gas\ncoal,1,0,0\noil,0,1,0\ngas,0,0,1"


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("coal,5\ngas,7\noil,9", COLUMN),
        ("Demand\nsector,b,c\ncoal,5,2\ngas,7,4\noil,9,6", PAIRS),
        ("coal gas oil\n5 7 9", [[5, 7, 9]]),
        (",coal,gas,oil\nb,5,7,9", [[5, 7, 9]]),
        ("| sector | b |\n| --- | --- |\n| coal | 5 |\n| gas | 7 |\n| oil | 9 |", COLUMN),
    ],
)
def test_the_same_labels_in_another_order_draw_a_warning(content, expected):
    with pytest.warns(FileWarning, match="'gas' stands where the matrix has 'oil'"):
        assert read(content, LABELLED) == expected


@pytest.mark.parametrize("content", ["coal,5\noil,7\ngas,9", "x,5\ny,7\nz,9", "5\n7\n9"])
def test_other_labels_draw_none(content):
    assert read(content, LABELLED) == COLUMN
