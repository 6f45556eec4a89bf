"""Matrices as mathematical software prints them: the exact matrix, or a refusal that says why."""

import io
import warnings
from fractions import Fraction

import numpy as np
import pytest
import sympy
from flint import fmpq, fmpq_mat, fmpz

from paradj._cli.files.entries import Gaussian, narrow
from paradj._cli.files.errors import FileError, FileWarning
from paradj._cli.files.formats import read_matrix
from paradj._cli.files.wanted import Wanted

pytestmark = pytest.mark.filterwarnings("error")

CLEAN = [[7, -2], [fmpq(5, 2), 4]]


def rounds(quick, thorough):
    sweep = pytest.param(thorough, marks=pytest.mark.thorough)
    return pytest.mark.parametrize("rounds", [quick, sweep])


def read(text, order=None):
    return read_matrix(io.BytesIO(text.encode()), "-", Wanted(order=order))


@pytest.mark.parametrize(
    "text",
    [
        "A = [7 -2; 2.5 4];",
        "[7, -2; 5/2, 4]",
        "A = [7 -2  % first\n     2.5 4]",
        "A = [\n  7, -2;\n  2.5, 4;\n];",
        "A = [7, ...\n -2; ...\n 2.5 4]",
        "[7, -2,\n 2.5, 4]",
        "[[7 -2]; [2.5 4]]",
        "The stiffness:\n\nK = [7 -2; 2.5 4]",
        "[7 -2;\n5 // 2 4]",
        "Rational{Int64}[7//1 -2//1; 5//2 4//1]",
        "julia> A\n2×2 Matrix{Rational{Int64}}:\n  7    -2\n 5//2   4\n",
        "2×2 Matrix{Int64}:\n 7 -2\n 2.5 4\n",
        "2×2 Matrix{ComplexF64}:\n 7.0+0.0im -2.0-0.0im\n 2.5f0+0.0im 4 + 0im\n",
        "%1 = \n[  7 -2]\n\n[25.000 E-1  4]\n",
        "\\pmatrix{\n 7&-2\\cr\n \\frac{5}{2}&4\\cr\n }",
        "{{7, -2}, {5/2, 4}}",
        "Out[3]= {{7., -0.002*^3},\n {25.`20.*^-1, \n4}}",
        "np.array([[7, -2], [2.5, 4]], dtype=np.float32)",
        "[[7 -2]\n [Fraction(5, 2) 4]]",
        "[[(7+0j), -2], [np.float64(2.5), 4,],]",
        "((7, -2), (2.5, 4))",
        "A := Matrix([[7, -2], [5/2, 4]], storage = rectangular):",
        "Matrix(2, 2, [[7, -2], [5/2, 4]]);",
        "matrix(QQ, [[7, -2], [5/2, 4]])",
        "fmpq_mat(2, 2, [7, -2, 5/2, 4])",
        "sage: A\n[  7  -2]\n[5/2   4]",
        "[7, -2],\n[5/2, 4]",
        "$$A = \\begin{pmatrix} 7 & -2 \\\\ \\dfrac{5}{2} & 4 \\end{pmatrix}.$$",
        "\\[\\left(\\begin{array}{r|r} 7 & -\\frac{4}{2} \\\\[2pt] \\hline\n\\tfrac52 & 4\\\\\n"
        "\\end{array}\\right)\\]",
        "| 7 | -2 |\n| 2.5 | 4 |",
        "| 7 | -2 |\n|---|---|\n| 2,5 | 4 |",
        "# Table 1\n\n3 words\n\n| a | b |\n|:-:|--:|\n| **7** | -2 |\n| $\\frac{5}{2}$ | `4` |",
        "| | a | b |\n|-|-|-|\n| x | 7 | -2 |\n| y | 2.5 | 4 |",
        "a | b\n--- | ---\n7 | -2\n2.5 | 4",
        "2 2\n7 -2\n2.5 4\n",
        "# size\n2\n7,-2\n2.5,4\n",
        "2 2  7 -2 5/2 4",
        "2 2\n7 -2 5/2 4",
        "2 2 M\n1 1 7\n2 1 5/2\n1 2 -2\n2 2 4\n0 0 0\n",
        # These are tables, with brackets in the text around them.
        "[1]\n7 -2\n2.5 4",
        "A = [\n7;-2\n2,5;4\n]",
        "| title |\n7 -2\n2.5 4\n...",
    ],
)
def test_forms_of_one_matrix(text):
    assert read(text) == read(text.replace("\n", "\r\n").replace("-2", "−2")) == CLEAN


@pytest.mark.parametrize(
    ("text", "matrix"),
    [
        ("[1 -2i; 1 + 2i 3]", [[1, Gaussian(0, -2)], [Gaussian(1, 2), 3]]),
        ("{{1/2 - (3*I)/4}}", [[Gaussian(fmpq(1, 2), fmpq(-3, 4))]]),
        ("{{1.5*^3 + 2 I}}", [[Gaussian(1500, 2)]]),
        ("[1//2+3//4*im]", [[Gaussian(fmpq(1, 2), fmpq(3, 4))]]),
        ("2×2 Diagonal{Int64, Vector{Int64}}:\n 1  ⋅\n ⋅  2", [[1, 0], [0, 2]]),
        ("2 2 M\n1 1 5\n2 2 7\n0 0 0", [[5, 0], [0, 7]]),  # Not three rows under a title.
        ("2 2\n3 4", [[2, 2], [3, 4]]),
        ("1 1\n5", [[5]]),
        ("\\pmatrix{\n 1\n + \\frac{1}{2}\\*I\\cr\n }", [[Gaussian(1, fmpq(1, 2))]]),
        ("Mat(3)", [[3]]),
        ("[;]", []),
        ("Matrix(0, 0, [])", []),
        ("array([], shape=(0, 0), dtype=float64)", []),
    ],
)
def test_exact_values(text, matrix):
    assert read(text) == matrix


@pytest.mark.parametrize(
    "text",
    [
        *["b = [5; 7; 9];", "[5 7 9]", "[5 7 9]'", "%2 = [5, 7, 9]~", "[5\n7\n9]", "{5, 7, 9}"],
        *["(5, 7, 9)", "array([5., 7.,\n 9.])", "Matrix([[5], [7], [9]])", "[5]\n[7]\n[9]"],
        "\\begin{bmatrix}5\\\\7\\\\9\\end{bmatrix}",
        "3-element Vector{Rational{Int64}}:\n 5//1\n 7//1\n 9//1",
        *["| b |\n|---|\n| 5 |\n| 7 |\n| 9 |", "3 1\n5\n7\n9", "3 1  5 7 9"],
        "3 1 M\n1 1 5\n2 1 7\n3 1 9\n0 0 0",
    ],
)
def test_forms_of_one_right_side(text):
    assert read(text, order=3) == [[5], [7], [9]]


@pytest.mark.parametrize(
    ("text", "order", "matrix"),
    [
        ("2\n5\n7", 2, [[5], [7]]),
        ("| 0 | 1 |\n|---|---|\n| 7 | -2 |\n| 2.5 | 4 |", None, CLEAN),
        ("|    |   0 |   1 |\n|---:|----:|----:|\n| 0 | 7 | -2 |\n| 1 | 2.5 | 4 |", None, CLEAN),
    ],
)
def test_numbers_that_could_be_entries_are_skipped_with_a_warning(text, order, matrix):
    with pytest.warns(FileWarning, match="took the"):
        assert read(text, order) == matrix


LIBRARY = "for symbols use the Python library"
REFUSALS = [
    *[(f"[{row}; 3 4]", "is ambiguous") for row in ("1 - 2", "1- 2", "- 1 2", "1,5 2,5", "1/2i 1")],
    ("[1 - 2]", "row 1, column 1: '1 - 2' is ambiguous"),
    ("2 2\n1\n2\n3\n4", "along the rows or down the columns"),
    ("3 3\n1 2 3\n4 5 6", "row 1, column 3: .* promises 9 entries, and 6 follow"),
    ("2×3 Matrix{Rational{Int64}}:\n 1//2 2\n 3 4", "promises 6 entries"),
    ("2 2 M\n1 1 5\n2 2 7\n1 2 3", "cut short"),
    ("#N/A\n2 2 M\n1 1 5\n0 0 0", "row 1, column 2"),
    ("2 2 M\n1 3 5\n0 0 0", "line 2: '1 3' is not a row and a column"),
    ("2 2 M\n1 1 5\n1 1 5\n0 0 0", "given twice"),
    ("1000000000 1000000000 M\n0 0 0", "past the limit"),
    (f"{10**17} 0\n", "not square"),
    (str(np.eye(40)), "elided"),
    (repr(np.eye(40, dtype=int)), "elided"),
    ("9×9 Matrix{Int64}:\n 1 2 … 3\n ⋮ ⋱\n 4 5 6", "line 2: the print is elided"),
    ("{{1, <<7>>, 2}, <<8>>}", "elided"),
    ("\\begin{pmatrix}1&\\cdots\\\\\\vdots&1\\end{pmatrix}", "elided"),
    ("| 1 | ... |\n| 3 | 4 |", "elided"),
    ("1 2 ... 3\n4 5 ... 6", "elided"),
    ("30 x 30 dense matrix over Integer Ring (use the '.str()' method)", "elided"),
    *[(f"Matrix([[{x}, 1], [2, 3]])", LIBRARY) for x in ("x", "2*pi", "sqrt(2)", "(x + 1)/2", "j")],
    *[(f"{{{{{x}}}}}", LIBRARY) for x in ("Sqrt[2]", "2 x", "2 E - 3", "a[1, 1]")],
    *[(f"\\begin{{matrix}}{x}\\end{{matrix}}", LIBRARY) for x in ("a_{1}", r"\frac{\pi}{2}")],
    *[(text, LIBRARY) for text in ("[a b; c d]", "1,2\n3,x", "|1|2|\n|3|x|", '[["x"]]')],
    ("Matrix([[__import__('os').getpid()]])", LIBRARY),
    ("matrix(GF(7), [[1]])", "more than the rows"),
    ("Matrix([[1, 2], [3, 4]], scan = columns)", "more than the rows"),
    *[
        (f"\\begin{{matrix}}{cell}\\end{{matrix}}", "is not a number")
        for cell in (r"2\frac{1}{2}", r"\frac{1}{2}3", r"\frac{1+2}{3}", r"1\,234", "2^{3}", "1 2")
    ],
    *[(f"[1 {cell}; 3 4]", "is not a number") for cell in ("2^3", "2*3", "1+2", "NaN", "1:2")],
    ("[1 2; 3 4]'", "transpose is not evaluated"),
    ("[1 2; 3 4] * 2", "nothing is evaluated"),
    ("[1 2; 3 4]\n[5 6; 7 8]", "a row is due here"),
    ("[[1], [2]; [3], [4]]", "blocks"),
    ("[1,,2]", "the cell is empty"),
    ("[1 2; 3]", "row 2, column 2: the row has 1 entries"),
    ("[1 2 3 4]", "not square"),
    ("[1 2;\n3 4}", "line 2: '}' is out of place"),
    ("{{1, 2}, {3, 4}", "cut short"),
    ("{{1/0}}", "divides by zero"),
    ("{{1*^999999999}}", "exponent past the limit"),
    ("{" + "1*^99999," * 1100 + "}", "exponents add up"),
    ("{{{1}}}", "nested too deeply"),
    ("Matrix(" * 10**5, "nested too deeply"),
    ("{" * 10**6, "nested too deeply"),
    ("A = " + "[" * 10**6, "nested too deeply"),
]


@pytest.mark.parametrize(("text", "message"), REFUSALS, ids=[pair[0][:40] for pair in REFUSALS])
def test_refusals(text, message):
    with pytest.raises(FileError, match=message):
        read(text)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[1\n2\n3\n4]", "is 4 x 1"),  # Not two rows between two lines of text.
        ("[\n1\n2\n3]", "is 3 x 1"),
        ("[1i 2]'", "transpose"),
        ("| 1 | 2 |\n|---|---|\n| 5 | 7 |", "may be headings or entries"),
        ("2\n1,5\n2,5", "if the first line is a size"),
    ],
)
def test_refusals_of_a_right_side(text, message):
    with pytest.raises(FileError, match=message):
        read(text, order=2)


def test_a_row_of_julias_fractions_is_no_header():
    text = "2×2 Matrix{Rational{Int64}}:\n 1//2  3//2\n  5     7\n"
    assert read(text, order=2) == [[fmpq(1, 2), fmpq(3, 2)], [5, 7]]


def test_short_lines_are_rows_and_not_a_wrapped_vector():
    with pytest.raises(FileError, match="is 2 x 2"):
        read("A title that is long enough to have been wrapped\n[1 2\n 3 4]", order=4)


def draw(rng, entry, largest=4):
    """Rows of entries, and the order to ask for: None for a matrix, n for a right side."""
    n = rng.randint(2, largest)
    order, width = rng.choice([(None, n), (n, rng.randint(2, n + 1))])
    return [[entry() for _ in range(width)] for _ in range(n)], order


def exact(real, imag=0):
    return narrow(*(fmpq(*Fraction(str(x)).as_integer_ratio()) for x in (real, imag)))


@rounds(15, 150)
def test_what_numpy_prints(rng, rounds):
    for _ in range(rounds):
        unit, scale = rng.choice([1, 1.0, 1 + 0j]), rng.choice([1, 1, 8, 2**-30])

        def entry(unit=unit, scale=scale):
            x = rng.randint(-99, 99) * unit + (
                rng.randint(-9, 9) * 1j if type(unit) is complex else 0
            )
            return x if scale == 1 else x / 8 if scale == 8 else x * 10**9

        rows, order = draw(rng, entry, largest=12)
        expected = [[exact(x.real, x.imag) for x in row] for row in rows]
        for show in str, repr:
            assert read(show(np.array(rows)), order) == expected, show(np.array(rows))
            vector = np.array(rows).ravel()
            assert read(show(vector), len(vector)) == [[x] for row in expected for x in row]


SYMPY_PRINTERS = [
    *[str, repr, sympy.latex, sympy.mathematica_code, sympy.maple_code],
    lambda A: sympy.latex(A, mode="inline"),
    lambda A: sympy.latex(A, mode="equation*", mat_delim="(", mat_str="array"),
]


@rounds(8, 60)
def test_what_sympy_prints(rng, rounds):
    def rational():
        return sympy.Rational(rng.choice([0, 1, -1, rng.randint(-99, 99)]), rng.choice([1, 1, 7]))

    for k in range(rounds):
        rows, order = draw(rng, lambda k=k: rational() + k % 2 * rational() * sympy.I, largest=3)
        expected = [[exact(*x.as_real_imag()) for x in row] for row in rows]
        real_only = [] if k % 2 else [sympy.octave_code, sympy.julia_code, sympy.pretty]
        for show in SYMPY_PRINTERS + real_only:
            text = show(sympy.Matrix(rows))
            assert read(text, order) == expected, text
    text = sympy.latex(sympy.Matrix([[-4.5e-30]]))
    assert read(text) == [[fmpq(-45, fmpz(10) ** 31)]]


def typed(rng, rows):
    """The rows in one of the notations, with spaces where it allows them."""
    size, gap = f"{len(rows)} {len(rows[0])}", " " * rng.randint(1, 3)
    opening, comma, semicolon, closing = rng.choice(
        [
            ("A = [", gap, rng.choice([";", "\n", ";\n"]), "];"),
            ("[", ",", rng.choice([";", "\n"]) + gap, "]"),
            ("{{", rng.choice([",", ",\n"]), "}," + gap + "{", "}}"),
            ("[", gap, "]\n[", "]"),
            ("\\begin{bmatrix}", gap + "&", "\\\\\n", "\\end{bmatrix}"),
            ("|", gap + "|", "|\n|", "|"),
            (size + "\n", gap, "\n", "\n"),
            (size + "  ", " ", " ", ""),
        ]
    )
    return opening + semicolon.join(comma.join(map(str, row)) for row in rows) + closing


def random_rational(rng):
    return narrow(fmpq(rng.randint(-(10 ** rng.randint(1, 30)), 99), rng.choice([1, 1, 3, 10])))


@rounds(150, 1500)
def test_random_notations_give_the_same_matrix(rng, rounds):
    for _ in range(rounds):
        rows, order = draw(rng, lambda: random_rational(rng))
        for text in typed(rng, rows), str(fmpq_mat(rows)):
            with warnings.catch_warnings(action="ignore", category=FileWarning):
                assert read(text, order) == rows, text


@rounds(150, 1500)
def test_a_damaged_matrix_is_never_read(rng, rounds):
    for _ in range(rounds):
        n = rng.randint(3, 5)
        rows = [[random_rational(rng) for _ in range(n)] for _ in range(n)]
        i, j = rng.randrange(1, n), rng.randrange(n)
        match rng.randrange(3):
            case 0:
                rows[i][j] = rng.choice(["x", "NaN", "…", "1.2.3", "2*3", "-", "[", "sqrt(2)"])
            case 1:
                del rows[i][j]
            case 2:
                rows[i].insert(j, 5)
        with pytest.raises(FileError):
            read(typed(rng, rows))
