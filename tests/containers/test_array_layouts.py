"""Arrays of machine integers are read as NumPy reads them, however they lie in memory."""

import numpy as np
import oracle
import pytest

import paradj


def layouts(A):
    yield A
    yield np.asfortranarray(A)
    yield A[::-1, ::-1].copy()[::-1, ::-1]
    yield A.astype(A.dtype.newbyteorder())
    unaligned = np.zeros(A.shape, [("padding", "u1"), ("entry", A.dtype)])["entry"]
    unaligned[...] = A
    yield unaligned


def check(A, rows):
    adj, det = oracle.adj_det(rows)
    for array in layouts(A):
        assert paradj.det(array) == det
        assert paradj.adjugate(array).tolist() == adj
        assert paradj.adjugate(array, times=array.T).tolist() == oracle.times(
            adj, list(map(list, zip(*rows, strict=True)))
        )
        assert paradj.det(array[None]).tolist() == [det]
        for modulus in 101, 2**64 - 59, 2**89 - 1:
            assert paradj.det(array, modulus=modulus) == det % modulus
            assert paradj.det(array[None], modulus=modulus).tolist() == [det % modulus]


@pytest.mark.parametrize("n", [2, 6])
def test_every_byte_but_zero_is_true(n):
    random = np.random.default_rng(n)
    pattern = (random.random((n, n)) < 0.3) | np.eye(n, dtype=bool)
    A = (pattern * random.integers(2, 256, (n, n))).astype("u1").view(bool)
    check(A, pattern.astype(int).tolist())


@pytest.mark.parametrize("dtype", "bBhHiIqQ")
def test_the_extremes_of_each_type(dtype):
    low, high = np.iinfo(dtype).min, np.iinfo(dtype).max
    rows = [[low, high, 1], [high, high // 2, low], [high // 2 + 1, 0, high]]
    check(np.array(rows, dtype), rows)


def test_every_byte_but_zero_is_true_in_a_sparse_array():
    A = (255 * np.eye(40, dtype="u1") + 2 * np.eye(40, k=1, dtype="u1")).view(bool)
    assert paradj.det(A) == 1
    assert paradj.solve(A, A[:, 0]).tolist() == [1] + [0] * 39
