"""The pure-Python algorithms, on plain integers."""

import itertools
import random
import sys
from functools import partial
from operator import mul

import oracle
import pytest
from plain_problems import problem_of, values_of

from paradj._options import Options
from paradj._pure import division_free, elimination, minors, recursion
from paradj._pure.padding import pad


class Integers:
    """Fails on a division that is not exact, and counts the others."""

    zero, one = 0, 1
    divisions = 0

    def is_zero(self, a):
        return a == 0

    def exact_div(self, a, b):
        quotient, remainder = divmod(a, b)
        assert remainder == 0
        self.divisions += 1
        return quotient


def run(algorithm, A, B=None, progress=None, ring=None):
    problem = problem_of(A, B)
    result = algorithm.cramer(ring or Integers(), problem, Options(progress=progress))
    return values_of(result, problem)


ALGORITHMS = {
    algorithm.__name__.rpartition(".")[2]: partial(run, algorithm)
    for algorithm in (recursion, elimination, minors, division_free)
}
every_algorithm = pytest.mark.parametrize("algorithm", ALGORITHMS.values(), ids=ALGORITHMS)


def random_matrix(rng, n):
    """Draw a rank and a density, so that zero pivots turn up at every level."""
    rank = rng.choice([n, n, n, max(n - 1, 0), rng.randint(0, n)])
    density = rng.choice([0.2, 0.5, 1])
    rows = [[rng.randint(-4, 4) * (rng.random() < density) for _ in range(n)] for _ in range(rank)]
    for _ in range(n - rank):
        weights = [rng.randint(-1, 1) for _ in rows]
        rows.append(
            [sum(w * row[j] for w, row in zip(weights, rows, strict=True)) for j in range(n)]
        )
    rng.shuffle(rows)
    return rows


def right_sides(rng, n):
    """No columns, and few and many of them, on both sides of every cut-off."""
    yield []
    for width in (1, 2, 3, n + 1):
        yield [[rng.randint(-2, 2) for _ in range(width)] for _ in range(n)]


def product(A, B):
    return B and [[sum(map(mul, row, column)) for column in zip(*B, strict=True)] for row in A]


def test_example_of_the_paper_with_its_intermediate_values():
    rows = [[0, 2, -2, 2], [1, -3, 1, -2], [3, 0, -3, 0], [-1, 3, -1, 1]]
    step = {}

    def record(frame, event, _):
        if event == "return" and frame.f_code is recursion.par_adj_d.__code__:
            step.update({name: getattr(x, "rows", x) for name, x in frame.f_locals.items()})

    sys.setprofile(record)
    try:
        adj, det = run(recursion, rows)
    finally:
        sys.setprofile(None)

    # The paper misprints B* and M; its other values follow from these.
    expected = {
        "α": -2,
        "A_": [[-3, -2], [-1, 0]],
        "β": 9,
        "B_": [[3, 0], [1, 3]],
        "N": [[-9, 0], [-6, 3]],
        "M": [[4, -2], [2, -2]],
        "F": [[-18, 18], [-6, 12]],
        "φ": 6,
        "F_": [[12, -18], [6, -18]],
        "φ1": 6,
        "H": [[9, 12], [0, 6]],
        "L": [[2, -6], [0, -6]],
        "H1": [[-9, -12], [-6, -6]],
        "L1": [[4, -6], [2, 0]],
    }
    assert {name: step[name] for name in expected} == expected
    assert adj == [[-9, -12, 4, -6], [-6, -6, 2, 0], [-9, -12, 2, -6], [0, -6, 0, -6]]
    assert det == 6


@pytest.mark.thorough
@every_algorithm
def test_all_binary_matrices_of_order_three(algorithm):
    for bits in itertools.product((0, 1), repeat=9):
        rows = [list(bits[i : i + 3]) for i in (0, 3, 6)]
        adj, det = oracle.adj_det(rows)
        assert algorithm(rows) == (adj, det)
        assert algorithm(rows, []) == ([], det)
        assert algorithm(rows, [[1], [10], [100]]) == (product(adj, [[1], [10], [100]]), det)


@pytest.mark.thorough_except(n=range(5))
@every_algorithm
@pytest.mark.parametrize("n", range(10))
def test_against_cofactor_expansion(algorithm, n):
    rng = random.Random(n)
    for _ in range(25 if n < 9 else 5):
        rows = random_matrix(rng, n)
        before = [list(row) for row in rows]
        adj, det = oracle.adj_det(rows)
        assert algorithm(rows) == (adj, det)
        for B in right_sides(rng, n):
            assert algorithm(rows, B) == (product(adj, B), det)
        assert rows == before


@pytest.mark.thorough_except(n=[15])
@pytest.mark.parametrize("n", [15, 16, 17])
def test_deep_recursion_agrees_with_the_division_free_algorithm(n):
    rng = random.Random(n)
    for _ in range(12):
        rows = random_matrix(rng, n)
        assert run(recursion, rows) == run(division_free, rows)


@pytest.mark.parametrize("n", [16, 32, 64])
def test_pivoting_keeps_the_cost_cubic(n):
    rng = random.Random(n)
    for order in (list(reversed(range(n))), rng.sample(range(n), n)):
        rows = [[int(j == k) for j in range(n)] for k in order]
        ring = Integers()
        adj, det = run(recursion, rows, ring=ring)
        assert det in (1, -1)
        assert adj == [[det * row[i] for row in rows] for i in range(n)]
        assert ring.divisions < 2 * n**3


@pytest.mark.thorough
@every_algorithm
def test_progress_rises_to_a_fixed_total(algorithm):
    rng = random.Random(0)
    for n in [*range(9)] * 4:
        for B in (None, *right_sides(rng, n)):
            reports = []
            algorithm(random_matrix(rng, n), B, lambda *report, log=reports: log.append(report))
            done, totals = zip(*reports, strict=True)
            assert list(done) == sorted(set(done))
            assert set(totals) == {done[-1]}


@pytest.mark.parametrize(("n", "size"), [(0, 2), (1, 2), (2, 2), (3, 4), (4, 4), (5, 8)])
def test_padding_borders_with_the_identity(n, size):
    padded = pad([[7] * n for _ in range(n)], 0, 1)
    assert padded == [
        [7 if max(i, j) < n else int(i == j) for j in range(size)] for i in range(size)
    ]


def test_elimination_of_a_band_is_linear_in_the_order():
    n, ring = 200, Integers()
    A = [[{0: 2, 1: -1}.get(abs(i - j), 0) for j in range(n)] for i in range(n)]
    first_column = [[int(i == 0)] for i in range(n)]
    assert run(elimination, A, first_column, ring=ring) == ([[n - i] for i in range(n)], n + 1)
    assert ring.divisions < 8 * n
