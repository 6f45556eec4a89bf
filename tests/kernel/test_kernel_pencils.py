"""Pencils A + x·E, against cofactor expansion and against values at a point."""

from itertools import chain
from math import comb

import oracle
import pytest
from flint import fmpz, fmpz_mat, fmpz_poly, nmod_mat, nmod_poly
from plain_problems import problem_of, values_of

from paradj._domains.polynomials import pencils
from paradj._options import Options

FIRST_PRIME = next(p for p in range(2**24 - 17, 0, -1) if fmpz(p).is_prime())
FIRST_SHIFT = 1234567
x = fmpz_poly([0, 1])


@pytest.fixture(autouse=True)
def at_every_order(monkeypatch):
    monkeypatch.setattr(pencils, "MIN_ORDERS", dict.fromkeys(pencils.MIN_ORDERS, (1, 1)))


def matrix(rng, rows, columns, bits=4, share=1):
    def entry():
        return rng.randint(-(2**bits), 2**bits) if rng.random() < share else 0

    return fmpz_mat(rows, columns, [entry() for _ in range(rows * columns)])


def diagonal(values):
    n = len(values)
    return fmpz_mat([[values[i] * (i == j) for j in range(n)] for i in range(n)])


def pencil(A, E):
    return [
        [a + x * e for a, e in zip(*rows, strict=True)]
        for rows in zip(A.tolist(), E.tolist(), strict=True)
    ]


def low_rank(rng, n, rank):
    return matrix(rng, n, rank) * matrix(rng, rank, n)


def singular(rng, n, defect):
    """Kronecker's blocks of shapes k x (k + 1) and their transposes: both kernels depend on x."""
    A, E, i, j = fmpz_mat(n, n), fmpz_mat(n, n), 0, 0
    for _ in range(defect):
        k = n // (2 * defect) - 1
        for t in range(k):
            E[i + t, j + t] = A[i + t, j + t + 1] = 1
            E[i + k + t, j + k + 1 + t] = A[i + k + t + 1, j + k + 1 + t] = 1
        i, j = i + 2 * k + 1, j + 2 * k + 1
    for t in range(i, n):
        E[t, t], A[t, t] = 1, rng.choice([0, -FIRST_SHIFT])
    U, V = matrix(rng, n, n), matrix(rng, n, n)
    return U * A * V, U * E * V


KINDS = {
    "characteristic": lambda rng, n: (matrix(rng, n, n, 8), diagonal([1] * n)),
    "negated": lambda rng, n: (matrix(rng, n, n, 26), diagonal([-1] * n)),
    "derogatory": lambda rng, n: (matrix(rng, n, n, 1, 0.15), diagonal([1] * n)),
    "dense": lambda rng, n: (matrix(rng, n, n, 70), matrix(rng, n, n, 200)),
    "part of the diagonal": lambda rng, n: (
        matrix(rng, n, n, 3, 0.4),
        diagonal([3, *(rng.randint(0, 1) for _ in range(n - 1))]),
    ),
    "low rank": lambda rng, n: (matrix(rng, n, n), low_rank(rng, n, 2)),
    "both singular": lambda rng, n: (low_rank(rng, n, n // 2), low_rank(rng, n, n - n // 2)),
    "unlucky prime": lambda rng, n: (
        low_rank(rng, n, 1) + FIRST_PRIME * matrix(rng, n, n),
        low_rank(rng, n, 1) + FIRST_PRIME * matrix(rng, n, n),
    ),
    "unlucky points": lambda rng, n: (
        diagonal([1, 0, *(-FIRST_SHIFT - k // 2 for k in range(n - 2))]),
        diagonal([0, *[1] * (n - 1)]),
    ),
    "rank n - 1": lambda rng, n: singular(rng, n, 1),
    "rank n - 2": lambda rng, n: singular(rng, n, 2),
}


def as_pencil(rows, B, zero, threads=None):
    problem, options = problem_of(rows, B), Options(threads=threads)
    result = pencils.suits(problem, zero, options) and pencils.cramer(problem, zero, options)
    return result and values_of(result, problem)


def check(rng, rows, zero, prime=0):
    n = len(rows)
    rows = [[zero + f for f in row] for row in rows]
    adjugate, det = oracle.adj_det(rows, zero, zero + 1)
    may_decline = 0 < prime <= n or (prime > 2**24 and not det)
    right = [[zero + f for f in row] for row in pencil(*(matrix(rng, n, 5, 40) for _ in "AE"))]
    for B, expected in (None, adjugate), ([], []), (right, oracle.times(adjugate, right, zero)):
        if B is None and prime > 2**24:
            continue  # Evaluation serves that adjugate at every order.
        result = as_pencil(rows, B, zero)
        if result or not may_decline:
            assert result == (expected, det)


@pytest.mark.thorough_except(
    kind=["characteristic", "derogatory", "both singular", "unlucky prime"]
)
@pytest.mark.parametrize("kind", KINDS)
def test_integers(rng, kind, instruction_set):
    for n in 4, 5, 9:
        check(rng, pencil(*KINDS[kind](rng, n)), fmpz_poly())


@pytest.mark.thorough_except(prime=[3])
@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("prime", [2, 3, 11, 65521, 2**64 - 59])
def test_residues(rng, kind, prime):
    for n in 4, 7:
        rows = pencil(*KINDS[kind](rng, n))
        rows[0][0] += x * all(f[1] % prime == 0 for row in rows for f in row)
        check(rng, rows, nmod_poly([], prime), prime)


@pytest.mark.thorough_except(kind=["characteristic", "low rank"])
@pytest.mark.parametrize("kind", KINDS)
def test_gaussian_integers(rng, kind):
    """With i as 2^4000, the two parts are the digits of a remainder modulo i² + 1."""
    i, n = 2**4000, 5
    real, other = (pencil(*KINDS[kind](rng, n)) for _ in range(2))
    for imaginary in other, real:
        rows = [
            [a + i * b for a, b in zip(*pair, strict=True)]
            for pair in zip(real, imaginary, strict=True)
        ]
        adjugate, det = oracle.adj_det(rows, fmpz_poly(), fmpz_poly([1]))
        a, b = pencils.of_gaussian_parts([problem_of(real), problem_of(imaginary)], Options())
        parts = ([part.determinant(), *part.matrix.entries()] for part in (a, b))
        found = zip([det, *chain(*adjugate)], *parts, strict=True)
        assert all((f - re - i * im).content() % (i * i + 1) == 0 for f, re, im in found)


@pytest.mark.thorough_except(scale=[2**27 - 32, 2**80])
@pytest.mark.parametrize("scale", [1, 2**25, 2**27 - 32, 2**27, 2**80])
@pytest.mark.parametrize("leading", [1, 2**30])
def test_tight_bounds(scale, leading):
    """A Hadamard matrix has the longest minors, and a multiple of I the binomial coefficients."""
    H = fmpz_mat([[(-1) ** (i & j).bit_count() for j in range(8)] for i in range(8)])
    for A, E in (H * scale, diagonal([leading] * 8)), (H * scale, H * leading):
        rows = pencil(A, E)
        assert as_pencil(rows, None, fmpz_poly()) == oracle.adj_det(rows, 0 * x, x**0)
    rows = pencil(diagonal([scale] * 40), diagonal([leading] * 40))
    _, det = as_pencil(rows, [], fmpz_poly())
    assert det.coeffs() == [comb(40, k) * scale ** (40 - k) * leading**k for k in range(41)]


@pytest.mark.thorough_except(n=range(100))
@pytest.mark.parametrize(
    ("kind", "n", "columns", "prime"),
    [
        ("characteristic", 29, None, 0),
        ("derogatory", 140, 1, 0),
        ("both singular", 26, 9, 0),
        ("low rank", 40, None, 0),
        ("characteristic", 135, 17, 16777153),
        ("both singular", 24, 2, 2**64 - 59),
        ("characteristic", 16, 0, 2**31 - 1),
    ],
)
def test_larger_orders_at_a_point(rng, kind, n, columns, prime):
    A, E = KINDS[kind](rng, n)
    zero, p = (nmod_poly([], prime), prime) if prime else (fmpz_poly(), 2**61 - 1)
    B = diagonal([1] * n) if columns is None else matrix(rng, n, columns)
    right = None if columns is None else [[zero + c for c in row] for row in B.tolist() if row]
    rows = [[zero + f for f in row] for row in pencil(A, E)]
    X, det = as_pencil(rows, right, zero, threads=3)

    point = rng.randrange(p)
    value = nmod_mat(A + E * point, p)
    assert int(det(point)) % p == value.det() != 0
    expected = value.inv() * nmod_mat(B, p) * value.det()
    assert [int(f(point)) % p for row in X for f in row] == expected.entries()
