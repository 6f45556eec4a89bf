"""The stages that a team shares from an order of a few hundred, with teams of many sizes."""

import pytest
from flint import fmpq_mat, fmpz_mat, nmod_mat
from integer_matrices import WORKING_PRIMES, dense, diagonal, shuffled

import paradj
from paradj import _core

ORDER = 523  # ends in a part of a block, of a strip and of a panel
PRIME = 2**61 - 1


def short_entries(rng, n, bits=2):
    """As `dense`, which is slow at this order."""
    values = range(-(1 << bits - 1), 1 << bits - 1)
    return [rng.choices(values, k=n) for _ in range(n)]


def with_late_pivots(rng, n):
    """The first block has its pivots in order, and the second has not. The factors of the rows
    leave several primes to the cofactor, so a bound that is too low would show."""
    rows = short_entries(rng, n)
    for row in rows[:200]:
        row[130:140] = [0] * 10
    return [[3 * x for x in row] if i % 9 == 0 else row for i, row in enumerate(rows)]


def with_symmetry(rng, n):
    A = fmpz_mat(short_entries(rng, n))
    return A + A.transpose()


def with_dependent_lines(rng, n, count):
    rows = short_entries(rng, n)
    for row in rows:
        row[150 : 150 + count] = [row[k] - row[n - 1] for k in range(count)]
    return rows


@pytest.mark.thorough_except(family=[with_symmetry])
@pytest.mark.parametrize(("family", "teams"), [(with_late_pivots, [16, 64]), (with_symmetry, [2])])
def test_determinants(family, teams, rng):
    A = fmpz_mat(family(rng, ORDER))
    (det,) = {paradj.det(A, threads=threads) for threads in teams}
    assert det % PRIME == int(nmod_mat(A, PRIME).det()) != 0


@pytest.mark.thorough
def test_solves_whose_two_sides_end_apart(rng):
    A = fmpz_mat(short_entries(rng, ORDER))
    long, short = (fmpz_mat(dense(rng, ORDER, bits, columns=1)) for bits in (700, 90))
    numerators, denominator = paradj.solve(A, long, threads=11).numer_denom()
    assert A * numerators == long * denominator
    assert paradj.solve(A, A * short, threads=64) == fmpq_mat(short)


def test_a_solve_with_entries_of_several_digits(rng):
    A, x = fmpz_mat(short_entries(rng, ORDER, 30)), fmpz_mat(dense(rng, ORDER, 200, columns=1))
    assert paradj.solve(A, A * x, threads=16) == fmpq_mat(x)


@pytest.mark.thorough
def test_a_shared_lifting_tells_a_singular_matrix_from_an_unlucky_prime(rng):
    rows = with_dependent_lines(rng, ORDER, 1)
    assert paradj.det(fmpz_mat(rows), threads=16) == 0
    rows[-1][150] += WORKING_PRIMES[0]
    det = paradj.det(fmpz_mat(rows), threads=7)
    assert det % PRIME == int(nmod_mat(rows, PRIME).det()) != 0


@pytest.mark.thorough
def test_an_adjugate_whose_rows_were_exchanged(rng):
    rows = diagonal([1] * ORDER)
    for i in range(1, ORDER):
        rows[i][rng.randrange(i)] = rng.choice([-1, 1])
    A = fmpz_mat(shuffled(rng, rows))
    adjugate, det = paradj.adj_det(A, threads=16)
    assert det % PRIME == int(nmod_mat(A, PRIME).det())
    assert A * adjugate == fmpz_mat(diagonal([int(det)] * ORDER))


@pytest.mark.thorough_except(nullity=[1])
@pytest.mark.parametrize("nullity", [0, 1])
def test_shared_sweeps_at_any_rank(nullity, rng):
    A = nmod_mat(with_dependent_lines(rng, 397, nullity), WORKING_PRIMES[0])
    alone = paradj.adj_det(A, threads=1)
    assert alone[1] == A.det()
    probe = nmod_mat(dense(rng, 397, columns=1), A.modulus())
    assert any((alone[0] * probe).entries())
    assert A * (alone[0] * probe) == probe * alone[1]
    for threads in (2, 64):
        assert paradj.adj_det(A, threads=threads) == alone


@pytest.mark.parametrize("n", [7, 128, 129, 140])
def test_the_sharp_bound_across_blocks(n, rng):
    A = fmpz_mat(dense(rng, n, 3))
    assert 0 <= _core.volume_bits(A, 10**6) - abs(A.det()).bit_length() <= 1
