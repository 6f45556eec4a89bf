"""Determinants through the block companion matrix, against FLINT's at enough points."""

import pytest
from flint import fmpz, fmpz_mat, fmpz_poly, nmod_poly

import paradj
from paradj._bridge.pencil_calls import Companion
from paradj._options import Options

FIRST_PRIME = next(p for p in range(2**24 - 17, 0, -1) if fmpz(p).is_prime())
x = fmpz_poly([0, 1])


def matrix(rng, degrees, bits=4, share=1):
    def coefficient():
        return rng.randint(-(2**bits), 2**bits) if rng.random() < share else 0

    return [[fmpz_poly([coefficient() for _ in range(d + 1)]) for d in degrees] for _ in degrees]


def by_companion(A, prime=0):
    bits = sum(sum(abs(c) for f in row for c in f.coeffs()).bit_length() for row in A) + 1
    zero = nmod_poly([], prime) if prime else fmpz_poly()
    rows = [[nmod_poly(f, prime) for f in row] for row in A] if prime else A
    return Companion(rows, bits, prime, Options()).determinant(zero, Options())


def assert_is_det(det, A):
    degree = sum(max(0, *(f.degree() for f in row)) for row in A)
    assert det.degree() <= degree
    for t in range(degree + 1):
        assert det(t) == fmpz_mat([[f(t) for f in row] for row in A]).det()


@pytest.mark.parametrize("share", [1, 0.4, 0.1])
@pytest.mark.parametrize("n", [1, 2, 5, 8, 9, 19])
def test_uneven_degrees_and_patterns(rng, instruction_set, n, share):
    for bits in 1, 4, 90:
        A = matrix(rng, [rng.randrange(5) for _ in range(n)], bits, share)
        for i in range(n):
            A[i][i] += x ** rng.randrange(3) * 2 ** (bits + 6)
        det = by_companion(A)
        assert_is_det(det, A)
        assert by_companion([list(column) for column in zip(*A, strict=True)]) == det
        assert by_companion(A, 65521) == nmod_poly(det, 65521)


@pytest.mark.parametrize("singular_powers", [(3,), (0,), (0, 3)])
def test_singular_coefficients(rng, singular_powers):
    A = matrix(rng, [3] * 11)
    for f, g in zip(A[0], A[1], strict=True):
        for power in singular_powers:
            f[power] = g[power]
    det = by_companion(A)
    assert_is_det(det, A)
    for prime in 2, 3, 5:
        assert by_companion(A, prime) in (None, nmod_poly(det, prime))


def test_repeated_invariant_factors():
    f = x**3 - 2 * x + 5
    assert by_companion([[f * (i == j) for j in range(10)] for i in range(10)]) == f**10


@pytest.mark.parametrize("factor", [0, 1, FIRST_PRIME])
def test_public_call_when_an_image_vanishes(rng, factor):
    A = matrix(rng, [2] * 40)
    A[0] = [factor * f + g for f, g in zip(A[0], A[1], strict=True)]
    assert (by_companion(A) is None) == (factor != 1)
    assert_is_det(paradj.det(A), A)
