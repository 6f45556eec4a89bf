"""Sparse integer matrices: the ordering against SciPy, and the answers against python-flint."""

from random import Random

import pytest

from paradj._bridge.ordering import order


def pattern_of(rows):
    return [[j for j, x in enumerate(row) if x] for row in rows]


def shuffled(random, rows):
    columns = random.sample(range(len(rows)), len(rows))
    return [[row[j] for j in columns] for row in random.sample(rows, len(rows))]


def band(n, width, entry):
    return [[entry() if abs(i - j) <= width else 0 for j in range(n)] for i in range(n)]


def test_ordering_finds_the_finest_blocks():
    sparse = pytest.importorskip("scipy.sparse")
    random = Random(1)
    for _ in range(200):
        n, diagonal = random.randint(1, 30), random.random() < 0.7
        rows = band(n, n, lambda n=n: int(random.random() < 1.5 / n))
        for i in range(n * diagonal):
            rows[i][i] = 1
        rows = shuffled(random, rows)
        found = order(pattern_of(rows))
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
    P, Q, _ = order(pattern_of(rows))
    assert max(abs(i - j) for i in range(200) for j in range(200) if rows[P[i]][Q[j]]) <= 12


@pytest.mark.parametrize("pattern", [[[1]], [[-1]], [[0, 0], [1]], [[1, 0], [1]]])
def test_bad_pattern_is_refused(pattern):
    with pytest.raises(ValueError, match="columns of row 0"):
        order(pattern)
