"""The reconstruction on 51-bit digits, against Python's integers.

Its loops run on AVX-512 IFMA where the CPU has it, and on primitives in plain C anywhere.
"""

from math import gcd, prod

import numpy as np
import pytest
from flint import fmpz_mat
from integer_matrices import dense, expected
from subprocesses import run_script

import paradj
from paradj import _core
from paradj._runtime import supervise

B = 2**51
PRIMES = _core.primes_covering(24 * 3072, 1)[:3072]


@pytest.fixture(params=["avx512+ifma", "plain-ifma"])
def wide_digits(request):
    before = _core.instruction_set()
    if not _core.select_instruction_set(request.param):
        pytest.skip(f"this CPU has no {request.param}")
    assert _core.takes_wide_digits(512)
    yield
    _core.select_instruction_set(before)


def check(rows, primes, u=None, v=None, m=1, w=1):
    """The result is congruent to the rows and below 3M/4, so it is exact where they are small."""
    height, width = len(rows), len(rows[0])
    images = np.zeros((len(primes), height, _core.padded(width)), np.float32)
    for image, p in zip(images, primes, strict=True):
        image[:, :width] = [[(x + p // 2) % p - p // 2 for x in row] for row in rows]
    task = _core.RowsTask(primes, images, u or [0] * height, v or [0] * width, m, w, 1)
    supervise.run(task)
    found, modulus = [x for row in task.result() for x in row], m * prod(primes)
    assert [x % modulus for x in found] == [x % modulus for row in rows for x in row]
    assert 4 * max(map(abs, found)) < 3 * modulus
    assert task.longest == max(x.bit_length() for x in found)


def edges(modulus):
    """The largest entries, and some whose carries and signs run through every digit."""
    ones = 2 ** (modulus.bit_length() - 3) - 1
    return [modulus // 4, -(modulus // 4), modulus // 2, ones, -ones - 1, 0, 1, -1, -B, 2**64]


def test_every_short_number_of_primes(wide_digits):
    for count in range(21, 72):
        check([edges(prod(PRIMES[:count]))], PRIMES[:count])


@pytest.mark.thorough_except(count=[121, 330])
@pytest.mark.parametrize("count", [121, 250, 330, 500, 1001, 3072])
def test_many_primes(count, wide_digits):
    check([edges(prod(PRIMES[:count]))], PRIMES[:count])


@pytest.mark.parametrize("count", [60, 700])
def test_the_largest_terms(count, wide_digits):
    """Each residue, times its factor, is p/2. The factors depend on R, a power of B."""
    primes = PRIMES[:count]
    modulus = prod(primes)
    total = sum(p // 2 * (modulus // p) for p in primes)
    shifts = (2, *range(5, 22, 2))
    check([[total * pow(B, -shift, modulus) % modulus for shift in shifts]], primes)


def check_outer_product(u, v, m, primes):
    # Adding a multiple of m changes the images alone.
    check([[a * b % m - m * (j % 3) for j, b in enumerate(v)] for a in u], primes, u, v, m)


def coprime_below(m, primes):
    while gcd(m, 2 * prod(primes)) != 1:
        m -= 1
    return m


def test_every_length_of_modulus_around_a_digit(rng, wide_digits):
    for bits in (*range(510, 580), *range(51 * 16 - 2, 51 * 16 + 3)):
        primes = PRIMES[: 1 + bits % 3]
        m = coprime_below(2**bits // prod(primes), primes)
        check_outer_product([-1, rng.getrandbits(bits)], edges(m), m, primes)


@pytest.mark.parametrize(
    ("bits", "count", "width"),
    [(1100, 5, 17), (5300, 1, 9), (5300, 9, 130), (8500, 40, 64), (3, 900, 3), (20000, 300, 9)],
)
def test_random_outer_products(bits, count, width, rng, wide_digits):
    m = coprime_below(2**bits - rng.getrandbits(bits - 2), PRIMES[:count])
    u, v = ([rng.randrange(-2 * m, 2 * m) for _ in range(size)] for size in (2, width))
    check_outer_product(u, v, m, PRIMES[:count])


@pytest.mark.parametrize("digits", [56, 112, 168, 280, 448, 672, 1400])
def test_weights_and_terms_whose_digits_are_all_ones(digits, wide_digits):
    """Modulo M = B^digits - 1, a power of B only turns the digits round. So u = -p makes every
    weight M - p·B^k, and u = p leaves it nearly all zeros."""
    p = 15790321  # divides 2^56 - 1
    m = (B**digits - 1) // p
    ones = 2 ** (m.bit_length() - 1) - 1
    twice_folded = 2 * B**2 - 1  # its digits add up to 2B - 1, which modulo B - 1 folds to B first
    v = [ones, -1, 1, 0, ones // (B + 1), ones // (B - 1), twice_folded]
    check_outer_product([-p, p], v, m, [p])


@pytest.mark.parametrize(("n", "bits"), [(9, 70), (40, 16), (10, 700)])
def test_adjugates(n, bits, rng, wide_digits):
    A = dense(rng, n, bits)
    symmetric = [[A[max(i, j)][min(i, j)] for j in range(n)] for i in range(n)]
    for rows in (A, symmetric):
        adjugate, det = expected(rows)
        assert paradj.adj_det(rows, "multimodular") == (adjugate, det)
        assert paradj.adj_det(fmpz_mat(rows), "outer-product") == (fmpz_mat(adjugate), det)


def test_an_adjugate_of_whole_batches_and_a_broken_one(rng, wide_digits):
    A = fmpz_mat(dense(rng, 101, 12))
    adjugate, det = paradj.adj_det(A, threads=2)
    assert _core.takes_wide_digits(det.bit_length())
    assert det == A.det()
    assert A * adjugate == det * A**0


@pytest.mark.parametrize("refusal", ["", "1"])
def test_the_environment_can_refuse_ifma(refusal):
    script = f"""
        from paradj import _core
        from paradj._bridge import binding

        default = _core.instruction_set()
        assert _core.takes_wide_digits(2500) == (default == "avx512+ifma")
        names = ["avx512+ifma", "avx512", "avx2", "portable"][{len(refusal)} :]
        assert default == next(filter(_core.select_instruction_set, names)), default
    """
    run_script(script, PARADJ_NO_IFMA=refusal)
