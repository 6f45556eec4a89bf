"""The bounds that the kernel's proofs rest on, at their edges.

Random matrices stay far inside them. So each test either builds an input that reaches a bound, or
checks the inequality itself in exact arithmetic where the slack of other bounds would hide it.
"""

from fractions import Fraction
from math import isqrt, prod
from operator import mul

import numpy as np
import pytest
from flint import fmpz_mat, nmod_mat
from integer_matrices import (
    WORKING_PRIMES,
    as_lists,
    dense,
    diagonal,
    expected,
    hadamard,
    transposed,
    with_smith_form,
)
from plain_problems import problem_of

import paradj
from bench import profiling
from paradj import _core
from paradj._bridge import integer_calls
from paradj._options import Options
from paradj._runtime import supervise

P = WORKING_PRIMES[0]
# Primes come 24 bits at a time, so a missing bit shows at one length in 24.
LENGTHS = range(1, 100)


def finished(task):
    supervise.run(task)
    return task.result()


def lifted(rows):
    return finished(_core.LiftTask(fmpz_mat(rows), 1))


def noise(n):
    """The kernel's two fixed vectors for order n, read from its solve with the identity."""
    both, _, _ = lifted(diagonal([1] * 2 * n))
    return both[:n], both[n:]


def dot(x, y):
    return sum(map(mul, x, y))


def scaled(rows, factor):
    return [[factor * x for x in row] for row in rows]


def longest(rows):
    return max(x.bit_length() for row in rows for x in row)


def bounds_of(rows):
    return _core.bounds_of(fmpz_mat(rows))


def primes_used(rows, method):
    """The product of the primes that the kernel inverts by, once its answer is checked."""
    profile = profiling.profile(fmpz_mat(rows), method, 1)
    assert (as_lists(profile.adjugate), profile.det) == expected(rows)
    return prod(_core.primes_covering(24 * profile.primes, 1)[: profile.primes])


def bits_needed(rows):
    adjugate, det = expected(rows)
    return _core.bits_to_prove(bounds_of(rows), det, longest(adjugate))


# Hadamard's bounds


def squared_hadamard_bounds(lines):
    squares = sorted(max(dot(line, line), 1) for line in lines)
    return prod(squares), prod(squares[1:])


@pytest.mark.thorough
def test_bounds_against_exact_arithmetic(rng):
    sizes = [2**bits + step for bits in (1, 26, 53, 62, 64, 600, 3000) for step in (-1, 0, 1)]
    cases = [scaled(hadamard(n), size) for n in (1, 2, 3, 4, 7, 16) for size in sizes]
    for _ in range(100):
        n = rng.randint(1, 8)
        rows = [dense(rng, 1, rng.choice([1, 8, 70, 2500]), 0.7, n)[0] for _ in range(n)]
        cases += [rows, transposed(rows)]
    for rows in cases:
        bounds, columns = bounds_of(rows), transposed(rows)
        assert bounds["entry"] == longest(rows)
        assert max(sum(map(abs, line)) for line in rows + columns) < 2 ** bounds["line_sum"]
        squares = map(min, squared_hadamard_bounds(rows), squared_hadamard_bounds(columns))
        for name, square in zip(("det", "adjugate"), squares, strict=True):
            assert square < 4 ** bounds[name] <= 16 * square


# The certificate


def test_the_certificate_exceeds_every_residual():
    """Either M > |A·X - d·I| for all X of that length, or M is four times Hadamard's bound."""
    bounds = {"det": 90, "adjugate": 70, "entry": 17, "line_sum": 20}
    for entry_bits in range(75):
        assert _core.bits_to_prove(bounds, 0, entry_bits) >= 72
        for det in (sign * (2**bits - 1) for bits in range(1, 90) for sign in (1, -1)):
            residual = (2**20 - 1) * (2**entry_bits - 1) + abs(det)
            assert 2 ** _core.bits_to_prove(bounds, det, entry_bits) >= min(residual + 1, 2**72)


def arrow(rng, signs, size, corner, guess):
    """The identity with a first row and a last column of entries near ±size.

    The corner of its adjugate is `corner` plus a term below `size`. Without `corner`, the
    combination of entries from which the kernel guesses their length has `guess` bits.
    """
    n = len(signs) + 2
    left, right = noise(n)
    weight = left[0] * right[-1]
    while True:
        a = [rng.choice([-1, 1]) * (size + rng.randrange(size >> 8)) for _ in signs]
        b = [x * sign for x, sign in zip(a, signs, strict=True)]
        b[-1] += (corner - dot(a, b)) // a[-1]
        combination = dot(left, right) - left[0] * dot(a, right[1:]) - right[-1] * dot(left[1:], b)
        term = (3 * 2 ** (guess - 2) - combination) // weight
        entry = dot(a, b) - corner - term
        if max(abs(term), abs(entry)) < size:
            rows = diagonal([1] * n)
            rows[0] = [1, *a, entry]
            for row, x in zip(rows[1:-1], b, strict=True):
                row[-1] = x
            return rows


def three_bits_from_proved(rng, count, guess):
    """Modulo `count` primes its adjugate looks short, and the primes are 3 bits from proving it."""
    modulus = prod(WORKING_PRIMES[:count])
    rows = arrow(rng, [1] * 29, isqrt(modulus // 29), modulus, guess)
    assert _core.bits_to_prove(bounds_of(rows), 1, longest(rows)) == modulus.bit_length() + 2
    return rows


@pytest.mark.thorough_except(count=[4])
@pytest.mark.parametrize("count", [4, 7])
def test_a_false_adjugate_that_is_nearly_proved_is_refused(count, rng):
    for guess in range(12 * count - 14, 12 * count):
        rows = three_bits_from_proved(rng, count, guess)
        assert paradj.adj_det(rows, "multimodular", threads=1) == expected(rows)


def test_a_true_adjugate_that_is_nearly_proved_is_refused(rng):
    rows = arrow(rng, [1, -1] * 14, 3 << 43, 0, guess=44)
    assert bits_needed(rows) == 96
    assert primes_used(rows, "multimodular") > 2**96


def test_the_primes_reach_what_the_certificate_asks():
    for bits in LENGTHS:
        rows = scaled(hadamard(2), 2**bits - 1)
        assert primes_used(rows, "multimodular") >= 2 ** bits_needed(rows)


def test_the_primes_fill_what_the_outer_product_leaves():
    """Here m is just above a power of two, so its leading bit is worth nothing."""
    for bits in LENGTHS:
        rows = [[2**128 + 1, 0, 0], [0, 1, 2**bits], [0, 0, 1]]
        x, y, fraction = lifted(rows)
        _, _, m, _, _ = finished(_core.FactorsTask(x, y, fraction, expected(rows)[1], 1))
        assert m * primes_used(rows, "outer-product") >= 2 ** bits_needed(rows)


@pytest.mark.parametrize("factor", [2, P, *WORKING_PRIMES[1:5], prod(WORKING_PRIMES[1:12])])
def test_the_moduli_of_the_outer_product_are_coprime(factor, rng):
    for n in (3, 4, 6, 9):
        rows = with_smith_form(rng, n, [factor * (2**127 - 1)])
        assert paradj.adj_det(rows, "outer-product", threads=1) == expected(rows)


# The determinant


def test_the_primes_of_the_determinant_are_four_times_its_cofactor():
    bounds = {"det": 90, "adjugate": 70, "entry": 17, "line_sum": 20}
    for divisor in (2**bits + step for bits in range(1, 90) for step in (-1, 0)):
        assert 2 ** _core.determinant_bits(bounds, divisor) * divisor >= 4 * 2**90


def test_determinants_that_reach_their_bound():
    for bits in LENGTHS:
        for rows in (diagonal([3 << bits, -1, 5]), scaled(hadamard(4), (5 << bits) // 3)):
            for method in ("multimodular", "outer-product"):
                assert paradj.adj_det(rows, method, threads=1) == expected(rows)


def test_a_prime_that_divides_the_divisor_says_nothing_of_the_cofactor():
    primes = WORKING_PRIMES[:5]
    divisor = primes[0] * primes[2]
    det = divisor * (prod(primes) // divisor // 4)
    assert (
        _core.determinant_from(divisor, primes, np.array([det % p for p in primes], float)) == det
    )


def test_primes_cover_their_bits_and_skip_the_divisor():
    for bits in LENGTHS:
        primes = _core.primes_covering(bits, prod(WORKING_PRIMES[::2]))
        assert primes == WORKING_PRIMES[1::2][: len(primes)]
        assert prod(primes) >= 2**bits


# Lifting


@pytest.mark.parametrize("n", [2, 3, 31])
def test_lifting_reaches_the_bounds_of_its_results(n, rng):
    b, c = noise(n)
    for bits in LENGTHS:
        rows = dense(rng, n, 4)
        rows[0][1], rows[1][0] = 2**bits - 1, 2 ** (bits // 2) + 8
        for i in range(n):
            rows[i][i] += 2**bits * (n == 2) + 64
        bounds, (_, _, (modulus, _, _)) = bounds_of(rows), lifted(rows)
        left, right = sum(map(abs, c)), sum(map(abs, b))
        assert modulus > 2 * max(left, right) << bounds["adjugate"]
        assert modulus**2 > 2 * left * right << bounds["adjugate"] + bounds["det"]


def test_the_longest_fraction_is_reconstructed():
    """The signs of the adjugate are those of the vectors, so nothing cancels in cᵀ·X·b."""
    b, c = noise(2)
    for bits in LENGTHS:
        X = [
            [(2**bits + 2 - i - 2 * j) * (1 if c[i] * b[j] > 0 else -1) for j in (0, 1)]
            for i in (0, 1)
        ]
        rows, det = expected(X)
        _, _, (_, numerator, divisor) = lifted(rows)
        assert Fraction(numerator, divisor) == Fraction(dot(c, [dot(row, b) for row in X]), det)


def test_entries_that_fill_their_digits_in_base_p():
    for power in (P, P**2, P**3):
        for entry in (power // 4, power // 2, power // 2 + 1, power - 1, power + 1):
            rows = [[entry, 1, 0], [2, -entry, 1], [1, 0, 3]]
            assert paradj.adj_det(rows, "outer-product") == expected(rows)


def with_minor(n, minor):
    """Order n, with determinant `minor` and entries about as long as its n-th root."""
    base = 1 << minor.bit_length() // n
    rows = [[base * (j == i) - (j == i + 1) for j in range(n)] for i in range(n - 1)]
    return [*rows, [minor // base**j % base for j in range(n - 1)] + [minor // base ** (n - 1)]]


@pytest.mark.parametrize("order", [1, 2, 3, 5])
def test_a_minor_that_is_a_power_of_the_prime_is_not_taken_for_zero(order):
    for power in range(1, 9):
        block = with_minor(order, P**power)
        bordered = [[*row, row[-1]] for row in block] + [[0] * (order + 1)]
        for rows in (block, bordered, transposed(bordered)):
            assert paradj.adj_det(rows, "outer-product") == expected(rows)


def test_kernel_vectors_that_reach_their_bound():
    for bits in LENGTHS:
        for rows in ([[1, 3 << bits], [0, 0]], [[1, 0], [2**bits - 1, 0]]):
            assert paradj.adj_det(rows, "outer-product") == expected(rows)


# Sums in doubles, which are exact up to 2^53


def near_half(rng):
    """Residues of the largest magnitude. Some are odd, so that a rounded sum shows."""
    return P // 2 - rng.randrange(4)


def test_the_largest_prime_leaves_room_in_a_sum():
    (p,) = _core.primes_covering(1, 1)
    residue = Fraction(p, 2) + 2
    assert 128 * residue * max(residue, 2**23) + residue + p <= 2**53


@pytest.mark.thorough_except(depth=[128])
@pytest.mark.parametrize("depth", [128, 136, 256])
def test_the_largest_sums_in_a_sweep(depth, rng, every_instruction_set):
    rows = diagonal([1] * (depth + 8))
    for i in range(depth):
        for j in range(depth, depth + 8):
            rows[i][j], rows[j][i] = near_half(rng), near_half(rng)
    A = nmod_mat(rows, P)
    det = A.det()
    result, found = integer_calls.compute_modulo(P, problem_of(A), Options(threads=1))
    assert (result.matrix.held, found) == (A.inv() * det, det)


def test_the_largest_sums_in_a_lifting_step(rng, every_instruction_set):
    """The first column makes the first digits of the solution large; the last row adds them up."""
    n = 160
    b, _ = noise(n)
    rows = diagonal([1] * n)
    for i in range(1, n - 1):
        rows[i][0] = (b[i] - near_half(rng)) * pow(b[0], -1, P) % P
        rows[-1][i] = near_half(rng)
    x, _, (modulus, _, _) = lifted(rows)
    assert [dot(row, x) % modulus for row in rows] == [entry % modulus for entry in b]


def is_reduced_rightly(entry, primes):
    dets = np.empty(len(primes))
    supervise.run(_core.ImagesTask(fmpz_mat([[entry]]), primes, dets, None, 1))
    return all((int(det) - entry) % p == 0 for det, p in zip(dets, primes, strict=True))


def test_entries_that_fill_a_double_or_their_digits(every_instruction_set):
    for bits in LENGTHS:
        assert is_reduced_rightly(2**bits - 1, WORKING_PRIMES)
        assert is_reduced_rightly(1 - 2**bits, WORKING_PRIMES)


def test_the_largest_sums_in_a_reduction(every_instruction_set):
    """Each digit has the sign of the power of 2^24 that it is multiplied by."""
    for p in WORKING_PRIMES[:12]:
        signs = [1 if pow(2, 24 * k, p) < p // 2 else -1 for k in range(1000)]
        entry = sum(sign * (2**23 - 1) << 24 * k for k, sign in enumerate(signs))
        assert is_reduced_rightly(entry, [p])


# Reconstruction


def rebuilt(entries, primes):
    images = np.zeros((len(primes), 1, _core.padded(len(entries))), np.float32)
    images[:, 0, : len(entries)] = [[(x + p // 2) % p - p // 2 for x in entries] for p in primes]
    task = _core.RowsTask(primes, images, [0], [0] * len(entries), 1, 1, 1)
    (row,) = finished(task)
    assert task.longest == longest([row])
    return row


def test_entries_up_to_a_quarter_of_the_modulus_are_rebuilt(every_instruction_set):
    primes = _core.primes_covering(24 * 700, 1)
    for count in (*range(1, 30), 60, 122, 123, 300, 700):
        quarter = prod(primes[:count]) // 4
        entries = [quarter, -quarter, quarter - 1, 1, 0, -1]
        assert rebuilt(entries, primes[:count]) == entries


@pytest.mark.parametrize("count", [20, 122, 300])
def test_the_largest_sums_in_a_reconstruction_by_digits(count, every_instruction_set):
    """Each term has the sign of one digit of its weight. Too many terms must go by pieces."""
    primes = _core.primes_covering(24 * count - 1, 1)
    modulus = prod(primes)
    weights = [modulus // p for p in primes]
    entries = []
    for digit in range(8):
        terms = [
            (p // 2 - 1) * (-1) ** (weight >> 24 * digit + 23 & 1)
            for p, weight in zip(primes, weights, strict=True)
        ]
        entries.append(dot(terms, weights) * pow(2, -48, modulus) % modulus)
    assert [x % modulus for x in rebuilt(entries, primes)] == entries


# Elimination in words


def test_minors_at_the_edge_of_a_word():
    for det in (sign * 2**bits for bits in (62, 63, 64) for sign in (1, -1)):
        for step in (-1, 0, 1):
            for corner in (0, 1):
                pair = [[corner, 2**31], [-det >> 31, step]]
                for rows in (pair, pair[::-1], [[*pair[0], 0], [*pair[1], 0], [0, 0, -1]]):
                    assert paradj.adj_det(rows) == expected(rows)


# Dask's tiles


@pytest.fixture
def cluster():
    pytest.importorskip("distributed")
    return pytest.importorskip("paradj._cluster.tasks")


def test_a_plan_reaches_the_bits_that_it_claims(cluster):
    source = cluster.Input(scaled(hadamard(4), 2**60))
    for m in (1, 2**30 + 1, 2**31 - 1, P * WORKING_PRIMES[2]):
        for entry_bits in LENGTHS:
            plan = cluster.plan_for(source, 1, m, entry_bits)
            assert plan.proof_bits >= _core.bits_to_prove(source.bounds, 1, entry_bits)
            assert m * prod(plan.primes) >= 2**plan.proof_bits
            assert all(m % p for p in plan.primes)


def test_a_tile_that_is_one_bit_from_proved_is_rebuilt(cluster, rng):
    rows = three_bits_from_proved(rng, 4, guess=43)
    source, zeros = cluster.Input(rows), [0] * len(rows)
    needed = _core.bits_to_prove(source.bounds, 1, longest(rows[:1]))
    plan = cluster.Plan(1, needed - 1, WORKING_PRIMES[:4])
    band = cluster.images(source, plan.primes)
    tile = cluster.tile(source, cluster.Factors(zeros, zeros, m=1), plan, band, 0, 0, 1)
    assert tile.tolist() == expected(rows)[0][:1]
