"""Solves that stop at the length of the solution: on sparse factors, and with long entries."""

from math import prod
from random import Random

import pytest
from flint import fmpq_mat, fmpz_mat
from integer_matrices import network
from unlucky_matrices import noise, working_primes

import paradj

P, Q, R, S = working_primes(4)


def column(values):
    return fmpz_mat(len(values), 1, values)


def check(rows, B):
    A = fmpz_mat(rows)
    if A.rank() < A.nrows():
        with pytest.raises(paradj.SingularMatrixError):
            paradj.solve(A, B)
    else:
        assert paradj.solve(A, B) == A.solve(B)


@pytest.mark.parametrize("n", [70, 250])
@pytest.mark.parametrize(("bits", "right_bits"), [(1, 1), (21, 300), (23, 22), (24, 24), (70, 5)])
def test_sparse_systems(n, bits, right_bits, instruction_set):
    random = Random(n + bits)
    B = fmpz_mat(n, 2, [random.randint(-(2**right_bits), 2**right_bits) for _ in range(2 * n)])
    rows = network(random, n if bits < 10 else 70, bits)
    check(rows, fmpz_mat(B.tolist()[: len(rows)]))


@pytest.mark.parametrize("scale", [1, P, P * Q, P * Q * R * S])
@pytest.mark.parametrize("defect", [0, 1, 3])
def test_rows_that_are_dependent_modulo_the_first_primes(scale, defect):
    """With `scale` 1 they are dependent over the integers."""
    random, n = Random(defect), 200
    rows = network(random, n)
    for k in range(defect):
        rows[k] = [x - 2 * y for x, y in zip(rows[50 + k], rows[90 + k], strict=True)]
        rows[k][k] += scale if scale > 1 else 0
    check(rows, column([random.randint(-9, 9) for _ in range(n)]))


@pytest.mark.parametrize("count", [1, 3, 9, 40])
def test_a_solution_whose_first_digits_look_complete(count):
    random, n = Random(count), 200
    rows = network(random, n)
    x = [random.randint(-9, 9) + P**count * random.randint(-9, 9) for _ in range(n)]
    assert paradj.solve(fmpz_mat(rows), fmpz_mat(rows) * column(x)) == fmpq_mat(column(x))


@pytest.mark.parametrize("digits", [512, 513, 1100])
@pytest.mark.parametrize("sign", [1, -1])
def test_a_row_whose_residual_fills_a_word(digits, sign):
    """The row and the solution have only digits (P - 1)/2. At 512 the row's sum nears 2^38."""
    n = 64
    rows = network(Random(1), n)
    rows[0] = [P**digits // 2] * n
    A, x = fmpz_mat(rows), column([sign * (P**40 // 2)] * n)
    assert paradj.solve(A, A * x) == fmpq_mat(x)


def test_a_solution_that_the_projection_misses():
    random, n = Random(1), 200
    rows, (c, d) = network(random, n), noise(0, 2)
    for row in rows:
        row[:2] = [x * 3**90 for x in row[:2]]
    b = column([(row[0] * d - row[1] * c) // 3**90 for row in rows])
    check(rows, b)


@pytest.mark.parametrize("n", [3, 12, 20])
@pytest.mark.parametrize("solution_bits", [1, 45, 55, 200, 900])
def test_long_entries_with_a_short_solution(n, solution_bits):
    random = Random(n)
    A = fmpz_mat(n, n, [random.getrandbits(6000) - 2**5999 for _ in range(n * n)])
    X = fmpz_mat(n, 2, [random.getrandbits(solution_bits) - 1 for _ in range(2 * n)])
    assert paradj.solve(7 * A, A * X) == fmpq_mat(X) / 7


@pytest.mark.parametrize("fault", ["false start", "unlucky prime", "singular"])
def test_long_entries_that_mislead_the_short_search(fault):
    random, n = Random(2), 12
    rows = [[random.getrandbits(5000) for _ in range(n)] for _ in range(n)]
    if fault != "false start":
        rows[0] = [x + P * (fault == "unlucky prime") * j for j, x in enumerate(rows[1])]
    b = fmpz_mat(rows) * column(list(range(n)))
    b[0, 0] += prod([P] * 90) * (fault == "false start")
    check(rows, b)


@pytest.mark.parametrize("is_short", [True, False])
def test_one_long_entry(is_short):
    random, n = Random(1), 100
    rows = [[random.randint(-99, 99) for _ in range(n)] for _ in range(n)]
    rows[7][3] = random.getrandbits(5000)
    x = column([random.randint(-9, 9) for _ in range(n)])
    B = fmpz_mat(rows) * x if is_short else x
    found = paradj.solve(fmpz_mat(rows), B)
    assert found == fmpq_mat(x) if is_short else fmpq_mat(rows) * found == fmpq_mat(B)
