"""Matrix Market, JSON and .npy, the limits on input, and reading back what was written."""

import io
import json
import os
import random
import threading
import warnings
from fractions import Fraction

import numpy as np
import pytest
import scipy.io
import scipy.sparse
from flint import fmpq, fmpz

from paradj._cli.files import formats
from paradj._cli.files.entries import Gaussian, Result, field_of, narrow
from paradj._cli.files.errors import FileError, FileWarning
from paradj._cli.files.formats import WRITERS, read_matrix, writer_for

pytestmark = pytest.mark.filterwarnings("error")


def read(content, name="-"):
    return read_matrix(io.BytesIO(content.encode() if isinstance(content, str) else content), name)


def write(matrix, extension):
    writer = WRITERS[extension]
    lines = zip(*matrix, strict=True) if writer.by_columns else iter(matrix)
    return "".join(writer.write(Result((len(matrix),) * 2, field_of(matrix), lines)))


def as_complex(matrix):
    pairs = [[x if isinstance(x, Gaussian) else (x, 0) for x in row] for row in matrix]
    return [[complex(*(Fraction(str(part)) for part in x)) for x in row] for row in pairs]


def market(kind, *lines):
    return "\n".join([f"%%MatrixMarket matrix {kind}", *lines, ""])


def npy(array, **options):
    stream = io.BytesIO()
    np.lib.format.write_array(stream, np.asarray(array), **options)
    return stream.getvalue()


@pytest.mark.parametrize("layout", [np.array, scipy.sparse.coo_array])
@pytest.mark.parametrize("unit", [1, 0.25, 0.5 + 2j])
@pytest.mark.parametrize("symmetry", ["general", "symmetric", "skew-symmetric", "hermitian"])
def test_matrix_market_as_scipy_writes_it(layout, unit, symmetry):
    rng = np.random.default_rng(1)
    for n in range(2, 7):
        a = rng.integers(-3, 4, (n, n)) * unit
        a = a + {"symmetric": a.T, "skew-symmetric": -a.T, "hermitian": a.conj().T}.get(symmetry, 0)
        stream = io.BytesIO()
        scipy.io.mmwrite(stream, layout(a), symmetry=symmetry)
        assert as_complex(read(stream.getvalue())) == a.tolist()


@pytest.mark.parametrize(
    ("text", "matrix"),
    [
        (market("coordinate pattern general", "2 2 1", "1 2"), [[0, 1], [0, 0]]),
        (market("coordinate pattern symmetric", "2 2 2", "2 1", "2 2"), [[0, 1], [1, 1]]),
        (market("coordinate integer symmetric", "2 2 1", "1 2 5"), [[0, 5], [5, 0]]),
        (market("coordinate integer general", "1 1 0"), [[0]]),
        (market("Array INTEGER general", "% note", "", " 1 1 ", f"{2**64 + 1}"), [[2**64 + 1]]),
        (market("array real general", "1 1", "-.1D-1"), [[fmpq(-1, 100)]]),
        (market("array complex general", "1 1", "3.0 0"), [[3]]),
        ("[[1, 0.1], [-2e1, 9007199254740993]]", [[1, fmpq(1, 10)], [-20, 2**53 + 1]]),
        ('// note\n[["1/3", " 2 "], ["1-2i", 0]]', [[fmpq(1, 3), 2], [Gaussian(1, -2), 0]]),
        ('{"name": "no. # “1”", "index": [0], "tags": [], "data": [[5]]}', [[5]]),
    ],
)
def test_exact_values(text, matrix):
    assert read(text) == read(text.replace("\n", "\r\n").encode("utf-16")) == matrix


def test_fortran_exponents_without_a_letter():
    tiny, huge = fmpq(1, 10**101), 10**99
    text = market("array real general", "2 2", "0.1000-100", "-.1+100", " 1.+1000 ", "0.1E-100")
    assert read(text) == [[tiny, 10**1000], [-huge, tiny]]
    text = market("coordinate complex general", "1 1 1", "1 1 0.1+100 -0.1-100")
    assert read(text) == [[Gaussian(huge, -tiny)]]


@pytest.mark.parametrize("cell", ["1-2", "1-100", "0.1000-100", "0.1000+100"])
@pytest.mark.parametrize("form", ["1,2\n3,{}\n", "1 2\n3 {}\n", '[["{}"]]'])
def test_only_matrix_market_has_exponents_without_a_letter(cell, form):
    with pytest.raises(FileError):
        read(form.format(cell))


@pytest.mark.parametrize("mark", "\x85\u2028\u2029")
@pytest.mark.parametrize(
    "form",
    [
        market("array integer general", "% {}", "2 2", "1", "3", "2", "4"),
        "// {}\n[[1, 2],\n[3, 4]]\n",
        "# {}\n1,2\n3,4\n",
    ],
)
def test_unicode_line_breaks_in_comments_and_as_line_ends(mark, form):
    plain = form.format("note")
    texts = [form.format(f"see{mark}{rest}") for rest in ("this", "5,6", "2 2", "", f"a{mark}b")]
    texts += [plain.replace("\n", mark), plain.replace("note\n", f"note{mark}")]
    for text in texts:
        with warnings.catch_warnings(action="ignore", category=FileWarning):
            assert read(text) == [[1, 2], [3, 4]]


def test_scipy_reads_integers_below_2_to_the_63_only():
    assert scipy.io.mmread(io.StringIO(write([[fmpz(2**63 - 1)]], "mtx"))) == 2**63 - 1
    with pytest.raises(OverflowError):
        scipy.io.mmread(io.StringIO(write([[fmpz(2**63)]], "mtx")))


@pytest.mark.parametrize("dtype", ["?", "i1", "<u2", ">i4", "u8", "f2", ">f8", "g", "c8", "G"])
@pytest.mark.parametrize("order", "CF")
@pytest.mark.parametrize("version", [(1, 0), (2, 0), (3, 0)])
def test_npy_types_and_orders(dtype, order, version):
    array = np.array([[1, 1], [0, 1]], dtype, order=order)
    assert read(npy(array, version=version)) == [[1, 1], [0, 1]]


def test_npy_gives_the_stored_values():
    assert read(npy(np.array([[2**64 - 1]], "u8"))) == [[2**64 - 1]]
    assert read(npy([[0.1]])) == [[fmpq(3602879701896397, 2**55)]]
    assert read(npy([[1 - 0.5j]])) == [[Gaussian(1, fmpq(-1, 2))]]


def npy_header(shape):
    stream = io.BytesIO()
    header = {"descr": "<i8", "fortran_order": False, "shape": shape}
    np.lib.format.write_array_header_1_0(stream, header)
    return stream.getvalue()


GENERAL = "coordinate integer general"
REFUSALS = [
    (market(GENERAL, "2 2 2", "1 2 3", "1 2 3"), r"line 4 \(row 1, column 2\): .* given twice"),
    (market("coordinate real symmetric", "2 2 2", "2 1 3", "1 2 3"), "holds one triangle"),
    (market("coordinate real skew-symmetric", "2 2 1", "1 1 3"), "on its diagonal"),
    (market("array complex hermitian", "1 1", "3 1"), "on its diagonal"),
    (market(GENERAL, "2 2 2", "1 2 3"), "cut short"),
    (market(GENERAL, "2 2 1", "1 2 3", "2 2 4"), "runs on at line 4"),
    (market(GENERAL, "2 2 1", "1 2"), "count of values is 0"),
    (market(GENERAL, "2 2 1", "0 1 3"), "line 3: '0 1' is not a row and a column from 1 to 2"),
    (market(GENERAL, "2 2 1", "1 3 3"), "from 1 to 2"),
    (market(GENERAL, "2 2 1", "1 1 2.5"), "'2.5' is not an integer"),
    (market(GENERAL, "2 3 0"), "not square"),
    (market(GENERAL, "2 2"), "line 2: '2 2' is not a size"),
    (market(GENERAL, "1000000000 1000000000 0"), "order 1000000000 is past the limit"),
    (market(GENERAL, f"2 2 {10**17}"), "cut short"),
    (market(GENERAL), "ends before"),
    (market("coordinate pattern general", "2 2 1", "1 2 3"), "count of values is 1"),
    (market("array real general", "1 1", "1,234"), "'1,234' is not a number"),
    (market("array real general", "8000 8000", "1"), "cut short"),
    (market("array real general", "1 1", "1-100"), "'1-100' is not a number"),
    (market("array real general", "1 1", "1.5-2"), "'1.5-2' is not a number"),
    (market("array real general", "1 1", "1.5-100i"), "'1.5-100i' is not a number"),
    (market("array real general", "1 1", "0.1-100000"), "exponent past the limit of"),
    (market("array real general", "40 40", *["0.1+99999"] * 1600), "exponents add up to"),
    (market("array real general", "% a\u2028b", "1 1", "x"), "line 4 .*'x' is not a number"),
    (market("array real general", "1 1", "y").replace("\n", "\u2028"), "line 3 .*'y' is not"),
    (market("array pattern general", "1 1"), "needs the coordinate layout"),
    (market("array real diagonal", "1 1", "1"), "'diagonal' where it needs general or"),
    (market("array real", "1 1", "1"), "line 1 must read"),
    ("[[1, 2], [3]]", "row 2, column 2: the row has 1 entries"),
    ("[[1, 2]]", "not square"),
    ("[[]]", "not square"),
    ("[[1, 2], [3, 4]", "line 1: the file is cut short"),
    ('[["1", 2], [3, 4]', "line 1, column 18: not valid JSON"),
    ("[[1, null], [3, 4]]", "row 1, column 2: null is not a number"),
    ("[[true]]", "true or false is not a number"),
    ("[[NaN]]", "'NaN' is not a number"),
    ('[["1,234"]]', "'1,234' is not a number"),
    ("[[1e999999999]]", "exponent past the limit"),
    ("[[[1]]]", "nested too deeply"),
    ("[" * 10**6, "nested too deeply"),
    ('{"a": [[1]], "a": [[2]]}', "one array of rows"),
    (("1e99999," * 40 + "\n") * 40, "exponents add up"),
    (npy(np.array([[1]], object)), "pickled"),
    (npy([["1"]]), "not numbers"),
    (npy(np.zeros((2, 2, 2))), r"shape is \(2, 2, 2\)"),
    (npy([[1.0, np.nan], [0, 1]]), "row 1, column 2: nan is not a finite number"),
    (npy([[1]])[:-1], "cut short"),
    (npy([[1]]) * 2, "runs on"),
    (npy([[1]])[:20], "no valid .npy header"),
    (npy_header((-1, -1)) + bytes(8), "no valid .npy header"),
    (npy_header((10**9, 10**9)), "past the limit"),
]


@pytest.mark.parametrize(("content", "message"), REFUSALS, ids=[pair[1] for pair in REFUSALS])
def test_refusals(content, message):
    with pytest.raises(FileError, match=message):
        read(content)


@pytest.mark.parametrize("name", ["m.mtx", "M.MTX", "m.mm", "m.json", "m.npy"])
def test_a_damaged_file_does_not_pass_for_a_table(name):
    with pytest.raises(FileError):
        read("3 3 2\n1 1 5\n2 2 7\n", name)


@pytest.mark.parametrize("seekable", [True, False])
def test_limit_on_size(monkeypatch, seekable):
    monkeypatch.setattr(formats, "MAX_BYTES", 2**20)
    stream = io.BytesIO(b"1" * 2**22)
    stream.seekable = lambda: seekable
    with pytest.raises(FileError, match="past the limit"):
        read_matrix(stream, "-")
    assert stream.tell() < 2**22


def test_a_pipe_that_does_not_block_is_read_to_its_end():
    reader, writer = os.pipe()
    os.set_blocking(reader, False)
    os.write(writer, b"1,2\n3,4")
    threading.Timer(0.05, lambda: (os.write(writer, b"5\n"), os.close(writer))).start()
    with open(reader, "rb") as stream:
        assert read_matrix(stream, "-") == [[1, 2], [3, 45]]


def random_matrix(rng, denominators):
    bits, kind = rng.choice([1, 10, 64, 20_000]), rng.randrange(3)

    def real():
        return fmpq(rng.randint(-(2**bits), 2**bits), rng.choice(denominators) if kind else 1)

    indices = range(rng.randint(1, 4))
    return [[narrow(real(), real() if kind == 2 else None) for _ in indices] for _ in indices]


@pytest.mark.parametrize("extension", WRITERS)
@pytest.mark.parametrize("rounds", [12, pytest.param(200, marks=pytest.mark.thorough)])
def test_what_is_written_reads_back(extension, rounds):
    rng = random.Random(3)
    denominators = [1, 2, 125, 1000, 2**70] + [3, 7**40] * (extension != "mtx")
    for _ in range(rounds):
        matrix = random_matrix(rng, denominators)
        text = write(matrix, extension)
        assert read(text, f"m.{extension}") == read(text) == matrix


@pytest.mark.parametrize("extension", ["json", "mtx"])
def test_a_file_cut_before_its_last_entry_is_refused(extension):
    text = write([[fmpz(12), fmpq(1, 4)], [fmpz(-3), fmpz(7)]], extension)
    for length in range(text.rindex("7") + 1):
        with pytest.raises(FileError):
            read(text[:length])


def test_other_programs_read_what_is_written():
    matrix = [[fmpz(1), fmpq(-1, 40)], [Gaussian(fmpz(0), fmpq(5, 2)), fmpz(4)]]
    assert scipy.io.mmread(io.StringIO(write(matrix, "mtx"))).tolist() == as_complex(matrix)
    assert json.loads(write(matrix, "json")) == [[1, "-1/40"], ["0+5/2i", 4]]
    assert write(matrix, "csv") == "1,-1/40\n0+5/2i,4\n"


def test_latex():
    matrix = [[fmpz(1), fmpq(-1, 40)], [Gaussian(fmpz(0), fmpq(-5, 2)), fmpz(4)]]
    rows = r"1 & -\frac{1}{40} \\", r"0 - \frac{5}{2}i & 4 \\"
    assert write(matrix, "latex").splitlines() == [r"\begin{bmatrix}", *rows, r"\end{bmatrix}"]
    wide = [[fmpz(i - j) for j in range(11)] for i in range(11)]
    assert write(wide, "latex").startswith(r"\left[\begin{array}{ccccccccccc}")
    assert read(write(wide, "latex")) == wide


def test_a_format_that_cannot_hold_the_result_says_so_before_any_output():
    result = Result((2, 2), "real", [[fmpz(1), fmpz(2)], [fmpz(3), fmpq(1, 3)]])
    with pytest.raises(FileError, match="cannot hold '1/3' exactly"):
        next(WRITERS["mtx"].write(result))


def test_order_zero():
    assert read(write([], "json")) == read(write([], "mtx")) == read(write([], "latex")) == []
    with pytest.raises(FileError, match="order 0"):
        write([], "csv")


@pytest.mark.parametrize("extension", WRITERS)
def test_writers_take_one_line_at_a_time(extension):
    lines = iter([[fmpz(77)] * 3] * 3)
    pieces = WRITERS[extension].write(Result((3, 3), "integer", lines))
    next(piece for piece in pieces if "77" in piece)
    assert len(list(lines)) == 2


def test_the_extension_chooses_the_writer():
    assert writer_for("a.b/OUT.MTX") is WRITERS["mtx"]
    assert writer_for("a.b/out") is WRITERS["csv"]
    with pytest.raises(FileError, match=r"cannot write '\.xlsx' files"):
        writer_for("out.xlsx")
