"""The characteristic polynomial, against Faddeev's recurrence and polynomials known beforehand."""

import random
from fractions import Fraction
from itertools import combinations, islice, permutations
from math import comb, prod
from operator import floordiv, not_
from types import SimpleNamespace

import flint
import mpmath
import numpy as np
import pandas as pd
import pytest
from ring_samples import LIFTED_RINGS, UNPACKED_RINGS, matrices
from scipy.sparse import csr_array, diags_array

import paradj
from paradj import _core
from paradj._bridge import pencil_calls
from paradj._bridge.small_field_calls import working_primes
from paradj._domains.integers import Integers
from paradj._domains.rationals import _FlintRationals
from paradj._domains.residues import Residues
from paradj._matrix import Dense
from paradj._options import Options

MODULI = [2, 3, 4, 65521, 2**31 - 1, 2**61 - 1, 2**64 - 59, 2**64, 10**9, 2**127 - 1]
UNLUCKY = prod(islice(working_primes(), 3))


def objects(rows):
    return np.fromiter((x for row in rows for x in row), object).reshape(len(rows), len(rows))


def faddeev(rows, one=1, divide=Fraction):
    A = objects(rows)
    found, M = [one], A.copy()
    for k in range(1, len(rows) + 1):
        found.append(divide(-sum(M.diagonal()), k))
        for i in range(len(rows)):
            M[i, i] = M[i, i] + found[-1]
        M = A @ M
    return found


def of_integers(rows):
    return faddeev(rows, divide=lambda a, k: a // k)


def disguised(rng, rows):
    """Return a similar matrix, which has few zeros."""
    A, n = objects(rows), len(rows)
    for _ in range(4 * n if n > 1 else 0):
        (i, j), c = rng.sample(range(n), 2), rng.choice([-1, 1])
        A[i] += c * A[j]
        A[:, j] -= c * A[:, i]
    return A.tolist()


def square(n, entry):
    return [[entry(i, j) for j in range(n)] for i in range(n)]


def samples(n):
    rng = random.Random(n)
    yield square(n, lambda i, j: rng.randint(-128, 127))
    yield square(n, lambda i, j: rng.randint(-(2**200), 2**200))
    yield square(n, lambda i, j: rng.randint(-9, 9) * (rng.random() < 1.5 / n))
    yield square(n, lambda i, j: rng.randint(-9, 9) * (i % 3 <= j % 3))
    yield square(n, lambda i, j: UNLUCKY * rng.randint(-2, 2) + (i == j))
    yield square(n, lambda i, j: -1)
    yield square(n, lambda i, j: 0)
    if n:
        yield disguised(rng, square(n, lambda i, j: int(j == i + 1 and j % 4 > 0)))  # nilpotent
        yield disguised(rng, square(n, lambda i, j: (i == j) * (i % 3)))  # derogatory


@pytest.mark.parametrize("n", [0, 1, 2, 3, 4, 7, 17, pytest.param(34, marks=pytest.mark.thorough)])
def test_integers_and_residues(n):
    for rows in samples(n):
        expected = of_integers(rows)
        assert paradj.charpoly(rows) == expected
        assert paradj.charpoly(flint.fmpz_mat(rows), threads=1) == expected
        for m in MODULI:
            residues = [c % m for c in expected]
            assert paradj.charpoly(rows, modulus=m) == residues
            held = flint.fmpz_mod_mat(flint.fmpz_mat(rows), flint.fmpz_mod_ctx(m))
            assert list(map(int, paradj.charpoly(held))) == residues
            if m < 2**64:
                held = flint.nmod_mat(flint.fmpz_mat(rows), m)
                assert list(map(int, paradj.charpoly(held))) == residues


@pytest.mark.parametrize("n", [1, 2, 3, 5, 9])
def test_rationals(n):
    rng = random.Random(n)
    for rows in samples(n):
        A = [[Fraction(x, rng.choice([1, 2, 7, UNLUCKY])) for x in row] for row in rows]
        found = paradj.charpoly(A)
        assert found == faddeev(A)
        assert set(map(type, found)) == {Fraction}


def by_principal_minors(rows, one=1):
    """Coefficient k is (-1)^k times the sum of the principal minors of order k, by Leibniz."""
    zero, n = rows[0][0] - rows[0][0], len(rows)
    found = [zero + one] + [zero] * n
    for k in range(1, n + 1):
        for chosen in permutations(range(n), k):
            term = prod(rows[i][j] for i, j in zip(sorted(chosen), chosen, strict=True))
            is_odd = (k + sum(a > b for a, b in combinations(chosen, 2))) % 2
            found[k] = found[k] - term if is_odd else found[k] + term
    return found


RINGS = LIFTED_RINGS | UNPACKED_RINGS
RINGS |= {"GF(7)": lambda rng: flint.fq_default_ctx(7)(rng.randrange(7))}


@pytest.mark.parametrize("name", RINGS)
def test_every_ring(name):
    x = RINGS[name](random.Random(0))
    for rows in matrices(RINGS[name], x - x):
        triangular = square(len(rows), lambda i, j, A=rows: A[i][j] if i % 2 <= j % 2 else x - x)
        for A in rows, triangular:
            found = paradj.charpoly(A)
            assert found == by_principal_minors(A)
            assert set(map(type, found)) == {type(paradj.det(A))}


@pytest.mark.parametrize("name", [name for name in RINGS if "_poly" in name or "fq_" in name])
def test_companion_matrices_in_disguise(name):
    rng = random.Random(2)
    c = [RINGS[name](rng) for _ in range(9)]
    zero = c[0] - c[0]
    rows = square(9, lambda i, j: -c[j] if i == 0 else zero + int(i == j + 1))
    assert paradj.charpoly(disguised(rng, rows)) == [zero + 1, *c]
    nilpotent = square(9, lambda i, j: c[i] if j == i + 1 and j % 3 else zero)
    assert paradj.charpoly(disguised(rng, nilpotent)) == [zero + 1] + [zero] * 9


@pytest.mark.parametrize("order", [2, 4, 7, pytest.param(9, marks=pytest.mark.thorough)])
def test_galois(order):
    field = pytest.importorskip("galois").GF(order, compile="python-calculate")
    A = field.Random((4, 4), seed=1)
    expected = by_principal_minors(
        [[A[i, j] + field(0) for j in range(4)] for i in range(4)], field(1)
    )
    for given in A, [list(row) for row in A]:
        found = paradj.charpoly(given)
        assert found == expected
        assert set(map(type, found)) == {field}


@pytest.mark.parametrize("n", [1, 2, 3, 9])
def test_floats_are_rounded_once(n):
    rng = np.random.default_rng(n)
    A, B = rng.normal(size=(2, n, n)) * 2.0 ** rng.integers(-20, 20, (n, n))
    expected = [float(c) for c in faddeev([list(map(Fraction, row)) for row in A])]
    for given in A, A.tolist(), csr_array(A), pd.DataFrame(A), mpmath.matrix(A.tolist()):
        found = paradj.charpoly(given)
        assert found == expected
        assert set(map(type, found)) == {type(paradj.det(given))}
    assert set(map(type, paradj.charpoly((A / 2**20).astype("float32")))) == {np.float32}

    def exact(z):
        return flint.fmpq_poly([flint.fmpq(*x.as_integer_ratio()) for x in (z.real, z.imag)])

    def rounded(f):
        f %= flint.fmpq_poly([1, 0, 1])
        return complex(*(int(f[k].p) / int(f[k].q) for k in (0, 1)))

    for Z in A + 1j * B, np.triu(A + 1j * B):
        found = faddeev([list(map(exact, row)) for row in Z], exact(1.0), lambda a, k: a / k)
        for given in Z, Z.tolist(), csr_array(Z), mpmath.matrix(Z.tolist()):
            assert paradj.charpoly(given) == list(map(rounded, found))


def test_intervals_enclose():
    rows = next(samples(4))
    wide = mpmath.iv.matrix([[mpmath.iv.mpf([x, x + 2**-20]) for x in row] for row in rows])
    for c, interval in zip(of_integers(rows), paradj.charpoly(wide), strict=True):
        assert c in interval
        assert interval.delta < 1000


def test_integers_in_other_containers():
    for rows in islice(samples(7), 2, 4):
        A, expected = np.array(rows), of_integers(rows)
        for given in A, A.astype("int8"), A.astype(object), csr_array(A), pd.DataFrame(A):
            assert paradj.charpoly(given) == expected
            assert paradj.charpoly(given, modulus=5) == [c % 5 for c in expected]
        ring = SimpleNamespace(zero=0, one=1, is_zero=not_, exact_div=floordiv)
        assert paradj.charpoly(rows, ring=ring) == expected
        own = [[np.polynomial.Polynomial([x]) for x in row] for row in rows]
        assert [c.coef[0] for c in paradj.charpoly(own)] == expected
    assert paradj.charpoly(np.zeros((0, 0))) == [1]


@pytest.mark.parametrize("n", [1, 2, 4, 9, 17])
def test_small_matrices_by_blocks_and_the_kernel(n, monkeypatch):
    for domain in Integers, Residues, _FlintRationals:
        monkeypatch.setattr(domain, "unsplit_charpoly_route", lambda self, problem: None)
    test_integers_and_residues(n)
    test_rationals(min(n, 5))


@pytest.mark.parametrize("n", [24, 25, 49])
def test_triangular_matrices_and_their_neighbours(n):
    rng = random.Random(n)
    upper = square(n, lambda i, j: rng.randint(-3, 3) * (i <= j))
    expected = [1]
    for i in range(n):
        expected = [
            a - upper[i][i] * b for a, b in zip([*expected, 0], [0, *expected], strict=True)
        ]
    for rows in upper, objects(upper).T.tolist(), disguised(rng, upper):
        assert paradj.charpoly(rows) == expected
        assert paradj.charpoly(rows, modulus=7) == [c % 7 for c in expected]


@pytest.mark.kernel
@pytest.mark.parametrize("n", [4, 9])
def test_matrices_that_nearly_attain_the_bound(n):
    """The lengths pass the points where the kernel needs one prime more."""
    for bits in range(1, 80):
        b = 2**bits - 1
        A = Dense(square(n, lambda i, j, b=b: -b * (i == j)))
        for s in 1, b, b**2:
            found = pencil_calls.charpoly(A, Options(), 0, [flint.fmpz(s)] * n if s > 1 else None)
            assert found == [comb(n, k) * s ** (n - k) * b**k for k in range(n + 1)]


@pytest.mark.kernel
@pytest.mark.parametrize(
    "p", [2, 3, *islice(working_primes(), 1), 2**24 - 3, 2**62 - 57, 2**62 + 135, 2**64 - 59]
)
def test_long_sums_of_the_largest_residues(p):
    """The order exceeds the 128 products that are added before a reduction."""
    rng, n = random.Random(p), 137
    A = objects(square(n, lambda i, j: (i == j) + (j == i + 1 and j != 131)))
    for _ in range(8 * n):
        (i, j), c = rng.sample(range(n), 2), rng.randrange(p)
        A[i] = (A[i] + c * A[j]) % p
        A[:, j] = (A[:, j] - c * A[:, i]) % p
    expected = [(-1) ** k * comb(n, k) % p for k in range(n + 1)]
    assert paradj.charpoly(A.tolist(), modulus=p) == expected
    for h in p // 2, p - 1:
        rows = square(n, lambda i, j, h=h: h if i or j else 1)
        expected = [1, (-1 - (n - 1) * h) % p, (n - 1) * (h - h * h) % p] + [0] * (n - 2)
        assert paradj.charpoly(rows, modulus=p) == expected


@pytest.mark.parametrize("p", [2**24 + 43, 2**61 - 1])
@pytest.mark.parametrize("share", [0, 0.003, 0.02, 0.1])
def test_zeros_modulo_a_word_prime(p, share):
    """The reduction to Hessenberg's form skips zeros, and exchanges lines where it meets one."""
    rng, n = random.Random(p), 52
    for holds in (
        lambda i, j: i <= j,
        lambda i, j: i >= j,
        lambda i, j: abs(i - j) <= 1,
        lambda i, j: i % 4 == j % 4,
        lambda i, j: False,
    ):
        rows = square(
            n, lambda i, j, h=holds: rng.randint(-3, 3) * (h(i, j) or rng.random() < share)
        )
        expected = [int(c) % p for c in reversed(flint.fmpz_mat(rows).charpoly().coeffs())]
        assert paradj.charpoly(rows, modulus=p) == expected
        assert list(map(int, paradj.charpoly(flint.nmod_mat(rows, p)))) == expected


def test_flint_needs_no_prime():
    """A composite that passed for a prime would get here, with zero divisors as its pivots."""
    for rows in samples(17):
        expected = of_integers(rows)
        for m in 6**30, UNLUCKY * (2**61 - 1):
            held = flint.fmpz_mod_mat(rows, flint.fmpz_mod_ctx(m))
            found = [int(c) for c in reversed(held.charpoly().coeffs())]
            assert found == [c % m for c in expected]


def test_a_long_triangular_matrix_stays_sparse():
    n = 2000
    A = diags_array([[1] * n, [5] * (n - 1)], offsets=[0, 1], dtype=int)
    assert paradj.charpoly(A) == [(-1) ** k * comb(n, k) for k in range(n + 1)]


@pytest.mark.kernel
@pytest.mark.parametrize(("n", "modulus"), [(400, None), (1500, 3), (1000, 2**61 - 1)])
def test_progress_can_stop_the_work(n, modulus):
    def stop(done, total):
        if 0 < done < total:
            raise KeyboardInterrupt

    A = np.random.default_rng(n).integers(-128, 128, (n, n))
    with pytest.raises(KeyboardInterrupt):
        paradj.charpoly(A, modulus=modulus, progress=stop, threads=1)


@pytest.mark.kernel
@pytest.mark.parametrize("modulus", [0, 3, 2**61 - 1])
def test_the_kernel_keeps_to_its_memory(modulus):
    task = _core.CharpolyTask(Dense(next(samples(100))), None, modulus, 1)
    task.limit(200_000, 1)
    with pytest.raises(MemoryError):
        task.run()
