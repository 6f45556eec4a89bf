"""rank, rref, nullspace and linsolve over the integers, the rationals and residues."""

from fractions import Fraction
from math import gcd, prod
from random import Random

import echelon_oracle
import flint
import numpy as np
import pytest
from echelon_oracle import of_rank
from flint import fmpq, fmpq_mat, fmpz_mat, fmpz_mod_ctx, nmod_mat
from unlucky_matrices import working_primes

import paradj

SHAPES = [
    (1, 1, 0),
    (1, 4, 1),
    (4, 1, 1),
    (3, 5, 2),
    (6, 6, 6),
    (20, 27, 20),
    (30, 26, 25),
    (50, 30, 9),
    (19, 40, 7),
]


def check(A, B, field, **ring):
    """`field` takes an entry, given or returned, to the oracle's."""

    def read(rows):
        return [list(map(field, row)) for row in rows]

    width = len(A[0])
    reduced, pivots = echelon_oracle.rref(read(A), width)
    assert paradj.rank(A, **ring) == len(pivots)
    R, found = paradj.rref(A, **ring)
    assert (read(R), found) == (reduced, pivots)

    N = paradj.nullspace(A, **ring)
    free = [j for j in range(width) if j not in pivots]
    scales = [field(N[j][k]) for k, j in enumerate(free)]
    basis = [[x / s for x, s in zip(row, scales, strict=True)] for row in read(N)]
    assert basis == echelon_oracle.nullspace(reduced, pivots, width)

    whole, all_pivots = echelon_oracle.rref(
        read(a + b for a, b in zip(A, B, strict=True)), width + len(B[0])
    )
    if all_pivots != pivots:
        with pytest.raises(paradj.InconsistentSystemError):
            paradj.linsolve(A, B, **ring)
    else:
        X, same = paradj.linsolve(A, B, **ring)
        known = dict(zip(pivots, whole, strict=False))
        assert read(X) == [
            known[j][width:] if j in known else [0] * len(B[0]) for j in range(width)
        ]
        assert same == N
    return N, scales


def right_sides(A):
    return [[[row[0] - 2 * row[-1], sum(row)] for row in A], [[i % 3] for i in range(len(A))]]


@pytest.mark.parametrize("shape", SHAPES)
def test_integers(shape):
    random = Random(str(shape))
    A = of_rank(random, *shape, lambda: random.randint(-5, 5))
    for B in right_sides(A):
        N, scales = check(A, B, Fraction)
    assert all(type(x) is int for row in N for x in row)
    assert all(gcd(*column) == 1 for column in zip(*N, strict=True))
    assert all(s > 0 for s in scales)


@pytest.mark.parametrize("shape", SHAPES[:6])
def test_rationals(shape):
    random = Random(str(shape))
    A = of_rank(
        random, *shape, lambda: Fraction(random.randint(-5, 5), random.randint(1, 4)), Fraction(0)
    )
    for B in right_sides(A):
        assert set(check(A, B, Fraction)[1]) <= {1}


@pytest.mark.parametrize("prime", [2, 3, 251, 65521, 2**61 - 1, 2**127 - 1])
@pytest.mark.parametrize("shape", SHAPES)
def test_residues(shape, prime):
    random, field = Random(str(shape)), fmpz_mod_ctx(prime)
    A = of_rank(random, *shape, lambda: random.randrange(prime))
    for B in right_sides(A):
        assert all(s == 1 for s in check(A, B, field, modulus=prime)[1])


@pytest.mark.parametrize("count", [1, 2, 5])
@pytest.mark.parametrize("fault", ["rank", "first column", "later column"])
def test_minors_that_the_working_primes_divide(fault, count):
    random, M = Random(count), prod(working_primes(count))
    A = [[random.randint(-5, 5) for _ in range(24)] for _ in range(20)]
    if fault == "rank":
        A[3] = [x + M * random.randint(-1, 1) for x in A[5]]
        A[7] = A[8]
    for row in A if fault != "rank" else []:
        j = 0 if fault == "first column" else 9
        row[j] = sum(row[:j]) + M * random.randint(1, 9)
    for B in right_sides(A):
        check(A, B, Fraction)


@pytest.mark.parametrize("n", [4, 30])
def test_a_late_pivot_that_the_working_primes_hide(n):
    """One right side needs the last column, another does not, and a third has no solution."""
    random, M = Random(n), prod(working_primes(2))
    A = of_rank(random, n + 3, n + 4, n, lambda: random.randint(-5, 5))
    A[-1][-1] += M
    for b in [row[-1] for row in A], [row[0] - row[1] for row in A], range(n + 3):
        check(A, [[x] for x in b], Fraction)


@pytest.mark.parametrize("prime", [2, 251])
def test_arrays_of_several_panels(prime):
    random = np.random.default_rng(prime)
    A = random.integers(0, prime, (420, 400)) @ random.integers(0, prime, (400, 600))
    A[:, [0, 70, 513]], A[:, 5] = 0, A[:, 4]
    reduced, rank = nmod_mat(A.tolist(), prime).rref()
    R, pivots = paradj.rref(A, modulus=prime, threads=2)
    assert (nmod_mat(R.tolist(), prime), len(pivots)) == (reduced, rank)
    assert paradj.nullspace(A, modulus=prime).tolist() == [
        [x % prime for x in row] for row in echelon_oracle.nullspace(R.tolist(), pivots, 600)
    ]


def test_the_results_are_of_the_kind_of_the_matrix():
    rows, basis = [[2, 4, 1], [4, 8, 2]], [[-2, -1], [1, 0], [0, 2]]
    assert paradj.nullspace(fmpz_mat(rows)) == fmpz_mat(basis)
    assert paradj.rref(fmpz_mat(rows)) == (fmpq_mat([[1, 2, fmpq(1, 2)], [0, 0, 0]]), (0,))
    assert paradj.nullspace(nmod_mat(rows, 5)) == nmod_mat([[3, 2], [1, 0], [0, 1]], 5)
    X, N = paradj.linsolve(np.array(rows), [1, 2])
    assert (X.dtype, X.tolist(), N.tolist()) == (object, [Fraction(1, 2), 0, 0], basis)


@pytest.mark.parametrize("modulus", [None, 2, 7, 2**61 - 1])
@pytest.mark.parametrize("shape", [(0, 0), (0, 3), (3, 0), (30, 0), (0, 30)])
def test_empty_matrices(shape, modulus):
    A = np.zeros(shape, int)
    assert paradj.rank(A, modulus=modulus) == 0
    assert paradj.rref(A, modulus=modulus)[0].shape == shape
    X, N = paradj.linsolve(A, np.zeros(shape[0], int), modulus=modulus)
    assert (X.tolist(), N.tolist()) == ([0] * shape[1], np.eye(shape[1]).tolist())


def test_what_is_refused():
    with pytest.raises(ValueError, match="needs a prime modulus"):
        paradj.rank([[2]], modulus=6)
    with pytest.raises(ValueError, match="expected one matrix"):
        paradj.rank(np.zeros((2, 2, 2), int))
    with pytest.raises(ValueError, match="square"):
        paradj.charpoly([[1, 2]])
    with pytest.raises(ValueError, match="right side has shape"):
        paradj.linsolve([[1, 2]], [1, 2])


@pytest.mark.parametrize(
    "hold",
    [
        flint.fmpz_mat,
        flint.fmpq_mat,
        lambda rows: flint.nmod_mat(rows, 7),
        lambda rows: flint.fmpz_mod_mat(rows, flint.fmpz_mod_ctx(2**127 - 1)),
    ],
)
def test_a_unique_solution_leaves_an_empty_nullspace(hold):
    A = hold([[1, 2], [3, 4], [4, 6]])
    X, N = paradj.linsolve(A, hold([[3], [7], [10]]))
    assert X.entries() == [1, 1]
    assert (type(N), N.nrows(), N.ncols()) == (type(A), 2, 0)
    assert paradj.nullspace(A) == N
