"""Every container, dtype, byte order and empty shape gives the answer of the plain list."""

import ctypes
import io
import random
from fractions import Fraction
from numbers import Rational

import flint
import galois
import mpmath
import numpy as np
import oracle
import pandas as pd
import pytest
import scipy.io
import scipy.sparse as sparse
import symengine
import sympy
from ring_samples import LIFTED_RINGS, UNPACKED_RINGS

import paradj

INTEGER_CODES = "?bBhHiIlLqQ"
FLOAT_CODES = "efdgFDG"


def spelled_out(array):
    """As `scipy.io.loadmat` and ctypes give it: native, with an explicit "<"."""
    return array.view(array.dtype.newbyteorder(">").newbyteorder("S"))


def unaligned(array):
    if array.dtype == object:
        return array
    moved = np.frombuffer(bytearray(array.nbytes + 1), array.dtype, array.size, 1)
    moved[:] = array.ravel()
    return moved.reshape(array.shape)


def read_only(array):
    array = array.copy()
    array.flags.writeable = False
    return array


LAYOUTS = {
    "plain": lambda a: a,
    "swapped": lambda a: a.astype(a.dtype.newbyteorder("S")),
    "spelled out": spelled_out,
    "unaligned": unaligned,
    "fortran": np.asfortranarray,
    "reversed": lambda a: a[..., ::-1].copy()[..., ::-1],
    "read-only": read_only,
}


def frame(convert=lambda x: x):
    return lambda a: convert(pd.DataFrame(a) if a.ndim == 2 else pd.Series(a))


def sparse_columns(labelled):
    dtype = labelled.to_numpy().dtype
    return labelled.astype(pd.SparseDtype(dtype, dtype.type(0).item()))


def matrix_class(kind):
    return lambda a: kind(len(a), a.shape[1] if a.ndim == 2 else 1, a.ravel().tolist())


def scipy_class(kind):
    return lambda a: kind(a) if a.ndim == 2 else sparse.coo_array(a)


# Each with the dtypes that it can hold.
CONTAINERS = {name: (make, INTEGER_CODES + FLOAT_CODES) for name, make in LAYOUTS.items()} | {
    "tuples": (lambda a: tuple(map(tuple, a)) if a.ndim == 2 else tuple(a), "bQfdD"),
    "rows": (list, "?bQfdD"),
    "objects": (lambda a: a.astype(object), "bQdD"),
    "frame": (frame(), INTEGER_CODES + "fdFD"),
    "sparse frame": (frame(sparse_columns), "?bBiqQfd"),
    "nullable frame": (frame(lambda x: x.astype("Float64")), "d"),
    "nullable integers": (frame(lambda x: x.convert_dtypes()), "?bqQ"),
    "categories": (frame(lambda x: x.astype("category")), "bqQd"),
    "fmpz_mat": (matrix_class(flint.fmpz_mat), "qQ"),
    "fmpq_mat": (matrix_class(flint.fmpq_mat), "qQ"),
    "Matrix": (matrix_class(sympy.Matrix), "qQ"),
    "ImmutableSparseMatrix": (matrix_class(sympy.ImmutableSparseMatrix), "qQ"),
    "DomainMatrix": (lambda a: matrix_class(sympy.Matrix)(a).to_DM(sympy.ZZ), "qQ"),
    "Array": (lambda a: sympy.Array(a.ravel().tolist(), a.shape), "qQ"),
    "SymEngine": (matrix_class(symengine.Matrix), "qQ"),
}
CONTAINERS |= {
    f"{name}_{kind}": (scipy_class(getattr(sparse, f"{name}_{kind}")), "?bqQfdD")
    for name in ("coo", "csr", "csc", "bsr", "dia", "dok", "lil")
    for kind in (("array", "matrix") if name == "csr" else ("array",))
}


def drawn(rng, code, shape):
    """Integers reach the ends of their dtype, and the diagonal keeps a matrix regular."""
    dtype, size = np.dtype(code), int(np.prod(shape))
    if dtype.kind == "b":
        array = np.array([rng.random() < 0.5 for _ in range(size)], bool).reshape(shape)
        is_square = len(shape) > 1 and shape[-1] == shape[-2]
        return np.triu(array) | np.eye(shape[-1], dtype=bool) if is_square else array
    if dtype.kind in "iu":
        low, high = np.iinfo(dtype).min, np.iinfo(dtype).max
        return np.array([rng.randint(low, high) for _ in range(size)], dtype).reshape(shape)
    values = [complex(rng.uniform(-1, 1), rng.uniform(-1, 1)) for _ in range(size)]
    return np.array([z if dtype.kind == "c" else z.real for z in values], dtype).reshape(shape)


def as_list(array):
    """NumPy's floats stay, as they set the precision of the result."""
    if array.ndim > 1:
        return list(map(as_list, array))
    return list(array) if array.dtype.kind in "fc" else array.tolist()


def flat(x):
    """The entries of a result of any kind, as numbers that compare exactly."""
    if isinstance(x, (pd.DataFrame, pd.Series)):
        x = x.to_numpy()
    if isinstance(x, sympy.NDimArray):
        x = list(x._array)
    if isinstance(x, symengine.Rational):
        return [Fraction(*map(int, x.get_num_den()))]
    if hasattr(x, "to_list"):
        x = x.to_list()
    if not isinstance(x, (np.generic, np.ndarray)) and hasattr(x, "tolist"):
        x = x.tolist()
    if isinstance(x, (list, tuple, np.ndarray)):
        return [entry for part in x for entry in flat(part)]
    if isinstance(x, (Rational, flint.fmpz, flint.fmpq)):
        return [Fraction(int(x.numerator), int(x.denominator))]
    return [x]


def six_calls(A, right_sides):
    calls = paradj.adjugate, paradj.adj_det, paradj.cofactor_matrix, paradj.det, paradj.inv
    yield from (call(A) for call in calls)
    for B in right_sides:
        yield from (paradj.solve(A, B), paradj.adj_det(A, times=B))


@pytest.mark.filterwarnings("ignore:overflow")
@pytest.mark.thorough_except(n=(0, 3))
@pytest.mark.parametrize("n", [0, 1, 2, 3, 5, 9])
@pytest.mark.parametrize("name", CONTAINERS)
def test_every_container_and_dtype_gives_the_answer_of_the_list(name, n, rng):
    make, codes = CONTAINERS[name]
    for code in codes:
        A, sides = drawn(rng, code, (n, n)), [drawn(rng, code, s) for s in [(n,), (n, 2), (n, 0)]]
        expected = list(map(flat, six_calls(as_list(A), map(as_list, sides))))
        assert list(map(flat, six_calls(make(A), map(make, sides)))) == expected, code
        assert list(map(flat, six_calls(make(A), map(as_list, sides)))) == expected, code
        assert list(map(flat, six_calls(as_list(A), map(make, sides)))) == expected, code


@pytest.mark.parametrize("code", "bQ")
def test_the_list_gives_the_answer_of_the_oracle(code, rng):
    rows = drawn(rng, code, (3, 3)).tolist()
    assert paradj.adj_det(rows) == oracle.adj_det(rows)


@pytest.mark.filterwarnings("ignore:overflow")
@pytest.mark.thorough_except(n=(3,))
@pytest.mark.parametrize("n", [1, 3, 6, 9])
@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_stack_in_any_layout_gives_the_answers_of_its_lists(layout, n, rng):
    for code in "?bqQefdD":
        A, B = drawn(rng, code, (5, n, n)), drawn(rng, code, (5, n, 2))
        each = [six_calls(as_list(a), [as_list(b)]) for a, b in zip(A, B, strict=True)]
        for whole, *parts in zip(
            six_calls(LAYOUTS[layout](A), [LAYOUTS[layout](B)]), *each, strict=True
        ):
            assert flat(whole) == flat(
                list(zip(*parts, strict=True)) if type(whole) is tuple else parts
            )


@pytest.mark.parametrize("kind", [float, int, complex, object, np.longdouble, galois.GF(7)])
@pytest.mark.parametrize("own", [(), (1,), (3, 1)])
@pytest.mark.parametrize("n", [2, 9])
def test_an_empty_stack_on_the_right_leaves_each_determinant(kind, own, n):
    def convert(array):
        return kind(array) if issubclass(kind, np.ndarray) else array.astype(kind)

    A = convert(np.broadcast_to(np.diag([5] + [1] * (n - 1)), (*own, n, n)))
    B = convert(np.ones((0, n, 1), int))
    X, det = paradj.adj_det(A, times=B)
    assert X.shape == paradj.solve(A, B).shape == (*np.broadcast_shapes(own, (0,)), n, 1)
    assert np.shape(det) == own
    assert np.all(det == 5)


PRIME_FIELD = flint.fq_default_ctx(7)
RINGS = LIFTED_RINGS | UNPACKED_RINGS
RINGS |= {
    "prime field": lambda rng: PRIME_FIELD(rng.randint(1, 6)),
    "float": random.Random.random,
    "complex": lambda rng: complex(rng.random(), 1),
    "mpf": lambda rng: mpmath.mpf(rng.random()),
    "expression": lambda rng: sympy.Symbol("x") + rng.randint(1, 9),
    "Gaussian": lambda rng: sympy.ZZ_I(rng.randint(1, 9), 1),
    "algebraic": lambda rng: sympy.sqrt(2) + rng.randint(1, 9),
}


@pytest.mark.thorough_except(n=(3, 49))
@pytest.mark.parametrize("n", [1, 3, 9, 49, 70])
@pytest.mark.parametrize("ring", RINGS)
def test_a_right_side_of_no_columns_keeps_its_rows(ring, n, rng):
    x = RINGS[ring](rng)
    zero = x - x
    A = [[zero + int(j in (i, i + 1)) for j in range(n)] for i in range(n)]
    A[0][-1] += x * int(n > 1)
    X, det = paradj.adj_det(A, times=[[] for _ in A])
    assert (X, det) == ([[]] * n, zero + 1)
    try:
        solution = paradj.solve(A, [[] for _ in A])
    except TypeError as error:
        assert "no type for fractions" in str(error)
    else:
        assert solution == [[]] * n


def test_arrays_from_matlab_and_ctypes():
    file = io.BytesIO()
    scipy.io.savemat(file, {"A": np.array([[2.0, 1], [1, 3]])})
    file.seek(0)
    from_ctypes = np.ctypeslib.as_array(((ctypes.c_double * 2) * 2)((2, 1), (1, 3)))
    for A in scipy.io.loadmat(file)["A"], from_ctypes:
        assert paradj.det(A) == 5
        assert paradj.solve(A, A[0]).tolist() == [1, 0]


def compressed_with_duplicates(kind, values, major, minor):
    order = np.argsort(major, kind="stable")
    return kind((values[order], minor[order], np.searchsorted(major[order], range(5))), (4, 4))


@pytest.mark.parametrize("dtype", [float, np.float32, complex, np.int8, bool])
def test_duplicates_are_added_as_toarray_adds_them(dtype):
    generator = np.random.default_rng(0)
    values = (generator.standard_normal(200) * 30).astype(dtype)
    rows, columns = generator.integers(0, 4, (2, 200))
    for A in (
        sparse.coo_array((values, (rows, columns)), (4, 4)),
        compressed_with_duplicates(sparse.csr_array, values, rows, columns),
        compressed_with_duplicates(sparse.csc_array, values, columns, rows),
    ):
        assert paradj.det(A) == paradj.adj_det(A)[1] == paradj.det(A.toarray())
        b = [1, 2, 3, 4]
        assert flat(paradj.adj_det(A, times=b)) == flat(paradj.adj_det(A.toarray(), times=b))
        assert len(A.data) == 200


def test_a_sparse_stack_serves_on_either_side():
    A = np.array([[2, 1, 0], [0, 3, 4], [5, 0, 7]])
    B = np.stack([A, 2 * A])
    for left in A, sparse.coo_array(A):
        assert (paradj.solve(left, sparse.coo_array(B)) == [np.eye(3), 2 * np.eye(3)]).all()
    assert paradj.det(sparse.coo_array(B)).tolist() == [62, 496]


@pytest.mark.parametrize(
    "labels",
    [
        pd.Index([np.nan, 1.0]),
        pd.Index([None, "a"]),
        pd.Index([pd.NA, 1], "Int64"),
        pd.to_datetime([None, "2020-01-01"]),
        pd.MultiIndex.from_tuples([(np.nan, 1), (2.0, 1)]),
    ],
)
def test_a_missing_value_is_a_label_like_any_other(labels):
    A, b = pd.DataFrame([[1, 2], [3, 4]], labels), pd.Series([11, 5], labels[::-1])
    assert list(paradj.solve(A, b)) == [1, 2]
