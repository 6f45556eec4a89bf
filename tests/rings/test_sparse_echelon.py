"""The echelon forms of sparse matrices, and what long eliminations owe to their caller."""

from fractions import Fraction
from random import Random

import numpy as np
import pytest
from flint import fmpq_mat, fmpz_mat, nmod_mat
from unlucky_matrices import working_primes

import paradj
from paradj._matrix import Sparse
from paradj._runtime import memory_limits

sparse = pytest.importorskip("scipy.sparse")


def scattered(height, width, per_row):
    random = Random(height * width + per_row)
    A = np.zeros((height, width), int)
    for row in A:
        for j in random.sample(range(width), random.randint(0, per_row)):
            row[j] = random.choice([-2, -1, 1, 3])
    A[-1] = A[0] + A[1]
    A[:, 5] = A[:, 3] - A[:, 4]
    return A


def incidence(n):
    """Of a cycle with a chord at every thousandth vertex. The rows are the edges."""
    edges = np.array([(i, (i + 1) % n) for i in range(n)] + [(i, i + 7) for i in range(0, n, 1000)])
    rows = np.repeat(np.arange(len(edges)), 2)
    return sparse.csr_array((np.tile([1, -1], len(edges)), (rows, edges.ravel())))


@pytest.mark.parametrize("modulus", [None, 2, 3, 65521, 2**24 - 3, 2**61 - 1])
@pytest.mark.parametrize("shape", [(90, 90, 2), (70, 160, 3), (160, 70, 3), (150, 160, 14)])
def test_against_flint(shape, modulus):
    A = scattered(*shape)
    if modulus:
        reduced, rank = nmod_mat(A.tolist(), modulus).rref()
        expected = [list(map(int, row)) for row in reduced.tolist()]
    else:
        reduced, rank = fmpq_mat(A.tolist()).rref()
        expected = [[Fraction(int(x.p), int(x.q)) for x in row] for row in reduced.tolist()]
    b = (A @ np.arange(shape[1])).tolist()
    X, N = paradj.linsolve(A, b, modulus=modulus)
    compressed = Sparse.of(({j: x for j, x in enumerate(r) if x} for r in A.tolist()), shape[1])
    for S in sparse.csr_array(A), compressed:
        assert paradj.rank(S, modulus=modulus) == rank
        assert np.array_equal(paradj.rref(S, modulus=modulus)[0], expected)
        assert all(map(np.array_equal, paradj.linsolve(S, b, modulus=modulus), (X, N)))
        with pytest.raises(paradj.InconsistentSystemError):
            paradj.linsolve(S, [*b[:-1], b[-1] + 1], modulus=modulus)


def test_entries_that_the_working_prime_divides():
    (prime,) = working_primes(1)
    A = scattered(90, 90, 4)
    A[:, :30] *= prime
    reduced, _, rank = fmpz_mat(A.tolist()).rref()
    pivots = tuple(next(j for j, x in enumerate(row) if x) for row in reduced.tolist()[:rank])
    assert paradj.rank(sparse.csr_array(A)) == rank
    assert paradj.rref(sparse.csr_array(A))[1] == pivots


def gauss_jordan(rows, modulus):
    """Return the reduced form and its pivots, in residues or in fractions."""
    reduce = (lambda x: x % modulus) if modulus else Fraction
    rows, pivots = [list(map(reduce, row)) for row in rows], []
    for j in range(len(rows[0])):
        k = len(pivots)
        if (i := next((i for i in range(k, len(rows)) if rows[i][j]), None)) is None:
            continue
        inverse = pow(rows[i][j], -1, modulus)
        top = [x and reduce(x * inverse) for x in rows[i]]
        rows[i] = rows[k]
        for row in rows:
            if factor := row[j]:
                row[:] = [reduce(x - factor * y) if y else x for x, y in zip(row, top, strict=True)]
        rows[k] = top
        pivots.append(j)
    return rows, tuple(pivots)


@pytest.mark.parametrize("modulus", [None, 2, 257, 2**24 - 17, 2**24 + 43, 2**64 - 59, 2**64 + 13])
@pytest.mark.parametrize(
    "shape", [(60, 60, 1), (64, 70, 1), (90, 60, 10), (2, 400, 1), (400, 3, 1)]
)
def test_minors_that_the_primes_divide_among_stored_zeros(shape, modulus):
    (height, width, parts), random = shape, Random(sum(shape))
    p, q = (modulus, 1) if modulus else working_primes(2)
    stored = []
    for i in range(height):
        places = range(i % parts, width, parts)
        columns = random.sample(places, random.randint(0, 3))
        stored.append({j: random.choice([0, 1, -1, 1, p, p + 1, p * q - 1]) for j in columns})
    stored[-1] = {j: x + p * q * (j % 2) for j, x in stored[0].items()}
    rows = [[row.get(j, 0) for j in range(width)] for row in stored]
    A, (reduced, pivots) = Sparse.of(stored, width), gauss_jordan(rows, modulus)
    assert paradj.rank(A, modulus=modulus) == len(pivots)
    form, found = paradj.rref(A, modulus=modulus)
    assert (np.array(form, object).tolist(), found) == (reduced, pivots)
    X, _ = paradj.linsolve(A, [row[-1] for row in rows], modulus=modulus)
    expected = {j: row[-1] for j, row in zip(pivots, reduced, strict=False)}
    assert list(X) == [expected.get(j, 0) for j in range(width)]


@pytest.mark.parametrize("modulus", [2, 3, 2**24 - 17, 2**61 - 1])
def test_a_band_that_ends_in_a_singular_dense_block(modulus):
    random = np.random.default_rng(modulus)
    A = np.eye(400, dtype=int) + np.eye(400, k=1, dtype=int)
    A[-70:, -70:] = random.integers(-9, 9, (70, 60)) @ random.integers(-(2**30), 2**30, (60, 70))
    A = A[:, random.permutation(400)]
    reduced, _ = nmod_mat(A.tolist(), modulus).rref()
    form, _ = paradj.rref(sparse.csr_array(A), modulus=modulus)
    assert form.tolist() == [list(map(int, row)) for row in reduced.tolist()]


@pytest.fixture
def little_memory(monkeypatch):
    def leave(available):
        tight = min(memory_limits.limits(thorough=True))._replace(
            available=available, counts_address_space=False
        )
        monkeypatch.setattr(memory_limits, "limits", lambda *_, **__: [tight])

    return leave


@pytest.mark.kernel
@pytest.mark.parametrize("modulus", [None, 2, 2**31 - 1, 2**127 - 1])
def test_a_large_graph_needs_little_memory(modulus, little_memory):
    D = incidence(n := 20_000)
    little_memory(2**27)
    assert paradj.rank(D.T, modulus=modulus) == n - 1
    assert (
        paradj.nullspace(D.T @ D if modulus is None else D, modulus=modulus).tolist() == [[1]] * n
    )
    with pytest.raises(MemoryError):
        paradj.rref(D, modulus=modulus)


@pytest.mark.kernel
def test_many_components_need_little_memory(little_memory):
    L = sparse.kron(sparse.eye_array(4000, dtype=int), [[1, -1], [-1, 1]], "csr")
    little_memory(2**27)
    assert paradj.rank(L) == 4000


@pytest.mark.kernel
def test_a_dense_result_keeps_to_the_memory_limit(little_memory):
    A = np.random.default_rng(0).integers(-(2**60), 2**60, (200, 400))
    little_memory(2**24)
    with pytest.raises(MemoryError):
        paradj.nullspace(A)


@pytest.mark.parametrize("modulus", [None, 65521, 2**61 - 1])
@pytest.mark.parametrize("kind", [np.array, sparse.csr_array])
@pytest.mark.parametrize("call", [paradj.rank, paradj.rref, paradj.nullspace])
def test_progress_rises_to_the_end_and_can_interrupt(call, kind, modulus):
    A, shares = kind(scattered(90, 200, 4)), []
    call(A, modulus=modulus, progress=lambda done, total: shares.append(done / total))
    assert shares == sorted(shares)
    assert shares[-1] == 1

    def interrupt(done, total):
        if done:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        call(A, modulus=modulus, progress=interrupt)
