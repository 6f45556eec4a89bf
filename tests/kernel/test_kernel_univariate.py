"""Polynomials in one variable, against cofactors that are expanded on FLINT's polynomials."""

from itertools import product

import oracle
import pytest
from flint import fmpq_poly, fmpz, fmpz_mat, fmpz_mod_poly_ctx, fmpz_poly, nmod_poly
from plain_problems import problem_of, values_of

import paradj
from paradj._bridge.univariate_calls import Evaluation
from paradj._domains.polynomials import packing
from paradj._options import Options

x = fmpz_poly([0, 1])
# Too few points, just enough, few roots of unity, a working prime; beyond those; composite.
MODULI = [2, 3, 7, 13, 17, 1019, 65521, 2**24 - 17, 2**24 - 3, 2**61 - 1, 2**64 - 59, 2**127 - 1]
MODULI += [4, 6, 1009 * 1013, 2**63, 10**40, (2**31 - 1) ** 2]


def ring_of(m):
    if not m:
        return fmpz_poly
    return (lambda f: nmod_poly(f, m)) if m < 2**64 else fmpz_mod_poly_ctx(m)


def mapped(convert, rows):
    return [[convert(f) for f in row] for row in rows]


def draw(rng, rows, columns, degree, size):
    def entry():
        return fmpz_poly([rng.randint(-size, size) for _ in range(degree + 1)])

    return [[entry() for _ in range(columns)] for _ in range(rows)]


def times(A, B):
    return [[sum(map(lambda a, b: a * b, row, c)) for c in zip(*B, strict=True)] for row in A]


def evaluated(zero, problem, options):
    return Evaluation(problem, zero, options).cramer(problem, options)


def check(A, B, m=0, routes=(evaluated,)):
    ring = ring_of(m)
    adj, det = oracle.adj_det(A)
    for route, (right, expected) in product(routes, [(None, adj), ([], []), (B, times(adj, B))]):
        problem = problem_of(A, right).map(lambda f: ring(fmpz_poly(f)))
        result = route(ring(fmpz_poly()), problem, Options())
        X = mapped(lambda f: ring(fmpz_poly(f)), expected)
        assert values_of(result, problem) == (X, ring(det))


@pytest.mark.thorough_except(m=[0, 2, 65521, 2**61 - 1, 6, 10**40])
@pytest.mark.parametrize("m", [0, *MODULI])
def test_every_rank(rng, m):
    for n, degree in (1, 5), (2, 0), (3, 4), (4, 2), (5, 3):
        B = draw(rng, n, rng.choice([1, 3, 9]), rng.randrange(7), m or 2**70)
        check(draw(rng, n, n, degree, m or 99), B, m, [evaluated, packing.cramer])
        for rank in range(max(n - 2, 1), n):
            check(times(draw(rng, n, rank, 1, 9), draw(rng, rank, n, degree, m or 9)), B, m)


@pytest.mark.parametrize("m", [0, 2, 1019, 65521, 2**61 - 1])
def test_long_and_uneven_degrees(rng, m, instruction_set):
    A, B = draw(rng, 3, 3, 2, m or 9), draw(rng, 3, 2, 1, 9)
    check(draw(rng, 3, 3, 300, m or 9), B, m)
    check(draw(rng, 1, 3, 700, m or 9) + A[1:], B, m)
    check(mapped(lambda f: f(x**64), A), draw(rng, 3, 1, 500, 9), m)


@pytest.mark.parametrize("bits", [51, 52, 62, 63, 4000])
def test_long_coefficients(rng, bits):
    check(draw(rng, 3, 3, 2, 2**bits), draw(rng, 3, 1, 1, 2**bits))


@pytest.mark.parametrize("m", [0, 13, 65521])
def test_coefficients_and_degrees_at_their_bounds(m):
    signs = [[1, 1, 1, 1], [1, -1, 1, -1], [1, 1, -1, -1], [1, -1, -1, 1]]
    for size, degree in product([*(2**k for k in range(13)), 2**23 - 1], [0, 3, 4]):
        A = [[s * size * x**degree for s in row] for row in signs]
        check(A, [row[:1] for row in A], m, [evaluated, packing.cramer])


def test_singular_at_every_point_or_prime(rng):
    primes = fmpz(1)
    for p in range(2**24 - 1000, 2**24):
        primes *= p if fmpz(p).is_prime() else 1
    for factor, m in (fmpz_poly([primes]), 0), (x**16 - 1, 0), (x**5 - 1, 31):
        A = draw(rng, 4, 4, 1, 9)
        check(mapped(lambda f, factor=factor: f * factor, A[:2]) + A[2:], draw(rng, 4, 1, 1, 9), m)


@pytest.mark.parametrize("m", [2**64 - 59, 19 * (2**61 - 1), 17 * (2**61 - 1)])
def test_long_moduli_at_every_rank(rng, m):
    """An order at which lifting is dear, with 19 points. Modulo 17 two of those coincide."""
    A, B = draw(rng, 9, 9, 2, m), draw(rng, 9, 2, 2, m)
    for rows in A, [*A[:-1], A[0]], [*A[:-2], *A[:2]]:
        for right in None, [], B:
            problem = problem_of(rows, right).map(ring_of(m))
            zero = ring_of(m)(fmpz_poly())
            result, lifted = (
                evaluated(zero, problem, Options()),
                packing.cramer(zero, problem, Options()),
            )
            assert values_of(result, problem) == values_of(lifted, problem)


@pytest.mark.thorough_except(threads=[3], m=[0, 3])
@pytest.mark.parametrize(
    ("m", "threads"), [(0, 1), (0, 3), (3, 3), (65521, 3), (2**61 - 1, 3), (2**89 - 1, 1)]
)
def test_several_panels(rng, m, threads):
    n, ring = 19, ring_of(m)
    A = draw(rng, n, n, 3, m or 99)
    adj, det = paradj.adj_det(mapped(ring, A), threads=threads)
    assert det.degree() > 0
    assert det(ring(fmpz_poly([5]))) == ring(fmpz_poly([fmpz_mat(mapped(lambda f: f(5), A)).det()]))
    assert times(mapped(ring, A), adj) == [[det * int(i == j) for j in range(n)] for i in range(n)]


@pytest.mark.parametrize("method", ["auto", "multimodular", "paradj", "division-free"])
def test_fractions(rng, method):
    for n, degree in (2, 50), (4, 3):
        A = mapped(lambda f: fmpq_poly(f, rng.randint(1, 12)), draw(rng, n, n, degree, 9))
        assert paradj.adj_det(A, method) == oracle.adj_det(A)


@pytest.mark.parametrize("m", [0, 2, 10**40])
def test_sparse_matrices(rng, m):
    n, ring = 24, ring_of(m)
    diagonal = [ring(f + x**3) for f in draw(rng, 1, n, 2, 9)[0]]
    A = [[f * int(i == j) for j in range(n)] for i, f in enumerate(diagonal)]
    adj, det = paradj.adj_det(A)
    expected = ring(fmpz_poly([1]))
    for f in diagonal:
        expected *= f
    assert det == expected == paradj.det(A)
    assert times(A, adj) == [[det * int(i == j) for j in range(n)] for i in range(n)]


@pytest.mark.thorough_except(m=[0])
@pytest.mark.parametrize("m", [0, 2**61 - 1])
def test_a_long_job_reports_progress_and_stops(rng, m):
    def stop(done, total):
        if 0 < done < total:
            raise KeyboardInterrupt

    A = mapped(ring_of(m), draw(rng, 120, 120, 4, m or 2**20))
    with pytest.raises(KeyboardInterrupt):
        paradj.det(A, progress=stop)


@pytest.mark.parametrize("m", [0, 65521, 2**61 - 1])
def test_a_result_too_large_for_memory_is_refused(rng, monkeypatch, m):
    A = mapped(ring_of(m), draw(rng, 100, 100, 3, m or 9))
    monkeypatch.setenv("PARADJ_MEMORY_LIMIT", "16M")
    with pytest.raises(MemoryError, match="PARADJ_MEMORY_LIMIT"):
        paradj.adjugate(A)


def test_the_bound_on_the_coefficients_holds_and_is_reached(rng):
    for n, degree, size in product([1, 2, 4], [0, 1, 5, 63], [1, 2**20 - 1]):
        A = draw(rng, n, n, degree, size)
        adj, det = oracle.adj_det(A)
        longest = max(fmpz_poly(f).height_bits() for row in [*adj, [det]] for f in row)
        assert longest <= Evaluation(problem_of(A), 0 * x, Options()).bits
    orthogonal = [[8 * x**2, 8 * x**3], [8 * x, -8 * x**2]]
    assert Evaluation(problem_of(orthogonal), 0 * x, Options()).bits == (128).bit_length()
