"""The kernel's det, solve and adj(A)·B, against FLINT's own routines and cofactors."""

from math import prod
from random import Random

import numpy as np
import pytest
import unlucky_matrices as unlucky
from flint import fmpq_mat, fmpz, fmpz_mat
from integer_matrices import (
    FAMILIES,
    TYPICAL_FAMILIES,
    dense,
    diagonal,
    expected,
    of_rank,
    product,
    unimodular,
    with_smith_form,
)
from plain_problems import in_kernel, problem_of, task_of

import paradj
from paradj import _core
from paradj._errors import SingularMatrixError
from paradj._options import Options

MODULAR = ["multimodular", "outer-product"]


def ask(A, B, divided=False, method="auto"):
    found = in_kernel(problem_of(A, B, divided), Options(method))
    if found is None:
        raise SingularMatrixError
    return found


def check_det(rows, method="auto"):
    A = fmpz_mat(rows)
    assert ask(A, [], method=method) == ([], A.det())


def check_solve(rows, right, method="auto"):
    A, B = fmpz_mat(rows), fmpz_mat(right)
    try:
        solution = A.solve(B)
    except ZeroDivisionError:
        with pytest.raises(paradj.SingularMatrixError):
            ask(A, B, True, method)
    else:
        assert ask(A, B, True, method)[0] == solution


def check_times(rows, right, method="auto"):
    A, B = fmpz_mat(rows), fmpz_mat(right)
    if det := A.det():
        assert ask(A, B, method=method) == ((A.solve(B) * det).numer_denom()[0], det)
    else:
        assert ask(rows, right, method=method) == (product(expected(rows)[0], right), 0)


def check_all(rng, rows, method="auto", counts=(1, 3)):
    check_det(rows, method)
    for columns in counts:
        right = dense(rng, len(rows), columns=columns)
        check_solve(rows, right, method)
        check_times(rows, right, method)


@pytest.mark.thorough_except(family=TYPICAL_FAMILIES)
@pytest.mark.parametrize("family", FAMILIES)
def test_families(family):
    rng = Random(family)
    for n in (1, 2, 3, 5, 7, 9, 14, 33):
        check_all(rng, FAMILIES[family](rng, n), counts=(1, 3, n + 2))


@pytest.mark.thorough_except(family=["dense", "unimodular"])
@pytest.mark.parametrize(
    "family",
    ["dense", "symmetric", "rank n-1", "hadamard", "unimodular", "multiple", "det 1 mod primes"],
)
def test_orders_that_take_the_outer_product(family):
    rng = Random(family)
    check_all(rng, FAMILIES[family](rng, 76), counts=(1, 10))


@pytest.mark.thorough_except(name=["avx2"])
@pytest.mark.parametrize("name", ["portable", "avx2", "avx512"])
def test_each_instruction_set(name):
    before, rng = _core.instruction_set(), Random(name)
    if not _core.select_instruction_set(name):
        pytest.skip(f"this CPU lacks {name}")
    try:
        for rows in (dense(rng, 75), dense(rng, 33, 70), unimodular(rng, 40)):
            check_all(rng, rows, counts=(1, 9))
    finally:
        _core.select_instruction_set(before)


@pytest.mark.thorough_except(threads=[2])
@pytest.mark.parametrize("threads", [1, 2, 5])
def test_threads_and_progress(threads):
    A, B = fmpz_mat(dense(Random(0), 170)), fmpz_mat(dense(Random(1), 170, columns=2))
    reports = []
    options = Options("auto", threads, lambda done, total: reports.append(done / total))
    assert in_kernel(problem_of(A, []), options)[1] == A.det()
    assert A * in_kernel(problem_of(A, B, True), options)[0] == fmpq_mat(B)
    assert reports[0] == 0
    assert reports.count(1) == 2


@pytest.mark.thorough_except(family=TYPICAL_FAMILIES)
@pytest.mark.parametrize("method", ["paradj", *MODULAR])
@pytest.mark.parametrize("family", FAMILIES)
def test_named_methods(family, method):
    rng = Random(family)
    for n in (1, 2, 6, 11):
        check_all(rng, FAMILIES[family](rng, n), method)


@pytest.mark.parametrize(("columns", "divided"), [(0, False), (2, False), (2, True)])
def test_a_named_method_really_runs(columns, divided):
    A = fmpz_mat(dense(Random(0), 40))
    B = fmpz_mat(dense(Random(1), 40, columns=columns)) if columns else []
    for method in ["paradj", *MODULAR]:
        task = task_of(A, method, 1, B, divided)
        _core.start_profile(task, False)
        task.run()
        seconds, _, word_products = _core.profile_of(task)
        assert (word_products > 0) == (method == "paradj")
        assert (seconds["lifting"] > 0) == (method == "outer-product")


@pytest.mark.thorough_except(n=[3, 9])
@pytest.mark.parametrize("n", [3, 9, 34])
@pytest.mark.parametrize(("bits", "right_bits"), [(2, 62), (8, 700), (70, 1), (63, 64), (100, 130)])
def test_entries_of_unlike_lengths(n, bits, right_bits):
    rng = Random(n)
    for rows in (dense(rng, n, bits), of_rank(rng, min(n, 24), min(n, 24) - 1, bits)):
        for columns in (1, 2, 9):
            right = dense(rng, len(rows), right_bits, columns=columns)
            check_solve(rows, right)
            check_times(rows, right)


def test_a_determinant_that_is_remaindered_in_halves():
    rng = Random(0)
    planted = [rng.getrandbits(26000) for _ in range(8)]
    assert ask(with_smith_form(rng, 8, planted), [], method="multimodular")[1] == prod(planted)


def test_one_long_entry_does_not_lengthen_the_rest():
    rows, right = dense(Random(0), 100), dense(Random(1), 100, columns=1)
    rows[3][4] = 3**2000
    task = task_of(rows, "auto", 1, right, True)
    task.limit(3 << 20, 1)
    task.run()
    assert fmpz_mat(rows) * task.result()[0] == fmpq_mat(right)


def test_a_very_long_right_side():
    rng = Random(0)
    rows, right = dense(rng, 40), dense(rng, 40, 14000, columns=1)
    check_solve(rows, right)
    check_times(rows, right)


@pytest.mark.parametrize("n", [0, 1, 4, 30])
def test_no_columns_and_zero_columns(n):
    A = fmpz_mat(dense(Random(0), n))
    for columns in (0, 1, 2):
        zero = fmpz_mat(n, columns)
        assert ask(A, zero) == (zero, A.det())
        assert ask(A, zero, True)[0] == fmpq_mat(n, columns)


def test_lists_that_are_not_of_ints_are_refused():
    for right in ([[1], [2.0]], [[1], [2, 3]], [[True], [1]], [(1,), (2,)]):
        with pytest.raises(TypeError, match="ints"):
            ask([[1, 2], [3, 4]], right)
    with pytest.raises(ValueError, match="3 rows"):
        ask([[1, 2], [3, 4]], [[1], [2], [3]])


@pytest.mark.parametrize("n", range(2, 11))
def test_determinants_at_the_edge_of_a_word(n):
    rng = Random(n)
    for bits in range(max(62 // n - 2, 1), min(63 // (n - 1) + 2, 64)):
        for _ in range(5):
            A = fmpz_mat(dense(rng, n, bits, density=0.9))
            assert paradj.det(A) == A.det()


@pytest.mark.thorough
def test_past_the_supply_of_primes():
    """Two long rows of a matrix with no zeros, so that no route can take it apart."""
    rows = [[1 + (i == j) for j in range(8)] for i in range(8)]
    rows[6][6], rows[7][7] = 2**4_000_001 + 1, 2**4_000_000 + 1
    a, b = fmpz(rows[6][6] - 1), fmpz(rows[7][7] - 1)
    A, det = fmpz_mat(rows), 7 * a * b + a + b
    assert ask(A, []) == ([], det)
    assert ask(A, fmpz_mat([row[:1] for row in rows]))[0] == fmpz_mat([[det]] + [[0]] * 7)
    with pytest.raises(ValueError, match="does not fit"):
        ask(rows, [], method="multimodular")


@pytest.mark.parametrize("method", ["auto", "paradj", "multimodular"])
def test_stacks(method):
    random = np.random.default_rng(0)
    A, B = random.integers(-2, 3, (2, 3, 3, 3)), random.integers(-(2**62), 2**62, (3, 3, 2))
    pairs = [expected(layer.tolist()) for layer in A.reshape(6, 3, 3)]
    adjugates = np.array([adjugate for adjugate, _ in pairs], object).reshape(A.shape)
    assert paradj.det(A, method).ravel().tolist() == [det for _, det in pairs]
    for right in (B, B[0], B[0, :, 0]):
        assert np.array_equal(paradj.adjugate(A, method, times=right), adjugates @ right)


# Short solutions, and those that only seem so


def solution_and_inversions(A, B):
    task = task_of(A, "auto", 1, B, True)
    _core.start_profile(task, False)
    task.run()
    return task.result()[0], _core.profile_of(task)[1]


@pytest.mark.parametrize("columns", [1, 4])
def test_a_short_solution_takes_one_inversion(columns):
    rng = Random(0)
    A, X = fmpz_mat(dense(rng, 150)), fmpz_mat(dense(rng, 150, columns=columns))
    assert solution_and_inversions(35 * A, A * X) == (fmpq_mat(X) / 35, 1)


@pytest.mark.thorough_except(digits=[3])
@pytest.mark.parametrize("columns", [1, 3])
@pytest.mark.parametrize("digits", [3, 9, 30])
def test_a_solution_that_is_short_modulo_a_power_of_the_prime(columns, digits):
    rng = Random(digits)
    rows, power = dense(rng, 90), unlucky.working_primes(1)[0] ** digits
    right = product(rows, dense(rng, 90, columns=columns))
    right[5][0] += power
    check_solve(rows, right)
    rows[7][7] += power
    check_solve(rows, right)


@pytest.mark.thorough_except(hidden=[2**70])
@pytest.mark.parametrize("hidden", [1, 2**70, 3**700])
def test_a_denominator_that_the_projection_misses(hidden):
    rng = Random(0)
    rows = unlucky.hides_a_factor(66, 2**30, hidden)
    check_all(rng, rows)


def test_columns_that_cancel_in_their_combination():
    rng, n = Random(0), 150
    rows, (weight,) = dense(rng, n), unlucky.noise(2 * n, 2 * n + 1)
    check_solve(rows, [[x, -weight * x] for (x,) in dense(rng, n, columns=1)])


@pytest.mark.parametrize("seeming", [0, 1, -1, 5])
def test_a_determinant_that_looks_like_another(seeming):
    for method in ["auto", *MODULAR]:
        check_all(Random(0), unlucky.with_false_determinant(seeming), method)


@pytest.mark.thorough_except(build=[unlucky.seems_to_have_a_short_determinant])
@pytest.mark.parametrize(
    "build",
    [
        unlucky.seems_to_have_a_short_determinant,
        unlucky.seems_to_have_a_short_inverse,
        lambda rng, n: unlucky.hides_its_long_entries(n, 2**40),
        lambda rng, n: unlucky.repeats_the_short_row(rng, n, 3000),
        lambda rng, n: unlucky.defeats_the_retry_primes(rng, n, 0, 3),
        lambda rng, n: unlucky.defeats_the_retry_primes(rng, n, 1, 3),
        lambda rng, n: unlucky.rank_rises_prime_by_prime(rng, n, 0, 3),
        lambda rng, n: unlucky.with_false_rank(rng, n, n - 1, n - 3, 2),
        lambda rng, n: unlucky.with_false_row_factors(rng, n, 6),
    ],
)
def test_unlucky_matrices(build):
    rng = Random(0)
    rows = build(rng, 36)
    for method in ["auto", *MODULAR]:
        check_all(rng, rows, method)


# The bound from the Gram matrix


@pytest.mark.thorough_except(family=TYPICAL_FAMILIES)
@pytest.mark.parametrize("family", FAMILIES)
def test_the_volume_is_a_bound(family):
    rng = Random(family)
    for n in (1, 2, 7, 8, 9, 16, 27):
        A = fmpz_mat(FAMILIES[family](rng, n))
        assert A.det().bit_length() <= _core.volume_bits(A, 10**6) < 10**6


@pytest.mark.thorough_except(n=[5, 137])
@pytest.mark.parametrize("n", [5, 64, 137, 270])
def test_the_volume_is_sharp_whatever_the_scale_of_the_lines(n):
    rng = Random(n)
    rows, shifts = dense(rng, n), [rng.choice([0, 50, 300]) for _ in range(n)]
    bits = fmpz_mat(rows).det().bit_length() + sum(shifts)
    A = fmpz_mat([[x << shift for x in row] for row, shift in zip(rows, shifts, strict=True)])
    for matrix in (A, A.transpose()):
        assert bits <= _core.volume_bits(matrix, 10**6) <= bits + 2


def test_the_volume_holds_where_rounding_loses_the_determinant():
    rng = Random(0)
    for bits in range(20, 70, 3):
        rank_one = of_rank(rng, 20, 1, bits)
        A = fmpz_mat(rank_one) + fmpz_mat(dense(rng, 20, bits))
        assert A.det().bit_length() <= _core.volume_bits(A, 10**6)


@pytest.mark.parametrize("n", [20, 45])
def test_determinants_just_past_what_the_first_primes_show(n):
    """A bound that is too low by one prime would leave the determinant at 1."""
    rng = Random(n)
    for count in (1, 2, 5):
        modulus = prod(unlucky.working_primes(count))
        check_det(with_smith_form(rng, n, [1 + modulus]), "multimodular")
        check_det(product(diagonal([1 + modulus] + [1] * (n - 1)), unimodular(rng, n)))


@pytest.mark.thorough_except(columns=[1])
@pytest.mark.parametrize(("columns", "divided"), [(0, False), (1, True), (9, True), (9, False)])
def test_every_budget_fails_cleanly_or_suffices(columns, divided):
    rng = Random(0)
    for family in ("dense", "rank n-1", "hadamard", "line factors", "block-diagonal", "long row"):
        rows = FAMILIES[family](rng, 75)
        right = dense(rng, 75, columns=columns) if columns else []
        results, budget = [], 0
        while len(results) < 2:
            task = task_of(rows, "auto", 2, right, divided)
            task.limit(2**60 if results else budget, 2)
            try:
                task.run()
                results.append(task.result())
            except MemoryError as error:
                budget = max(error.args[0], budget * 9 // 8)
        assert results[0] == results[1]


def test_memory_grows_as_the_input_and_the_result():
    """The adjugate takes 13 MB."""
    A, b = fmpz_mat(dense(Random(0), 224)), fmpz_mat(dense(Random(1), 224, columns=1))
    for B, divided in (([], False), (b, True), (b, False)):
        task = task_of(A, "auto", 2, B, divided)
        task.limit(5 << 20, 2)
        task.run()
        matrix, det = task.result()
        assert not B or A * matrix == (1 if divided else det) * b
