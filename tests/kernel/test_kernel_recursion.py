"""The recursion's block quotients on FLINT, on low digits and on primes, and its threads.

The kernel chooses among the three by size: with vector instructions, order 8 takes digits from
about 1000 bits, and order 32 takes primes for its largest blocks.
"""

import re
from math import prod

import pytest
from flint import fmpz_mat
from integer_matrices import dense, expected, of_rank
from plain_problems import in_kernel, problem_of
from subprocesses import run_script
from unlucky_matrices import working_primes

import paradj
from bench import profiling
from paradj import _core
from paradj._options import Options


def check(rows, threads=1):
    adjugate, det = expected(rows)
    for schur in (False, True):
        run = profiling.profile(fmpz_mat(rows), "paradj", threads, schur)
        assert (run.adjugate, run.det) == (fmpz_mat(adjugate), det)


def with_corner_factor(rows, factor):
    """Every α and β is then a multiple of the factor, and so is every divisor."""
    return [[row[0] * factor, *row[1:]] for row in rows]


@pytest.mark.parametrize(("n", "bits"), [(4, 3000), (8, 700), (13, 200), (32, 24)])
def test_dense_blocks(rng, instruction_set, n, bits):
    check(dense(rng, n, bits))


@pytest.mark.thorough_except(places=[[0], [1, 2, 7], [23]])
@pytest.mark.parametrize("places", [[0], [1, 2, 7], range(12), *([k] for k in range(19, 27))])
def test_working_primes_that_divide_the_divisors(rng, places):
    """The later places lie around the last prime that a product needs, and in the memo's excess."""
    primes = working_primes(30)
    check(with_corner_factor(dense(rng, 32, 14), prod(primes[k] for k in places)))


@pytest.mark.parametrize("twos", [1, 21, 22, 63, 64, 65, 128, 1500])
def test_powers_of_two_that_divide_the_divisors(rng, twos):
    check(with_corner_factor(dense(rng, 8, 600), -(2**twos)))


def test_quotients_far_below_their_bound(rng):
    """Zeros and single words come out of long operands."""
    near = [[x + rng.randrange(-2, 3) for x in row] for row in of_rank(rng, 8, 3, 800)]
    for rows in near, of_rank(rng, 8, 7, 600), of_rank(rng, 8, 3, 600), of_rank(rng, 32, 17, 30):
        check(rows)


def check_product(n, x, y):
    """adj(A)·B for an adjugate that is x in a quarter of its places, and a B that is y all over."""
    A, adjugate = (
        fmpz_mat(
            [[sign * x if i < n // 2 <= j else int(i == j) for j in range(n)] for i in range(n)]
        )
        for sign in (-1, 1)
    )
    B = fmpz_mat([[y if j % 2 else -y for j in range(n)]] * n)
    assert in_kernel(problem_of(A, B), Options("paradj", 1, None))[0] == adjugate * B


@pytest.mark.thorough_except(n=[6])
@pytest.mark.parametrize(("n", "bits"), [(6, 2000), (30, 300)])
def test_products_at_their_bound(n, bits):
    """The lengths pass a whole number of panels of digits, or of primes."""
    for extra in range(184 if n < 8 else 24):
        check_product(n, 2**bits - 1, 2 ** (bits + extra) - 1)


@pytest.mark.parametrize("width", [20, 21, 22, 23])
def test_sums_of_the_largest_digits(width):
    for digits in (20, 32, 70, 140, 290, 580):
        x = (2 ** (width * digits) - 1) // (2**width - 1) * (2 ** (width - 1) - 1)
        check_product(6, x, x)


@pytest.mark.thorough_except(threads=[3])
@pytest.mark.parametrize("threads", [2, 3, 8])
def test_sections_and_tasks(rng, threads):
    check(dense(rng, 32, 40), threads)
    check(dense(rng, 4, 20_000), threads)


@pytest.mark.parametrize(("bits", "recurs"), [(64, False), (200, True), (1024, False)])
def test_auto_takes_the_recursion_only_without_wide_vectors(
    rng, bits, recurs, every_instruction_set
):
    recurs = recurs and not every_instruction_set.startswith("avx")
    for rows in dense(rng, 7, bits), of_rank(rng, 7, 6, bits // 2):
        run = profiling.profile(fmpz_mat(rows))
        adjugate, det = expected(rows)
        assert (run.adjugate, run.det) == (fmpz_mat(adjugate), det)
        assert (run.work > 0) == recurs


def test_progress_rises_to_the_end(rng):
    reports = []
    paradj.adjugate(dense(rng, 32), "paradj", progress=lambda done, all: reports.append(done / all))
    assert reports == sorted(reports)
    assert reports[-1] == 1


@pytest.mark.thorough
@pytest.mark.skipif(_core.default_threads() == 0, reason="built without OpenMP")
def test_no_level_starts_threads_of_its_own():
    """OpenMP prints a line for each thread that it starts, with its level and its team's size."""
    result = run_script(
        """
        import random, paradj
        from integer_matrices import dense, expected
        rows = dense(random.Random(0), 32, 64)
        assert paradj.adj_det(rows, "paradj", threads=8) == expected(rows)
        """,
        OMP_MAX_ACTIVE_LEVELS="8",
        OMP_WAIT_POLICY="passive",
        OMP_DISPLAY_AFFINITY="true",
        OMP_AFFINITY_FORMAT="level %L of %N",
    )
    lines = re.findall(r"level (\d+) of (\d+)", result.stdout + result.stderr)
    started = [line for line in lines if line[1] != "1"]
    if not started:
        pytest.skip("this OpenMP is older than 5.0")
    assert set(started) == {("1", "8")}
    assert len(started) <= 16  # The caller and its helper may each have a pool.
