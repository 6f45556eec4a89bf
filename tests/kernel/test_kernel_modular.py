"""The kernel for word moduli, against the integer oracle."""

import random

import pytest
from flint import nmod_mat
from integer_matrices import dense, expected, of_rank

from paradj._bridge import modular_calls
from paradj._options import Options
from paradj._question import Question

PRIMES = [2, 3, 65521, 2**24 - 17, 2**24 - 3, 2**31 - 1, 2**61 - 1, 2**64 - 59]


@pytest.mark.parametrize("p", PRIMES)
def test_any_rank_modulo_a_prime(p, rng, instruction_set):
    for n in (1, 2, 3, 7, 8, 9, 17, 40):
        for rank in (n, n, n - 1, n - 1, n - 2):
            rows = of_rank(rng, n, rank, 30, rng.choice([0.3, 1]))
            adjugate, det = expected(rows)
            result = modular_calls.answer(Question(nmod_mat(rows, p)), Options())
            assert result == (nmod_mat(adjugate, p), det % p)


@pytest.mark.parametrize("p", [65521, 2**24 - 17, 2**61 - 1])
@pytest.mark.parametrize("threads", [1, 3])
def test_several_blocks(p, threads, rng):
    A = nmod_mat(dense(rng, 300, 64), p)
    assert modular_calls.answer(Question(A), Options(threads=threads)) == (
        A.inv() * A.det(),
        int(A.det()),
    )


def test_order_zero():
    assert modular_calls.answer(Question(nmod_mat(0, 0, 7)), Options()) == (nmod_mat(0, 0, 7), 1)


@pytest.mark.parametrize("modulus", [4, 26, 2**63])
def test_a_composite_modulus_is_declined(modulus):
    assert modular_calls.answer(Question(nmod_mat([[2, 1], [1, 1]], modulus)), Options()) is None


@pytest.mark.parametrize("p", [2, 3, 251, 2**24 - 17, 2**24 - 3, 2**64 - 59])
@pytest.mark.parametrize("n", [1, 2, 7, 9, 32, 33, 70, 150])
def test_columns_and_determinant_at_any_rank(p, n):
    rng = random.Random(n)

    def draw(rows, columns):
        return nmod_mat(rows, columns, [rng.randrange(p) for _ in range(rows * columns)], p)

    matrices = [draw(n, n) for _ in range(6 if p < 5 else 1)]
    matrices += [draw(n, rank) * draw(rank, n) for rank in (n - 1, n - 2) if rank >= 0]
    order = rng.sample(range(n), n)
    matrices.append(nmod_mat([[int(j == k) for j in range(n)] for k in order], p))
    for A in matrices:
        det = int(A.det())
        adj = A.inv() * det if det else modular_calls.answer(Question(A), Options())[0]
        assert modular_calls.answer(Question(A, []), Options()) == ([], det)
        for width in (0, 1, 9, 140):
            B = draw(n, width)
            assert modular_calls.answer(Question(A, B), Options(threads=2)) == (adj * B, det)


@pytest.mark.parametrize("p", [2**24 - 17, 2**31 - 1])
def test_many_columns_shared_among_threads(p):
    rng, n = random.Random(0), 403
    A, B = (nmod_mat(n, n, [rng.randrange(p) for _ in range(n * n)], p) for _ in range(2))
    X, det = modular_calls.answer(Question(A, B), Options(threads=2))
    assert det == A.det() != 0
    assert B * det == A * X


@pytest.mark.parametrize("B", [nmod_mat(3, 1, 7), nmod_mat(2, 1, 5)])
def test_a_right_side_that_does_not_fit_is_refused(B):
    with pytest.raises(ValueError, match="right side"):
        modular_calls.answer(Question(nmod_mat(2, 2, 7), B), Options())
