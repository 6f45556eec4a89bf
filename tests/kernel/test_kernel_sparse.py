"""Sparse integer matrices: the ordering against SciPy, and the answers against python-flint."""

from itertools import islice
from math import prod
from random import Random

import pytest
from flint import fmpq_mat, fmpz, fmpz_mat
from plain_problems import in_kernel, problem_of, task_of

import paradj
from paradj import _core
from paradj._bridge.ordering import block_triangular_form
from paradj._options import Options

PRIMES = list(islice((p for p in range(2**24 - 17, 0, -2) if fmpz(p).is_prime()), 40))
OPTIONS = Options("auto", 2, None)


def pattern_of(rows):
    return [[j for j, x in enumerate(row) if x] for row in rows]


def shuffled(random, rows):
    columns = random.sample(range(len(rows)), len(rows))
    return [[row[j] for j in columns] for row in random.sample(rows, len(rows))]


def band(n, width, entry):
    return [[entry() if abs(i - j) <= width else 0 for j in range(n)] for i in range(n)]


@pytest.mark.thorough
def test_ordering_finds_the_finest_blocks():
    sparse = pytest.importorskip("scipy.sparse")
    random = Random(1)
    for _ in range(200):
        n, diagonal = random.randint(1, 30), random.random() < 0.7
        rows = band(n, n, lambda n=n: int(random.random() < 1.5 / n))
        for i in range(n * diagonal):
            rows[i][i] = 1
        rows = shuffled(random, rows)
        found = block_triangular_form(pattern_of(rows))
        assert (found is None) == (sparse.csgraph.structural_rank(sparse.csr_matrix(rows)) < n)
        if found:
            P, Q, ends = found
            assert sorted(P) == sorted(Q) == list(range(n))
            M = [[rows[i][j] for j in Q] for i in P]
            assert all(M[i][i] for i in range(n))
            assert not any(any(row[:end]) for end in ends for row in M[end:])
            count, _ = sparse.csgraph.connected_components(sparse.csr_matrix(M), True, "strong")
            assert (len(ends), ends[-1]) == (count, n)


def test_ordering_finds_a_hidden_band():
    rows = shuffled(Random(2), band(200, 3, lambda: 1))
    P, Q, _ = block_triangular_form(pattern_of(rows))
    assert max(abs(i - j) for i in range(200) for j in range(200) if rows[P[i]][Q[j]]) <= 12


@pytest.mark.parametrize("pattern", [[[1]], [[-1]], [[0, 0], [1]], [[1, 0], [1]]])
def test_bad_pattern_is_refused(pattern):
    with pytest.raises(ValueError, match="columns of row 0"):
        block_triangular_form(pattern)


def compressed(rows):
    return [[x for x in row if x] for row in rows], pattern_of(rows)


def cramer(rows, B):
    """adj(A)·B at any rank, by Cayley and Hamilton, with no elimination."""
    A, B = fmpz_mat(rows), fmpz_mat(B)
    X = 0 * B
    for c in reversed(A.charpoly().coeffs()[1:]):
        X = A * X + c * B
    return X if len(rows) % 2 else -X


def check(random, rows, columns=2, bits=8):
    """All three questions, with the matrix in one of its three forms."""
    B = [[random.randint(-(2**bits), 2**bits) for _ in range(columns)] for _ in rows]
    det = fmpz_mat(rows).det()
    A, pattern = random.choice([(rows, None), (fmpz_mat(rows), None), compressed(rows)])
    right = B if type(A) is list else fmpz_mat(B)

    def ask(B, divided=False):
        assert task_of(A, B=B, divided=divided, pattern=pattern).is_sparse
        return in_kernel(problem_of(A, B, divided, pattern), OPTIONS)

    assert ask([]) == ([], det)
    X, d = ask(right)
    assert (type(X), d) == (type(A), det)
    if det:
        solution = fmpq_mat(rows).solve(fmpq_mat(B))
        assert ask(right, divided=True)[0] == solution
        assert fmpq_mat(fmpz_mat(X)) == solution * det
    else:
        assert fmpz_mat(X) == cramer(rows, B)
        assert ask(right, divided=True) is None


def grid_laplacian(side):
    n = side * side
    rows = [
        [-(abs(i // side - j // side) + abs(i % side - j % side) == 1) for j in range(n)]
        for i in range(n)
    ]
    for i, row in enumerate(rows):
        row[i] = -sum(row)
    return rows


def with_dependent_rows(random, rows, count):
    """Keeps the pattern's full rank."""
    for i in random.sample(range(1, len(rows) - 1, 3), count):
        rows[i] = [2 * x - 3 * y for x, y in zip(rows[i - 1], rows[i + 1], strict=True)]
    return rows


@pytest.mark.thorough_except(width=[2])
@pytest.mark.parametrize(("width", "bits"), [(1, 2), (1, 70), (2, 8), (6, 8)])
def test_bands(rng, instruction_set, width, bits):
    rows = band(90, width, lambda: rng.randint(-(2**bits), 2**bits))
    check(rng, rows)
    check(rng, shuffled(rng, rows), columns=9, bits=100)


@pytest.mark.thorough
def test_scattered_entries(rng):
    for _ in range(100):
        n, per_row = rng.randint(16, 60), rng.uniform(0, 4)
        rows = band(n, n, lambda p=per_row / n: rng.choice([-1, 1, 2]) * (rng.random() < p))
        for i in range(rng.choice([0, n - 1, n, n, n])):
            rows[i][i] = rng.choice([-1, 1, 3])
        check(rng, shuffled(rng, rows), rng.randint(1, 3))


@pytest.mark.parametrize("nullity", [1, 2, 3])
def test_singular_bands(rng, instruction_set, nullity):
    for _ in range(3):
        rows = with_dependent_rows(rng, band(64, 2, lambda: rng.randint(1, 99)), nullity)
        check(rng, shuffled(rng, rows))


@pytest.mark.parametrize("change", [0, PRIMES[0], prod(PRIMES[:4])])
def test_a_short_relation_of_rows_that_may_hold_only_modulo_the_primes(rng, change):
    rows = [[x * rng.randint(1, 2**20) for x in row] for row in grid_laplacian(16)]
    rows[60] = [2 * x - 3 * y for x, y in zip(rows[59], rows[61], strict=True)]
    rows[60][60] += change
    B = fmpz_mat([[rng.randint(1, 9)] for _ in rows])
    for A in fmpz_mat(rows), fmpz_mat(rows).transpose():
        if change:
            assert paradj.solve(A, B) == A.solve(B)
        else:
            with pytest.raises(paradj.SingularMatrixError):
                paradj.solve(A, B)


@pytest.mark.thorough_except(bits=[8])
@pytest.mark.parametrize("bits", [1, 8, 300])
def test_trees_and_hessenberg_matrices(rng, bits):
    n = 60
    tree = [(i, rng.randrange(max(i - 4, 0), i)) for i in range(1, n)]
    hessenberg = [(i, j) for i in range(n) for j in range(max(i - 1, 0), min(i + 4, n))]
    for places in tree + [(j, i) for i, j in tree] + [(i, i) for i in range(n)], hessenberg:
        rows = band(n, 0, int)
        for i, j in places:
            rows[i][j] = rng.choice([-1, 1]) * rng.randint(1, 2**bits)
        check(rng, rows)
        check(rng, shuffled(rng, rows))


def test_grid_laplacian(rng):
    rows = grid_laplacian(9)
    check(rng, rows)
    check(rng, [row[1:] for row in rows[1:]])


@pytest.mark.parametrize("coupling", [0, 0.1, 1])
@pytest.mark.parametrize("singular_blocks", [0, 1, 2])
def test_dense_blocks(rng, coupling, singular_blocks):
    block = [k for k, size in enumerate([20, 1, 3, 1, 1, 24, 7]) for _ in range(size)]
    rows = [
        [rng.randint(1, 99) * (i == j or (i < j and rng.random() < coupling)) for j in block]
        for i in block
    ]
    for i in [0, 30][:singular_blocks]:
        rows[i] = [x + y for x, y in zip(rows[i + 1], rows[i + 2], strict=True)]
    check(rng, shuffled(rng, rows))


@pytest.mark.thorough_except(count=[1, 2])
@pytest.mark.parametrize("count", [1, 2, 17, 40])
def test_pivots_and_determinants_that_the_primes_divide(rng, instruction_set, count):
    for factor in prod(PRIMES[:count]), prod(PRIMES[1 : count + 1]):
        rows = band(64, rng.randint(1, 2), lambda: rng.randint(1, 9))
        rows[0][0] = rows[-1][-1] = rows[5][4] = factor
        check(rng, rows)
        for i in 9, 40:
            rows[i] = [factor * x for x in rows[i]]
            check(rng, rows)
        check(rng, with_dependent_rows(rng, rows, 1))


def test_row_that_is_dependent_only_modulo_the_primes(rng):
    rows = grid_laplacian(8)
    rows[5][5] += prod(PRIMES)
    check(rng, rows)


def test_sums_longer_than_a_double_holds(rng, instruction_set):
    """An arrow's last row takes in 600 rows, and its corner has 300 digits."""
    n = 601
    diagonal, last_row, last_column = ([rng.randint(2, 2**22) for _ in range(n)] for _ in range(3))
    last_row[-1] = rng.getrandbits(7200)
    A = [[d, c] for d, c in zip(diagonal, last_column[:-1], strict=False)] + [last_row]
    pattern = [[i, n - 1] for i in range(n - 1)] + [list(range(n))]
    whole = prod(diagonal[:-1])
    det = whole * last_row[-1] - sum(
        whole // diagonal[i] * last_row[i] * last_column[i] for i in range(n - 1)
    )
    assert in_kernel(problem_of(A, [], False, pattern), OPTIONS) == ([], det)


def test_full_row_below_a_band(rng, instruction_set):
    """The band's rows are subtracted in groups, and 200 of them from the last row."""
    rows = band(200, 7, lambda: rng.randint(1, 9))
    rows[-1] = [rng.randint(1, 9) for _ in rows]
    check(rng, rows, columns=1)


def test_determinant_that_only_looks_short(rng):
    """Its first residues are those of 1, which the check of the solution must refute."""
    rows = [[int(i == j) for j in range(64)] for i in range(64)]
    for i in range(64):
        rows[i][(i + 1) % 64] = -1
    rows[0][1] = prod(PRIMES) * 2**6000
    check(rng, rows, columns=1)


def second_difference(n):
    pattern = [list(range(max(i - 1, 0), min(i + 2, n))) for i in range(n)]
    return [[2 if j == i else -1 for j in row] for i, row in enumerate(pattern)], pattern


@pytest.mark.thorough
def test_long_band_needs_little_memory():
    n = 20000
    A, pattern = second_difference(n)
    for B, divided in ([], False), ([[2]] * n, True):
        task = task_of(A, "auto", 2, B, divided, pattern)
        task.limit(50 * 2**20, 2)
        task.run()
        X, det = task.result()
        assert X.entries() == [i * (n + 1 - i) for i in range(1, n + 1)] if B else det == n + 1


@pytest.mark.parametrize("divided", [False, True])
def test_any_allocation_may_be_refused(rng, divided):
    rows = band(120, 3, lambda: rng.randint(1, 99))
    for i in range(60, 120):
        rows[i][:60] = [0] * 60
    B = [[1]] * 120
    expected = in_kernel(problem_of(rows, B, divided), OPTIONS)
    for budget in range(0, 10**6, 500):
        task = task_of(rows, "auto", 2, B, divided)
        task.limit(budget, 2)
        try:
            task.run()
        except _core.OverBudget:
            continue
        break
    assert budget > 0
    assert task.result()[0] == expected[0]


@pytest.mark.thorough
def test_progress_can_stop_a_long_job():
    A, pattern = second_difference(100000)
    A[0], A[-1] = [1, -1], [-1, 1]  # singular, which takes every prime to prove

    def stop(done, total):
        if done:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        in_kernel(problem_of(A, [], False, pattern), Options("auto", 2, stop))


def test_dense_matrices_are_not_taken_as_sparse_and_other_types_are_refused(rng):
    assert not task_of(band(40, 40, lambda: rng.randint(-9, 9)), B=[]).is_sparse
    rows = band(40, 1, lambda: 1)
    for A, B in ([*rows[:-1], [0.0] * 40], []), ([*rows[:-1], [1]], []), (rows, [[0.5]] * 40):
        with pytest.raises(TypeError, match="ints"):
            task_of(A, B=B)


@pytest.mark.thorough
def test_public_calls_take_scipy_matrices_as_they_are():
    sparse = pytest.importorskip("scipy.sparse")
    n = 30000  # 7 GB as a dense array
    A = sparse.diags_array([-1, 2, -1], offsets=[-1, 0, 1], shape=(n, n), dtype=int)
    assert paradj.det(A) == n + 1
    assert list(paradj.solve(A, [1] + [0] * (n - 2) + [1])) == [1] * n
