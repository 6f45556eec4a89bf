"""`patch_sympy`, and SymPy's own tests under it."""

import subprocess
import sys
from pathlib import Path

import pytest
import sympy
from sympy import Matrix, MatrixBase, nan, oo, symbols
from sympy.matrices.exceptions import NonSquareMatrixError
from sympy.polys.matrices import DomainMatrix

import paradj
from paradj._sympy import matrices

M = Matrix([[3, 3, 1], [2, 5, 0], [1, 0, 4]])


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
    expected, seen, adj_det = call(), [], matrices.answer
    monkeypatch.setattr(matrices, "answer", lambda *a: seen.append(a) or adj_det(*a))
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
        expected = matrix.adjugate(), matrix.cofactor_matrix()
        with paradj.patch_sympy():
            assert (matrix.adjugate(), matrix.cofactor_matrix()) == expected


def test_errors_are_those_of_sympy():
    with paradj.patch_sympy():
        with pytest.raises(NonSquareMatrixError):
            M[:2, :].adjugate()
        with pytest.raises(ValueError, match="unrecognized"):
            M.adjugate("fast")


SYMPY_TESTS = [
    "matrices/tests/test_determinant.py",
    "matrices/tests/test_matrixbase.py",
    "matrices/tests/test_sparse.py",
    "polys/matrices/tests/test_domainmatrix.py",
    "polys/matrices/tests/test_inverse.py",
]
# Three of the files in full, and the quick tests of inverses and cofactors from the other two.
SELECTION = "determinant or domainmatrix or (inv and not pinv and not float) or sparse_matrix"


def passing_tests_of_sympy(setup, directory):
    root = Path(sympy.__file__).parent
    code = f"import sys, paradj, pytest; {setup}; pytest.main(sys.argv[1:])"
    options = ["-rp", "-p", "no:cacheprovider", "--noconftest", f"--rootdir={root}"]
    files = [root / name for name in SYMPY_TESTS]
    command = [sys.executable, "-c", code, *options, "-k", SELECTION, *files]
    output = subprocess.check_output(command, cwd=directory, text=True)
    return {line for line in output.splitlines() if line.startswith("PASSED")}


def test_the_tests_of_sympy_pass_under_the_patch(tmp_path):
    """A few of them fail under pytest without the patch too, so the two runs are compared."""
    unpatched = passing_tests_of_sympy("pass", tmp_path)
    assert len(unpatched) > 200
    assert unpatched <= passing_tests_of_sympy("paradj.patch_sympy()", tmp_path)
