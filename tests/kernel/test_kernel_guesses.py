"""Each row of "Guesses" in docs/proofs/integers.md, on matrices that make the guess false."""

from math import gcd, prod

import pytest
import unlucky_matrices as unlucky
from flint import fmpz_mat, nmod_mat
from integer_matrices import dense, diagonal, expected, transposed, with_smith_form
from unlucky_matrices import dot, noise_vectors, retry_primes, working_primes

import paradj
import paradj.distributed
from bench import profiling
from paradj import _core
from paradj._cluster import tasks

MODULAR = ["auto", "multimodular", "outer-product"]
# From these orders "auto" lifts singular matrices, and all matrices, with any instruction set.
KERNEL_ORDER, LIFTING_ORDER = 20, 72

both_signs = pytest.mark.parametrize("sign", [1, -1])


def check(rows, methods=MODULAR):
    """Returns the right (adjugate, det), and each method's profile on one thread.

    Lists leave the kernel by another way, and more threads may take the primes in other rounds.
    """
    adjugate, det = wanted = expected(rows)
    runs = {method: profiling.profile(fmpz_mat(rows), method, 1) for method in methods}
    for method, run in runs.items():
        assert (run.adjugate, run.det) == (fmpz_mat(adjugate), det), method
        assert paradj.adj_det(rows, method, threads=3) == wanted, method
    return wanted, runs


def on_dask(rows):
    array, det = paradj.distributed.adj_det(rows)
    return array.compute(scheduler="synchronous").tolist(), det


def bits_of(rows):
    return max(x.bit_length() for row in rows for x in row)


def hadamard_bits(rows):
    return _core.bounds_of(fmpz_mat(rows))["adjugate"]


def inverted_bits(run):
    return 24 * run.primes


def rank_modulo(rows, p):
    return nmod_mat(fmpz_mat(rows), p).rank()


def only_looks_like(seeming, det, primes):
    return det != seeming and (det - seeming) % prod(working_primes(primes)) == 0


def lifted(rows):
    task = _core.LiftTask(fmpz_mat(rows), 1)
    task.run()
    return task.result()


def denominator_found(rows):
    _, _, fraction = lifted(rows)
    return fraction[2] if fraction else 0


def test_the_primes_and_the_noise_are_those_of_the_kernel():
    assert tuple(_core.primes_covering(24 * 200 - 1, 1)) == working_primes(200)
    x, y, _ = lifted([[1, 1] + [0] * 48, *diagonal([1] * 50)[1:]])
    b, c = noise_vectors(50)
    assert (x[2:], y[2:]) == (b[2:], c[2:])


@pytest.mark.thorough
def test_the_primes_have_a_floor():
    """Every prime divides 0, so all are passed over."""
    with pytest.raises(_core.TooLong):
        _core.primes_covering(1, 0)


# The determinant has stopped changing


@pytest.mark.parametrize("seeming", [2, -5, 2**100])
def test_a_determinant_that_changes_again(seeming):
    rows = unlucky.with_false_determinant(seeming)
    wanted, runs = check(rows)
    assert only_looks_like(seeming, wanted[1], 18)
    assert inverted_bits(runs["multimodular"]) < hadamard_bits(rows)  # It did stop early.
    assert on_dask(rows) == wanted


@pytest.mark.thorough_except(n=[8])
@pytest.mark.parametrize(("n", "primes"), [(8, 1), (8, 12), (LIFTING_ORDER, 4)])
def test_a_cofactor_that_changes_again(n, primes, rng):
    factor = 1 + prod(working_primes(primes))
    rows = with_smith_form(rng, n, [factor, factor])
    (_, det), runs = check(rows)
    cofactor = det // denominator_found(rows)
    assert only_looks_like(cofactor // factor, cofactor, primes)
    assert runs["outer-product"].stages["lifting"] > 0


# The determinant is ±1


@both_signs
@pytest.mark.parametrize(("n", "primes"), [(8, 18), (9, 23), (12, 23), (16, 47)])
def test_a_determinant_that_looks_like_a_unit(n, primes, sign):
    rows = unlucky.with_false_determinant(sign, primes, n)
    (_, det), runs = check(rows)
    assert only_looks_like(sign, det, primes)
    assert runs["multimodular"].primes > primes


@pytest.mark.thorough_except(primes=[28])
@both_signs
@pytest.mark.parametrize(
    ("build", "agreeing", "primes"),
    [(unlucky.looks_like_the_identity, 4, 28), (unlucky.has_a_false_inverse, 116, 150)],
)
def test_a_false_inverse_that_is_short_enough_for_the_certificate(build, agreeing, primes, sign):
    rows = build(sign)
    (adjugate, det), runs = check(rows)
    modulus = prod(working_primes(primes))
    false = [[(x + modulus // 2) % modulus - modulus // 2 for x in row] for row in adjugate]
    assert false != adjugate
    assert bits_of(rows) + bits_of(false) + 8 < modulus.bit_length()
    assert only_looks_like(sign, det, agreeing)
    assert inverted_bits(runs["multimodular"]) >= hadamard_bits(rows)


# The determinant is 0


@pytest.mark.parametrize("primes", [1, 2, 18, 40])
def test_a_determinant_that_looks_like_zero(primes):
    rows = unlucky.with_false_determinant(0, primes)
    wanted, runs = check(rows)
    assert only_looks_like(0, wanted[1], primes)
    assert inverted_bits(runs["multimodular"]) >= hadamard_bits(rows)
    assert on_dask(rows) == wanted


# The entries are as long as one combination of them, or as u and v; the same for Dask's tiles


@pytest.mark.thorough_except(n=[12, 14])
@pytest.mark.parametrize(
    ("n", "scale"), [(12, 0), (12, 1), (12, -(2**60)), (14, 2**60), (LIFTING_ORDER, 2**60)]
)
def test_entries_longer_than_the_noise_shows(n, scale):
    rows = unlucky.hides_its_long_entries(n, scale)
    (adjugate, det), runs = check(rows)
    b, c = noise_vectors(n)
    u, v = [dot(row, b) for row in adjugate], [dot(c, column) for column in transposed(adjugate)]
    probe = dot(b, [dot(row, c) for row in adjugate])
    # So the first reconstruction is wrong, not merely unproved.
    assert bits_of(adjugate) > bits_of(rows) + bits_of([u, v, [probe, det]]) + 48
    for run in runs.values():
        assert inverted_bits(run) + det.bit_length() >= hadamard_bits(rows)


@pytest.mark.parametrize("scale", [0, 2**60])
def test_tiles_longer_than_the_noise_shows(scale, monkeypatch):
    plans, plan_for = [], tasks.plan_for

    def recorded(*arguments):
        plans.append(plan_for(*arguments))
        return plans[-1]

    monkeypatch.setattr(tasks, "plan_for", recorded)
    rows = unlucky.hides_its_long_entries(24, scale)
    adjugate, _ = wanted = expected(rows)
    assert on_dask(rows) == wanted
    guessed, *repaired = plans
    assert bits_of(adjugate) > guessed.proof_bits + 24
    assert {plan.proof_bits for plan in repaired} == {hadamard_bits(rows) + 2}


# The determinant or the inverse is short, so lifting will not pay


@pytest.mark.parametrize(
    "build", [unlucky.seems_to_have_a_short_determinant, unlucky.seems_to_have_a_short_inverse]
)
def test_lifting_skipped_where_it_would_pay(build, rng):
    rows = build(rng, LIFTING_ORDER)
    _, runs = check(rows, ["auto"])
    assert runs["auto"].stages["lifting"] == 0
    assert denominator_found(rows).bit_length() > 96


# The denominator of cᵀ·A⁻¹·b is nearly all of d


@pytest.mark.thorough_except(n=[9])
@pytest.mark.parametrize(("n", "scale"), [(9, 0), (9, 2**40), (LIFTING_ORDER, 2**40)])
def test_a_denominator_that_misses_most_of_the_determinant(n, scale):
    rows = unlucky.hides_a_factor(n, scale, prod(working_primes(4)))
    wanted, runs = check(rows)
    assert 2 * denominator_found(rows).bit_length() < wanted[1].bit_length()
    assert runs["outer-product"].stages["lifting"] > 0
    if n == LIFTING_ORDER:
        assert runs["auto"].stages["lifting"] > 0
    else:
        assert on_dask(rows) == wanted


@pytest.mark.thorough_except(first=[1])
@pytest.mark.parametrize("first", [0, 1, 2, 6])
def test_a_denominator_made_of_the_primes_that_would_fill_the_modulus(first, rng):
    factor = prod(working_primes(first + 8)[first:])
    rows = with_smith_form(rng, 12, [factor, 2**100, 2**100])
    wanted, _ = check(rows)
    assert denominator_found(rows) % factor == 0
    assert on_dask(rows) == wanted


# The rank is that modulo a prime


@pytest.mark.thorough_except(nullity=[1])
@pytest.mark.parametrize("nullity", [0, 1, 2])
def test_a_rank_too_low_modulo_many_retry_primes(nullity, rng):
    n = KERNEL_ORDER
    rows = unlucky.defeats_the_retry_primes(rng, n, nullity, 20)
    wanted, runs = check(rows)
    assert {rank_modulo(rows, p) for p in working_primes(1) + retry_primes(20)} == {n - nullity - 1}
    if nullity == 1:  # Each inversion is followed by one lifting.
        assert runs["auto"].primes == runs["outer-product"].primes == 2
    assert on_dask(rows) == wanted


@pytest.mark.thorough_except(nullity=[0])
@pytest.mark.parametrize("nullity", [0, 1, 2])
def test_a_rank_that_rises_prime_by_prime(nullity, rng):
    n, steps = KERNEL_ORDER, 10
    rows = unlucky.rank_rises_prime_by_prime(rng, n, nullity, steps)
    wanted, runs = check(rows)
    ranks = [rank_modulo(rows, p) for p in working_primes(1) + retry_primes(steps)]
    assert ranks == list(range(n - nullity - steps, n - nullity + 1))
    if nullity:
        assert runs["auto"].primes == runs["outer-product"].primes == 3
    assert on_dask(rows) == wanted


@pytest.mark.thorough_except(n=[2, 4])
@pytest.mark.parametrize("primes", [1, 7, 9])  # The recursion tries eight.
@pytest.mark.parametrize("n", [2, 4, 8])
def test_every_false_rank(n, primes, rng):
    for rank in range(1, n + 1):
        for seeming in range(rank):
            rows = unlucky.with_false_rank(rng, n, rank, seeming, primes)
            assert rank_modulo(rows, working_primes(primes)[-1]) == seeming
            check(rows, [*MODULAR, "paradj"])


@pytest.mark.thorough_except(n=[8])
@pytest.mark.parametrize(("n", "primes"), [(4, 500), (8, 40), (16, 8)])
def test_the_recursion_on_multiples_of_many_primes(n, primes, rng):
    for rank in range(n + 1):
        check(unlucky.with_false_rank(rng, n, rank, 0, primes), ["paradj"])


# A block that is singular modulo a prime is singular


@pytest.mark.parametrize("n", [4, 8, 16])
@pytest.mark.parametrize("lower", [False, True])
def test_a_block_that_only_looks_singular(lower, n, rng):
    half = n // 2
    rows = unlucky.with_unlucky_block(rng, n, lower * half)
    block = [row[:half] for row in rows[lower * half :][:half]]
    assert rank_modulo(block, working_primes(1)[0]) < half == fmpz_mat(block).rank()
    _, runs = check(rows, ["paradj"])
    if lower and n == 4:  # There is just one step.
        assert (
            runs["paradj"].work == profiling.profile(fmpz_mat(rows), "paradj", 1, schur=True).work
        )


# A few entries have the common factor of their line


@pytest.mark.parametrize("true_factor", [1, 3**300])
@pytest.mark.parametrize("sample", [6, 11])
def test_a_factor_of_only_the_first_entries(sample, true_factor, rng):
    rows = unlucky.with_false_row_factors(rng, 12, sample, true_factor)
    assert all(gcd(*row[:sample]) > gcd(*row) << 160 for row in rows)
    for matrix in (rows, transposed(rows)):
        _, runs = check(matrix, ["auto"])
        assert inverted_bits(runs["auto"]) < 12 * 220  # The true factor was divided out.


# A short row in place of the long one leaves A non-singular


@pytest.mark.parametrize("turn", [list, transposed])
def test_a_short_row_that_makes_the_matrix_singular(turn, rng):
    n, bits = 10, 4000
    rows = unlucky.repeats_the_short_row(rng, n, bits)
    (_, det), declined = check(turn(rows), ["auto"])
    _, taken = check(turn(dense(rng, 1, columns=n) + rows[1:]), ["auto"])
    assert det != 0
    assert inverted_bits(taken["auto"]) < bits < inverted_bits(declined["auto"])


# The minors fit a word


@both_signs
@pytest.mark.parametrize("n", [2, 3, 6, 10])
@pytest.mark.parametrize("det", [2**63, 2**64 - 1, 2**64, 2**64 + 1, 2**120 + 1])
def test_a_minor_that_wraps_round_to_a_word(det, n, sign):
    rows = unlucky.with_determinant(sign * det, n)
    assert bits_of(rows) <= 62
    assert paradj.det(rows) == sign * det
    assert check(rows, ["auto"])[0][1] == sign * det
