"""Floats give the exact adjugate of the stored values, rounded once."""

import math
import random
from fractions import Fraction

import mpmath
import numpy as np
import oracle
import pytest
from sympy import QQ_I

import paradj
from paradj._domains.floats.rounding import round_to_bits


def exact(x):
    return Fraction(*x.as_integer_ratio())


def is_nearest(value, target):
    neighbours = [np.nextafter(value, type(value)(sign * np.inf)) for sign in (-1, 1)]
    return all(abs(exact(value) - target) <= abs(exact(x) - target) for x in neighbours)


@pytest.mark.parametrize("dtype", [np.float16, np.float32, np.float64, np.longdouble])
@pytest.mark.parametrize("n", range(1, 6))
def test_real_arrays(dtype, n):
    A = np.random.default_rng(n).standard_normal((n, n)).astype(dtype) / dtype(3)
    for matrix in (A, np.vstack([A[:-1], A[:1]])):
        adj, det = paradj.adj_det(matrix)
        expected, expected_det = oracle.adj_det([[exact(x) for x in row] for row in matrix])
        assert adj.dtype == det.dtype == dtype
        assert all(is_nearest(adj[i, j], expected[i][j]) for i, j in np.ndindex(n, n))
        assert is_nearest(det, expected_det)


@pytest.mark.thorough_except(n=[1, 2, 3])
@pytest.mark.parametrize("dtype", [np.complex64, np.complex128, np.clongdouble])
@pytest.mark.parametrize("n", [1, 2, 3, 8])
def test_complex_arrays(dtype, n):
    A = np.random.default_rng(n).standard_normal((n, 2 * n)).view(complex).astype(dtype) / 3
    adj, det = paradj.adj_det(A)
    rows = [[QQ_I(exact(z.real), exact(z.imag)) for z in row] for row in A]
    expected, expected_det = oracle.adj_det(rows, QQ_I.zero, QQ_I.one)
    assert adj.dtype == det.dtype == dtype
    for z, w in [(det, expected_det), *((adj[i, j], expected[i][j]) for i, j in np.ndindex(n, n))]:
        for value, target in ((z.real, w.x), (z.imag, w.y)):
            assert is_nearest(value, Fraction(int(target.numerator), int(target.denominator)))


def test_ill_conditioned_lists():
    rows = [[1 / (i + j + 1) for j in range(9)] for i in range(9)]
    adj, det = oracle.adj_det([[Fraction(x) for x in row] for row in rows])
    assert paradj.adj_det(rows) == ([[float(x) for x in row] for row in adj], float(det))


def test_mpmath_at_its_working_precision():
    with mpmath.workprec(100):
        rows = [[mpmath.mpf(1) / (i + j + 1) for j in range(6)] for i in range(6)]
        for corner in (rows[0][0], mpmath.mpc(1, 0.1), 2, 0.5j):
            rows[0][0] = corner
            with mpmath.workprec(2000):  # Enough to make the expansion exact.
                adj, det = oracle.adj_det(rows)
            assert paradj.adj_det(rows) == ([[+x for x in row] for row in adj], +det)


def test_python_types_come_back():
    assert type(paradj.adj_det([[1.0, 2], [Fraction(1, 3), 4]])[1]) is float
    assert paradj.adj_det([[1j, 2], [3.0, 4]]) == ([[4, -2], [-3, 1j]], 4j - 6)
    assert type(paradj.adj_det([[1j]])[1]) is complex


def test_exact_entries_are_not_rounded_first():
    assert paradj.adj_det([[2**60 + 1, 2.0**60], [1, 1]])[1] == 1.0


def test_rounding_matches_integer_division():
    rng = random.Random(0)
    ties = [Fraction(2**53 + k, 2**e) for k in (-1, 1, 3) for e in (0, 1, 1075, 1126, 1127, 1128)]
    drawn = [Fraction(rng.getrandbits(70) - 2**69, 3 << rng.randrange(1200)) for _ in range(2000)]
    for x in [Fraction(0), Fraction(1, 2**1075), Fraction(3, 2**1075), *ties, *drawn]:
        assert math.ldexp(*round_to_bits(x, 53, -1074)) == x.numerator / x.denominator


@pytest.mark.parametrize("bad", [math.nan, -math.inf, complex(1, math.inf)])
def test_values_that_are_not_finite(bad):
    for matrix in ([[1, 2], [bad, 4]], np.array([[1, 2], [bad, 4]])):
        with pytest.raises(ValueError, match=r"entry \(1, 0\).*not finite"):
            paradj.adjugate(matrix)
    with pytest.raises(ValueError, match=r"matrix \(1,\).*entry \(0, 0\)"):
        paradj.adjugate(np.array([[[1]], [[bad]]]))


def test_overflow_follows_numpy():
    A = np.diag([1e200, -1e200, 1e-200])
    with pytest.warns(RuntimeWarning, match="overflow"):
        assert paradj.adjugate(A)[2, 2] == -math.inf
    with np.errstate(over="raise"), pytest.raises(FloatingPointError):
        paradj.adjugate(A)
    with np.errstate(over="ignore"):
        assert paradj.adjugate(A * 1j)[2, 2] == complex(math.inf, 0)


def test_a_determinant_not_asked_for_does_not_overflow():
    with np.errstate(all="raise"):
        assert paradj.adjugate([[1e300, 0], [0, 1e300]]) == [[1e300, 0], [0, 1e300]]


def test_underflow_keeps_the_sign():
    assert math.copysign(1, paradj.adj_det([[1e-300, 0], [0, -1e-300]])[1]) == -1
