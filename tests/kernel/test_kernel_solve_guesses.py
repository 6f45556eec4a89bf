"""The public calls on systems built against the kernel's primes and noise, checked by FLINT."""

from math import prod

import numpy as np
import pytest
from flint import fmpq_mat, fmpz, fmpz_mat
from integer_matrices import dense, diagonal, of_rank, product, shuffled, with_smith_form
from unlucky_matrices import (
    WORKING_LIMIT,
    dot,
    noise,
    plus_outer_products,
    retry_primes,
    unseen_vectors,
    working_primes,
)

import paradj

FIRST = working_primes(1)[0]
RETRY = retry_primes(1)[0]


def stored(matrix):
    """Fractions as they are held, so that one which is not in lowest terms differs."""
    return [(x.p, x.q) for x in matrix.entries()]


def cramer_numerators(rows, right):
    def replaced(i, c):
        return [[*row[:i], b[c], *row[i + 1 :]] for row, b in zip(rows, right, strict=True)]

    columns = range(len(right[0]))
    return fmpz_mat([[fmpz_mat(replaced(i, c)).det() for c in columns] for i in range(len(rows))])


def check(rows, *sides):
    A = fmpz_mat(rows)
    det = A.det()
    assert paradj.det(A) == det
    for right in sides:
        B = fmpz_mat(right)
        if det:
            solution = fmpq_mat(A).solve(fmpq_mat(B))
            assert stored(paradj.solve(A, B)) == stored(solution)
            assert fmpq_mat(paradj.adjugate(A, times=B)) == solution * det
        else:
            with pytest.raises(ZeroDivisionError):
                paradj.solve(A, B)
            assert paradj.adjugate(A, times=B) == cramer_numerators(rows, right)


def scaled(rows, factor):
    return [[factor * x for x in row] for row in rows]


def added(left, right):
    return [[x + y for x, y in zip(u, v, strict=True)] for u, v in zip(left, right, strict=True)]


def band(n, entry):
    return [[entry() if abs(i - j) <= 2 else 0 for j in range(n)] for i in range(n)]


@pytest.mark.thorough_except(power=[3])
@pytest.mark.parametrize("columns", [1, 2])
@pytest.mark.parametrize("power", [1, 3, 4, 9, 40])
@pytest.mark.parametrize("p", [FIRST, RETRY])
def test_a_matrix_that_is_simple_modulo_a_power_of_the_lifting_prime(p, power, columns, rng):
    """With a first row that the first prime divides, it is the retry prime that lifts."""
    n = 20 if power < 40 else 9
    rows = diagonal([FIRST if p == RETRY else 1] + [3] * (n - 1))
    rows = added(rows, scaled(dense(rng, n), FIRST * p**power))
    right = dense(rng, n, columns=columns)
    check(rows, right, scaled(right, p**power), scaled(right, 0))


@pytest.mark.parametrize("hidden", [2**64 + 13, 3**700, RETRY**9, FIRST**9], ids=range(4))
def test_a_denominator_that_neither_the_projection_nor_the_combination_shows(hidden, rng):
    n = 42
    unseen = unseen_vectors(n)[:3]
    base = diagonal([1] * n)
    rows = plus_outer_products(base, [(hidden + k, e, e) for k, e in enumerate(unseen)])
    rows = product(rows, dense(rng, n, 2))
    (weight,) = noise(2 * n, 2 * n + 1)
    column = dense(rng, n, columns=1)
    cancelling = [[x, -weight * x] for (x,) in column]
    check(rows, column, added(cancelling, product(rows, dense(rng, n, columns=2))))


@pytest.mark.parametrize("denominators", [(1, 1, 77), (77, 1, 1), (2**90, 3**50, 35), (6, 10, 15)])
def test_columns_with_denominators_of_their_own(denominators, rng):
    """The last column comes from the combination, in which it has the weight 1."""
    n, common = 60, prod(denominators)
    base, weights = dense(rng, n), noise(2 * n, 2 * n + 2)
    numerators = product(dense(rng, n, columns=3), diagonal([common // d for d in denominators]))
    cancelling = [[x, y, common * z - dot(weights, (x, y))] for x, y, z in numerators]
    check(scaled(base, common), product(base, numerators), product(base, cancelling))


@pytest.mark.thorough_except(sign=[-1], bits=[22, 23, 24, 63, 64])
@pytest.mark.parametrize("bits", [21, 22, 23, 24, 46, 47, 62, 63, 64, 65, 128])
@pytest.mark.parametrize("sign", [1, -1])
def test_entries_that_fill_their_digits(bits, sign, rng):
    n, top = 30, sign * (2**bits - 1)
    rows = [[top - sign * rng.randrange(3) for _ in range(n)] for _ in range(n)]
    halves = [[sign * (FIRST ** (bits // 23 + 1) // 2) + rng.randrange(2)] for _ in range(n)]
    check(rows, [[top]] * n, halves, [[sign * (FIRST**600 // 2 + k % 2)] for k in range(n)])


@pytest.mark.thorough_except(factor=[FIRST])
@pytest.mark.parametrize("nullity", [1, 2])
@pytest.mark.parametrize("factor", [1, FIRST, FIRST * RETRY])
def test_a_singular_matrix_with_sides_in_and_out_of_its_column_space(nullity, factor, rng):
    n = 22
    rows = with_smith_form(rng, n, [0] * nullity + [factor])
    inside, outside = product(rows, dense(rng, n, columns=1)), dense(rng, n, columns=1)
    check(rows, inside, outside, added(inside, scaled(outside, FIRST**60)))


@pytest.mark.thorough_except(noise_bits=[55])
@pytest.mark.parametrize("spread", [0, 190, 270, 1100])
@pytest.mark.parametrize("noise_bits", [1, 30, 55])
def test_the_volume_of_a_scaled_matrix_that_is_nearly_singular(spread, noise_bits, rng):
    n = 24
    rows = added(scaled(of_rank(rng, n, n - 3), 2**56), dense(rng, n, noise_bits))
    left, right = ([rng.randrange(spread + 1) for _ in range(n)] for _ in range(2))
    check(
        [
            [(x << i + j) + 1 for x, j in zip(row, right, strict=True)]
            for row, i in zip(rows, left, strict=True)
        ]
    )


@pytest.mark.thorough_except(seed=[0])
@pytest.mark.parametrize("dependent", [0, 1, 2])
@pytest.mark.parametrize("seed", range(4))
def test_sparse_pivots_that_vanish_in_some_lanes(dependent, seed, rng):
    n, primes = 36, working_primes(40)
    rows = band(
        n, lambda: rng.choice([1, -1, 2]) * prod(rng.sample(primes, rng.randrange(seed + 2)))
    )
    for k in range(dependent):
        rows[9 * k + 5] = [x - y for x, y in zip(rows[9 * k + 4], rows[9 * k + 6], strict=True)]
    if seed % 2:
        rows[5][5] += prod(primes[: 8 * seed])
    rows = shuffled(rng, rows)
    check(rows, dense(rng, n, columns=1), product(rows, dense(rng, n, columns=1)))


@pytest.mark.parametrize("primes", [4, 8, 16, 130])
def test_a_sparse_solution_that_is_short_only_modulo_the_first_primes(primes, rng):
    n = 100
    rows = [[2 * (i == j) - (abs(i - j) == 1) for j in range(n)] for i in range(n)]
    shear = [[(i == j) + 2**40 * (j == i + 1 and i % 2 == 0) for j in range(n)] for i in range(n)]
    long = scaled(dense(rng, n, columns=1), prod(working_primes(primes)))
    check(product(shear, rows), added(dense(rng, n, columns=1), long))


@pytest.mark.thorough
def test_a_sparse_row_that_vanishes_at_every_prime_that_chooses_pivots(rng):
    """Each fresh start takes the prime after a whole number of batches, until none is left."""
    is_prime = np.ones(WORKING_LIMIT, bool)
    for k in range(2, 2**12):
        if is_prime[k]:
            is_prime[k * k :: k] = False
    factors = [fmpz(int(p)) for p in np.flatnonzero(is_prime)[::-4] if p > 2**22]
    while len(factors) > 1:
        factors = [prod(factors[k : k + 2]) for k in range(0, len(factors), 2)]
    n = 40
    A = fmpz_mat(band(n, lambda: rng.randrange(1, 9)))
    det = A.det() * factors[0]
    for j in range(n):
        A[7, j] *= factors[0]
    assert paradj.det(A) == det
