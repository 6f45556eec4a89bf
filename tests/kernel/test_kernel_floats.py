"""The float kernel gives what exact arithmetic and one rounding give, bit for bit."""

from fractions import Fraction
from itertools import product

import numpy as np
import pytest
from flint import fmpq, fmpq_mat

import paradj
from paradj._bridge import float_calls
from paradj._matrix import Array
from paradj._options import Options
from paradj._problem import ADJUGATE, INVERSE, Problem

DTYPES = [np.float16, np.float32, np.float64, np.complex64, np.complex128]


def normal(rng, shape, dtype=float):
    A = rng.standard_normal(shape)
    return A + 1j * rng.standard_normal(shape) if np.dtype(dtype).kind == "c" else A


def conditioned(A, digits):
    U, _, V = np.linalg.svd(A)
    return U * np.logspace(0, -digits, len(A)) @ V


def distances(A):
    return abs(np.subtract(*np.indices(A.shape)))


def scaled(A, rng, span):
    rows, columns = 2.0 ** rng.integers(-span, span, (2, len(A)))
    return rows[:, None] * A * columns


def with_huge_entry(A, rng, size):
    A = A.copy()
    A[tuple(rng.integers(len(A), size=2))] *= size
    return A


def with_dependent_row(A, rng):
    rows = np.vstack([A[:-1], np.round(normal(rng, len(A) - 1, A.dtype) * 9) @ A[:-1]])
    return scaled(rows, rng, 5)


# From a normal matrix and a generator. The kernel must decide all of the first kind by itself.
DECIDED = {
    "dense": lambda A, rng: A,
    "lower": lambda A, rng: np.tril(A),
    "upper, upside down": lambda A, rng: np.triu(A)[::-1],
    "tridiagonal": lambda A, rng: A * (distances(A) <= 1) + 4 * np.eye(len(A)),
    "two blocks": lambda A, rng: A * (distances(A) % 2 == 0),
    "real": lambda A, rng: A.real,
    "imaginary": lambda A, rng: A - A.real if A.dtype.kind == "c" else A,
    "Hermitian": lambda A, rng: A + A.conj().T,
    "one huge entry": lambda A, rng: with_huge_entry(A, rng, 1e100),
    "diagonal": lambda A, rng: np.diag(np.diag(A)),
}
HARD = {
    "skew": lambda A, rng: A - A.T,
    "skew-Hermitian": lambda A, rng: A - A.conj().T,
    "nearly Hermitian": lambda A, rng: A + A.conj().T + 1e-17 * np.diag(np.diag(A)),
    "zeros and ones": lambda A, rng: np.round(A * 0.7),
    "ties": lambda A, rng: np.round(A * 2 ** (55 / len(A) - 1)),
    "quarters": lambda A, rng: np.round(A * 4) / 4,
    "sparse": lambda A, rng: A * (rng.random(A.shape) < 0.2) + np.eye(len(A)),
    "singular": lambda A, rng: np.vstack([A[:-1], A[:1]]),
    "singular minor": lambda A, rng: np.hstack([np.vstack([A[:-1], A[:1]])[:, 1:], A[:, :1]]),
    "a combination of rows": lambda A, rng: with_dependent_row(np.round(A * 2**20), rng),
    "a singular block": lambda A, rng: np.vstack([A[:-1], A[len(A) - 3]]) * (distances(A) % 2 == 0),
    "an empty row": lambda A, rng: np.vstack([A[:-1], 0 * A[:1]]),
    "one vast entry": lambda A, rng: with_huge_entry(A, rng, 1e300),
    "1e6": lambda A, rng: conditioned(A, 6),
    "1e11": lambda A, rng: conditioned(A, 11),
    "1e14": lambda A, rng: conditioned(A, 14),
    "1e18": lambda A, rng: conditioned(A, 18),
    "scaled": lambda A, rng: scaled(A, rng, 300),
    "wild": lambda A, rng: A * 2.0 ** rng.integers(-40, 40, A.shape),
    "fading": lambda A, rng: A * 2.0 ** (-25.0 * distances(A) ** 2),
    "subnormal entries": lambda A, rng: A * 2.0**-1060,
    "subnormal results": lambda A, rng: A * 2.0 ** (-1050 / max(len(A) - 1, 1)),
    "overflow": lambda A, rng: A * 2.0 ** (1018 / len(A)),
}


def outcome(function, *operands, **options):
    try:
        with np.errstate(over="ignore"):
            results = function(*operands, **options)
    except paradj.SingularMatrixError:
        return "singular"
    results = results if isinstance(results, tuple) else [results]
    return [(type(x), x.dtype, x.shape, x.tobytes()) for x in results]


def check(A, B):
    """A named method takes the exact route."""
    calls = [(paradj.adj_det, [A], {}), (paradj.det, [A], {}), (paradj.inv, [A], {})]
    calls += [(paradj.solve, [A, B], {}), (paradj.adjugate, [A], {"times": B})]
    for function, operands, options in calls:
        expected = outcome(function, *operands, method="multimodular", **options)
        assert outcome(function, *operands, **options) == expected, function.__name__


def drawn(family, n, dtype, seed=0):
    rng = np.random.default_rng([n, seed])
    with np.errstate(all="ignore"):
        A = np.nan_to_num((DECIDED | HARD)[family](normal(rng, (n, n), dtype), rng).astype(dtype))
    return A, np.column_stack([normal(rng, n, dtype), A[:, 0], np.zeros(n)]).astype(dtype)


@pytest.mark.thorough_except(family=["dense", "1e11", "singular"])
@pytest.mark.parametrize("family", DECIDED | HARD)
def test_agrees_with_the_exact_route(family):
    for n, dtype in [*product([5], DTYPES), (2, complex), (6, complex), (10, float)]:
        check(*drawn(family, n, dtype))


@pytest.mark.parametrize("family", DECIDED | HARD)
def test_determinants_block_by_block(family):
    for dtype in (np.float32, float, complex):
        A, _ = drawn(family, 17, dtype)
        block = np.searchsorted([1, 2, 4, 9, 10], np.arange(17), "right")
        A = np.random.default_rng(0).permutation(np.where(block[:, None] <= block, A, 0))
        assert outcome(paradj.det, A) == outcome(paradj.det, A, "multimodular")


def in_kernel(A, divided):
    problem = Problem(INVERSE if divided else ADJUGATE, Array(A), None, A.shape[:-2])
    return float_calls.rounded(problem, A.dtype, Options())


@pytest.mark.parametrize("family", DECIDED)
def test_structure_needs_no_exact_arithmetic(family, instruction_set):
    """The order is beyond those that the kernel finishes exactly."""
    for dtype, divided in product(map(np.dtype, [float, complex]), [False, True]):
        A, _ = drawn(family, 67, dtype)
        X, det, _ = in_kernel(A, divided)
        assert not np.isnan(X).any()
        assert divided or not np.isnan(det)


def test_the_kernel_decides_small_integers():
    A = np.random.default_rng(0).integers(-1, 2, (200, 6, 6)).astype(float)
    A = A[abs(np.linalg.det(A)) > 0.5]
    for divided in (False, True):
        assert not np.isnan(in_kernel(A, divided).X).any()


def exactly(A):
    return fmpq_mat([[fmpq(*x.as_integer_ratio()) for x in row] for row in A.tolist()])


def nearest(x):
    try:
        return float(Fraction(int(x.p), int(x.q)))
    except OverflowError:
        return np.inf if x > 0 else -np.inf


@pytest.mark.thorough_except(family=["dense"])
@pytest.mark.parametrize("family", ["dense", "1e11", "singular minor"])
def test_against_flint(family, instruction_set):
    A, _ = drawn(family, 27, float)
    inverse, det = exactly(A).inv(), exactly(A).det()
    for threads in (1, 2):
        adjugate, found = paradj.adj_det(A, threads=threads)
        assert found == nearest(det)
        assert adjugate.ravel().tolist() == [nearest(x * det) for x in inverse.entries()]
        assert paradj.inv(A, threads=threads).ravel().tolist() == [*map(nearest, inverse.entries())]


@pytest.mark.parametrize("family", DECIDED | HARD)
def test_every_family_against_fractions(family):
    for n in (3, 7, 18):
        A, B = drawn(family, n, float)
        M, det = exactly(A), exactly(A).det()
        with np.errstate(over="ignore"):
            assert paradj.det(A) == nearest(det)
            if det:
                for found, X in (paradj.inv(A), M.inv()), (paradj.solve(A, B), M.solve(exactly(B))):
                    assert found.ravel().tolist() == [*map(nearest, X.entries())]
            else:
                assert outcome(paradj.inv, A) == outcome(paradj.solve, A, B) == "singular"


@pytest.mark.parametrize("dtype", [float, complex])
@pytest.mark.parametrize("n", [2, 4, 5, 12, 70])
def test_the_kernel_tells_singular_from_nearly_so(n, dtype):
    A, B = drawn("a combination of rows", n, dtype)
    assert in_kernel(A, True).dets == 0
    assert paradj.det(A).tobytes() == np.zeros((), dtype).tobytes()
    with pytest.raises(np.linalg.LinAlgError, match="singular"):
        paradj.solve(A, B)
    B[0, 0] = np.inf
    with pytest.raises(ValueError, match="not finite"):
        paradj.solve(A, np.hstack([np.ones((n, 9), dtype), B]))
    A.real[0, 0] = np.nextafter(A.real[0, 0], np.inf)
    assert np.isnan(in_kernel(A, True).dets)


@pytest.mark.thorough_except(dtype=[np.float64])
@pytest.mark.parametrize("dtype", [np.float16, np.float32, np.float64])
def test_values_next_to_a_tie(dtype):
    """x[0] = 1 + half a unit in the last place + a nudge, through rows that are well mixed."""
    half = np.finfo(dtype).eps / 2
    mixing = np.eye(5) + np.eye(5, k=-3)
    for odd, bits, sign in product(
        [0, 2], [4, 12] + [30, 50, 70] * (dtype != np.float16), [-1, 0, 1]
    ):
        A = np.eye(5)
        A[0, 1:3] = -1
        b = np.array([1 + odd * float(half), half, sign * float(half) * 2.0**-bits, 0, 0])
        A, b = (3 * mixing @ A).astype(dtype), b.astype(dtype)
        check(A, b)
        check(A / dtype(3), b)


def test_the_determinant_keeps_its_exponent_apart():
    A, _ = drawn("dense", 40, float)
    adjugate, det = paradj.adj_det(A)
    with pytest.warns(RuntimeWarning, match="overflow"):
        assert paradj.det(A * 2.0**30) == det * np.inf
    with np.errstate(all="raise"):
        tiny = paradj.det(A * 2.0**-30)
        assert tiny == 0
        assert np.signbit(tiny) == np.signbit(det)
        assert (paradj.adjugate(A * 2.0**24) == adjugate * 2.0 ** (24 * 39)).all()
        with pytest.raises(FloatingPointError):
            paradj.adjugate(A * 2.0**30)


def test_a_large_sparse_array():
    n = 516
    A = 2 * np.eye(n) - np.eye(n, k=1) - np.eye(n, k=-1)
    assert paradj.det(A) == n + 1
    b = np.eye(n)[0]
    assert paradj.solve(A, b).tolist() == [(n - i) / (n + 1) for i in range(n)]
    A[7] = 0
    assert paradj.det(A) == 0
    with pytest.raises(np.linalg.LinAlgError):
        paradj.solve(A, b)


@pytest.mark.parametrize("dtype", [np.float32, np.float64, np.complex128])
def test_stacks(dtype):
    families = ["dense", "singular", "zeros and ones", "1e11", "lower", "skew"]
    A = np.array([drawn(family, 5, dtype)[0] for family in families])
    B = normal(np.random.default_rng(1), (2, 1, 5, 2)).astype(np.float32)
    check(A, B)
    check(A[[0, 3, 4]], np.arange(5))
    with pytest.raises(np.linalg.LinAlgError, match=r"matrix \(1,\) of the stack"):
        paradj.inv(A)


def test_lists_and_mixed_operands():
    A, B = drawn("dense", 6, float)
    rows = A.tolist()
    rows[0][0], rows[1][1] = 3, np.float32(0.1)
    for matrix in (A.tolist(), rows, [[2**53 + 1, *rows[0][1:]], *rows[1:]]):
        for options in ({}, {"times": B.tolist()}, {"times": [1j, 2, 3, 4, 5, 6]}):
            expected = paradj.adj_det(matrix, "multimodular", **options)
            assert repr(paradj.adj_det(matrix, **options)) == repr(expected)
    check(A.T.astype(">f4"), np.full(6, 2**53 + 1))
    whole, B = np.round(A * 9).astype(np.int8), B.astype(np.complex64)
    assert outcome(paradj.solve, whole, B) == outcome(paradj.solve, whole, B, "multimodular")


@pytest.mark.parametrize("family", ["dense", "1e11", "singular"])
def test_progress_rises_to_its_end(family):
    reports = []
    paradj.adjugate(drawn(family, 12, float)[0], progress=lambda *x: reports.append(x))
    assert reports == sorted(reports)
    assert reports[-1][0] == reports[-1][1]
