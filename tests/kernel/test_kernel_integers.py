"""Every compiled method on integers, against an independent oracle."""

import itertools
from math import prod

import integer_matrices as matrices
import numpy as np
import oracle
import pytest
from flint import fmpz, fmpz_mat
from integer_matrices import FAMILIES, TYPICAL_FAMILIES, WORKING_PRIMES, as_lists, dense, expected

import paradj
from bench import profiling
from paradj import _core
from paradj._bridge import binding

MODULAR = ["auto", "multimodular", "outer-product"]
METHODS = [*MODULAR, "paradj"]


def check(rows, methods=METHODS, **options):
    """Lists and fmpz_mat take different ways out of the kernel, so both are tried."""
    wanted = expected(rows)
    for method in methods:
        assert paradj.adj_det(rows, method, **options) == wanted, method
        adjugate, det = paradj.adj_det(fmpz_mat(rows), method, **options)
        assert (type(adjugate), type(det)) == (fmpz_mat, fmpz)
        assert (adjugate, det) == (fmpz_mat(wanted[0]), wanted[1]), method


def test_the_kernel_is_in_use_and_its_primes_are_those_tested():
    assert binding.AVAILABLE
    assert _core.primes_covering(200, 1) == WORKING_PRIMES[:9]


@pytest.mark.thorough_except(method=["paradj"])
@pytest.mark.parametrize("method", METHODS)
def test_all_zero_one_matrices_of_order_three(method, instruction_set):
    for bits in itertools.product((0, 1), repeat=9):
        rows = [list(bits[k : k + 3]) for k in (0, 3, 6)]
        assert paradj.adj_det(rows, method) == oracle.adj_det(rows)


def test_the_oracle_for_large_orders_agrees_with_cofactors(rng):
    for rank in (7, 7, 6, 6, 6, 5):
        rows = matrices.of_rank(rng, 7, rank)
        assert expected(rows) == oracle.adj_det(rows)


@pytest.mark.parametrize("rows", [[], [[0]], [[-7]], [[2**200]], [[0, 0], [0, 0]]])
def test_smallest_orders(rows):
    check(rows)


@pytest.mark.thorough
def test_random_rank_sparsity_and_entry_size(rng, instruction_set):
    for _ in range(150):
        n, bits = rng.randint(1, 18), rng.choice([1, 2, 8, 30, 70, 200])
        density = rng.choice([0.15, 0.4, 1])
        rank = rng.choice([n - 1, n - 1, n - 2, rng.randint(0, n)])
        check(dense(rng, n, bits, density))
        check(matrices.of_rank(rng, n, rank, bits, density))


@pytest.mark.thorough_except(family=TYPICAL_FAMILIES)
@pytest.mark.parametrize("family", FAMILIES)
def test_families(family, rng, instruction_set):
    for n in (2, 5, 8, 13, 16):
        check(FAMILIES[family](rng, n))
    for n in (32, 51):
        check(FAMILIES[family](rng, n), MODULAR)


@pytest.mark.thorough_except(n=range(34))
@pytest.mark.parametrize("n", [*range(6, 13), 15, 17, 19, 20, 21, 31, 32, 33, 63, 64, 65])
def test_orders_around_powers_of_two_and_cutoffs(n, rng):
    check(dense(rng, n))
    check(matrices.of_rank(rng, n, n - 1), MODULAR)


def is_lifted(rows):
    return profiling.profile(fmpz_mat(rows)).stages["lifting"] > 0


@pytest.mark.thorough
def test_orders_around_the_cutoff_for_lifting(rng, instruction_set):
    first = next(n for n in range(20, 100) if is_lifted(dense(rng, n)))
    for n in (first - 1, first, first + 1):
        check(dense(rng, n), ["auto"])


@pytest.mark.thorough
def test_lifting_is_skipped_where_the_invariant_factors_are_short(rng):
    complete_graph = [[100 * (i == j) - 1 for j in range(90)] for i in range(90)]
    for rows in matrices.hadamard(128), complete_graph, matrices.unimodular(rng, 90):
        assert not is_lifted(rows)
        check(rows, ["auto"])


def test_a_factor_of_only_the_first_entries_is_not_divided_out(rng, instruction_set):
    for n, shared in itertools.product((9, 14), (5, 6, 7, 8)):
        rows = [[x << 90 * (j < shared) for j, x in enumerate(row)] for row in dense(rng, n)]
        for matrix in rows, matrices.transposed(rows):
            check(matrix, ["auto"])
            check([[x * 3**70 for x in row] for row in matrix], ["auto"])


def check_by_multiplying(A, method, **options):
    """Enough for a non-singular matrix, given its determinant from FLINT."""
    adjugate, det = paradj.adj_det(A, method, **options)
    assert det == A.det() != 0
    assert A * adjugate == fmpz_mat(matrices.diagonal([1] * A.nrows())) * det


@pytest.mark.thorough_except(n=[129])
@pytest.mark.parametrize("n", [127, 128, 129, 200])
def test_orders_around_one_block_of_the_sweep(n, rng, instruction_set):
    for method in MODULAR:
        check_by_multiplying(fmpz_mat(dense(rng, n, 3, density=rng.choice([0.1, 1]))), method)


@pytest.mark.thorough
@pytest.mark.parametrize("n", [511, 513])
def test_lifting_shared_among_threads(n, rng):
    rows = matrices.masked(rng, n, lambda i, j: abs(i - j) <= 1 and min(i, j) < 40)
    for i in range(40, n):
        rows[i][i] = rows[i - 1][i] = 1
    check_by_multiplying(fmpz_mat(rows), "outer-product", threads=4)


@pytest.mark.thorough_except(power=[24, 53, 63, 64])
@pytest.mark.parametrize("power", [22, 23, 24, 30, 51, 52, 53, 60, 62, 63, 64, 128])
def test_entries_at_word_edges(power, rng, instruction_set):
    edges = [sign * (2**power + step) for sign in (-1, 1) for step in (-1, 0, 1)]
    for n in (2, 3, 9, 12):
        check([[rng.choice(edges) for _ in range(n)] for _ in range(n)])
    for edge in edges:
        check([[edge, 1], [0, 1]])
        check([[edge, 0, 0], [0, -1, 0], [0, 0, 1]])


@pytest.mark.thorough_except(n=[2, 4, 8, 16])
@pytest.mark.parametrize("n", [2, 4, 8, 16, 32, 64])
def test_hadamard_matrices_where_the_bound_is_tight(n, instruction_set):
    for scale in (1, 2**12 - 1, 2**24, 2**47 + 1):
        rows = [[scale * x for x in row] for row in matrices.hadamard(n)]
        check(rows, METHODS if n <= 16 else MODULAR)


def test_every_length_of_modulus_with_a_tight_bound(instruction_set):
    for bits in range(1, 130):
        for x in (2**bits - 1, 2**bits):
            check([[x, x], [x, -x]], MODULAR)


def test_digits_of_the_largest_magnitude(rng, instruction_set):
    """These make the sums in the product kernel as large as they can be."""
    for count in (1, 5, 130):
        worst = sum(2 ** (24 * k + 23) - 2 ** (24 * k) for k in range(count))
        check([[worst - rng.randrange(3) for _ in range(5)] for _ in range(5)], MODULAR)


@pytest.mark.thorough_except(bits=[300, 340, 700, 1500])
@pytest.mark.parametrize("bits", [300, 340, 700, 1500, 3000, 9000])
def test_each_chunk_size_of_the_reconstruction(bits, rng, instruction_set):
    check(dense(rng, 9, bits), MODULAR)


@pytest.mark.thorough
@pytest.mark.parametrize("bits", [24500, 24600, 60000])
def test_remainder_and_product_trees(bits, rng):
    check(dense(rng, 4, bits))
    check(matrices.of_rank(rng, 3, 2, bits // 2), ["multimodular"])


@pytest.mark.thorough_except(bits=range(2000))
@pytest.mark.parametrize(
    ("n", "bits"), [(5, 20), (5, 30), (6, 60), (6, 70), (6, 9000), (7, 120), (7, 1000), (7, 1100)]
)
def test_expansion_by_minors(n, bits, rng):
    check(dense(rng, n, bits), ["auto"])
    check(matrices.of_rank(rng, n, n - 1, bits // 2), ["auto"])


@pytest.mark.thorough
def test_a_value_that_has_only_stopped_changing_is_not_believed(rng):
    """Modulo the first primes these look like the identity, whose answer would settle at once."""
    hidden = prod(WORKING_PRIMES[:8])
    for n in (6, 24, 50):
        noise = dense(rng, n, 2, density=0.3)
        for keep in (lambda i, j: i < j, lambda i, j: True):
            rows = [
                [(i == j) + hidden * x * keep(i, j) for j, x in enumerate(row)]
                for i, row in enumerate(noise)
            ]
            check(rows, MODULAR)


def test_small_answers_take_few_primes(rng):
    rows = FAMILIES["pascal"](rng, 60)
    profile = profiling.profile(fmpz_mat(rows), threads=1)
    assert (as_lists(profile.adjugate), profile.det) == expected(rows)
    assert profile.primes < _core.bounds_of(fmpz_mat(rows))["adjugate"] / 24 / 8


def test_the_outer_product_replaces_nearly_all_inversions(rng):
    A = fmpz_mat(dense(rng, 100))
    assert profiling.profile(A, "outer-product", 1).primes <= 4
    assert profiling.profile(A, "multimodular", 1).primes >= 30


@pytest.mark.parametrize("family", ["dense", "upper", "rank n-1", "low rank", "sparse"])
def test_the_recursion_runs_on_every_matrix(family, rng):
    rows = FAMILIES[family](rng, 16)
    for schur in (False, True):
        profile = profiling.profile(fmpz_mat(rows), "paradj", schur=schur)
        assert (as_lists(profile.adjugate), profile.det) == expected(rows)
        assert profile.primes == 0 < profile.work


@pytest.mark.thorough
@pytest.mark.parametrize("threads", [1, 2, 3, 7, 64])
def test_any_number_of_threads(threads, rng):
    for family in ("dense", "rank n-1", "symmetric", "invariant factors"):
        check(FAMILIES[family](rng, 75), MODULAR, threads=threads)
    check(dense(rng, 16, 600), threads=threads)


def test_results_too_long_for_the_primes():
    x = 1 << 4_100_000
    with pytest.raises(ValueError, match=r"multimodular.*too long"):
        paradj.adj_det([[x, 1], [1, x]], "multimodular")
    assert paradj.adj_det([[x, 1], [1, x]]) == ([[x, -1], [-1, x]], (1 << 8_200_000) - 1)


def test_results_are_ordinary_ints(rng):
    adjugate = paradj.adjugate(FAMILIES["block-triangular"](rng, 30), "multimodular")
    for x in itertools.chain(*adjugate):
        assert type(x) is int
        assert hash(x) == hash(int(str(x)))
        assert x.bit_length() == int(str(x)).bit_length()


@pytest.mark.parametrize("method", METHODS)
def test_stacks(method, rng):
    for n in (0, 1, 3, 4, 11):
        stack = [dense(rng, n, rng.choice([2, 8, 64]), rng.choice([0.3, 1])) for _ in range(6)]
        adjugates, dets = paradj.adj_det(np.array(stack, np.int64).reshape(6, n, n), method)
        assert list(zip(adjugates.tolist(), dets, strict=True)) == [expected(A) for A in stack]
