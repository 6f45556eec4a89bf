"""det, inv, solve and times= in each container, with the right side in any other."""

import pickle
import tracemalloc
from fractions import Fraction

import flint
import galois
import numpy as np
import oracle
import pytest
import scipy.sparse
import sympy

import paradj

A = [[2, 0, 1], [1, 3, 2], [1, 1, 4]]
B = [[1, -2], [0, 5], [7, 1]]
SINGULAR = [[1, 2, 3], [4, 5, 6], [7, 8, 9]]
ADJ, DET = oracle.adj_det(A)
PRODUCT = oracle.times(ADJ, B)

CONTAINERS = {
    "list": lambda rows: rows,
    "tuple": lambda rows: tuple(map(tuple, rows)),
    "fmpz_mat": flint.fmpz_mat,
    "fmpq_mat": flint.fmpq_mat,
    "array": np.array,
    "objects": lambda rows: np.array(rows, object),
    "sparse": scipy.sparse.csc_array,
    "Matrix": sympy.Matrix,
}
RESULT_TYPES = {"tuple": list, "sparse": np.ndarray}
RESIDUES = {
    "nmod_mat": lambda rows, m: flint.nmod_mat(rows, m),
    "fmpz_mod_mat": lambda rows, m: flint.fmpz_mod_mat(flint.fmpz_mat(rows), flint.fmpz_mod_ctx(m)),
}


def fractions(result, divisor=1):
    rows = result if isinstance(result, list) else result.tolist()
    return [[Fraction(str(x)) / divisor for x in row] for row in rows]


@pytest.mark.parametrize("right", CONTAINERS)
@pytest.mark.parametrize("left", CONTAINERS)
def test_the_result_has_the_kind_of_a(left, right):
    a, b = CONTAINERS[left](A), CONTAINERS[right](B)
    solution, (product, det) = paradj.solve(a, b), paradj.adj_det(a, times=b)
    assert fractions(solution) == fractions(PRODUCT, DET)
    assert (fractions(product), det) == (PRODUCT, DET)
    kind = flint.fmpq_mat if left == "fmpz_mat" else RESULT_TYPES.get(left, type(a))
    assert type(solution) is kind
    assert isinstance(product, (kind, type(a)))


@pytest.mark.parametrize("name", CONTAINERS)
def test_det_inv_and_a_singular_matrix(name):
    make = CONTAINERS[name]
    assert paradj.det(make(A)) == DET
    assert type(paradj.det(make(A))) is type(paradj.adj_det(make(A))[1])
    assert fractions(paradj.inv(make(A))) == fractions(ADJ, DET)
    assert paradj.det(make(SINGULAR)) == 0
    wanted = oracle.times(oracle.adj_det(SINGULAR)[0], B)
    assert fractions(paradj.adjugate(make(SINGULAR), times=B)) == wanted

    own = sympy.matrices.exceptions.NonInvertibleMatrixError
    for call in paradj.inv, lambda a: paradj.solve(a, B):
        with pytest.raises(own if name == "Matrix" else paradj.SingularMatrixError) as caught:
            call(make(SINGULAR))
        is_numpy = name in ("array", "objects", "sparse")
        assert isinstance(caught.value, np.linalg.LinAlgError) == is_numpy
        assert type(pickle.loads(pickle.dumps(caught.value))) is caught.type


def test_the_exception_is_a_zero_division_and_a_value_error():
    assert issubclass(paradj.SingularMatrixError, ZeroDivisionError)
    assert issubclass(paradj.SingularMatrixError, ValueError)


@pytest.mark.parametrize("vector", [[1, 0, 7], (1, 0, 7), np.array([1, 0, 7])])
@pytest.mark.parametrize("name", CONTAINERS)
def test_a_vector_gives_a_vector_or_else_a_column(name, vector):
    result, column = paradj.adjugate(CONTAINERS[name](A), times=vector), [x for x, _ in PRODUCT]
    if name in ("fmpz_mat", "fmpq_mat", "Matrix"):
        assert fractions(result) == [[x] for x in column]
    else:
        assert list(result) == column


@pytest.mark.parametrize("name", CONTAINERS)
def test_no_columns(name):
    make, none = CONTAINERS[name], np.zeros((3, 0), int)
    assert fractions(paradj.solve(make(A), none)) in ([], [[]] * 3)
    assert paradj.adj_det(make(A), times=none)[1] == DET
    with pytest.raises(ValueError, match="singular"):
        paradj.solve(make(SINGULAR), none)


@pytest.mark.parametrize(
    "empty", [[], flint.fmpz_mat(0, 0), flint.fmpq_mat(0, 0), flint.nmod_mat(0, 0, 7), np.eye(0)]
)
def test_order_zero(empty):
    assert paradj.det(empty) == 1
    assert fractions(paradj.inv(empty)) == fractions(paradj.solve(empty, [])) == []


@pytest.mark.parametrize(
    ("b", "error", "message"),
    [
        ([1, 2], ValueError, r"right side has shape \(2,\); expected \(3,\) or \(3, k\)"),
        ([[1, 2, 3]], ValueError, r"right side has shape \(1, 3\)"),
        (flint.fmpz_mat(2, 3), ValueError, r"right side has shape \(2, 3\)"),
        ([[1], [2], [3, 4]], ValueError, "right side: row 2 has length 2"),
        (np.array(5), ValueError, r"right side has shape \(\)"),
        (5, TypeError, "right side: .*got int"),
        (None, TypeError, "right side is None"),
        (["1", "2", "3"], TypeError, r"\(0, 0\) of the right side"),
        (np.ma.masked_equal([1, 2, 3], 1), TypeError, "right side: .*masked"),
        ([1, 2, float("nan")], (TypeError, ValueError), r"\(2, 0\) of the right side"),
    ],
)
@pytest.mark.parametrize("name", CONTAINERS)
def test_a_bad_right_side(name, b, error, message):
    with pytest.raises(error, match=message):
        paradj.solve(CONTAINERS[name](A), b)


def test_fractions_beside_an_fmpz_mat():
    halves = [[Fraction(x, 2) for x in row] for row in B]
    product, det = paradj.adj_det(flint.fmpz_mat(A), times=halves)
    assert (type(product), type(det)) == (flint.fmpq_mat, flint.fmpz)
    assert (fractions(product), det) == (fractions(PRODUCT, 2), DET)
    with pytest.raises(TypeError, match=r"float: an fmpz_mat cannot hold"):
        paradj.solve(flint.fmpz_mat(A), [0.5, 0, 0])


@pytest.mark.parametrize("m", [101, 35, 2**61 - 1, 2**127 - 1])
@pytest.mark.parametrize("name", RESIDUES)
def test_matrices_of_residues(name, m):
    make, m = RESIDUES[name], m if name == "fmpz_mod_mat" or m < 2**64 else 2**64 - 59
    a, inverse = make(A, m), pow(DET, -1, m)
    assert paradj.det(a) == DET
    assert paradj.inv(a) == make(ADJ, m) * inverse
    for b in B, flint.fmpz_mat(B), make(B, m), make(B, m).tolist():
        assert paradj.solve(a, b) == make(PRODUCT, m) * inverse
        assert paradj.adjugate(a, times=b) == make(PRODUCT, m)
    with pytest.raises(TypeError, match="one ring"):
        paradj.solve(a, make(B, 103))
    with pytest.raises(paradj.SingularMatrixError, match="shares a factor"):
        paradj.inv(make(A, 4))


@pytest.mark.parametrize("order", [7, 16])
def test_galois(order):
    field = galois.GF(order, compile="python-calculate")
    a, b = field(A), field(np.abs(B) % order)
    adj, det = oracle.adj_det([list(row) for row in a], field(0), field(1))
    product = field(oracle.times(adj, [list(row) for row in b], field(0)))
    assert paradj.det(a) == det and type(paradj.det(a)) is field
    for found, wanted in [
        (paradj.inv(a), field(adj) / det),
        (paradj.solve(a, b), product / det),
        (paradj.solve(a, list(b[:, 0])), product[:, 0] / det),
        (paradj.adjugate(a, times=b[np.newaxis]), product[np.newaxis]),
    ]:
        assert type(found) is field
        assert np.array_equal(found, wanted)
    with pytest.raises(np.linalg.LinAlgError):
        paradj.inv(field.Zeros((2, 2)))


@pytest.mark.parametrize("dtype", [int, float, np.float32, complex])
@pytest.mark.parametrize(
    ("left", "right"),
    [
        ((2,), (3,)),
        ((2,), (3, 2)),
        ((), (4, 3, 1)),
        ((2, 1), (4, 3, 2)),
        ((0,), (3, 2)),
        ((1,), (2, 3, 0)),
    ],
)
def test_stacks_broadcast_as_in_numpy(left, right, dtype):
    rng = np.random.default_rng(0)
    a = (rng.integers(-3, 4, (*left, 3, 3)) + 20 * np.eye(3, dtype=int)).astype(dtype)
    b = rng.integers(-9, 9, right)
    columns = b if b.ndim > 1 else b[:, np.newaxis]
    # NumPy 1 would take a right side with one axis fewer than `a` for a stack of vectors.
    wanted = np.linalg.solve(a, columns[(np.newaxis,) * (a.ndim - columns.ndim)])
    found = paradj.solve(a, b)
    assert found.dtype == (object if dtype is int else dtype)
    assert found.shape == (wanted.shape if b.ndim > 1 else wanted.shape[:-1])
    assert np.allclose(found.astype(complex).reshape(wanted.shape), wanted, atol=1e-6)
    adj, det = paradj.adj_det(a)
    product, same = paradj.adj_det(a, times=b)
    assert np.array_equal(product.reshape(wanted.shape), adj @ columns)
    assert np.array_equal(same, det) and np.array_equal(paradj.det(a), det)
    assert np.allclose(paradj.inv(a).astype(complex), np.linalg.inv(a), atol=1e-6)


def test_errors_in_stacks():
    with pytest.raises(np.linalg.LinAlgError, match=r"matrix \(1,\) of the stack"):
        paradj.inv(np.array([A, SINGULAR], float))
    with pytest.raises(ValueError, match="does not broadcast"):
        paradj.solve(np.array([A, A]), np.ones((3, 3, 1)))
    with pytest.raises(ValueError, match="stack"):
        paradj.solve(A, np.ones((2, 3, 1)))


def test_the_wider_float_type_wins():
    single = np.array(A, np.float32)
    assert paradj.solve(single, np.array(B)).dtype == np.float32
    assert paradj.solve(single, np.array(B, float)).dtype == np.float64
    assert paradj.solve(np.array(A), np.array(B, np.complex64)).dtype == np.complex64
    assert type(paradj.det(single)) is np.float32


@pytest.mark.parametrize("dtype", [int, float, complex, bool])
def test_sparse_input_agrees_with_dense(dtype):
    rng = np.random.default_rng(1)
    for density in (0, 0.1, 0.3, 0.3, 0.6):
        values = rng.integers(-9, 9, (9, 9)) * (rng.random((9, 9)) < density) + 0j
        dense = (values + 1j * values.T if dtype is complex else values.real).astype(dtype)
        sparse, b = scipy.sparse.coo_array(dense), rng.integers(-9, 9, 9)
        for options in [{}, {"modulus": 101}][: 1 + (dtype is int)]:
            product, det = paradj.adj_det(sparse, times=b, **options)
            adj, wanted = paradj.adj_det(dense, **options)
            assert det == wanted == paradj.det(sparse, **options) and type(det) is type(wanted)
            assert np.array_equal(product, (adj @ b) % 101 if options else adj @ b)


@pytest.mark.thorough
def test_a_large_sparse_matrix_stays_sparse():
    n = 3000
    path = scipy.sparse.diags_array([-1.0, 2.0, -1.0], offsets=[-1, 0, 1], shape=(n, n))
    tracemalloc.start()
    det, solution = paradj.det(path), paradj.solve(path, np.eye(n, 1)[:, 0] * (n + 1))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert det == n + 1 and solution.tolist() == list(range(n, 0, -1))
    assert peak < n * n


@pytest.mark.parametrize("method", ["auto", "paradj", "division-free"])
@pytest.mark.parametrize("modulus", [None, 7])
def test_empty_results_of_an_fmpz_mat_have_the_type_of_full_ones(method, modulus):
    Z, Q, options = flint.fmpz_mat, flint.fmpq_mat, {"method": method, "modulus": modulus}
    kind = Z if modulus else Q
    assert type(paradj.inv(Z(0, 0), **options)) is kind
    for left, width in (Z(0, 0), 2), (Z(A), 0):
        n = left.nrows()
        assert type(paradj.solve(left, Z(n, width), **options)) is kind
        assert type(paradj.adjugate(left, times=Q(n, width), **options)) is kind
        assert type(paradj.adjugate(left, times=Z(n, width), **options)) is Z


@pytest.mark.parametrize("entry", [3, 2**63, Fraction(1, 2), flint.fmpz_poly([1, 2])], ids=str)
def test_an_empty_stack_of_right_sides_leaves_the_determinant_its_type(entry):
    left = np.empty((1, 1), object)
    left[0, 0] = entry
    _, det = paradj.adj_det(left, times=np.zeros((0, 1, 1), int))
    assert type(det) is type(entry)
    assert det == entry
