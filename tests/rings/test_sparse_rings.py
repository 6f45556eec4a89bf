"""Sparse matrices modulo m and over finite fields, where the ordering route serves."""

import random
import tracemalloc

import oracle
import pytest
from flint import fmpz_mat, fmpz_mod_ctx, fmpz_mod_mat, fq_default_ctx, nmod_mat
from plain_problems import problem_of, values_of

import paradj
from paradj import _driver
from paradj._domains.residues import Residues
from paradj._options import Options
from paradj._pure import euclidean

MODULI = [1, 2, 12, 2**10, 65521, 2**61 - 1, 2**64, 6**30, 2**89 - 1]


class PlainIntegers(_driver.Domain):
    name, zero, one = "plain integers", 0, 1


def stored(domain, A, B, progress=None):
    problem = problem_of(A, B, sparse=True)
    X, det = values_of(_driver.run(domain, problem, Options(progress=progress)), problem)
    return reduced(X.tolist(), domain.modulus) if isinstance(X, nmod_mat) else X, det


def small_cases(rng, count):
    for _ in range(count):
        n, density = rng.randint(1, 7), rng.choice([0.25, 0.4, 0.8])
        A = [[rng.randint(-9, 9) * (rng.random() < density) for _ in range(n)] for _ in range(n)]
        B = [[rng.randint(-9, 9) for _ in range(2)] for _ in range(n)]
        adj, det = oracle.adj_det(A)
        yield A, B, [list(map(int, row)) for row in (fmpz_mat(adj) * fmpz_mat(B)).tolist()], det


def shuffled_band(rng, n, width, bound=99):
    rows, columns = rng.sample(range(n), n), rng.sample(range(n), n)
    return [[rng.randint(1, bound) if abs(i - j) <= width else 0 for j in columns] for i in rows]


def reduced(rows, m):
    return [[int(x) % m for x in row] for row in rows]


@pytest.mark.thorough_except(m=[12, 65521])
@pytest.mark.parametrize("m", MODULI)
def test_residues_against_cofactor_expansion(m):
    for A, B, X, det in small_cases(random.Random(m), 150):
        expected = reduced(X, m), det % m
        problem = problem_of(A, B)
        assert values_of(euclidean.cramer(m, problem, Options()), problem) == expected
        assert stored(Residues(m), A, B) == expected
        assert stored(Residues(m), A, [])[1] == det % m


@pytest.mark.thorough
def test_a_domain_against_cofactor_expansion_with_exact_progress():
    for A, B, X, det in small_cases(random.Random(0), 400):
        for right, expected in (B, X), ([], []):
            reports = []
            found = stored(PlainIntegers(), A, right, lambda *x, log=reports: log.append(x))
            assert found == (expected, det)
            done, totals = zip(*reports, strict=True)
            assert list(done) == sorted(set(done))
            assert set(totals) == {done[-1]}


@pytest.mark.thorough_except(width=[20])
@pytest.mark.parametrize("m", MODULI[1:])
@pytest.mark.parametrize("width", [1, 20])
def test_bands_in_every_container(m, width):
    rng = random.Random(m)
    A, B = shuffled_band(rng, 70, width), [[rng.randrange(m)] for _ in range(70)]
    det = fmpz_mat(A).det()
    X = reduced((fmpz_mat(A).solve(fmpz_mat(B)) * det).numer_denom()[0].tolist(), m)
    assert paradj.adj_det(A, times=B, modulus=m) == (X, det % m)
    assert paradj.det(A, modulus=m) == det % m
    assert stored(Residues(m), A, B)[0] == X
    assert stored(Residues(m), A, [])[1] == det % m
    for matrix in [fmpz_mod_mat(A, fmpz_mod_ctx(m))] + ([nmod_mat(A, m)] if m < 2**64 else []):
        assert int(paradj.det(matrix)) == det % m
        assert reduced(paradj.adjugate(matrix, times=B).tolist(), m) == X
        if det.gcd(m) == 1:
            assert reduced((matrix * paradj.solve(matrix, B)).tolist(), m) == B
        else:
            with pytest.raises(paradj.SingularMatrixError):
                paradj.solve(matrix, B)


def test_a_band_over_a_finite_field():
    field, A = fq_default_ctx(101, 2), shuffled_band(random.Random(0), 60, 2)
    rows = [[field.gen() * x for x in row] for row in A]
    assert paradj.det(rows) == field.gen() ** 60 * int(fmpz_mat(A).det())


def test_a_singular_matrix_modulo_a_long_prime_has_no_solution():
    with pytest.raises(paradj.SingularMatrixError):
        paradj.solve([[1, 2], [2, 4]], [1, 2], modulus=2**89 - 1)


@pytest.mark.thorough
@pytest.mark.parametrize("m", [2**61 - 1, 10**30])
def test_a_long_band_takes_memory_in_proportion(m):
    sparse = pytest.importorskip("scipy.sparse")
    n = 3000
    order = random.Random(0).sample(range(n), n)
    A = sparse.diags([-1, 2, -1], [-1, 0, 1], (n, n), "csr", int)[order][:, order]
    tracemalloc.start()
    try:
        assert paradj.det(A, modulus=m) == n + 1
        assert tracemalloc.get_traced_memory()[1] < n * n
    finally:
        tracemalloc.stop()
