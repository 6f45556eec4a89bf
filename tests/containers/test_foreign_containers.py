"""The containers of mpmath, SymEngine and pandas, and SymPy's arrays, in all six functions."""

import random
from fractions import Fraction

import flint
import mpmath
import numpy as np
import oracle
import pandas as pd
import pytest
import symengine
import sympy
from subprocesses import run_script

import paradj

KINDS = {
    "mp": mpmath.matrix,
    "fp": mpmath.fp.matrix,
    "iv": mpmath.iv.matrix,
    "symengine": symengine.Matrix,
    "immutable symengine": symengine.ImmutableMatrix,
    "array": sympy.ImmutableDenseNDimArray,
    "mutable array": sympy.MutableDenseNDimArray,
    "sparse array": sympy.ImmutableSparseNDimArray,
    "mutable sparse array": sympy.MutableSparseNDimArray,
    "frame": pd.DataFrame,
}
each_kind = pytest.mark.parametrize("kind", KINDS.values(), ids=KINDS)
ROWS = [[2, 1, 0], [0, 1, 3], [1, 0, 1]]
DYADIC = [[2, 1, 0], [0, 1, 3], [2, 0, 1]]  # Its determinant is 8, so floats hold its inverse.
RIGHT = [[1, 0], [-2, 5], [7, 3]]


def exact(x):
    if hasattr(x, "_mpi_"):
        assert x.delta == 0
    is_float = hasattr(x, "_mpi_") or isinstance(x, (float, mpmath.mpf))
    return Fraction(float(x)) if is_float else Fraction(str(x))


def values(matrix):
    rows = matrix.to_numpy().tolist() if isinstance(matrix, pd.DataFrame) else matrix.tolist()
    return [[exact(x) for x in row] for row in rows]


def scaled(rows, factor, modulus=None):
    return [[x * factor % modulus if modulus else x * factor for x in row] for row in rows]


@each_kind
@pytest.mark.parametrize("form", ["auto", "nested"])
def test_every_function_gives_the_kind_of_A(kind, form):
    A, (adj, det) = kind(DYADIC), oracle.adj_det(DYADIC)
    numerators = oracle.times(adj, RIGHT)
    for result, expected in [
        (paradj.adjugate(A, form=form), adj),
        (paradj.adj_det(A, form=form)[0], adj),
        (paradj.cofactor_matrix(A, form=form), list(map(list, zip(*adj, strict=True)))),
        (paradj.inv(A, form=form), scaled(adj, Fraction(1, det))),
        (paradj.adjugate(A, times=kind(RIGHT), form=form), numerators),
        (paradj.solve(A, RIGHT, form=form), scaled(numerators, Fraction(1, det))),
    ]:
        assert type(result) is type(A)
        assert values(result) == expected
    assert exact(paradj.det(A, form=form)) == exact(paradj.adj_det(A)[1]) == det
    assert values(A) == DYADIC


@each_kind
def test_modulus(kind):
    A, (adj, det) = kind(ROWS), oracle.adj_det(ROWS)
    X = paradj.solve(A, kind(RIGHT), modulus=26)
    assert type(X) is type(A)
    assert values(X) == scaled(oracle.times(adj, RIGHT), pow(det, -1, 26), 26)
    assert values(paradj.adjugate(A, modulus=26)) == scaled(adj, 1, 26)
    assert exact(paradj.det(A, modulus=3)) == det % 3


@each_kind
@pytest.mark.thorough
def test_random_matrices_singular_or_not(kind):
    generator = random.Random(1)
    for n in 1, 2, 3, 3, 4, 5, 6:
        rows = [[generator.randint(-1, 1) for _ in range(n)] for _ in range(n)]
        adj, det = paradj.adj_det(kind(rows))
        assert (values(adj), exact(det)) == oracle.adj_det(rows)


@each_kind
def test_as_right_side_of_other_containers(kind):
    expected = oracle.times(oracle.adj_det(ROWS)[0], RIGHT)
    others = [np.array, sympy.Matrix, symengine.Matrix, sympy.Array, pd.DataFrame, mpmath.matrix]
    if kind is mpmath.iv.matrix:  # The others' entries do not mix with intervals.
        others = [mpmath.matrix, mpmath.fp.matrix]
    for other in others:
        X = paradj.adjugate(other(ROWS), times=kind(RIGHT))
        assert type(X) is type(other(ROWS))
        assert values(X) == expected


@pytest.mark.parametrize("kind", [symengine.Matrix, sympy.Array, pd.DataFrame])
def test_integers_as_right_side_of_flint(kind):
    X = paradj.adjugate(flint.fmpz_mat(ROWS), times=kind(RIGHT))
    assert flint.fmpz_mat(oracle.times(oracle.adj_det(ROWS)[0], RIGHT)) == X


@each_kind
def test_errors(kind):
    with pytest.raises(paradj.SingularMatrixError):
        paradj.inv(kind([[1, 2], [2, 4]]))
    with pytest.raises(ValueError, match=r"square matrix, got shape \(3, 2\)"):
        paradj.det(kind(RIGHT))
    with pytest.raises(ValueError, match="the right side has shape"):
        paradj.solve(kind(ROWS), [1, 2])
    with pytest.raises(TypeError, match="of the right side, of type str"):
        paradj.solve(kind(ROWS), [1, 2, "3"])


@pytest.mark.parametrize(
    "A",
    [mpmath.matrix(0, 0), symengine.Matrix(0, 0, []), sympy.Array([], (0, 0)), pd.DataFrame()],
    ids=lambda A: type(A).__name__,
)
def test_order_zero(A):
    assert paradj.adj_det(A)[1] == paradj.det(A) == 1
    assert type(paradj.inv(A)) is type(paradj.cofactor_matrix(A)) is type(A)


def test_sympy_arrays_have_vectors_and_stacks():
    x = sympy.Symbol("x")
    A = [[x, 1], [1, x]]
    assert paradj.solve(sympy.Array(A), sympy.Array([1, 1])) == sympy.Array([1 / (x + 1)] * 2)
    stack = sympy.Array([A, [[1, 2], [3, 4]]])
    assert paradj.det(stack) == sympy.Array([x**2 - 1, -2])
    assert paradj.cofactor_matrix(stack) == sympy.Array([[[x, -1], [-1, x]], [[4, -3], [-2, 1]]])
    assert paradj.solve(stack, stack) == sympy.Array([[[1, 0], [0, 1]]] * 2)
    nested = paradj.det(sympy.Array([[x + 1, 1], [1, x + 2]]), form="nested")
    assert nested == (x + 1) * (x + 2) - 1


class OnlyAnArray:
    def __array__(self):
        raise AssertionError("the caller's code was run")


@pytest.mark.parametrize(
    ("matrix", "advice"),
    [
        (sympy.MatrixSymbol("M", 2, 2), r"M\.as_explicit\(\)"),
        (flint.arb_mat(2, 2), r"M\.tolist\(\)"),
        (sympy.eye(2).to_DM().rep.to_sdm(), r"M\.to_list\(\)"),
        (OnlyAnArray(), r"numpy\.asarray\(M\)"),
        ({(0, 0): 1}, r"M\.get\(\(i, j\), 0\)"),
        (iter(ROWS), r"\[list\(row\) for row in M\]"),
        ({(1,)}, "no order"),
        ("1 2; 3 4", "paradj command"),
        (5, r"\[\[x\]\]"),
        (np.array([["1"]]), "astype"),
        (np.zeros(2, "i4,i4"), r"tolist\(\)"),
        ([[1], iter([1])], r"list\(row\)"),
        ([["1"]], "int or Fraction"),
    ],
    ids=lambda x: type(x).__name__,
)
def test_a_refusal_says_how_to_convert(matrix, advice):
    with pytest.raises((TypeError, ValueError), match=advice):
        paradj.det(matrix)
    with pytest.raises((TypeError, ValueError), match=f"right side.*{advice}"):
        paradj.solve([[1]], matrix)


@pytest.mark.thorough
def test_a_dask_array_is_to_be_computed():
    array = pytest.importorskip("dask.array")
    with pytest.raises(TypeError, match=r"M\.compute\(\)"):
        paradj.det(array.eye(2))


def test_no_library_is_imported_unasked():
    run_script("""
        import sys, paradj, pytest

        def loaded():
            return {"mpmath", "pandas", "symengine", "sympy"} & set(sys.modules)

        assert paradj.solve([[2.0]], [1]) == [0.5] and paradj.det([[3]], modulus=2) == 1
        with pytest.raises(TypeError):
            paradj.det({})
        assert not loaded()

        import symengine
        assert paradj.inv(symengine.Matrix([[2]]))[0, 0] == symengine.Rational(1, 2)
        assert loaded() == {"symengine"}

        import mpmath
        assert paradj.det(mpmath.matrix([[2]])) == 2
        assert loaded() == {"symengine", "mpmath"}

        sys.modules["sympy"] = None
        x = symengine.Symbol("x")
        adj, det = paradj.adj_det([[x, 1], [2, x]])
        assert [[y.expand() for y in row] for row in adj] == [[x, -1], [-2, x]]
        assert det.expand() == x**2 - 2
        with pytest.raises(ImportError, match="need SymPy: pip install sympy"):
            paradj.inv([[x]])
    """)
