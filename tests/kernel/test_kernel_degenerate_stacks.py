"""Stacks of determinants that vanish or nearly do, against elimination in fractions."""

from fractions import Fraction

import numpy as np
import pytest
from flint import fmpq, fmpq_mat, fmpq_poly

import paradj

COUNT = 61  # It passes the start of a run, and ends in a batch with idle lanes.
ORDERS = range(2, 9)


def exact(M):
    return fmpq_mat([[fmpq(*x.as_integer_ratio()) for x in row] for row in M.tolist()])


def rounded(q):
    try:
        return float(Fraction(int(q.p), int(q.q)))
    except OverflowError:
        return np.inf if q > 0 else -np.inf


def complex_det(M):
    """Interpolate det(real + t·imaginary), and set t = i."""
    points = range(len(M) + 1)
    values = fmpq_mat([[(exact(M.real) + t * exact(M.imag)).det()] for t in points])
    f = fmpq_poly(fmpq_mat([[t**k for k in points] for t in points]).solve(values).entries())
    f %= fmpq_poly([1, 0, 1])
    return complex(rounded(f[0]), rounded(f[1]))


def assert_rounded(A):
    is_complex = A.dtype.kind == "c"
    expected = np.array([complex_det(M) if is_complex else rounded(exact(M).det()) for M in A])
    with np.errstate(over="ignore"):
        found = paradj.det(A)
    assert np.array_equal(found.view(np.int64), expected.view(np.int64))


def degenerate(n, parts=1):
    """Rounded products of rank one. Every third is exactly singular."""
    random = np.random.default_rng(n)
    u, v = random.normal(size=(2, COUNT, n, parts)) @ [1, 1j][:parts]
    A = u[:, :, None] * v[:, None, :]
    A[::3, -1] = -2 * A[::3, 0]
    return A


@pytest.mark.parametrize("parts", [1, 2])
@pytest.mark.parametrize("n", ORDERS)
def test_low_rank(instruction_set, n, parts):
    assert_rounded(degenerate(n, parts))


@pytest.mark.parametrize("n", ORDERS)
def test_scaled_lines_reach_underflow_and_overflow(instruction_set, n):
    random, far = np.random.default_rng(n), 1200 // n
    rows, columns = random.integers(-40, 40, (2, COUNT, n))
    whole = np.linspace(-far, far + 60, COUNT).astype(int)[:, None, None]
    assert_rounded(np.ldexp(degenerate(n), rows[:, :, None] + columns[:, None, :] + whole))


@pytest.mark.parametrize("parts", [1, 2])
@pytest.mark.parametrize("n", [3, 5, 8])
def test_entries_up_to_and_beyond_the_longest_digits(instruction_set, n, parts):
    A = degenerate(n, parts)
    A[:, :, 0] = A[:, :, 1]
    A[:, 0, 0] *= 2.0 ** -np.linspace(60, 130, COUNT).round()
    A[::2, -1] = A[::2, 0]
    A[-1, 1, 1], A[-2, 1], A[-3, :, 1] = 5e-324, 0, 0
    assert_rounded(A)


def test_single_precision_is_rounded_once(instruction_set):
    A = degenerate(6).astype(np.float32) * np.float32(2**16)
    for M, det in zip(A, paradj.det(A), strict=True):
        true = exact(M).det()
        nearby = det, np.nextafter(det, np.float32(np.inf)), np.nextafter(det, np.float32(-np.inf))
        errors = [abs(fmpq(*float(y).as_integer_ratio()) - true) for y in nearby]
        assert errors[0] == min(errors)


@pytest.mark.parametrize("n", [4, 6])
@pytest.mark.parametrize("bad", [np.nan, np.inf])
def test_an_entry_that_is_not_finite_within_a_run(n, bad):
    A = degenerate(n)
    A[-9, 1, 1] = bad
    with pytest.raises(ValueError, match="finite"):
        paradj.det(A)
