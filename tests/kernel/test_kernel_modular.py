"""The kernel modulo any m, against the integer oracle and against planted answers."""

from math import gcd, prod

import pytest
from flint import fmpz_mat, fmpz_mod_ctx, fmpz_mod_mat, nmod_mat
from integer_matrices import dense, expected, of_rank
from plain_problems import problem_of
from unlucky_matrices import working_primes

import paradj
from paradj import _core
from paradj._bridge import integer_calls
from paradj._options import Options

PRIMES = [2, 3, 65521, 2**24 - 17, 2**24 - 3, 2**31 - 1, 2**61 - 1, 2**64 - 59, 2**127 - 1]
# The last is a strong pseudoprime to every prime base up to 41.
COMPOSITES = [4, 6, 360, 2**63, 2**64 - 1, 2**64, 10**40, 1287836182261 * 2575672364521]


def reduced(matrix, m):
    return [[int(x) % m for x in row] for row in matrix.tolist()]


def draw(rng, rows, columns, m):
    return fmpz_mat(rows, columns, [rng.randrange(m) for _ in range(rows * columns)])


def planted(rng, n, m, tail):
    """Returns U·D·V with its adjugate and determinant, where D is diagonal and ends in `tail`."""

    def unimodular():  # I - 2·u·vᵀ with vᵀ·u = 1 is its own inverse; the rows are then shuffled.
        u, v = draw(rng, n, 1, m), draw(rng, 1, n, m)
        u[0, 0], v[0, 0] = 1, 0
        v[0, 0] = (1 - (v * u)[0, 0]) % m
        order = rng.sample(range(n), n)
        P = fmpz_mat([[int(j == k) for j in range(n)] for k in order])
        H = fmpz_mat(reduced(P * P.transpose() - 2 * u * v, m))
        return P * H, H * P.transpose(), -int(P.det())

    def with_diagonal(U, entries, V):
        scaled = [[x * d % m for x, d in zip(row, entries, strict=True)] for row in U.tolist()]
        return fmpz_mat(scaled) * V

    units = (x for x in iter(lambda: rng.randrange(m), None) if gcd(x, m) == 1)
    D = [next(units) for _ in range(n - len(tail))] + tail
    (U, U_inverse, s), (V, V_inverse, t) = unimodular(), unimodular()
    cofactors = [s * t * prod(D[:k] + D[k + 1 :]) % m for k in range(n)]
    adjugate = with_diagonal(V_inverse, cofactors, U_inverse)
    return reduced(with_diagonal(U, D, V), m), adjugate, s * t * prod(D)


def modulo(m, A, B=None, threads=None):
    result, det = integer_calls.compute_modulo(m, problem_of(A, B), Options(threads=threads))
    return result.matrix.rows, det


def check(rng, rows, adjugate, det, m, widths=(1, 9), threads=1):
    def answer(B):
        return modulo(m, rows, B, threads)

    assert answer(None) == (reduced(adjugate, m), det % m)
    assert answer([]) == ([], det % m)
    for width in widths:
        B = draw(rng, len(rows), width, m)
        assert answer(reduced(B, m)) == (reduced(adjugate * B, m), det % m)


@pytest.mark.parametrize("m", PRIMES + COMPOSITES)
def test_any_rank(m, rng):
    for n in (1, 2, 3, 5, 9):
        for rank in (n, n, n - 1, n - 2):
            rows = of_rank(rng, n, rank, 70, rng.choice([0.3, 1]))
            adjugate, det = expected(rows)
            check(rng, rows, fmpz_mat(adjugate), det, m)


@pytest.mark.thorough_except(m=[2**31 - 1])
@pytest.mark.parametrize("m", [2**24 - 17, 2**31 - 1, 2**64, prod(working_primes(4))])
def test_each_instruction_set(m, rng, instruction_set):
    for tail in ([], [0]):
        check(rng, *planted(rng, 75, m, tail), m, [3])


@pytest.mark.thorough_except(m=[65521])
@pytest.mark.parametrize(("m", "threads"), [(65521, 3), (6, 1), (2**61 - 1, 3)])
def test_several_blocks(m, threads, rng):
    check(rng, *planted(rng, 141, m, []), m, [150], threads)


@pytest.mark.thorough_except(n=[12])
@pytest.mark.parametrize("n", [12, 70])
@pytest.mark.parametrize(
    ("m", "tail"),
    [
        (2**64, [2] * 9),  # a nilpotent block
        (2**64, [2, 4, 4, 32, 2**20]),
        (2**60, [2**30] * 3),
        (2**200 * 3**100, [2, 3] * 6),
        (30030, [2, 3, 5, 7, 11, 13]),  # a block that splits the modulus
        (10**40, [5, 10, 4, 25, 0]),
    ],
)
def test_schur_blocks_without_units(n, m, tail, rng):
    check(rng, *planted(rng, n, m, tail), m)


@pytest.mark.thorough
def test_a_large_schur_block(rng):
    m = 6**50
    check(rng, *planted(rng, 90, m, [2] * 45), m, [70], threads=2)


@pytest.mark.thorough_except(m=[3 * 2**60])
@pytest.mark.parametrize("m", [3 * 2**60, 2**89 - 1])
def test_columns_without_pivots_in_every_block(m, rng):
    n = 77
    rows, adjugate, det = planted(rng, n, m, [])
    for scaled in ({2: 0}, {0: 2, 9: 3, 10: 6, 40: 2, 76: 3}):
        scales = [scaled.get(j, 1) for j in range(n)]
        A = [[x * s for x, s in zip(row, scales, strict=True)] for row in rows]
        others = [prod(scales[:i] + scales[i + 1 :]) for i in range(n)]
        X = [[x * s for x in row] for row, s in zip(adjugate.tolist(), others, strict=True)]
        check(rng, A, fmpz_mat(X), det * prod(scales), m)


@pytest.mark.thorough_except(bits=[32, 44])
@pytest.mark.parametrize("bits", [31, 32, 33, 43, 44, 45])
def test_the_largest_sums(bits):
    """All of (R/P)·C adds up with one sign, for moduli on both sides of a further prime."""
    n, r = 136, 128
    for m in (2**bits - 1, 3 * 2 ** (bits - 2) + 1):
        h = m // 2
        A = [[h if (i < r) != (j < r) else int(i == j) for j in range(n)] for i in range(n)]
        X, det = modulo(m, A)
        assert det == (1 - r * (n - r) * h * h) % m != 0
        assert nmod_mat(A, m) * nmod_mat(X, m) == nmod_mat(n, n, m) ** 0 * det


@pytest.mark.parametrize(("n", "bits"), [(4, 5000), (6, 5000), (26, 1700)])
def test_long_moduli(n, bits, rng):
    m = 3 * (rng.getrandbits(bits) | 1)
    check(rng, *planted(rng, n, m, [3, 9]), m, [1])
    rows = dense(rng, n)
    adjugate, det = expected(rows)
    check(rng, rows, fmpz_mat(adjugate), det, m, [1])


@pytest.mark.thorough_except(n=[0, 1, 3])
@pytest.mark.parametrize("m", [7, 26, 2**64 - 59, 10**40])
@pytest.mark.parametrize("n", [0, 1, 3, 66])
def test_matrices_of_flint(n, m, rng):
    rows, adjugate, det = planted(rng, n, m, []) if n else ([], fmpz_mat(0, 0), 1)
    kinds = [lambda M: fmpz_mod_mat(M, fmpz_mod_ctx(m)), lambda M: nmod_mat(M, m)]
    for kind in kinds[: 1 + (m < 2**64)]:
        A = kind(fmpz_mat(rows))
        assert paradj.adj_det(A) == (kind(adjugate), det % m)
        assert paradj.inv(A) == kind(adjugate * pow(det, -1, m))
        for B in (draw(rng, n, 0, m), draw(rng, n, 2, m)):
            assert paradj.solve(A, kind(B)) == kind(adjugate * B * pow(det, -1, m))


def test_a_determinant_that_is_no_unit_does_not_divide():
    problem = problem_of([[2, 1], [0, 1]], divided=True)
    assert integer_calls.compute_modulo(26, problem, Options()) == (None, 2)


@pytest.mark.parametrize("B", [nmod_mat(3, 1, 7), nmod_mat(2, 1, 5)])
def test_a_right_side_that_does_not_fit_is_refused(B):
    with pytest.raises(ValueError, match="right side"):
        modulo(7, nmod_mat(2, 2, 7), B)


def sparse_rows(rng, n, m, per_row, lost_rank=0):
    """Rows with a shuffled diagonal and one long line, of which the last `lost_rank` repeat."""
    factors = [1, 1, 1, gcd(m, 2), gcd(m, 3), gcd(m, 20)]
    rows = [[0] * n for _ in range(n)]
    for i, j in enumerate(rng.sample(range(n), n)):
        for k in [j, *rng.sample(range(n), n if i == n // 2 else rng.randint(0, per_row))]:
            rows[i][k] = rng.randrange(-m, m) * rng.choice(factors) or 1
    return rows[: n - lost_rank] + [list(rows[0]) for _ in range(lost_rank)]


def numerators_by_cayley_hamilton(rows, B):
    A, X = fmpz_mat(rows), B * 0
    det, *others = A.charpoly().coeffs()
    for coefficient in reversed(others):
        X = A * X + B * coefficient
    return X * (-1) ** (len(rows) - 1), det * (-1) ** len(rows)


def sparse_task(m, A, B, **keywords):
    task = _core.ProblemTask(problem_of(A, B, **keywords), Options(), m)
    assert task.is_sparse or m == 2  # Packed bits are quicker at these orders.
    return task


def outcome(task, m):
    task.run()
    X, det = task.result()
    return reduced(X, m) if isinstance(X, nmod_mat) else X, det


@pytest.mark.thorough_except(m=[2, 360, 65521, 2**64 - 59, 10**40])
@pytest.mark.parametrize("m", PRIMES + COMPOSITES)
def test_sparse_matrices_of_any_rank(m, rng):
    n = 44
    for per_row, lost_rank in (0, 0), (1, 0), (3, 0), (4, 0), (1, 1), (3, 1), (2, 2), (0, 20):
        rows, B = sparse_rows(rng, n, m, per_row, lost_rank), draw(rng, n, rng.choice([1, 35]), m)
        X, det = numerators_by_cayley_hamilton(rows, B)
        det, right = int(det % m), reduced(B, m)
        quotient = reduced(X * pow(det, -1, m), m) if gcd(det, m) == 1 else None
        assert outcome(sparse_task(m, rows, right, sparse=True), m) == (reduced(X, m), det)
        assert outcome(sparse_task(m, rows, right, divided=True), m) == (quotient, det)
        held = nmod_mat(rows, m) if m < 2**64 else fmpz_mod_mat(rows, fmpz_mod_ctx(m))
        assert outcome(sparse_task(m, rows, []), m)[1] == int(paradj.det(held)) == det


@pytest.mark.parametrize("m", [6, 2**62, 30**20])
def test_bands_of_zero_divisors(m, rng):
    """The determinant is a unit or nearly so, though few entries or none are."""
    n = 48
    for block in [[2, 3], [3, 2]], [[2, 3], [3, 5]], [[1, 2], [2, 6]]:
        rows = [[rng.randrange(9) * 6 * (0 < j - i < 4) for j in range(n)] for i in range(n)]
        for i in range(0, n, 2):
            rows[i][i : i + 2], rows[i + 1][i : i + 2] = block
        rows[0] = [2 * x for x in rows[0]]
        rows, B = [list(column) for column in zip(*rows, strict=True)], draw(rng, n, 2, m)
        X, det = numerators_by_cayley_hamilton(rows, B)
        assert outcome(sparse_task(m, rows, reduced(B, m)), m) == (reduced(X, m), det % m)


@pytest.mark.parametrize("m", [2**61 - 1, 10**40])
def test_a_sparse_job_survives_each_refused_allocation(m, rng):
    rows, B = sparse_rows(rng, 90, m, 5), reduced(draw(rng, 90, 3, m), m)
    wanted, budget, refusals = outcome(sparse_task(m, rows, B), m), 1, 0
    while True:
        task = sparse_task(m, rows, B)
        task.limit(budget, 1)
        try:
            assert outcome(task, m) == wanted
            break
        except _core.OverBudget as error:
            budget, refusals = max(budget + 1, error.args[0]), refusals + 1
    assert refusals > 5


@pytest.mark.parametrize("m", [2**31 - 1, 6**20])
def test_a_large_singular_matrix_has_no_quotient(m, rng):
    rows = reduced(draw(rng, 199, 200, m), m)
    for B in None, rows + rows[1:2]:
        problem = problem_of(rows + rows[:1], B, divided=True)
        assert integer_calls.compute_modulo(m, problem, Options()) == (None, 0)


@pytest.mark.parametrize("m", [2**24 + 43, 2**32 - 5, 2**61 - 1, 2**64 - 59])
def test_moderate_orders_modulo_a_word_prime(m, rng):
    for tail in [], [0], [0, 0]:
        rows, adjugate, det = planted(rng, 30, m, tail)
        check(rng, rows, adjugate, det, m)
        if tail:
            problem = problem_of(rows, divided=True)
            assert integer_calls.compute_modulo(m, problem, Options()) == (None, 0)
