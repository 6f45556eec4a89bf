"""The command, from its arguments to its output and exit status."""

import bz2
import gzip
import io
import lzma
import os
import random
import resource
import socket
import subprocess
import sys
from fractions import Fraction
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import oracle
import pytest

import paradj
from paradj._cli import command
from paradj._cli.files.formats import WRITERS, read_matrix
from paradj._cli.files.wanted import Wanted

ROOT = Path(__file__).parents[2]
EXAMPLE = ROOT / "examples" / "matrix.csv"
ADJUGATE = "-9,-12,4,-6\n-6,-6,2,0\n-9,-12,2,-6\n0,-6,0,-6\n"
COMMAND = [sys.executable, "-m", "paradj"]


@pytest.fixture
def run(capsys, monkeypatch, tmp_path):
    """Call `main` in an empty folder, and return (status, output, errors)."""
    monkeypatch.chdir(tmp_path)

    def run(*args, stdin=""):
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(stdin.encode())))
        try:
            status = command.main([str(arg) for arg in args])
        except SystemExit as stop:
            status = stop.code
        return status, *capsys.readouterr()

    return run


def assert_fails(outcome, message, status=1):
    assert outcome[:2] == (status, "")
    (line,) = outcome[2].splitlines()
    assert line.startswith("paradj: ")
    assert message in line


def table(rows):
    return "".join(",".join(map(str, row)) + "\n" for row in rows)


@pytest.mark.parametrize(
    "method", ["auto", "paradj", "division-free", "multimodular", "outer-product"]
)
def test_the_example(run, method):
    assert run(EXAMPLE, "--method", method, "--threads", 2) == (0, ADJUGATE, "")
    assert run(EXAMPLE, "--method", method, "--det") == (0, "6\n", "")


@pytest.mark.parametrize("denominators", [[1], [1, 2, 3, 10]])
def test_random_matrices_against_the_oracle(run, denominators):
    rng = random.Random(4)
    for n in [1, 2, 3, 4, 5] * 4:
        size = rng.choice([1, 10**30])
        rows = [
            [Fraction(rng.randint(-size, size), rng.choice(denominators)) for _ in range(n)]
            for _ in range(n)
        ]
        adjugate, det = oracle.adj_det(rows)
        assert run("-", stdin=table(rows)) == (0, table(adjugate), "")
        assert run("-", "--det", stdin=table(rows)) == (0, f"{det}\n", "")


def test_complex_matrices_against_the_oracle(run):
    """With small parts in quarters, Python's complex arithmetic is exact."""

    def parse(cell):
        if not cell.endswith("i"):
            return Fraction(cell)
        cut = max(cell.rfind("+"), cell.rfind("-"))
        return complex(Fraction(cell[:cut]), Fraction(cell[cut:-1]))

    rng = random.Random(5)
    for n in [1, 2, 3, 4, 5] * 2:
        rows = [
            [complex(rng.randint(-4, 4) / 4, rng.randint(-2, 2)) for _ in range(n)]
            for _ in range(n)
        ]
        adjugate, det = oracle.adj_det(rows)
        output = run("-", stdin=table(rows))[1]
        assert [[parse(cell) for cell in line.split(",")] for line in output.split()] == adjugate
        assert parse(run("-", "--det", stdin=table(rows))[1].strip()) == det


def gaussian_rows(text):
    """Each entry as its real and imaginary parts."""
    rows = read_matrix(
        io.BytesIO(text.encode()), "-", Wanted(order=text.count("\n"), separator=",")
    )
    return [[x if isinstance(x, tuple) else (x, 0) for x in row] for row in rows]


def times(A, X):
    def dot(row, column):
        pairs = [(a * c - b * d, a * d + b * c) for (a, b), (c, d) in zip(row, column, strict=True)]
        return tuple(map(sum, zip(*pairs, strict=True)))

    return [[dot(row, column) for column in zip(*X, strict=True)] for row in A]


def coordinates(rows, field="real"):
    lines = [f"{i} {j} {x}" for i, row in enumerate(rows, 1) for j, x in enumerate(row, 1) if x]
    head = (
        f"%%MatrixMarket matrix coordinate {field} general\n{len(rows)} {len(rows[0])} {len(lines)}"
    )
    return "\n".join([head, *reversed(lines)])


@pytest.mark.parametrize("form", [table, coordinates])
@pytest.mark.parametrize("denominators", [[1], [1, 2, 3]])
def test_inverse_and_solution_against_the_oracle(run, form, denominators):
    rng = random.Random(6)

    def draw(height, width):
        values = [Fraction(x, q) for x in (0, 0, -1, 5, 10**20) for q in denominators]
        return [rng.choices(values, k=width) for _ in range(height)]

    for n in [1, 2, 3, 4, 5] * 4:
        A, B = draw(n, n), draw(n, rng.randint(1, 3))
        Path("b").write_text(coordinates(B))
        adjugate, det = oracle.adj_det(A)
        assert run("-", "--det", stdin=form(A)) == (0, f"{det}\n", "")
        outcomes = run("-", "--inv", stdin=form(A)), run("-", "--solve", "b", stdin=form(A))
        if not det:
            for outcome in outcomes:
                assert_fails(outcome, "singular")
            continue
        inverse = np.array(adjugate, object) / Fraction(det)
        assert outcomes == ((0, table(inverse), ""), (0, table(inverse @ B), ""))


@pytest.mark.parametrize("A", ["1+2i,0,1/2\n3,i,0\n0,-4,1/3-i\n", "1,0,2\n3,1/2,0\n0,4,5\n"])
@pytest.mark.parametrize("B", ["5\n-2\n1/3\n", "i,2\n1/2-3i,0\n7,1+i\n"])
def test_complex_inverse_and_solution(run, A, B):
    Path("a").write_text(A)
    solution, inverse = run("a", "--solve", "-", stdin=B)[1], run("a", "--inv")[1]
    assert times(gaussian_rows(A), gaussian_rows(solution)) == gaussian_rows(B)
    assert times(gaussian_rows(A), gaussian_rows(inverse)) == gaussian_rows("1,0,0\n0,1,0\n0,0,1\n")


def test_a_coordinate_file_stays_sparse_past_the_dense_limit(run, monkeypatch):
    given = []
    monkeypatch.setattr(paradj, "det", lambda A, **options: given.append(A) or 0)
    text = "%%MatrixMarket matrix coordinate integer symmetric\n8200 8200 3\n8200 1 5\n1 1 7\n2 1 0"
    assert run("-", "--det", stdin=text)[0] == 0
    (A,) = given
    entries = [(i, A.pattern[i], row) for i, row in enumerate(A.rows) if row]
    assert entries == [(0, [0, 8199], [7, 5]), (8199, [0], [5])]
    assert_fails(run("-", "--inv", stdin=text), "past the limit of 8192")
    assert_fails(run("-", "--det", stdin=text.replace("8200", "1048577")), "limit of 1048576")


@pytest.mark.thorough
def test_a_huge_coordinate_file_is_answered_or_refused(run):
    text = "%%MatrixMarket matrix coordinate integer general\n400000 400000 1\n1 1 7\n"
    assert run("-", "--det", stdin=text) == (0, "0\n", "")
    assert_fails(run("-", "--det", "--method", "paradj", stdin=text), "iB")


def test_complex_coordinate_file(run):
    Path("a").write_text(coordinates([["", "1 2"], ["0 1", "3 0"]], "complex"))
    assert run("a", "--det") == (0, "2-1i\n", "")
    assert run("a", "--solve", "-", stdin="1+2i\n2\n") == (0, "0+1i\n1\n", "")
    assert_fails(
        run("-", "--inv", stdin="1,i\ni,-1\n"), "singular"
    )  # 1 + x² is no zero polynomial.


@pytest.mark.parametrize("form", [table, coordinates])
@pytest.mark.parametrize("modulus", [7, 25, 2**127 - 1])
def test_inverse_and_solution_of_residues(run, form, modulus):
    Path("a").write_text(form([["1/2", 0], [3, 4]]))

    def residues(*rows):
        return 0, table([[x * pow(4, -1, modulus) % modulus for x in row] for row in rows]), ""

    assert run("a", "--modulus", modulus, "--det") == residues([8])
    assert run("a", "--modulus", modulus, "--inv") == residues([8, 0], [-6, 1])
    assert run("a", "--modulus", modulus, "--solve", "-", stdin="1/2\n5\n") == residues([4], [2])


def test_residues_that_have_no_inverse(run):
    assert_fails(run(EXAMPLE, "--inv", "--modulus", 3), "singular")
    assert_fails(run(EXAMPLE, "--inv", "--modulus", 4), "modulus")
    outcome = run(EXAMPLE, "--modulus", 5, "--solve", "-", stdin="1 1/5 1 1")
    assert_fails(outcome, "standard input: row 1, column 2: the denominator")
    outcome = run("-", "--det", "--modulus", 2, stdin=coordinates([[0, 0.5], [1, 0]]))
    assert_fails(outcome, "row 1, column 2: the denominator")


@pytest.mark.parametrize("extension", ["csv", "tsv", "txt", "json", "mtx", "tex"])
@pytest.mark.parametrize("B", ["1,2,3\n4,5/2,-6\n", "7\n1+2i\n", "7,8\n"])
def test_a_solution_has_the_shape_of_its_right_side_and_reads_back(run, extension, B):
    Path("a").write_text("1,1\n0,-1\n")  # Its own inverse.
    assert run("a", "--solve", "-", "-o", f"x.{extension}", stdin=B) == (0, "", "")
    assert run("a", "--solve", f"x.{extension}") == (0, B, "")
    assert run("a", "--inv", "-o", f"x.{extension}") == (0, "", "")
    assert run(f"x.{extension}", "--inv") == (0, "1,1\n0,-1\n", "")


def test_right_side_of_the_wrong_shape(run):
    outcome = run(EXAMPLE, "--solve", "-", stdin="1\n2\n3\n")
    assert_fails(outcome, "standard input: the right side is 3 x 1, but a matrix of order 4 needs")


def test_neither_sympy_nor_dask_is_needed():
    script = (
        "import sys; sys.modules.update(sympy=None, dask=None, distributed=None);"
        "from paradj._cli.command import main; sys.exit(main())"
    )
    done = subprocess.run(
        [sys.executable, "-c", script, "-", "--det"], input=b"i,1/2\n1,1+i\n", capture_output=True
    )
    assert (done.returncode, done.stdout, done.stderr) == (0, b"-3/2+1i\n", b"")


@pytest.mark.parametrize("modulus", [2, 7, 26, 2**64, 2**127 - 1])
def test_modulus(run, modulus):
    expected = [[int(x) % modulus for x in line.split(",")] for line in ADJUGATE.split()]
    assert run(EXAMPLE, "--modulus", modulus) == (0, table(expected), "")
    assert run(EXAMPLE, "--modulus", modulus, "--det") == (0, f"{6 % modulus}\n", "")


def test_modulus_of_fractions(run):
    assert run("-", "--modulus", 7, stdin="1/2,1\n0,3\n") == (0, "3,6\n0,4\n", "")
    assert_fails(run("-", "--modulus", 6, stdin="1,1/2\n0,3\n"), "row 1, column 2: the denominator")
    assert_fails(run("-", "--modulus", 7, stdin="1,1\ni,3\n"), "row 2, column 1: a complex")


def test_numbers_past_pythons_limit_on_digits(run):
    limit, big = sys.get_int_max_str_digits(), "7" * 6000
    assert run("-", stdin=f"{big},1/{big}\n0,1\n") == (0, f"1,-1/{big}\n0,{big}\n", "")
    assert run(EXAMPLE, "--det", "--modulus", big) == (0, "6\n", "")
    assert sys.get_int_max_str_digits() == limit


@pytest.mark.parametrize(
    "name", ["o.csv", "o.tsv", "o.txt", "o.json", "o.mtx", "O.MTX", "o.tex", "o"]
)
@pytest.mark.parametrize("matrix", ["1,2\n3,4\n", "1/2,2\n3,4\n", "1,2-1/4i\n3,4\n"])
def test_output_files_read_back(run, name, matrix):
    assert run("-", "-o", name, stdin=matrix) == (0, "", "")
    assert os.listdir() == [name]
    assert run(name) == (0, matrix, "")  # At order 2 the adjugate is its own inverse.


def test_format_overrides_the_extension(run):
    banner = "%%MatrixMarket matrix array integer general"
    assert run("-", "--format", "mtx", stdin="1,2\n3,4\n")[1] == f"{banner}\n2 2\n4\n-3\n-2\n1\n"
    assert run("-", "--format", "JSON", "-o", "o.dat", stdin="1,2\n3,4\n")[0] == 0
    assert Path("o.dat").read_text() == "[[4, -2],\n [-3, 1]]\n"


@pytest.mark.parametrize(("suffix", "module"), [(".gz", gzip), (".BZ2", bz2), (".xz", lzma)])
@pytest.mark.parametrize("format", WRITERS)
def test_compressed_output(run, suffix, module, format):
    plain = run(EXAMPLE, "--format", format)[1].encode()
    for name, *options in [f"o{suffix}", "--format", format], [f"o.{format}{suffix}"]:
        assert run(EXAMPLE, "-o", name, *options) == (0, "", "")
        assert module.decompress(Path(name).read_bytes()) == plain
        assert run(name, "--det") == (0, f"{6**3}\n", "")


def test_compressed_output_is_csv_by_default(run):
    assert run(EXAMPLE, "-o", "o.gz") == (0, "", "")
    assert gzip.decompress(Path("o.gz").read_bytes()).decode() == ADJUGATE


@pytest.mark.parametrize("suffix", [".zip", ".zst", ".Z", ".tgz", ".tar.gz", ".gz.xz"])
@pytest.mark.parametrize("options", [[], ["--format", "csv"]])
def test_other_archives_are_refused_before_any_work(run, suffix, options):
    outcome = run("missing.csv", "-o", f"o{suffix}", *options)
    assert_fails(outcome, f"cannot write '{suffix}' files: use .gz")
    assert os.listdir() == []


def test_a_python_without_the_compressor(run, monkeypatch):
    monkeypatch.setitem(sys.modules, "lzma", None)
    assert_fails(run("missing.csv", "-o", "o.xz"), "this Python cannot write xz files")


def test_pasted_and_compressed_input(run):
    Path("a.sms.gz").write_bytes(gzip.compress(b"2 2 M\n1 1 2\n2 2 3\n0 0 0\n"))
    latex = "\\begin{bmatrix}\n\\frac{1}{2} \\\\\n-2 \\\\\n\\end{bmatrix}\n"
    outcome = run("a.sms.gz", "--solve", "-", "--format", "latex", stdin="b = [1; -6];")
    assert outcome == (0, latex, "")
    assert run("-", "--det", stdin="{{1, 2}, {3, 4}}") == (0, "-2\n", "")
    assert_fails(run("-", stdin="[x 1; 2 3]"), "standard input: row 1, column 1: 'x' is not")


def test_order_zero(run):
    assert run("-", "--det", stdin="[]") == (0, "1\n", "")
    assert run("-", "--format", "json", stdin="[]") == (0, "[]\n", "")
    Path("a.json").write_text("[]")
    for option in "--inv", "--solve=a.json":
        assert run("a.json", option, "--format", "json") == (0, "[]\n", "")


def test_version(run):
    status, output, _ = run("--version")
    assert status == 0
    assert output.startswith(f"paradj {paradj.__version__} (FLINT ")


def test_errors_and_warnings_name_the_file(run):
    Path("m.csv").write_text('1,2\n3,"1,234"\n')
    assert_fails(run("m.csv"), "m.csv: row 2, column 2: '1,234' is ambiguous")
    Path("m.csv").write_text(",0,1\n0,1,2\n1,3,4\n")
    status, output, errors = run("m.csv")
    assert (status, output) == (0, "4,-2\n-3,1\n")
    assert errors.startswith("paradj: warning: m.csv: took the numbers in row 1 and column 1")


@pytest.mark.parametrize(
    ("args", "message", "status"),
    [
        (["absent.csv"], "absent.csv: No such file", 1),
        (["."], ".: Is a directory", 1),
        (["-"], "standard input: the file holds no matrix", 1),
        # The output is checked before the input is read.
        (["-", "-o", "absent/o.csv"], "absent/o.csv: No such file", 1),
        (["-", "-o", "."], ".: Is a directory", 1),
        (["-", "-o", "o.xlsx"], "o.xlsx: cannot write '.xlsx' files", 1),
        ([], "name a FILE", 2),
        (["-", "--modulus", "1"], "at least 2", 2),
        (["-", "--modulus", "2.5"], "not a positive integer", 2),
        (["-", "--threads", "0"], "not a positive integer", 2),
        (["-", "--method", "magic"], "invalid choice", 2),
        (["-", "--det", "--inv"], "not allowed with", 2),
        (["-", "--inv", "--solve", "b.csv"], "not allowed with", 2),
        (["-", "--solve", "-"], "only one of FILE and --solve", 2),
        (["-", "--solve", ""], "the name is empty", 2),
        ([EXAMPLE, "--solve", "absent.csv"], "absent.csv: No such file", 1),
        ([EXAMPLE, "--solve", "-"], "standard input: the file holds no numbers", 1),
        (["-", "--scheduler", ""], "the address is empty", 2),
    ],
)
def test_bad_arguments(run, args, message, status):
    assert_fails(run(*args), message, status)
    assert os.listdir() == []


@pytest.mark.parametrize(
    ("error", "message", "status"),
    [
        (MemoryError("needs 9 GB,\nhas 2 GB"), "needs 9 GB, has 2 GB", 1),
        (MemoryError(), "out of memory", 1),
        (ValueError("does not fit"), "does not fit", 1),
        (KeyboardInterrupt(), "interrupted", 130),
    ],
)
def test_a_failed_computation_is_one_line_and_keeps_the_old_file(
    run, monkeypatch, error, message, status
):
    def fail(*args, **options):
        raise error

    monkeypatch.setattr(paradj, "adjugate", fail)
    Path("o.csv").write_text("old")
    assert_fails(run(EXAMPLE, "-o", "o.csv"), message, status)
    assert (os.listdir(), Path("o.csv").read_text()) == (["o.csv"], "old")


def test_an_inexact_format_keeps_the_old_file(run):
    Path("o.mtx").write_text("old")
    assert_fails(run("-", "-o", "o.mtx", stdin="1,1/3\n0,1\n"), "o.mtx: Matrix Market cannot hold")
    assert (os.listdir(), Path("o.mtx").read_text()) == (["o.mtx"], "old")


def test_a_full_disk_keeps_the_old_file(tmp_path):
    target = tmp_path / "o.csv"
    target.write_text("old")
    done = subprocess.run(
        [sys.executable, "-B", *COMMAND[1:], EXAMPLE, "-o", target],
        capture_output=True,
        text=True,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (10, 10)),
    )
    assert_fails((done.returncode, done.stdout, done.stderr), "o.csv: File too large")
    assert (list(tmp_path.iterdir()), target.read_text()) == ([target], "old")


def test_a_closed_pipe_is_quiet():
    reader, writer = os.pipe()
    os.close(reader)
    with open(writer, "w") as closed:
        done = subprocess.run([*COMMAND, EXAMPLE], stdout=closed, stderr=subprocess.PIPE)
    assert (done.returncode, done.stderr) == (141, b"")


@pytest.mark.parametrize("terminal", [True, False])
def test_progress_is_asked_for_only_on_a_terminal(run, monkeypatch, terminal):
    asked, adjugate = [], paradj.adjugate

    def spy(*args, progress, **options):
        asked.append(bool(progress))
        return adjugate(*args, progress=progress, **options)

    monkeypatch.setattr(paradj, "adjugate", spy)
    monkeypatch.setattr(sys.stderr, "isatty", lambda: terminal)
    assert run(EXAMPLE)[:2] == (0, ADJUGATE)
    assert asked == [terminal]


@pytest.fixture
def closed_port():
    """An address on this machine that is ours, and where nothing listens."""
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        yield f"tcp://127.0.0.1:{reserved.getsockname()[1]}"


@pytest.mark.parametrize(
    "option", ["--modulus=7", "--method=paradj", "--threads=2", "--inv", "--solve=b"]
)
def test_scheduler_excludes_local_options(run, closed_port, option):
    assert_fails(run("-", "--scheduler", closed_port, option), "cannot be used with", 2)


def test_scheduler_needs_integers(run, closed_port):
    assert_fails(run("-", "--scheduler", closed_port, stdin="1/2"), "needs a matrix of integers")


def test_scheduler_needs_dask(run, monkeypatch, closed_port):
    monkeypatch.setitem(sys.modules, "distributed", None)
    assert_fails(run(EXAMPLE, "--scheduler", closed_port), "extra [distributed]")


@pytest.mark.parametrize("version", ["2.30.0", "2024.12.1"])
def test_an_old_dask_is_told_the_version_needed(run, monkeypatch, closed_port, version):
    monkeypatch.setitem(sys.modules, "dask", SimpleNamespace(__version__=version))
    monkeypatch.delitem(sys.modules, "paradj.distributed", raising=False)
    outcome = run(EXAMPLE, "--scheduler", closed_port)
    assert_fails(outcome, f"Dask must be 2025.1 or later, and is {version}")


def test_scheduler_out_of_reach(run, monkeypatch, closed_port):
    pytest.importorskip("paradj.distributed")
    monkeypatch.setattr(command, "_CONNECT_SECONDS", 0.2)
    outcome = run(EXAMPLE, "--scheduler", closed_port)
    assert_fails(outcome, f"cannot reach the scheduler at {closed_port}")
