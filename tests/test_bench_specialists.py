"""Every route of the specialist peers, against python-flint or galois. Nothing here is timed."""

from random import Random

import numpy as np
import pytest
from flint import fmpz_mod_ctx, fmpz_mod_mat, nmod_mat

from bench.fields import invertible
from bench.peers import specialists
from bench.peers.specialists import Field

# The drivers of FFLAS-FFPACK are slow to compile.
SLOW = pytest.mark.thorough
FIELDS = [
    ("m4ri", Field(2)),
    ("m4rie", Field(0b111, is_binary=True)),
    ("m4rie", Field(0x11D, is_binary=True)),
    ("ntl", Field(2**60 - 93)),
    ("ntl", Field(2**256 - 189)),
    pytest.param("fflas", Field(251), marks=SLOW),
    pytest.param("fflas", Field(65521), marks=SLOW),
]


class Residues:
    def __init__(self, p):
        self.order, self.context = p, fmpz_mod_ctx(p)

    def _matrix(self, A):
        return fmpz_mod_mat(A.tolist(), self.context)

    def _array(self, M):
        return np.array([[int(x) for x in row] for row in M.tolist()], object)

    def product(self, A, B):
        return A.astype(object) @ B.astype(object) % self.order

    def det(self, A):
        return int(self._matrix(A).det())

    def rref(self, A):
        return self._array(self._matrix(A).rref()[0])


class Binary:
    def __init__(self, modulus):
        self.order = 1 << modulus.bit_length() - 1
        galois = pytest.importorskip("galois")
        self.field = galois.GF(self.order, irreducible_poly=modulus, compile="python-calculate")

    def _matrix(self, A):
        return self.field(A.astype(int))

    def product(self, A, B):
        return np.array((self._matrix(A)[:, :, None] * self._matrix(B)).sum(1))

    def det(self, A):
        return int(np.linalg.det(self._matrix(A)))

    def rref(self, A):
        return np.array(self._matrix(A).row_reduce())


@pytest.mark.parametrize(("peer", "field"), FIELDS)
def test_every_route_is_right(peer, field):
    if not specialists.is_installed(peer):
        pytest.skip(f"{peer} is not installed")
    oracle, random, n = (Binary if field.is_binary else Residues)(field.modulus), Random(1), 9

    def draw(rows, columns):
        entries = [random.randrange(oracle.order) for _ in range(rows * columns)]
        return np.array(entries, object).reshape(rows, columns)

    def results(job, *operands):
        found = specialists.routes(peer, job, field, *operands, threads=2)
        assert found
        for route in found:
            route.run()
            route.run()
            yield route.result()

    def rank(A):
        return int(oracle.rref(A).astype(bool).any(1).sum())

    A = draw(n, n)
    while A[0, 0] or not oracle.det(A):
        A = draw(n, n)
        A[0, 0] = 0
    for X in results("inv", A):
        assert np.array_equal(oracle.product(A, X), np.eye(n, dtype=int))
    for B in draw(n, 1), draw(n, 3):
        for X in results("solve", A, B):
            assert np.array_equal(oracle.product(A, X), B)
    assert set(results("det", A)) == {oracle.det(A)}
    assert set(results("det", A[[0, *range(n - 1)]])) == {0}

    wide = oracle.product(draw(n, 5), draw(5, n + 3))
    wide[:, 1] = wide[:, 0]
    for M in A, wide, wide.T:
        expected, r = oracle.rref(M), rank(M)
        assert set(results("rank", M)) == {r}
        assert all(np.array_equal(R, expected) for R in results("rref", M))
        for N in results("nullspace", M):
            assert N.shape == (M.shape[1], M.shape[1] - r)
            assert not N.size or (rank(N) == N.shape[1] and not oracle.product(M, N).any())


@SLOW
@pytest.mark.parametrize("p", [3, 251])
def test_inverses_that_need_pivots_across_tiles(p):
    if not specialists.is_installed("fflas"):
        pytest.skip("fflas is not installed")
    A = invertible(p, 300, lambda M: int(nmod_mat(M.tolist(), p).det()))
    for route in specialists.routes("fflas", "inv", Field(p), A):
        route.run()
        assert np.array_equal(A.astype(float) @ route.result() % p, np.eye(300)), route.name
