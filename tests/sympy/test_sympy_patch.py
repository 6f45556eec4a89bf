"""`patch_sympy`, and SymPy's own tests under it."""

import os
import re
import subprocess
import sys
from pathlib import Path
from random import Random

import pytest
import sympy
from sympy import I, Matrix, MatrixBase, Rational, cos, exp, nan, oo, sin, symbols
from sympy.core.cache import clear_cache
from sympy.matrices.exceptions import NonInvertibleMatrixError, NonSquareMatrixError
from sympy.polys.matrices import DomainMatrix

import paradj
from paradj import _pipeline
from paradj._sympy.patch import costs

M = Matrix([[3, 3, 1], [2, 5, 0], [1, 0, 4]])
x, y, z = symbols("x y z")
CLASSES = Matrix, sympy.ImmutableMatrix, sympy.SparseMatrix, sympy.ImmutableSparseMatrix
CALLS = {
    "det": lambda A, b: A.det(),
    "sympy.det": lambda A, b: sympy.det(A),
    "minor": lambda A, b: A.minor(-1, 0),
    "cofactor": lambda A, b: A.cofactor(0, 1),
    "inv": lambda A, b: A.inv(),
    "blocks": lambda A, b: A.inv(try_block_diag=True),
    "**-1": lambda A, b: A**-1,
    "**-2": lambda A, b: A**-2,
    "solve": lambda A, b: A.solve(b),
    "adjugate": lambda A, b: A.adjugate(),
    "cofactor_matrix": lambda A, b: A.cofactor_matrix(),
}


@pytest.fixture
def served(monkeypatch):
    """The matrices that reach paradj."""
    seen, compute = [], _pipeline.compute
    monkeypatch.setattr(_pipeline, "compute", lambda *a: seen.append(a[1]) or compute(*a))
    clear_cache()
    return seen


@pytest.fixture
def eager(monkeypatch):
    """Serve small matrices too, on which SymPy is a quick oracle."""
    for name in "MAX_SHORT_PRODUCT", "MAX_SHORT_MATRIX", "MAX_SHORT_GAUSSIAN_ORDER":
        monkeypatch.setattr(costs, name, 0)


def outcome(call, *args):
    try:
        result = call(*args)
    except (NotImplementedError, TypeError, ValueError) as error:
        return type(error), str(error)
    return type(result), result


def assert_same(call, *args, form=None):
    expected = outcome(call, *args)
    with paradj.patch_sympy(form=form):
        assert outcome(call, *args) == expected, args


def chain(n):
    """Like the mass matrix of a pendulum, whose expanded cofactors are huge."""
    q, m = symbols(f"q:{n}"), symbols(f"m:{n}")
    return Matrix(
        n, n, lambda i, j: sum(m[max(i, j) :]) * (sin(q[i]) * sin(q[j]) + cos(q[i]) * cos(q[j]))
    )


def value(result, point):
    """Substitute through shared subexpressions."""
    known = dict(point)

    def of(e):
        if e not in known:
            known[e] = e.func(*map(of, e.args)) if e.args else e
        return known[e]

    return result.applyfunc(of) if isinstance(result, MatrixBase) else of(result)


def methods():
    return (
        MatrixBase.adjugate,
        MatrixBase.cofactor_matrix,
        DomainMatrix.adjugate,
        DomainMatrix.adj_det,
    )


@pytest.mark.parametrize(
    "call",
    [
        lambda: M.adjugate("bird"),
        lambda: M.as_immutable().adjugate(method="lu"),
        lambda: sympy.SparseMatrix(M).cofactor_matrix(),
        lambda: M.inv(method="ADJ"),
        pytest.param(
            lambda: M.inv_mod(26),
            marks=pytest.mark.skipif(
                sympy.__version__.startswith("1.13"), reason="its inv_mod takes no adjugate"
            ),
        ),
        lambda: M.to_DM().adjugate(),
        lambda: M.to_DM().to_dense().adj_det(),
    ],
)
def test_calls_reach_paradj_and_give_the_same_answer(call, monkeypatch):
    expected, seen, compute = call(), [], _pipeline.compute
    monkeypatch.setattr(_pipeline, "compute", lambda *a: seen.append(a) or compute(*a))
    with paradj.patch_sympy():
        result = call()
    assert result == expected
    assert type(result) is type(expected)
    assert len(seen) == 1


def test_patching_is_idempotent_and_can_be_undone():
    originals = methods()
    first = paradj.patch_sympy()
    patched = methods()
    assert not set(patched) & set(originals)
    second = paradj.patch_sympy()
    assert methods() == patched
    second.undo()
    assert methods() == originals
    first.undo()
    assert methods() == originals


def test_with_restores_the_state_before_it():
    originals = methods()
    with pytest.raises(ZeroDivisionError), paradj.patch_sympy():
        with paradj.patch_sympy():
            pass
        assert methods() != originals
        raise ZeroDivisionError
    assert methods() == originals


@pytest.mark.parametrize(
    "entry", [symbols("A", commutative=False), oo, nan, 1 + sympy.O(symbols("x"))]
)
def test_what_paradj_refuses_goes_to_sympy(entry):
    A = Matrix([[entry, 1, 2], [symbols("B", commutative=False), 3, 4], [5, 6, entry]])
    for matrix in (A, A.subs(symbols("B", commutative=False), 1)):
        for name in "adjugate", "cofactor_matrix", "det":
            for form in None, "nested":
                assert_same(CALLS[name], matrix, None, form=form)


def test_errors_are_those_of_sympy():
    with paradj.patch_sympy():
        with pytest.raises(NonSquareMatrixError):
            M[:2, :].adjugate()
        with pytest.raises(ValueError, match="unrecognized"):
            M.adjugate("fast")


# The entries, the calls whose results are compared, and the highest order.
KINDS = {
    "integers": ([0, 0, 1, -1, 2, 7], CALLS, 4),
    "rationals": ([0, 1, Rational(-1, 2), Rational(5, 3)], CALLS, 3),
    "gaussian": ([0, 1, I, 2 - I, Rational(1, 2) + I / 3], ["det", "inv", "cofactor"], 4),
    "polynomials": ([0, 1, x, 1 - x, y / 2 - x, (x + 1) * z], ["det", "inv", "cofactor"], 3),
    "fractions": ([0, 2, x / 3, 1 / y, 1 / (1 - x), z / (y - x)], ["det", "**-1", "minor"], 3),
    "functions": ([0, 1, sin(x), -exp(y), sympy.pi], ["det", "inv"], 2),
    "floats": ([0, 1, 0.1, 2.5], ["det", "inv", "solve"], 3),
}


@pytest.mark.thorough_except(kind=["integers", "rationals", "polynomials"])
@pytest.mark.parametrize("kind", KINDS)
def test_the_default_patch_gives_the_results_and_errors_of_sympy(kind, eager, served):
    random, (entries, names, highest) = Random(kind), KINDS[kind]
    for k, n in enumerate([*range(highest + 1), highest]):
        A = CLASSES[k % 4](n, n, lambda i, j: random.choice(entries))
        b = random.choice(CLASSES)(n, 2, lambda i, j: random.choice(entries))
        for name in names:
            assert_same(CALLS[name], A, b)
    assert bool(served) == (kind != "floats")


@pytest.mark.parametrize(
    ("name", "A"),
    [
        ("det", x * sympy.eye(4) - Matrix(4, 4, lambda i, j: (i + 2) ** j % 5)),
        ("det", sympy.diag(M / 2 + x * sympy.eye(3), (y + 1) * (y + 2))),
        ("det", Matrix([[1 / x, 1, y], [1, y, 1], [x, 2, 1 / (z - y)]])),
        ("det", Matrix([[x + 1, 1, 0, 0], [x, 1, 1, 0], [0, 0, 1, 1], [0, 0, 1, 2]]).rot90()),
        ("solve", M + I * M.T / 2),
        ("inv", M / 2 + (y - x) * sympy.eye(3)),
        ("inv", Matrix([[x, y, 1], [2 * x, 2 * y, 2], [1, z, 1 / x]])),
    ],
)
def test_served_results_have_the_signs_and_factors_of_sympy(name, A, eager, served):
    assert_same(CALLS[name], A, A[:, 0] + A[:, 1] / 3)
    assert served


@pytest.mark.parametrize("method", ["GE", "LU", "ADJ", "LDL", "DMNC", "fast"])
def test_methods_of_inverting_and_solving(method):
    for A in M / 7, Matrix([[1, 2], [2, 4]]), M[:2, :]:
        assert_same(lambda A: A.inv(method), A)
        assert_same(lambda A: A.solve(A[:, 0], method=method), A)


@pytest.mark.thorough
@pytest.mark.parametrize("form", [None, "auto", "nested"])
def test_keywords_and_other_shapes_stay_with_sympy(form, served):
    asked = []

    def is_zero(entry):
        asked.append(entry)
        return entry.is_zero

    A = sympy.diag(M, 1) + sympy.ones(4) * x
    for call in (
        lambda: A.det(iszerofunc=is_zero),
        lambda: (M * x).inv(iszerofunc=is_zero),
        lambda: A.det(method="laplace"),
        lambda: A.det(method="fast"),
        lambda: A.LUsolve(A[:, 0], iszerofunc=is_zero),
        lambda: M[:, :2].solve(M[:, 0]),
        lambda: M[:2, :].solve(M[:2, 0]),
        lambda: M.solve(M[:2, 0]),
        lambda: M[:2, :].det(),
        lambda: M[:2, :] ** -2,
        lambda: A.cofactor(4, 0),
    ):
        assert_same(call, form=form)
    assert asked
    assert not served


@pytest.mark.parametrize("form", [None, "auto"])
def test_subclasses_keep_their_class_and_their_steps(form):
    class Plain(Matrix):
        pass

    class Own(Matrix):
        def _eval_det_bareiss(self, iszerofunc=None):
            return z

    for name in "inv", "solve", "**-2", "adjugate":
        assert_same(CALLS[name], Plain(M), M[:, 0], form=form)
    with paradj.patch_sympy(form=form):
        assert Own(4, 4, range(1, 17)).det() == z


@pytest.mark.thorough_except(form=["auto"])
@pytest.mark.parametrize("form", ["auto", "nested", "expanded"])
@pytest.mark.parametrize("name", CALLS)
def test_a_form_serves_any_entries_with_the_same_value(form, name, eager, served):
    A = M + sympy.diag(sin(x), cos(x), 1 / y)
    A, b = CLASSES[len(name) % 4](A), Matrix([y, 1, 0])
    point = {sin(x): Rational(3, 5), cos(x): Rational(4, 5), y: Rational(5, 3)}
    expected = CALLS[name](value(A, point), value(b, point))
    with paradj.patch_sympy(form=form):
        result = CALLS[name](A, b)
    assert served
    assert value(result, point) == expected
    assert type(result) is type(expected) or not isinstance(expected, MatrixBase)


def test_a_proved_singular_matrix_raises_without_sympy(monkeypatch):
    A = chain(3)
    A[2, :] = A[0, :] + A[1, :]
    monkeypatch.delattr(MatrixBase, "rref")
    with paradj.patch_sympy(form="auto"):
        for name in "inv", "solve":
            with pytest.raises(NonInvertibleMatrixError, match=r"^Matrix det == 0; not inv"):
                CALLS[name](A, A[:, 0])


@pytest.mark.thorough
def test_a_huge_adjugate_is_left_to_sympy(monkeypatch):
    monkeypatch.setattr(MatrixBase, "cofactor", lambda *_: z)
    with paradj.patch_sympy():
        assert set(chain(9).adjugate()) == {z}


def test_with_restores_the_form():
    A = Matrix([[x + 1, y], [y, x + 2]])
    with paradj.patch_sympy(form="nested"):
        with paradj.patch_sympy(form="expanded"):
            assert A.det() == x**2 + 3 * x + 2 - y**2
        with pytest.raises(ValueError, match="unknown form"):
            paradj.patch_sympy(form="short")
        assert A.det() == (x + 1) * (x + 2) - y**2


def test_a_remembered_result_is_not_shared():
    A = M * x
    with paradj.patch_sympy():
        A.cofactor_matrix()[0, 0] = z
        assert A.cofactor_matrix()[0, 0] == 20 * x**2


def test_the_arguments_of_paradj_are_accepted():
    with paradj.patch_sympy():
        assert M.adjugate("paradj", threads=1) == M.adjugate()


@pytest.mark.parametrize("form", [None, "auto"])
@pytest.mark.parametrize("name", CALLS)
def test_an_interrupt_passes(form, name, monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr(_pipeline, "compute", interrupt)
    with paradj.patch_sympy(form=form), pytest.raises(KeyboardInterrupt):
        CALLS[name](M, M[:, 0])


SYMPY_TESTS = [
    "matrices/tests/test_determinant.py",
    "matrices/tests/test_matrixbase.py",
    "matrices/tests/test_solvers.py",
    "matrices/tests/test_sparse.py",
    "polys/matrices/tests/test_domainmatrix.py",
    "polys/matrices/tests/test_inverse.py",
]
# Three of the files in full, and the quick tests of inverses and solving from the others.
SELECTION = (
    "determinant or domainmatrix or (inv and not pinv and not float) or sparse_matrix"
    " or gauss_jordan_solve or cramer"
)


def run_tests_of_sympy(setup, names, directory):
    """Return how many tests pass, and the names of those that fail."""
    root = Path(sympy.__file__).parent
    code = f"import sys, paradj, pytest; {setup}; pytest.main(sys.argv[1:])"
    options = ["-rpfE", "-p", "no:cacheprovider", "--noconftest", f"--rootdir={root}"]
    files = [root / name for name in SYMPY_TESTS]
    command = [sys.executable, "-c", code, *options, "--tb=no", "-k", names, *files]
    environment = os.environ | {"PYTEST_ADDOPTS": ""}  # Ours mean nothing to SymPy's tests.
    output = subprocess.check_output(command, cwd=directory, env=environment, text=True)
    failed = re.findall(r"^(?:FAILED|ERROR) \S*::(\w+)", output, re.MULTILINE)
    return output.count("\nPASSED"), sorted(failed)


@pytest.mark.thorough
def test_the_tests_of_sympy_pass_under_the_patch(tmp_path):
    """A few of them fail under pytest without the patch too, so failures are run again."""
    passed, failed = run_tests_of_sympy("paradj.patch_sympy()", SELECTION, tmp_path)
    assert passed > 200
    if failed:
        names = f"({SELECTION}) and ({' or '.join(failed)})"
        assert run_tests_of_sympy("pass", names, tmp_path)[1] == failed


def test_the_sign_of_a_row_swap_stays_outside_a_quotient():
    x, y, z = sympy.symbols("x y z")
    rows = [[0, -1, z - x, 2], [2, x - y, z - x, -1], [2, 2, 0, 1], [0, -1, 1 / (y - x), 0]]
    expected = sympy.Matrix(rows).det()
    with paradj.patch_sympy():
        assert sympy.Matrix(rows).det() == expected
