"""Triples under a size, with a count or with SMS's letter, and the tables that look like them."""

import io

import pytest
from flint import fmpq

from paradj._cli.files.entries import Gaussian
from paradj._cli.files.errors import FileError, FileWarning
from paradj._cli.files.formats import read_matrix
from paradj._cli.files.wanted import Wanted

pytestmark = pytest.mark.filterwarnings("error")

BODY = "1 1 2\n2 2 1.5\n3 3 5\n1 3 -7\n"
TRIPLES = "3 3 4\n" + BODY
MATRIX = [[2, 0, -7], [0, fmpq(3, 2), 0], [0, 0, 5]]
I = Gaussian(0, 1)  # noqa: E741


def read(text, **wanted):
    return read_matrix(io.BytesIO(text.encode()), "-", Wanted(**wanted))


@pytest.mark.parametrize("letter", "MIRPmirp")
def test_every_letter_of_sms(letter):
    for end in "0 0 0", "0 0 0.0\n\n", "0\t0\t0/1\nend\n":
        for title in "", "# note\n", "Matrix 7\n\n":
            assert read(f"{title}3 3 {letter}\n{BODY}{end}") == MATRIX
    assert read(f"2 2 {letter}\n0 0 0") == [[0, 0], [0, 0]]
    with pytest.raises(FileError, match="cut short"):
        read(f"3 3 {letter}\n{BODY}")


@pytest.mark.parametrize("title", ["", "A title\n"])
@pytest.mark.parametrize("letter", "MIRP")
def test_three_lines_of_sms_are_no_table(title, letter):
    assert read(f"{title}2 2 {letter}\n1 1 5\n2 2 7\n0 0 0") == [[5, 0], [0, 7]]
    with pytest.raises(FileError, match="cut short"):
        read(f"{title}2 2 {letter}\n1 1 5\n2 2 7\n1 2 3")
    with pytest.raises(FileError, match="'1 3' is not a row and a column"):
        read(f"{title}2 2 {letter}\n1 1 5\n1 3 7\n0 0 0")


@pytest.mark.parametrize(
    "text",
    [
        TRIPLES,
        TRIPLES + "0 0 0",
        TRIPLES.replace(" ", "\t").replace("\n", "\r\n"),
        TRIPLES.replace(" ", ","),
        TRIPLES.replace(" ", ";").replace(".", ","),
        TRIPLES.replace(" ", ".000e+00 "),
        f"% note\nMatrix 7\n\n3 3 4\ni j value\n{BODY}end\n",
    ],
)
def test_forms_of_triples(text):
    assert read(text) == MATRIX


def test_complex_triples():
    assert read("1 1 1\n1 1 i") == [[I]]


def test_triples_counted_from_zero():
    with pytest.warns(FileWarning, match="counted from 0"):
        assert read("3 3 4\n0 0 2\n1 1 3/2\n2 2 5\n0 2 -7") == MATRIX


def test_triples_stay_sparse():
    n = 20_000
    text = f"{n} {n} 3\n{n} 1 4\n1 {n} 5\n1 2 6\n"
    matrix = read(text, sparse=True)
    assert (matrix.rows[0], matrix.pattern[0]) == ([6, 5], [1, n - 1])
    assert (matrix.rows[-1], matrix.pattern[-1]) == ([4], [0])
    with pytest.raises(FileError, match="past the limit of 8192"):
        read(text)


def test_random_triples(rng):
    for _ in range(100):
        n = rng.randint(1, 6)
        order, width = rng.choice([(None, n), (n, rng.randint(1, 4))])
        rows = [[rng.choice([0, rng.randint(-9, 9)]) for _ in range(width)] for _ in range(n)]
        lines = [f"{i + 1} {j + 1} {x}" for i in range(n) for j, x in enumerate(rows[i]) if x]
        rng.shuffle(lines)
        if lines and len(lines) + 1 != (order or 3):
            assert read("\n".join([f"{n} {width} {len(lines)}", *lines]), order=order) == rows
        sms = "\n".join([f"{n} {width} {rng.choice('MIRP')}", *lines, "0 0 0"])
        assert read(sms, order=order) == rows


@pytest.mark.parametrize(
    ("text", "order", "rows"),
    [
        ("3 3 2\n1 1 5\n2 2 7", None, [[3, 3, 2], [1, 1, 5], [2, 2, 7]]),
        ("2 2 i\n1 1 5\n0 0 0", None, [[2, 2, I], [1, 1, 5], [0, 0, 0]]),
        ("2 1 1\n2 1 5", 2, [[2, 1, 1], [2, 1, 5]]),
    ],
)
def test_a_table_comes_first_and_the_doubt_is_told(text, order, rows):
    with pytest.warns(FileWarning, match="may be triples"):
        assert read(text, order=order) == rows


def test_tables_that_are_no_triples():
    assert read("3 3 2\n1 1 5\n2 4 7") == [[3, 3, 2], [1, 1, 5], [2, 4, 7]]
    assert read("2 2 2\n0 1 5\n1 0 7") == [[2, 2, 2], [0, 1, 5], [1, 0, 7]]
    assert read("3 3 i\n1 1 5\n2 2 7") == [[3, 3, I], [1, 1, 5], [2, 2, 7]]
    assert read("3 3 R\n1\t2\t3\n4\t5\t6\n7\t8\t9") == [[1, 2, 3], [4, 5, 6], [7, 8, 9]]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("3 3 5\n" + BODY, "5 x 3; if the first line is a size, it promises 5 triples, and 4"),
        ("3 3 3\n" + BODY, "promises 3 triples, and 4 follow"),
        ("3 4 4\n" + BODY, "size, the matrix is not square: it is 3 x 4"),
        ("2 2 4\n" + BODY, "line 4: '3 3' is not a row and a column from 1 to 2"),
        (TRIPLES.replace("1 3", "0 3"), "line 5: '0 3' is not a row and a column from 1 to 3"),
        (TRIPLES.replace("1 3", "1.5 3"), "line 5: '3/2 3' is not a row"),
        (TRIPLES.replace("1 3", "1 1"), "line 5: the entry is given twice"),
        (TRIPLES.replace("-7", "x"), "row 5, column 3: 'x' is not a number"),
        (TRIPLES.replace("-7", "1/0"), "row 5, column 3: '1/0' divides by zero"),
        (TRIPLES.replace(" -7", ""), "row 5, column 3"),
        (f"[\n{TRIPLES}]", "not square: it is 5 x 3"),
        ("3 3 0", "not square: it is 1 x 3"),
        ("1 2 3\n4 5 6", "not square: it is 2 x 3$"),
    ],
)
def test_refusals(text, message):
    with pytest.raises(FileError, match=message):
        read(text)
