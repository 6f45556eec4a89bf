"""The echelon form in each container outside SymPy: kinds, shapes, labels and progress."""

import galois
import mpmath
import numpy as np
import pandas as pd
import pytest
from flint import fmpq_mat, fmpz_mat, fmpz_mod_ctx, fmpz_mod_mat, nmod_mat
from scipy.sparse import coo_matrix, csr_array

import paradj


def in_flint(kind, *ring):
    return lambda A: kind(*A.shape, A.ravel().tolist(), *ring)


def in_galois(order):
    return lambda A: galois.GF(order, compile="python-calculate")(A)


def in_mpmath(context):
    return lambda A: context.matrix(A.tolist()) if A.size else context.matrix(*A.shape)


# How each is made from an array, and a number that is zero in it.
KINDS = {
    "integers": (np.array, 0),
    "booleans": (lambda A: A.astype(bool), 0),
    "objects": (lambda A: A.astype(object), 0),
    "floats": (lambda A: A.astype(np.float32), 0),
    "complex": (lambda A: A.astype(complex), 0),
    "np.matrix": (lambda A: A.view(np.matrix), 0),
    "frame": (pd.DataFrame, 0),
    "frame of floats": (lambda A: pd.DataFrame(A * 1.0), 0),
    "csr": (csr_array, 0),
    "coo of floats": (lambda A: coo_matrix(A * 1.0), 0),
    "fmpz_mat": (in_flint(fmpz_mat), 0),
    "fmpq_mat": (in_flint(fmpq_mat), 0),
    "nmod_mat": (in_flint(nmod_mat, 7), 7),
    "fmpz_mod_mat": (in_flint(fmpz_mod_mat, fmpz_mod_ctx(2**89 - 1)), 2**89 - 1),
    "GF(2)": (in_galois(2), 2),
    "GF(7)": (in_galois(7), 7),
    "GF(9)": (in_galois(9), 3),
    "GF(256)": (in_galois(256), 2),
    "mp": (in_mpmath(mpmath.mp), 0),
    "fp": (in_mpmath(mpmath.fp), 0),
    "iv": (in_mpmath(mpmath.iv), 0),
}


def shape_of(X):
    if hasattr(X, "nrows"):
        return X.nrows(), X.ncols()
    return (X.rows, X.cols) if hasattr(X, "ctx") else X.shape


def entries_of(X):
    rows = (X.to_numpy() if isinstance(X, (pd.DataFrame, pd.Series)) else X).tolist()
    return [int(getattr(x, "real", x)) for x in np.array(rows, object).flat]


@pytest.mark.parametrize("name", KINDS)
@pytest.mark.parametrize("height", [2, 3])
def test_each_kind(name, height):
    make, modulus = KINDS[name]
    A = make(np.array([[0, 0, 1, 1], [1, 1, 0, 0], [1, 1, 1, 1]][:height]))
    kind, minus = np.ndarray if hasattr(A, "tocoo") else type(A), modulus - 1
    R, pivots = paradj.rref(A)
    assert (paradj.rank(A), pivots, shape_of(R)) == (2, (0, 2), (height, 4))
    assert type(R) is (fmpq_mat if kind is fmpz_mat else kind)
    assert entries_of(R) == [1, 1, 0, 0, 0, 0, 1, 1, 0, 0, 0, 0][: 4 * height]
    b = np.array([1, 0, 1][:height])
    for B in b.tolist(), b, make(b[:, None]):
        X, N = paradj.linsolve(A, B)
        assert (entries_of(X), entries_of(N)) == ([0, 0, 1, 0], [minus, 0, 1, 0, 0, minus, 0, 1])
        assert (type(N), shape_of(N)) == (kind, (4, 2))
    assert shape_of(paradj.linsolve(A, np.zeros((height, 0), int))[0]) == (4, 0)


@pytest.mark.parametrize("name", KINDS)
@pytest.mark.parametrize("shape", [(0, 0), (0, 3), (3, 0), (2, 3)])
def test_empty_and_zero_matrices(name, shape):
    make, (height, width) = KINDS[name][0], shape
    A = make(np.zeros(shape, int))
    R, pivots = paradj.rref(A)
    assert (paradj.rank(A), pivots, shape_of(R)) == (0, (), shape)
    X, N = paradj.linsolve(A, make(np.zeros((height, 2), int)))
    assert (shape_of(X), shape_of(N)) == ((width, 2), (width, width))
    assert entries_of(N) == np.eye(width).ravel().tolist()
    assert entries_of(paradj.linsolve(A, [0] * height)[0]) == [0] * width
    if name in ("floats", "complex"):
        assert R.dtype == X.dtype == N.dtype == A.dtype
    if height:
        with pytest.raises(paradj.InconsistentSystemError):
            paradj.linsolve(A, [1] * height)


@pytest.mark.parametrize("name", KINDS)
@pytest.mark.parametrize("rows", [[[1, 0, 1], [0, 1, 1]], [[1, 1], [1, 1]], [[1], [1]]])
def test_progress_rises_to_its_end(name, rows):
    A, seen = KINDS[name][0](np.array(rows)), []
    for function, *right in (
        [paradj.rank],
        [paradj.rref],
        [paradj.nullspace],
        [paradj.linsolve, [1, 1]],
    ):
        seen.clear()
        function(A, *right, progress=lambda done, total: seen.append(done / total))
        assert seen == sorted(seen)
        assert seen[-1] == 1


def test_lists_without_entries():
    assert (paradj.rank([]), paradj.rref([[], []]), paradj.nullspace([[]])) == (
        0,
        ([[], []], ()),
        [],
    )
    assert paradj.linsolve([[], []], [0.0, 0.0]) == ([], [])


def test_a_frame_labels_the_unknowns():
    A = pd.DataFrame([[1, 2, 0], [0, 0, 1]], ["p", "q"], ["x", "y", "z"])
    X, N = paradj.linsolve(A, pd.Series({"q": 5, "p": 3}, name="b"))
    assert (X.to_dict(), X.name) == ({"x": 3, "y": 0, "z": 5}, "b")
    assert N.to_dict() == {0: {"x": -2, "y": 1, "z": 0}}
    assert list(paradj.rref(A)[0].columns) == ["x", "y", "z"]
