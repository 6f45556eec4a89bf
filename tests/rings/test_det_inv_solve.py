"""det, inv, solve and times= in each ring outside SymPy, against cofactor expansion."""

import random
from fractions import Fraction
from math import gcd
from types import SimpleNamespace

import flint
import gmpy2
import mpmath
import numpy as np
import oracle
import pytest
from integer_matrices import WORKING_PRIMES
from ring_samples import (
    LIFTED_RINGS,
    METHODS,
    MODULI,
    PURE_METHODS,
    UNPACKED_RINGS,
    matrices,
    small,
)

import paradj

RINGS = {
    "int": small,
    "unlucky int": lambda rng: rng.randint(-1, 1) + small(rng) * WORKING_PRIMES[0],
    **LIFTED_RINGS,
    **UNPACKED_RINGS,
}
FRACTIONS = {
    "int": Fraction,
    "unlucky int": Fraction,
    "Fraction": Fraction,
    "fmpz": flint.fmpq,
    "fmpq": flint.fmpq,
    "mpz": gmpy2.mpq,
    "mpq": gmpy2.mpq,
}
RING_METHODS = [(r, m) for r in RINGS for m in (PURE_METHODS if r in UNPACKED_RINGS else METHODS)]


def systems(draw, zero, one, orders=range(1, 5)):
    """Yield A, B, adj A, adj(A)·B and det A."""
    rng = random.Random(2)
    for A in matrices(draw, zero, orders):
        columns = rng.choice([1, 1, 2, 6])
        B = [[draw(rng) for _ in range(columns)] for _ in A]
        adj, det = oracle.adj_det(A, zero, one)
        yield A, B, adj, oracle.times(adj, B, zero), det


def systems_in(name):
    sample = RINGS[name](random.Random(0))
    zero = sample - sample
    return systems(RINGS[name], zero, zero + 1)


def types_of(rows):
    return {type(x) for row in rows for x in row}


def divided(rows, det, quotient):
    return [[quotient(x, det) for x in row] for row in rows]


def assert_singular(A, B, *arguments, **options):
    with pytest.raises(paradj.SingularMatrixError):
        paradj.inv(A, *arguments, **options)
    with pytest.raises(paradj.SingularMatrixError):
        paradj.solve(A, B, *arguments, **options)


@pytest.mark.thorough_except(method=["auto"])
@pytest.mark.parametrize(("name", "method"), RING_METHODS)
def test_det_and_times(name, method):
    for A, B, _, product, det in systems_in(name):
        found = paradj.det(A, method)
        assert found == det and type(found) is type(det)
        assert paradj.adj_det(A, method, times=B) == (product, det)
        column = paradj.adjugate(A, method, times=[row[0] for row in B])
        assert column == [row[0] for row in product]
        assert types_of([column]) == {type(det)}


@pytest.mark.thorough_except(method=["auto", "paradj"])
@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("name", FRACTIONS)
def test_inv_and_solve_in_fractions(name, method):
    kind = FRACTIONS[name]
    for A, B, adj, product, det in systems_in(name):
        if not det:
            assert_singular(A, B, method)
            continue
        for found, rows in (paradj.inv(A, method), adj), (paradj.solve(A, B, method), product):
            wanted = divided(rows, det, lambda x, d: kind(x) / d)
            assert types_of(found) == {kind}
            assert str(found) == str(wanted)  # The same lowest terms.


@pytest.mark.parametrize("name", ["nmod 7", "nmod 26", "fmpz_mod", "fq_default"])
def test_inv_and_solve_in_finite_rings(name):
    for A, B, adj, product, det in systems_in(name):
        is_unit = det != 0 if name == "fq_default" else gcd(int(det), int(det - det - 1) + 1) == 1
        if is_unit:
            assert paradj.inv(A) == divided(adj, det, lambda x, d: x / d)
            assert paradj.solve(A, B) == divided(product, det, lambda x, d: x / d)
        else:
            assert_singular(A, B)


@pytest.mark.parametrize("name", [name for name in RINGS if "poly" in name])
def test_a_ring_without_fractions_points_to_adj_det(name):
    A, B, *_ = next(systems_in(name))
    with pytest.raises(TypeError, match="adj_det"):
        paradj.inv(A)
    with pytest.raises(TypeError, match="adj_det"):
        paradj.solve(A, B)


@pytest.mark.thorough_except(method=["auto", "division-free"])
@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("m", MODULI)
def test_modulus(m, method):
    def draw(rng):
        return rng.randint(-m, m) * rng.choice([1, 1, 1, 2, 13])

    for A, B, adj, product, det in systems(draw, 0, 1):
        assert paradj.det(A, method, modulus=m) == det % m
        reduced = divided(product, 1, lambda x, _: x % m)
        assert paradj.adj_det(A, method, modulus=m, times=B) == (reduced, det % m)
        if gcd(det, m) > 1:
            assert_singular(A, B, method, modulus=m)
            continue
        inverse, solution = (
            divided(X, det, lambda x, d: x * pow(d, -1, m) % m) for X in (adj, product)
        )
        assert paradj.inv(A, method, modulus=m) == inverse
        assert paradj.solve(A, B, method, modulus=m) == solution


def exact(rows):
    return [[Fraction(*x.as_integer_ratio()) for x in row] for row in rows]


@pytest.mark.parametrize("method", METHODS)
def test_floats_are_correctly_rounded(method):
    """Python rounds a Fraction correctly."""

    def draw(rng):
        return Fraction(rng.choice([rng.gauss(0, 1) * 10 ** rng.randint(-9, 9), small(rng)]))

    for A, B, *_ in systems(draw, Fraction(0), 1):
        A, B = (divided(X, 1, lambda x, _: float(x)) for X in (A, B))
        adj, det = oracle.adj_det(exact(A))
        product = oracle.times(adj, exact(B))
        assert paradj.det(A, method) == float(det)
        assert paradj.adjugate(A, method, times=B) == divided(product, 1, lambda x, _: float(x))
        if det:
            assert paradj.inv(A, method) == divided(adj, det, lambda x, d: float(x / d))
            assert paradj.solve(A, B, method) == divided(product, det, lambda x, d: float(x / d))
        else:
            assert_singular(A, B, method)


@pytest.mark.thorough_except(method=["auto"])
@pytest.mark.parametrize("method", METHODS)
def test_complex_floats_are_correctly_rounded(method):
    t = flint.fmpq_poly([0, 1])

    def draw(rng):
        return (rng.getrandbits(20) + small(rng) * t) / 2 ** rng.randint(0, 9)

    def rounded(x, divisor=t**0):
        _, inverse, _ = (divisor % (t * t + 1)).xgcd(t * t + 1)
        z = x * inverse % (t * t + 1)
        return complex(*(Fraction(int(c.p), int(c.q)) for c in (z[0], z[1])))

    for A, B, adj, product, det in systems(draw, t - t, t**0):
        A, B = (divided(X, t**0, rounded) for X in (A, B))  # These are exact.
        assert paradj.det(A, method) == rounded(det)
        assert paradj.adjugate(A, method, times=B) == divided(product, t**0, rounded)
        if det % (t * t + 1):
            assert paradj.inv(A, method) == divided(adj, det, rounded)
            assert paradj.solve(A, B, method) == divided(product, det, rounded)
        else:
            assert_singular(A, B, method)


def test_a_quotient_is_rounded_where_its_parts_would_overflow():
    assert paradj.inv(np.diag([2.0**1000] * 3)).tolist() == np.diag([2.0**-1000] * 3).tolist()
    assert paradj.solve([[2.0**-600, 0], [0, 2.0**-600]], [2.0**-700, 0]) == [2.0**-100, 0]


def test_mpmath():
    with mpmath.workprec(200):
        one, three = mpmath.mpf(1), mpmath.mpf(3)
        assert paradj.inv([[three, one], [0, 7]]) == [[one / 3, -one / 21], [0, one / 7]]
        assert paradj.solve([[mpmath.mpc(1, 2)]], [1]) == [mpmath.mpc(one / 5, -2 * one / 5)]
        assert paradj.det([[three, one], [one, one]]) == 2


@pytest.mark.parametrize("method", PURE_METHODS)
def test_a_ring_of_the_users_own(method):
    ring = SimpleNamespace(zero=0, one=1, is_zero=lambda x: x == 0, exact_div=lambda x, y: x // y)
    for A, B, _, product, det in systems(small, 0, 1):
        assert paradj.det(A, method, ring=ring) == det
        assert paradj.adj_det(A, method, ring=ring, times=B) == (product, det)
    with pytest.raises(TypeError, match="adj_det"):
        paradj.inv([[1]], method, ring=ring)


def test_rings_that_mix():
    A, x = [[1, 2], [3, 4]], flint.fmpz_poly([0, 1])
    assert paradj.solve(A, [Fraction(1, 3), 0]) == [Fraction(-2, 3), Fraction(1, 2)]
    assert paradj.solve(A, [0.5, 0]) == [-1.0, 0.75]
    assert paradj.adjugate(A, times=[x, 1]) == [4 * x - 2, 1 - 3 * x]
    assert paradj.adjugate([[x, 1], [0, x]], times=[0, 2**200]) == [-(2**200), 2**200 * x]
    assert paradj.solve(A, [flint.nmod(1, 7), 0]) == [flint.nmod(5, 7)] * 2
    with pytest.raises(TypeError, match=r"entry \(1, 0\) of the right side, of type str"):
        paradj.solve(A, [1, "2"])
    with pytest.raises(TypeError, match=r"right side.*one ring"):
        paradj.solve([[flint.nmod(1, 5)]], [flint.nmod(1, 7)])
