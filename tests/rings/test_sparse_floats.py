"""Sparse systems of floats, bit for bit against python-flint's fractions."""

import sys
import warnings
from fractions import Fraction

import numpy as np
import pytest
from flint import fmpq, fmpq_mat
from scipy import sparse

import paradj
from paradj._bridge import sparse_float_calls as calls
from paradj._domains.floats import exact
from paradj._domains.floats import sparse as route
from paradj._domains.floats.sparse import bounds, system
from paradj._options import Options

pytestmark = pytest.mark.kernel

N = 48


@pytest.fixture(autouse=True)
def small_matrices_count_as_sparse(monkeypatch):
    monkeypatch.setattr(route, "LARGEST_DENSE_ORDER", 0)
    monkeypatch.setattr(route, "MOST_SPARSE", 1)


@pytest.fixture
def no_fractions(monkeypatch):
    monkeypatch.setattr(exact, "compute", lambda *_: pytest.fail("it fell back on fractions"))


def oracle(A, b):
    """Python rounds a quotient of integers correctly, and keeps the sign of one that underflows."""
    A = A.toarray()
    if A.dtype.kind == "c" or b.dtype.kind == "c":
        real = np.kron(A.real, np.eye(2)) + np.kron(A.imag, [[0, -1], [1, 0]])
        return oracle(sparse.csr_array(real), b.astype(complex).view(float)).view(complex)

    def fractions(M):
        return fmpq_mat([[fmpq(*x.as_integer_ratio()) for x in row] for row in M.tolist()])

    return np.array(
        [int(x.p) / int(x.q) for x in fractions(A).solve(fractions(b[:, None])).entries()]
    )


def check(A, b):
    assert paradj.solve(A, b).tobytes() == oracle(A, b).tobytes()


def chain(n, *entries):
    half = len(entries) // 2
    return sparse.diags_array(entries, offsets=range(-half, half + 1), shape=(n, n)).tocsr()


def scattered(random, n=N):
    places = np.repeat(np.arange(n), 3), random.integers(0, n, 3 * n)
    return sparse.csr_array((random.normal(size=3 * n), places), shape=(n, n))


def sample(kind, random):
    R, identity = scattered(random), sparse.eye_array(N)
    scales = [sparse.diags_array(2.0 ** random.integers(-200, 200, N)) for _ in range(2)]
    return {
        "dominant": R + 40 * identity,
        "leontief": identity - abs(R) / (1.01 * abs(R).sum(0).max()),
        "definite": R @ R.T + 1e-7 * identity,
        "negative": -(R @ R.T) - 1e-3 * identity,
        "indefinite": R + R.T + 0.1 * identity,
        "general": R + 0.1 * identity,
        "shuffled": (R + identity).tocsr()[random.permutation(N)],
        "scaled": scales[0] @ (R + 9 * identity),
        "units": scales[0] @ (R + 0.1 * identity) @ scales[1],
        "growing": chain(N, 0.3, -50.0, 1.1, 1e-9, 0.0),
        "triangular": sparse.tril(R, -1) + identity,
        "complex": R + 1j * scattered(random) + 0.3 * identity,
        "complex dominant": R + 1j * scattered(random) + 30j * identity,
        "hermitian": R + R.T + 1j * (R - R.T) + 20 * identity,
        "nearly singular": chain(N, -1.0, 2 * np.cos(np.pi / (N + 1)) + 1e-11, -1.0),
    }[kind].tocsr()


KINDS = [
    *("dominant", "leontief", "definite", "negative", "indefinite", "general", "shuffled"),
    *("scaled", "triangular", "complex", "complex dominant", "hermitian", "nearly singular"),
    *("units", "growing"),
]


@pytest.mark.parametrize("is_large", [False, True])
@pytest.mark.parametrize("kind", KINDS)
def test_each_kind_is_rounded_without_fractions(kind, is_large, no_fractions, monkeypatch):
    random = np.random.default_rng([KINDS.index(kind), is_large])
    monkeypatch.setattr(bounds, "_CHEAP_INVERSE", 0 if is_large else np.inf)
    A = sample(kind, random)
    check(A, random.normal(size=N))
    check(A, np.eye(N)[N // 2])


@pytest.mark.parametrize("is_large", [False, True])
@pytest.mark.parametrize("kind", KINDS)
def test_the_bound_holds_for_the_worst_residual(kind, is_large, monkeypatch):
    found = []
    monkeypatch.setattr(bounds, "_CHEAP_INVERSE", 0 if is_large else np.inf)
    run = system.Refinement.run
    monkeypatch.setattr(system.Refinement, "run", lambda *a: found.append(a[1:3]) or run(*a))
    paradj.solve(sample(kind, np.random.default_rng(7)), np.ones(N))
    solver, bound = found[0]
    A = solver.scaled.A.toarray() * 2.0 ** -bound.rows[:, None]
    assert (np.abs(np.linalg.inv(A)).sum(1) <= 2.0**bound.columns).all()


@pytest.mark.parametrize("distance", [1e-3, 1e-7])
def test_a_large_indefinite_matrix_needs_no_inverse(distance, no_fractions, monkeypatch):
    monkeypatch.setattr(bounds, "_CHEAP_INVERSE", 0)
    monkeypatch.setattr(calls, "inverse_defect", lambda *_: pytest.fail("it costs n solves"))
    path = chain(7, -1.0, 2 * np.cos(3 * np.pi / 8) + distance, -1.0)
    check(sparse.kronsum(path, path).tocsr(), np.random.default_rng(9).normal(size=49))


def test_the_defect_of_cholesky_makes_a_matrix_definite():
    random, successes = np.random.default_rng(10), 0
    for _ in range(60):
        n = int(random.integers(2, 14))
        G = random.normal(size=(n, n - 1)) * (random.random((n, n - 1)) < 0.6)
        # The product is singular but for its rounding errors, which have either sign.
        T = np.tril(G @ G.T) * 2.0 ** random.integers(-30, 30)
        if (defect := calls.cholesky_defect(sparse.csr_matrix(T), Options())) < np.inf:
            successes += 1
            assert defect < 2.0**-55 * T.max()
            M = fmpq_mat([[exact.to_fmpq(x) for x in row] for row in T + np.tril(T, -1).T])
            for i in range(n):
                M[i, i] += exact.to_fmpq(defect)
            assert all(c > 0 for c in (-M).charpoly().coeffs())
    assert 10 < successes < 50


@pytest.mark.parametrize("scale", [2.0**35, 1.0, 2.0**-890])
def test_cholesky_adds_the_values_in_one_place_exactly(scale):
    """A sum of doubles would lose the term that decides whether the matrix is definite."""
    n = 9
    ones, identity = np.ones((n, n)), np.eye(n)

    def defect(least):
        terms = scale * np.hstack([least * identity, ones, -np.triu(ones, 1)])
        T = sparse.csr_matrix(terms)
        T = sparse.csr_matrix((T.data, T.indices % n, T.indptr), (n, n))
        return calls.cholesky_defect(T, Options()) / scale

    assert defect(2.0**-56) < 2.0**-57
    for bits in range(50, 140):
        assert defect(-(2.0**-bits)) > 2.0**-bits


def test_a_full_border_takes_no_memory_of_its_square(no_fractions, monkeypatch):
    monkeypatch.setattr(bounds, "_CHEAP_INVERSE", 0)
    monkeypatch.setenv("PARADJ_MEMORY_LIMIT", "100M")
    border, x = np.ones((2000, 1)), np.random.default_rng(11).integers(1, 9, 2001)
    A = sparse.bmat([[chain(2000, -2.0, 1.0, 3.0), border], [border.T, None]], "csr")
    assert (paradj.solve(A, A @ x) == x).all()


def test_the_inverse_is_bounded_with_each_instruction_set(instruction_set, no_fractions):
    random = np.random.default_rng(0)
    check(sample("general", random), random.normal(size=N))


def test_residuals_are_exact_and_rounded_once():
    random = np.random.default_rng(1)
    for spread in 1, 30, 300:
        A = scattered(random)
        A.data *= 2.0 ** random.integers(-spread, spread, A.nnz)
        terms = random.normal(size=(3, N)) * 2.0 ** random.integers(-spread, spread, (3, N))
        b, x = A @ terms.sum(0), [sum(map(Fraction, column)) for column in terms.T]
        r = calls.residual(calls.extended(b), A, np.array(list(map(calls.extended, terms))))
        sums = [sum(Fraction(a) * y for a, y in zip(row, x, strict=True)) for row in A.toarray()]
        expected = [float(Fraction(c) - s) for c, s in zip(b, sums, strict=True)]
        assert calls.times_power(r["mantissa"], r["exponent"]).tolist() == expected


@pytest.mark.parametrize("dtype", [np.float16, np.float32, np.complex64])
def test_short_floats(dtype, no_fractions):
    A, b = chain(N, 1.0, 4.5, -1.25).toarray().astype(dtype), np.eye(N, dtype=dtype)[0]
    x = paradj.solve(A, b)
    assert x.dtype == dtype
    assert (
        x.tobytes() == oracle(sparse.csr_array(A.astype(complex)), b).real.astype(dtype).tobytes()
    )


def test_any_container_and_several_right_sides(no_fractions):
    random = np.random.default_rng(2)
    A, B = sample("general", random), random.normal(size=(N, 4)).view(complex)
    expected = np.column_stack([oracle(A, b.copy()) for b in B.T])
    for given in A, A.tocoo(), A.toarray():
        assert (paradj.solve(given, B) == expected).all()
    rows = [[x or 0 for x in row] for row in A.toarray().tolist()]
    assert paradj.solve(rows, B.tolist()) == expected.tolist()


@pytest.mark.parametrize("entries", [(1.0, 2.0**40 + 0.3, 1.0), (0.7, 1.0, 1e9, -1.1, 0.3)])
def test_components_that_underflow_keep_their_signs(entries, no_fractions):
    check(chain(100, *entries), np.eye(100)[0])


def test_a_decay_faster_than_that_of_the_comparison_matrix(no_fractions, monkeypatch):
    monkeypatch.setattr(system, "_NEAR_BITS", 0)
    check(chain(150, 0.7, 1.0, 1.9, -1.1, 0.3) + 1e3 * sparse.eye_array(150), np.eye(150)[0])
    check(chain(150, 1.0, 3.0, 4.9, -3.0, 1.0), np.eye(150)[0])


def test_a_long_decay(no_fractions):
    x = paradj.solve(chain(20_000, 1.0, 4.1, 1.0), np.eye(1, 20_000)[0])
    assert not x[600:].any()
    assert (np.signbit(x) == np.arange(20_000) % 2).all()


def test_short_solutions_with_zeros_and_ties(no_fractions):
    random = np.random.default_rng(3)
    A = chain(N, -1.0, 3.0, -1.0)
    check(A, A @ random.integers(-1, 2, N))
    # The solution is 1 + k·2^-53, and each odd k makes a tie.
    A = chain(N, -3.0, 6.0, -3.0).tolil()
    A[0, :2], A[-1, -2:] = [3.0, 0.0], [-3.0, 3.0]
    check(A.tocsr(), np.r_[3.0, np.zeros(N - 2), 3 * 2.0**-53])


def test_zeros_by_symmetry(no_fractions):
    path, load = chain(7, -1.1, 2.3, -1.1), np.random.default_rng(4).normal(size=(7, 7))
    check(sparse.kronsum(path, path).tocsr(), (load - load[::-1]).ravel())


def test_a_broken_symmetry_is_not_taken_for_one():
    b = np.zeros(N + 1)
    b[[0, 1, -1]] = 1, 1e-200, -1
    check(chain(N + 1, -1.1, 2.3, -1.1), b)


def test_overflow_is_reported(no_fractions):
    with pytest.warns(RuntimeWarning, match="overflow"):
        x = paradj.solve(chain(N, 1e-301, 1e-300, 0.0), np.full(N, -1e300))
    assert (x == -np.inf).all()


def test_singular_matrices_and_their_neighbours():
    random = np.random.default_rng(5)
    b, neumann = random.normal(size=N), chain(N, -1.0, 2.0, -1.0).tolil()
    neumann[0, 0] = neumann[-1, -1] = 1
    twice, empty = sample("general", random).tolil(), sample("general", random).tolil()
    twice[5], empty[:, 3] = 2 * twice[9], 0
    for A in neumann, twice, empty:
        with pytest.raises(paradj.SingularMatrixError):
            paradj.solve(A, b)
    neumann[0, 0], twice[5, 9] = 1 + 2.0**-52, np.nextafter(twice[5, 9], 9)
    check(neumann, b)
    check(twice, b)


@pytest.mark.parametrize("change", [0, 1])
def test_a_redundant_equation_in_a_grid(change):
    path = chain(12, -1.3, 2.1, -0.7)
    A, b = sparse.kronsum(path, path).tolil(), np.ones(144)
    A[7] = 2 * A[100]
    A[7, 100] += change * np.spacing(A[7, 100])
    for M in A, A.T:
        if change:
            check(M, b)
        else:
            with pytest.raises(paradj.SingularMatrixError):
                paradj.solve(M, b)


def test_an_entry_that_is_not_finite_is_named():
    A = chain(N, -1.0, 3.0, -1.0)
    A[4, 5] = np.inf
    with pytest.raises(ValueError, match=r"entry \(4, 5\)"):
        paradj.solve(A, np.ones(N))


def test_a_long_fallback_warns_first():
    A = chain(30_000, 0.1, 0.7, 0.3).tolil()
    A[5] = 2 * A[9]
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        with pytest.raises(RuntimeWarning, match=r"minutes.*ill-conditioned"):
            paradj.solve(A, np.ones(30_000))
        with pytest.raises(RuntimeWarning, match=r"minutes.*only solutions"):
            paradj.solve(A, np.ones(30_000, object) * Fraction(1, 3))


def test_a_brief_fallback_is_silent():
    ring = chain(1000, 0.1, 0.7, 0.3).tolil()
    ring[0, -1] = ring[-1, 0] = 0.2
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert paradj.det(ring) == pytest.approx(np.linalg.det(ring.toarray()), rel=1e-9, abs=0)


def test_progress_rises_and_can_stop_the_call():
    A, seen = sample("general", np.random.default_rng(6)), []
    paradj.solve(A, np.ones(N), progress=lambda done, total: seen.append(done / total))
    assert seen == sorted(seen) and seen[-1] == 1 and len(set(seen)) > 2
    with pytest.raises(ZeroDivisionError):
        paradj.solve(A, np.ones(N), progress=lambda done, total: done and 1 / 0)


def test_fill_beyond_the_memory_limit_is_refused(monkeypatch):
    A = scattered(np.random.default_rng(8), 6000) + sparse.eye_array(6000)
    monkeypatch.setenv("PARADJ_MEMORY_LIMIT", "20M")
    with pytest.raises(MemoryError, match="PARADJ_MEMORY_LIMIT"):
        paradj.solve(A, np.ones(6000))


def test_without_scipy(monkeypatch):
    A = chain(N, -1.0, 3.1, -1.0)
    expected = oracle(A, np.ones(N))
    monkeypatch.setitem(sys.modules, "scipy.sparse.linalg", None)
    monkeypatch.setattr(route, "_has_scipy", route._has_scipy.__wrapped__)
    assert (paradj.solve(A.toarray(), np.ones(N)) == expected).all()
