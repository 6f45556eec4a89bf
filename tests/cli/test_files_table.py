"""Tables as people save them: the clean file's matrix, or an error that names the place."""

import csv
import io
import random
import warnings
from fractions import Fraction

import pytest
from flint import fmpq, fmpz

from paradj._cli.files.entries import Gaussian
from paradj._cli.files.errors import FileError, FileWarning
from paradj._cli.files.formats import read_matrix

pytestmark = pytest.mark.filterwarnings("error")

ROUNDS = pytest.mark.parametrize("rounds", [200, pytest.param(1500, marks=pytest.mark.thorough)])
CLEAN = [[7, -2], [fmpq(5, 2), 4]]


def read(content):
    data = content.encode() if isinstance(content, str) else content
    return read_matrix(io.BytesIO(data), "m.csv")


@pytest.mark.parametrize(
    "text",
    [
        "7,-2\n2.5,4\n",
        "7,-2\r\n2.5,4",
        "7,-2\r2.5,4\r",
        "7,-2\r\r\n2.5,4\r\n\x1a",
        "7\t-2\n2.5\t4\n",
        "   7   -2\n 2.5    4\n",
        "\t7 -2\t\n\t2.5\t4\n",
        "7\xa0-2\n2.5\xa04\n",
        "7;-2\n2.5;4\n",
        "7;-2\n2,5;4\n",
        "7\t-2\n2,5\t4\n",
        "7 -2\n2,5 4\n",
        '7,-2\n"2,5",4\n',
        '"7", "-2" \n" 2.5 " ,"4"\n',
        "7 ,\t-2\n2.5 , 4\n",
        "7,-2,\n,,\n\n  \n2.5,4,\n,,\n",
        ",,\n,7,-2\n,2.5,4\n",
        "sep=|\n7|-2\n2.5|4\n",
        "# 1,2\n7,-2  # first; row\n% 3,4\n// 5,6\n2.5,4\n",
        "```csv\n7,-2\n2.5,4\n```\n",
        "Stiffness; draft, not final\n\n7,-2\n2.5,4\nSource: our own\n",
        "2x2 matrix,\n7,-2\n2.5,4\n",
        "a,b\n7,-2\n2.5,4\n",
        "i,j\n7,-2\n2.5,4\n",
        '"mass\n(kg)","b, or ""c"""\nkg,m\n7,-2\n2.5,4\n',
        "a,7,-2\nb,2.5,4\n",
        "h,7,-2\ni,2.5,4\n",
        "row 1\t7\t-2\nrow 2\t2.5\t4\n",
        "Title\nname;x;y\nfirst;7;-2\nsecond;2,5;4\n",
        "from,1st,2nd\n1st,7,-2\n2nd,2.5,4\n",
        "     [,1] [,2]\n[1,]  7.0   -2\n[2,]  2.5    4\n",
        "７，−2\n2.5,\u200e4\n",
        "+7,–2\n5/2,4.\n",
        "7.000e+00,-2.0D0\n25E-1,0.4e1\n",
        "(7+0j),(-2+0j)\n(2.5+0j),(4-0j)\n",
    ],
)
def test_forms_of_one_table(text):
    assert read(text) == CLEAN


@pytest.mark.parametrize(
    ("encoding", "mark", "label"),
    [
        *[(e, mark, "é") for e in ("utf-8", "utf-16-le", "utf-16-be") for mark in ("", "\ufeff")],
        ("utf-32-le", "\ufeff", "é"),
        ("utf-32-be", "\ufeff", "é"),
        ("cp1252", "", "Größe"),
        ("cp1251", "", "узел"),
        ("cp437", "", "é"),
        ("mac-roman", "", "é"),
        ("cp932", "", "行列表"),
        ("gbk", "", "矩阵"),
    ],
)
def test_encodings(encoding, mark, label):
    text = f"{mark}{label},{label}\r\n{label},7,-2\r\n{label}2,2.5,4\r\n"
    assert read(text.encode(encoding)) == CLEAN


@pytest.mark.parametrize(
    ("cell", "neighbour", "value"),
    [
        ("1,234", "2,5", fmpq(1234, 1000)),
        ("1.234", "0.125", fmpq(1234, 1000)),
        ("1,234", "9,999.5", 1234),
        ("1.234", "9.999.999", 1234),
        ("1,2340", "1", fmpq(1234, 1000)),
        ("-1.234,5", "1", fmpq(-2469, 2)),
        ("1\xa0234,5", "1", fmpq(2469, 2)),
        ("1'234.5", "1", fmpq(2469, 2)),
        ("1,5E-1", "1", fmpq(3, 20)),
        ("0.1", "1", fmpq(1, 10)),
        ("007", "1", 7),
        ("9007199254740993", "1", 2**53 + 1),
        ("1e400", "1", 10**400),
        ("1,5 - 2i", "1", Gaussian(fmpq(3, 2), -2)),
        ("1/2+3/4i", "1", Gaussian(fmpq(1, 2), fmpq(3, 4))),
        ("1e+2j", "1", Gaussian(0, 100)),
        ("-i", "i", Gaussian(0, -1)),
    ],
    ids=str,
)
def test_value_of_a_cell(cell, neighbour, value):
    assert read(f"{cell};{neighbour}\n3;4\n")[0][0] == value


def test_a_cell_may_be_longer_than_python_and_csv_allow():
    limit = csv.field_size_limit()
    assert read(f'1,"{"9" * 200_000}"\n3,4\n')[0][1] == fmpz(10) ** 200_000 - 1
    assert csv.field_size_limit() == limit


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (",0,1\n0,7,-2\n1,2.5,4\n", "row 1 and column 1"),
        ("id,1,2\n1,7,-2\n2,2.5,4\n", "row 1 and column 1"),
        ("     0  1\n0  7.0 -2\n1  2.5  4\n", "row 1 and column 1"),
        (",a,b\n10,7,-2\n20,2.5,4\n", "in column 1"),
        ('"V1" "V2"\n"1" 7 -2\n"2" 2.5 4\n', "in column 1"),
        (",2020,2021\na,7,-2\nb,2.5,4\n", "in row 1 for"),
        ("Matrix number 12\n7 -2\n2.5 4\n", "in row 1 for"),
        ("Matrix 12\n7 -2\n2.5 4\n", "in row 1 for"),
    ],
)
def test_numbers_are_skipped_only_with_a_warning(text, message):
    with pytest.warns(FileWarning, match=message):
        assert read(text) == CLEAN


def test_a_lone_number_among_text_gets_a_warning():
    with pytest.warns(FileWarning, match="1 x 1"):
        assert read("a,b\n5") == [[5]]


def test_a_number_that_a_spreadsheet_may_have_rounded_gets_a_warning():
    with pytest.warns(FileWarning, match=r"row 2, column 1: '1.23E\+15'.*rounded"):
        assert read("1,2\n1.23E+15,4\n")[1][0] == 123 * 10**13


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ('1,2\n3,"1,234"\n', "row 2, column 2: '1,234' is ambiguous"),
        ("1,234 2\n3 4\n", "row 1, column 1: '1,234' is ambiguous"),
        ("1,234;2.5\n3;4\n", "row 1, column 1: '1,234' is ambiguous"),
        ("2,5;1.234\n3;4\n", "row 1, column 2: '1.234' is ambiguous"),
        ("2;1.234\n3;4\n", "row 1, column 2: '1.234' is ambiguous"),
        ("2,5;1\n3.5;4\n", "row 2, column 1: '3.5' has another decimal mark than row 1"),
        ("1,234\n", "ambiguous"),
        ("1,2,3\n4,1,234,6\n7,8,9\n", "row 2, column 4: .*ambiguous"),
        ("1 234;2\n3;4\n", "row 1, column 1: '1 234' is not a number"),
        ("# note\n\n1,,3\n4,5,6\n7,8,9\n", "row 3, column 2: the cell is empty"),
        (",2,3\n2,5,6\n3,8,9\n", "row 1, column 1: the cell is empty"),
        ("1,\n3,4\n", "row 1, column 2: the cell is empty"),
        ("1\t\t3\n4\t5\t6\n7\t8\t9\n", "row 1, column 2: the cell is empty"),
        ("a,1,\nb,3,4\n", "row 1, column 3: the cell is empty"),
        ("1,2,3\n4,5,6\n7,8", "row 3, column 3: the cell is empty or missing"),
        ("0,1\n7,-2\n2.5,4\n", "not square: it is 3 x 2; if row 1 is a header"),
        ("0,7,-2\n1,2.5,4\n", "not square: it is 2 x 3; if column 1 is an index"),
        ("a,b,c\n1,2,3\n2,5,6\n", "not square: it is 2 x 3, from row 2, column 1"),
        ("a,1,2\n5,3,4\n", "row 1, column 1: 'a' is not a number, and the table is not square"),
        (",a,Total\na,1,1\nTotal,1,1\n", "row 3, column 1: 'Total' may head totals"),
        ("nan,nan\n1,2\n3,4\n", "row 1, column 1: 'nan' is not a number"),
        ("#DIV/0!,2\n3,4\n", "row 1, column 1: '#DIV/0!' is not a number"),
        ("(1),(2),(3)\n(4),5,6\n(7),8,9\n", "not a number"),
        ("sqrt(2),pi\ne,1\n", "not a number"),
        ("x,y\nz,w\n", "row 1, column 1: 'x' is not a number"),
        ("A\n1,2\n3,4\nB\n5,6\n7,8\n", "row 4, column 2"),
        ("1,2\n3,4\n5 6\n", "row 3, column 2"),
        ("1;2;3\n4,5\n6,7\n", "row 1, column 2"),
        ("A =\n 1.0e+03 *\n 1.0 2.0\n 3.0 4.0\n", "row 2: MATLAB's scale factor"),
        ('1,"2"3\n4,5\n', "row 1: a quotation mark"),
        ('1,2\n3,"4\n', "row 2: a quotation mark"),
        ("1,2\n3,1/0\n", "row 2, column 2: '1/0' divides by zero"),
        ("1,2\n3,1e999999999\n", "row 2, column 2: .*exponent past the limit"),
        ("1,2\n3,1e-999999999\n", "row 2, column 2: .*exponent past the limit"),
        *[
            (f"1,2\n3,{cell}\n", "row 2, column 2: .* is not a number")
            for cell in ("2²", "½", "1 1/2", "5%", "3-", "--3", "1_000", "0x10", "1e", ".", "2**3")
        ],
        ("", "no matrix"),
        ("# only this\n", "no matrix"),
        (b"1,2\n3,4\0\0", "NUL"),
        ("1,2\n3,45".encode("utf-16")[:-1], "not valid utf-16"),
        (b"PK\x03\x04...", "save the matrix as CSV"),
        (b"\x28\xb5\x2f\xfd...", "unpack it first"),
    ],
)
def test_refusals(content, message):
    with pytest.raises(FileError, match=message):
        read(content)


def spell(rng, point):
    """A random number, and one way to type it."""
    digits, places = rng.randint(-(10 ** rng.randint(0, 25)), 10**6), rng.choice([1, 2, 4, 9])
    padded, sign = str(abs(digits)).zfill(places + 1), "-" * (digits < 0)
    text = rng.choice(
        [
            f"{digits}",
            f"{digits}/{places + 2}",
            f"{digits}e-{places}",
            f"{sign}{padded[:-places]}.{padded[-places:]}",
        ]
    )
    return fmpq(*Fraction(text).as_integer_ratio()), text.replace(".", point)


def save(rng, cells, separator):
    """The cells as a file, with a random choice of the things people put around them."""
    n = len(cells)
    labelled = rng.random() < 0.5
    rows = [[f"r{i}"] * labelled + row for i, row in enumerate(cells)]
    if rng.random() < 0.5:
        rows.insert(0, ["name"] * labelled + [f"c{j}" for j in range(n)])
    quote, gap = rng.choice(["", '"']), rng.choice(["", " "])
    lines = [(separator + gap).join(quote + cell + quote for cell in row) for row in rows]
    for extra in rng.sample(["", "  ", "# 1, 2; 3"], rng.randint(0, 3)):
        lines.insert(rng.randint(0, len(lines)), extra)
    lines = ["A title, with a comma"] * rng.randint(0, 1) + lines
    text = rng.choice(["\n", "\r\n", "\r"]).join(lines).replace("-", rng.choice("-−"))
    return text.encode(rng.choice(["utf-8", "utf-8-sig", "utf-16", "utf-32"]))


def random_table(rng):
    n, separator = rng.randint(2, 6), rng.choice(",;\t ")
    point = "." if separator == "," else rng.choice(".,")
    pairs = [[spell(rng, point) for _ in range(n)] for _ in range(n)]
    values, cells = ([[pair[k] for pair in row] for row in pairs] for k in (0, 1))
    return values, cells, separator


@ROUNDS
def test_random_dialects_give_the_same_matrix(rounds):
    rng = random.Random(1)
    for _ in range(rounds):
        values, cells, separator = random_table(rng)
        data = save(rng, cells, separator)
        assert read(data) == values, data


@ROUNDS
def test_a_damaged_table_is_never_read(rounds):
    rng = random.Random(2)
    for _ in range(rounds):
        _, cells, separator = random_table(rng)
        i, j = rng.randrange(len(cells)), rng.randrange(len(cells))
        match rng.randrange(4):
            case 0:
                cells[i][j] = rng.choice(["", "x", "NaN", "#N/A", "1.2.3", "(3)", "-"])
            case 1:
                del cells[i][j]
            case 2:
                cells[i].insert(j, "5")
            case 3:
                cells.insert(i, cells[j])
        with warnings.catch_warnings(action="ignore"), pytest.raises(FileError):
            read(save(rng, cells, separator))
