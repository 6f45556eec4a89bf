"""The kernel for word moduli, against the integer oracle."""

import pytest
from flint import nmod_mat
from integer_matrices import dense, expected, of_rank

from paradj._bridge import modular_calls
from paradj._options import Options

PRIMES = [2, 3, 65521, 2**24 - 17, 2**24 - 3, 2**31 - 1, 2**61 - 1, 2**64 - 59]


@pytest.mark.parametrize("p", PRIMES)
def test_any_rank_modulo_a_prime(p, rng, instruction_set):
    for n in (1, 2, 3, 7, 8, 9, 17, 40):
        for rank in (n, n, n - 1, n - 1, n - 2):
            rows = of_rank(rng, n, rank, 30, rng.choice([0.3, 1]))
            adjugate, det = expected(rows)
            result = modular_calls.adj_det(nmod_mat(rows, p), Options())
            assert result == (nmod_mat(adjugate, p), det % p)


@pytest.mark.parametrize("p", [65521, 2**24 - 17, 2**61 - 1])
@pytest.mark.parametrize("threads", [1, 3])
def test_several_blocks(p, threads, rng):
    A = nmod_mat(dense(rng, 300, 64), p)
    assert modular_calls.adj_det(A, Options(threads=threads)) == (A.inv() * A.det(), int(A.det()))


def test_order_zero():
    assert modular_calls.adj_det(nmod_mat(0, 0, 7), Options()) == (nmod_mat(0, 0, 7), 1)


@pytest.mark.parametrize("modulus", [4, 26, 2**63])
def test_a_composite_modulus_is_declined(modulus):
    assert modular_calls.adj_det(nmod_mat([[2, 1], [1, 1]], modulus), Options()) is None
