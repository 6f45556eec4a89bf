"""--rank, --rref, --nullspace, --linsolve and --charpoly, against SymPy."""

import json
import random
from pathlib import Path

import pytest

from paradj._cli import command
from paradj._cli.files.formats import WRITERS

sympy = pytest.importorskip("sympy")
from sympy.polys.matrices import DomainMatrix  # noqa: E402

DRAWS = {
    "integer": lambda rng: sympy.Integer(rng.randint(-3, 3)),
    "fraction": lambda rng: sympy.Rational(rng.randint(-3, 3), rng.choice([1, 2, 4])),
    "complex": lambda rng: rng.randint(-2, 2) + rng.randint(-2, 2) * sympy.I,
}


@pytest.fixture
def run(capsys, monkeypatch, tmp_path):
    """Run the command on the text of A, with that of B in the file b."""
    monkeypatch.chdir(tmp_path)

    def run(A, *args, B=""):
        Path("a").write_text(A)
        Path("b").write_text(B)
        try:
            status = command.main(["a", *map(str, args)])
        except SystemExit as stop:
            status = stop.code
        return status, *capsys.readouterr()

    return run


def market(A, layout):
    cells = [(i, j, A[i, j]) for j in range(A.cols) for i in range(A.rows)]
    lines = [
        f"{i + 1} {j + 1} " * (layout == "coordinate") + "{} {}".format(*x.as_real_imag())
        for i, j, x in cells
        if x or layout == "array"
    ]
    size = f"{A.rows} {A.cols}" + f" {len(lines)}" * (layout == "coordinate")
    return "\n".join([f"%%MatrixMarket matrix {layout} complex general", size, *lines])


@pytest.mark.parametrize("layout", ["array", "coordinate"])
@pytest.mark.parametrize("kind", DRAWS)
def test_against_sympy(run, kind, layout):
    rng = random.Random(1)

    def draw(height, width, kind=kind):
        return sympy.Matrix(height, width, lambda *_: DRAWS[kind](rng))

    def result(A, *args, B=""):
        status, output, errors = run(market(A, layout), *args, "--format", "json", B=B)
        assert status == 0, errors
        rows = json.loads(output.replace("i", "*I"))
        return sympy.Matrix([[sympy.sympify(x) for x in row] for row in rows])

    for height, width, rank in (1, 1, 1), (2, 3, 0), (2, 4, 2), (4, 2, 2), (3, 3, 2), (4, 5, 2):
        A = (draw(height, rank) * draw(rank, width)).expand()
        reduced, pivots = DomainMatrix.from_Matrix(A).to_field().rref()
        free = [j for j in range(width) if j not in pivots]
        assert result(A, "--rank")[0] == len(pivots)
        assert result(A, "--rref") == reduced.to_Matrix()

        basis = result(A, "--nullspace")
        assert basis.shape == (width, len(free))
        assert not any((A * basis).expand())
        for k, j in enumerate(free):
            assert [f for f in free if basis[f, k]] == [j]
            assert (
                sympy.gcd(list(basis[:, k])) if all(x.is_Integer for x in A) else basis[j, k]
            ) == 1

        for right_kind in "integer", "complex":
            X = draw(width, 2, right_kind)
            for j in free:
                X[j, :] = sympy.zeros(1, 2)
            assert result(A, "--linsolve", "b", B=market((A * X).expand(), layout)) == X

        square = A[: min(A.shape), : min(A.shape)]
        assert list(result(square, "--charpoly")) == square.charpoly().all_coeffs()


def test_a_modulus(run):
    A = "[2 1 3; 4 2 1]"
    assert run(A, "--rank", "--modulus", 5) == (0, "1\n", "")
    assert run(A, "--rref", "--modulus", 5) == (0, "1,3,4\n0,0,0\n", "")
    assert run(A, "--nullspace", "--modulus", 5) == (0, "2,1\n1,0\n0,1\n", "")
    assert run(A, "--linsolve", "b", "--modulus", 5, B="1/2\n1")[:2] == (0, "4\n0\n0\n")
    assert run("[1 2; 3 4]", "--charpoly", "--modulus", 6) == (0, "1,1,4\n", "")


@pytest.mark.parametrize("name", WRITERS)
def test_every_format_reads_back(run, name):
    assert run("[2 4 -1 0; 0 0 0 3]", "--rref", "--format", name, "-o", "r") == (0, "", "")
    assert run(Path("r").read_text(), "--rref") == (0, "1,2,-1/2,0\n0,0,0,1\n", "")


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("csv", ""),
        ("json", "[[],\n []]\n"),
        ("mtx", "%%MatrixMarket matrix array integer general\n2 0\n"),
        ("latex", "\\begin{bmatrix}\n\\end{bmatrix}\n"),
    ],
)
def test_an_empty_basis(run, name, text):
    status, output, errors = run("[1 2; 3 4; 5 6]", "--nullspace", "--format", name)
    assert (status, output) == (0, text)
    assert "only the zero vector" in errors


def test_one_solution_many_or_none(run):
    tall = "[1 0; 0 2; 1 2]"
    assert run(tall, "--linsolve", "b", B="5 7 12") == (0, "5,7/2\n", "")
    for A, note in ("[1 1 0; 0 0 1]", "unknown 2 is"), ("[0 1i 1 2; 0 0 0 1]", "unknowns 1, 3 are"):
        assert f"{note} free" in run(A, "--linsolve", "b", B="5\n7")[2]
    status, output, errors = run(tall, "--linsolve", "b", "-o", "x.csv", B="5 7 13")
    assert (status, output, Path("x.csv").exists()) == (3, "", False)
    assert "no solution" in errors


@pytest.mark.thorough
def test_a_sparse_file_may_pass_the_limit_of_a_dense_one(run):
    n = 9000
    lines = [f"{i} {i + k} {1 + k}" for i in range(1, n + 1) for k in (0, 1)]
    assert run("\n".join([f"{n} {n + 1} M", *lines, "0 0 0"]), "--rank") == (0, f"{n}\n", "")


@pytest.mark.parametrize(
    ("args", "status", "message"),
    [
        (["--charpoly"], 1, "not square"),
        (["--rank", "--modulus", 6], 1, "prime"),
        (["--linsolve", "b"], 1, "a matrix with 2 rows needs"),
        (["--linsolve", ""], 2, "--linsolve: the name is empty"),
        (["--rank", "--rref"], 2, "not allowed with"),
        (["--rank", "--method", "paradj"], 2, "--method cannot be used with --rank"),
        (["--charpoly", "--scheduler", "unused"], 2, "--charpoly cannot be used with"),
    ],
)
def test_refusals(run, args, status, message):
    outcome = run("[1 2 3; 4 5 6]", *args, B="5\n7\n9")
    assert outcome[:2] == (status, "")
    assert message in outcome[2]
