"""Matrices of fractions, whichever way their denominators are cleared, against python-flint."""

from fractions import Fraction
from math import gcd

import pytest
from flint import fmpq, fmpq_mat

import paradj

# For each entry (i, j), given random values k of the lines.
DENOMINATORS = {
    "none": lambda rng, k, i, j: 1,
    "of rows": lambda rng, k, i, j: k[i],
    "of columns": lambda rng, k, i, j: k[j],
    "short": lambda rng, k, i, j: rng.randint(1, 128),
    "long": lambda rng, k, i, j: rng.getrandbits(70) + 1,
    "binary": lambda rng, k, i, j: 2 ** rng.randrange(90),
    "hilbert": lambda rng, k, i, j: i + j + 1,
}


def sample(rng, kind, n, columns):
    k = [rng.getrandbits(80) + 1 for _ in range(max(n, columns))]
    entries = [
        fmpq(1 if kind == "hilbert" else rng.randint(-99, 99), DENOMINATORS[kind](rng, k, i, j))
        for i in range(n)
        for j in range(columns)
    ]
    return fmpq_mat(n, columns, entries)


def fractions(matrix):
    return [[Fraction(int(x.p), int(x.q)) for x in row] for row in matrix.tolist()]


@pytest.mark.thorough_except(n=[1, 5])
@pytest.mark.parametrize("kind", DENOMINATORS)
@pytest.mark.parametrize("n", [1, 2, 5, 11])
def test_every_function(kind, n, rng):
    while not (det := (A := sample(rng, kind, n, n)).det()):
        pass
    inverse, rows = A.inv(), fractions(A)
    assert paradj.det(A) == det
    assert paradj.inv(A) == inverse
    assert paradj.adj_det(A) == (inverse * det, det)
    # Fractions compare by their parts, so these are in lowest terms too.
    assert paradj.inv(rows) == fractions(inverse)
    assert paradj.adjugate(rows) == fractions(inverse * det)
    for right, columns in (("none", 1), ("short", 1), ("of columns", 3), ("long", n)):
        B = sample(rng, right, n, columns)
        assert paradj.solve(A, B) == inverse * B
        assert paradj.adj_det(A, times=B) == (inverse * B * det, det)
        assert paradj.solve(rows, fractions(B)) == fractions(inverse * B)
    assert fractions(A) == rows


@pytest.mark.parametrize("shape", [(0, 0), (0, 2), (1, 0), (3, 0)])
def test_empty_shapes(shape):
    A, B = fmpq_mat.hilbert(shape[0], shape[0]), fmpq_mat(*shape)
    assert paradj.solve(A, B) == B
    assert paradj.adj_det(A, times=B) == (B, A.det())
    assert paradj.inv(A) * A == A * paradj.inv(A)


def test_fractions_built_without_a_gcd_are_whole_fractions():
    x = paradj.inv([[4, 2], [6, -9]])[1][0]
    assert (type(x), x, hash(x), x + 1) == (Fraction, Fraction(1, 8), hash(0.125), Fraction(9, 8))


def test_input_that_is_not_in_lowest_terms():
    sympy = pytest.importorskip("sympy")
    half = sympy.Expr.__new__(sympy.Rational)  # Not every version has a constructor for this.
    half.p, half.q = 2, 4
    x = paradj.adjugate([[half, 1], [0, half]])[0][0]
    assert (x.p, x.q, gcd(x.p, x.q)) == (1, 2, 1)


def test_progress_rises_through_both_steps(rng):
    calls = []
    paradj.adjugate(sample(rng, "short", 12, 12), progress=lambda *pair: calls.append(pair))
    shares = [done / total for done, total in calls]
    assert shares == sorted(shares)
    assert (shares[0], shares[-1], shares.count(1)) == (0, 1, 1)
