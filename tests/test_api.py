"""The public functions: containers, options and errors."""

import subprocess
import sys
from fractions import Fraction

import flint
import gmpy2
import numpy as np
import oracle
import pytest
import scipy.sparse
import sympy

import paradj
from paradj import _core, _pipeline, _registry
from paradj._bridge import binding

ROWS = [[2, 0, 1], [1, 3, 2], [1, 1, 4]]
ADJ, DET = oracle.adj_det(ROWS)
COFACTORS = [list(column) for column in zip(*ADJ, strict=True)]
x = sympy.Symbol("x")

KINDS = {
    "list": lambda rows: rows,
    "fmpz_mat": flint.fmpz_mat,
    "fmpq_mat": flint.fmpq_mat,
    "nmod_mat": lambda rows: flint.nmod_mat(rows, 101),
    "fmpz_mod_mat": lambda rows: flint.fmpz_mod_mat(flint.fmpz_mat(rows), flint.fmpz_mod_ctx(101)),
    "Matrix": sympy.Matrix,
}


@pytest.mark.parametrize("kind", KINDS.values(), ids=KINDS)
def test_result_has_the_kind_of_the_input(kind):
    A = kind(ROWS)
    adj, det = paradj.adj_det(A)
    assert type(adj) is type(A)
    assert (adj, det) == (kind(ADJ), DET)
    assert paradj.adjugate(A) == kind(ADJ)
    assert paradj.cofactor_matrix(A) == kind(COFACTORS)
    assert kind([[2, 0, 1], [1, 3, 2], [1, 1, 4]]) == A


@pytest.mark.parametrize("kind", KINDS.values(), ids=KINDS)
def test_orders_zero_and_one(kind):
    assert paradj.adj_det(kind([])) == (kind([]), 1)
    assert paradj.cofactor_matrix(kind([])) == kind([])
    assert paradj.adj_det(kind([[0]])) == (kind([[1]]), 0)


@pytest.mark.parametrize("kind", KINDS.values(), ids=KINDS)
def test_not_square(kind):
    with pytest.raises(ValueError, match=r"shape \(2, 3\)"):
        paradj.adjugate(kind(ROWS[:2]))


def test_other_sequences_give_lists():
    rows = (range(3), np.array([1, 1, 0], np.uint8), [True, np.True_, np.int64(5)])
    adj, det = paradj.adj_det(rows)
    assert (adj, det) == oracle.adj_det([[0, 1, 2], [1, 1, 0], [1, 1, 5]])
    assert {type(x) for row in adj for x in row} == {int}


def test_mixed_integer_types():
    assert type(paradj.adj_det([[flint.fmpz(1), 2], [3, 4]])[1]) is flint.fmpz
    assert paradj.adj_det([[flint.fmpz(1), gmpy2.mpz(2)], [sympy.S(3), 4]])[1] == -2
    assert paradj.adj_det([[flint.fmpz(1), 2], [Fraction(1, 2), 4]])[1] == Fraction(3)


@pytest.mark.parametrize("dtype", [*"bhilqBHILQ", ">i4", "?", "O"])
def test_integer_arrays_do_not_wrap(dtype):
    top = 1 if dtype in "?O" else np.iinfo(dtype).max
    A = np.array([[top, 1, 0], [0, top, 1], [1, 0, top]], dtype)
    for view in (A, A.T, A[::-1], np.repeat(A, 2, axis=1)[:, ::2]):
        expected = oracle.adj_det([[int(x) for x in row] for row in view])
        adj, det = paradj.adj_det(view)
        assert (adj.tolist(), det) == expected
        assert {type(x) for x in [*adj.flat, det]} == {int}
        adj, det = paradj.adj_det(view[np.newaxis])
        assert (adj.tolist()[0], det[0]) == expected


@pytest.mark.parametrize("method", ["auto", "paradj", "division-free"])
@pytest.mark.parametrize("dtype", [int, float, complex, object])
@pytest.mark.parametrize("shape", [(2, 3, 3, 3), (0, 4, 4), (2, 0, 0), (3, 1, 1), (0, 0)])
def test_stacks(shape, dtype, method):
    integers = np.random.default_rng(0).integers(-3, 4, shape)
    adj, det = paradj.adj_det(integers.astype(dtype), method)
    assert (adj.shape, np.shape(det)) == (shape, shape[:-2])
    assert adj.dtype == (object if dtype is int else dtype)
    for k in np.ndindex(shape[:-2]):
        assert (adj[k].tolist(), np.asarray(det)[k]) == oracle.adj_det(integers[k].tolist())
    assert np.array_equal(paradj.cofactor_matrix(integers, method), adj.swapaxes(-1, -2))


def test_stack_with_modulus():
    adj, det = paradj.adj_det(np.array([ROWS, ROWS]), modulus=7)
    assert adj.tolist() == [(np.array(ADJ) % 7).tolist()] * 2
    assert det.tolist() == [DET % 7] * 2


def test_object_array_of_polynomials():
    A = np.full((2, 2), 1, object)
    A[0, 0] = A[1, 1] = t = flint.fmpz_poly([0, 1])
    assert paradj.adjugate(A).tolist() == [[t, -1], [-1, t]]


@pytest.mark.parametrize("kind", [scipy.sparse.csr_matrix, scipy.sparse.coo_array])
def test_sparse_matrices_give_dense_arrays(kind):
    adj, det = paradj.adj_det(kind(ROWS))
    assert type(adj) is np.ndarray
    assert (adj.tolist(), det) == (ADJ, DET)
    assert paradj.cofactor_matrix(kind(ROWS, dtype=float)).tolist() == COFACTORS


@pytest.mark.parametrize(
    ("matrix", "error", "message"),
    [
        ([[1, 2], [3]], ValueError, "row 1 has length 1"),
        ([1, 2], ValueError, "row 0 has type int"),
        ([[]], ValueError, r"shape \(1, 0\)"),
        (np.ones(3), ValueError, r"shape \(3,\)"),
        (np.ones((2, 2, 3)), ValueError, r"shape \(2, 2, 3\)"),
        ([[1, 2], ["3", 4]], TypeError, r"entry \(1, 0\) of type str"),
        ([[x, 2], ["1/0", 4]], TypeError, r"entry \(1, 0\) of type str"),
        ([[1.0, None], [3, 4]], TypeError, r"entry \(0, 1\) of type NoneType"),
        ([[[1]]], TypeError, r"entry \(0, 0\) of type list"),
        ([np.eye(2), np.eye(2)], TypeError, "stack"),
        ([[np.array(1)]], TypeError, "scalar"),
        ([[np.timedelta64(1, "s")]], TypeError, r"entry \(0, 0\) of type timedelta64"),
        ([[flint.fmpz_mat(1, 1)]], TypeError, "scalar"),
        (["12", "34"], TypeError, "row 0 has type str"),
        ("12", TypeError, "got str"),
        (None, TypeError, "got NoneType"),
        ({0: [1]}, TypeError, "got dict"),
        (np.array([["1"]]), TypeError, "dtype <U1"),
        (np.ones((1, 1), "m8[s]"), TypeError, "dtype timedelta"),
        (np.ma.masked_equal(ROWS, 0), TypeError, "masked"),
        (list(np.ma.masked_equal(ROWS, 0)), TypeError, "masked"),
    ],
)
def test_bad_matrices(matrix, error, message):
    with pytest.raises(error, match=message):
        paradj.adjugate(matrix)


@pytest.mark.parametrize("kind", [list, flint.fmpz_mat])
@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({"method": "fast"}, ValueError, "unknown method 'fast'"),
        ({"method": None}, TypeError, "method"),
        ({"threads": 0}, ValueError, "threads"),
        ({"threads": 1.0}, TypeError, "threads"),
        ({"threads": True}, TypeError, "threads"),
        ({"progress": "yes"}, TypeError, "progress"),
        ({"modulus": 1}, ValueError, "modulus"),
        ({"modulus": 7.0}, TypeError, "modulus"),
        ({"ring": int}, TypeError, "lacks zero, one, is_zero, exact_div"),
        ({"ring": int, "modulus": 7}, ValueError, "not both"),
    ],
)
def test_bad_options(kind, options, error, message):
    with pytest.raises(error, match=message):
        paradj.adjugate(kind(ROWS), **options)


def test_modulus_must_fit_the_entries():
    with pytest.raises(TypeError, match=r"entry \(0, 0\) of type float"):
        paradj.adjugate([[1.0]], modulus=7)
    with pytest.raises(ValueError, match="modulo 5"):
        paradj.adjugate(flint.nmod_mat(ROWS, 5), modulus=7)


@pytest.mark.parametrize("method", ["berkowitz", "bareiss", "bird", "laplace", "LU", "domain-ge"])
def test_method_names_of_sympy(method):
    assert paradj.adjugate(ROWS, method, threads=np.int64(2), progress=False) == ADJ


@pytest.mark.kernel
@pytest.mark.parametrize("kind", KINDS.values(), ids=KINDS)
def test_without_the_kernel(kind, monkeypatch):
    monkeypatch.setattr(binding, "AVAILABLE", False)
    for name in "small_steps", "_containers":
        monkeypatch.setattr(_registry, name, {})
    monkeypatch.setattr(_pipeline, "small_steps", _registry.small_steps)
    for name in "ProblemTask", "StackTask":
        monkeypatch.delattr(_core, name)
    for method in ("auto", "paradj", "division-free"):
        assert paradj.adj_det(kind(ROWS), method) == (kind(ADJ), DET)
    assert paradj.adjugate(np.array([ROWS])).tolist() == [ADJ]
    assert paradj.adj_det([[x, 1], [1j, x]])[1] == x**2 - sympy.I
    for method in ("multimodular", "outer-product"):
        with pytest.raises(ValueError, match="compiled kernel"):
            paradj.adjugate(kind(ROWS), method)


PYTHON_ROUTES = {
    "division-free": (ROWS, "division-free"),
    "stack": (np.ones((5, 2, 2), object), "auto"),
    "finite field": ([[flint.fq_default_ctx(5, 2)(c) for c in row] for row in ROWS], "paradj"),
    "symbols": (sympy.Matrix(4, 4, sympy.symbols("a:p")), "auto"),
    "blocks": (sympy.diag(*sympy.symbols("a:f")), "auto"),
}


@pytest.mark.parametrize("route", PYTHON_ROUTES)
def test_progress_callback(route):
    reports = []
    paradj.adjugate(*PYTHON_ROUTES[route], progress=lambda *report: reports.append(report))
    assert len(reports) > 2
    assert reports == sorted(reports)
    assert reports[-1][0] == reports[-1][1]


@pytest.mark.parametrize("error", [KeyboardInterrupt, ValueError])
@pytest.mark.parametrize("route", PYTHON_ROUTES)
def test_an_exception_from_the_callback_ends_the_call(route, error):
    def stop(done, total):
        if done:
            raise error("stop")

    with pytest.raises(error, match=r"^stop$"):
        paradj.adjugate(*PYTHON_ROUTES[route], progress=stop)


@pytest.mark.parametrize("method", ["auto", "division-free"])
def test_progress_bar(method, capsys):
    assert paradj.adjugate(ROWS, method, progress=True) == ADJ
    output = capsys.readouterr()
    assert not output.out
    assert "100%" in output.err
    assert output.err.endswith("\n")


def test_optional_libraries_are_not_imported():
    code = (
        "import sys, fractions, paradj; paradj.adjugate([[fractions.Fraction(1), 2], [3, 4.0]]);"
        "print({'sympy', 'scipy', 'tqdm', 'dask'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "set()\n"
