"""Stacks of integers: quotients, and right sides that broadcast."""

from fractions import Fraction

import numpy as np
import oracle
import pytest

import paradj


@pytest.mark.parametrize("n", [1, 2, 4, 5])
@pytest.mark.parametrize("size", [9, 2**62])
def test_quotients_and_broadcast_right_sides(n, size):
    random = np.random.default_rng(n)
    A = 2 * random.integers(-size, size, (3, 1, n, n)) + np.eye(n, dtype=int)  # an odd determinant
    B = random.integers(-size, size, (2, n, 2))
    inverse, solution = paradj.inv(A), paradj.solve(A, B)
    product, dets = paradj.adj_det(A, times=B)
    assert dets.shape == (3, 1)
    for k, m in np.ndindex(3, 2):
        adj, det = oracle.adj_det(A[k, 0].tolist())
        expected = oracle.times(adj, B[m].tolist())
        assert (product[k, m].tolist(), dets[k, 0]) == (expected, det)
        assert inverse[k, 0].tolist() == [[Fraction(x, det) for x in row] for row in adj]
        assert solution[k, m].tolist() == [[Fraction(x, det) for x in row] for row in expected]
    assert set(map(type, inverse.flat)) == {Fraction}


@pytest.mark.parametrize("entry", [3, 2**63, -(2**63) - 1])
def test_a_list_of_ints_on_the_right(entry):
    assert paradj.solve(np.full((2, 1, 1), -2), [entry]).tolist() == [[Fraction(entry, -2)]] * 2


def test_the_first_singular_matrix_is_named():
    with pytest.raises(np.linalg.LinAlgError, match=r"matrix \(0, 1\) of the stack: .* singular"):
        paradj.inv(np.array([[1, 0], [0, 2]]).reshape(2, 2, 1, 1))
