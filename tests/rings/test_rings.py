"""Each ring outside SymPy against cofactor expansion in that ring."""

import operator
import random
from decimal import Decimal
from fractions import Fraction
from types import SimpleNamespace

import flint
import numpy as np
import oracle
import pytest
from flint import fmpq, fmpq_poly, fmpz_poly, nmod, nmod_poly
from ring_samples import (
    GF_25,
    LIFTED_RINGS,
    METHODS,
    MODULI,
    PURE_METHODS,
    UNPACKED_RINGS,
    fraction,
    matrices,
    small,
)

import paradj
from paradj._domains.polynomials import choice as polynomial_choice
from paradj._domains.polynomials.costs import Forecast


def check_ring(draw, method, orders):
    sample = draw(random.Random(0))
    zero = sample - sample
    for rows in matrices(draw, zero, orders):
        adj, det = paradj.adj_det(rows, method)
        assert (adj, det) == oracle.adj_det(rows, zero, zero + 1)
        assert {type(x) for row in [*adj, [det]] for x in row} == {type(zero)}


@pytest.mark.thorough_except(method=["auto", "paradj"])
@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("name", LIFTED_RINGS)
def test_rings_that_map_to_the_integers(name, method):
    check_ring(LIFTED_RINGS[name], method, range(1, 6))


@pytest.mark.parametrize("method", PURE_METHODS)
@pytest.mark.parametrize("name", UNPACKED_RINGS)
def test_rings_that_stay_in_python(name, method):
    check_ring(UNPACKED_RINGS[name], method, range(1, 5))


@pytest.mark.parametrize("name", UNPACKED_RINGS)
def test_a_method_that_does_not_fit_says_so(name):
    rows = next(matrices(UNPACKED_RINGS[name], 0, [6]))
    with pytest.raises(ValueError, match="method 'multimodular'"):
        paradj.adjugate(rows, "multimodular")


def test_sparse_polynomials_past_the_limit_on_minors(monkeypatch):
    monkeypatch.setattr(Forecast, "minor_counts", None)
    monkeypatch.setattr(polynomial_choice, "MAX_SMALL_ORDER", 0)
    check_ring(UNPACKED_RINGS["many variables"], "auto", range(1, 5))


@pytest.mark.parametrize("size", [1, 127, 128, 255, 256, 2**63])
def test_packed_coefficients_at_the_bound(size):
    x = fmpz_poly([0, 1])
    signs = [[1, 1, 1, 1], [1, -1, 1, -1], [1, 1, -1, -1], [1, -1, -1, 1]]
    for rows in ([[s * size * x for s in row] for row in signs], [[-size * x + size]]):
        assert paradj.adj_det(rows) == oracle.adj_det(rows)


@pytest.mark.thorough_except(method=["auto", "paradj"])
@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("m", MODULI)
def test_modulus(m, method):
    context = flint.fmpz_mod_ctx(m)
    for rows in matrices(lambda rng: rng.randint(-m, m) * rng.choice([1, 2, 13]), 0, range(6)):
        adj, det = oracle.adj_det(rows)
        adj, det = [[x % m for x in row] for row in adj], det % m
        assert paradj.adj_det(rows, method, modulus=m) == (adj, det)
        A, expected = flint.fmpz_mat(rows), flint.fmpz_mat(adj)
        assert paradj.adj_det(A, method, modulus=m) == (expected, det)
        result = paradj.adj_det(flint.fmpz_mod_mat(A, context), method)
        assert result == (flint.fmpz_mod_mat(expected, context), context(det))
        if m < 2**64:
            result = paradj.adj_det(flint.nmod_mat(A, m), method)
            assert result == (flint.nmod_mat(expected, m), nmod(det, m))
            assert type(result[1]) is nmod


@pytest.mark.kernel
def test_a_packing_too_large_for_memory_is_refused(monkeypatch):
    monkeypatch.setenv("PARADJ_MEMORY_LIMIT", "16M")
    power = fmpz_poly([1]).left_shift(200000)  # FLINT's x**200000 takes gigabytes of binomials.
    with pytest.raises(MemoryError, match="PARADJ_MEMORY_LIMIT"):
        paradj.adjugate([[power, 1], [1, power]], "multimodular")


def test_modulus_reads_fractions_as_residues():
    assert paradj.adj_det([[Fraction(1, 2), 1], [0, 1]], modulus=7) == ([[1, 6], [0, 4]], 4)
    with pytest.raises(ValueError, match=r"entry \(0, 0\).*no inverse"):
        paradj.adjugate([[Fraction(1, 2)]], modulus=26)


def test_fmpq_mat():
    for rows in matrices(fraction, fmpq(0), range(7)):
        adj, det = oracle.adj_det(rows)
        assert paradj.adj_det(flint.fmpq_mat(rows)) == (flint.fmpq_mat(adj), det)


def test_denominators_by_column():
    rows = [[Fraction(i**j + 1, 7**j + 4) for j in range(4)] for i in range(4)]
    assert paradj.adj_det(rows) == oracle.adj_det(rows)


def test_decimals_are_exact():
    adj, det = paradj.adj_det([[Decimal("0.1"), 2], [Fraction(1, 3), Decimal("1e40")]])
    assert adj == [[10**40, -2], [Fraction(-1, 3), Fraction(1, 10)]]
    assert det == 10**39 - Fraction(2, 3)
    assert {type(x) for row in adj for x in row} == {Fraction}


@pytest.mark.parametrize("text", ["NaN", "-Infinity", "1e999999999", "1e-999999999"])
def test_unusable_decimals(text):
    with pytest.raises(ValueError, match=r"entry \(1, 0\)"):
        paradj.adjugate([[1, 2], [Decimal(text), 4]])


def test_numbers_mix_with_polynomials():
    x = fmpz_poly([0, 1])
    assert paradj.adj_det([[x, np.int8(2)], [True, x]]) == ([[x, -2], [-1, x]], x * x - 2)
    assert paradj.adj_det([[x, Fraction(1, 2)], [1, x]])[1] == fmpq_poly([-1, 0, 2], 2)
    (y,) = flint.fmpz_mpoly_ctx.get(("y",)).gens()
    assert paradj.adj_det([[y, Fraction(1, 2)], [1, 1]])[1].coeffs() == [1, fmpq(-1, 2)]


@pytest.mark.parametrize(
    ("a", "b"),
    [
        (nmod(1, 5), nmod(1, 7)),
        (nmod(1, 26), fmpq(1, 2)),
        (nmod_poly([1], 26), fmpq_poly([1], 2)),
        (nmod_poly([1, 1], 5), nmod_poly([1, 1], 7)),
        (flint.fmpz_mod_ctx(5)(1), flint.fmpz_mod_ctx(7)(1)),
        (GF_25.gen(), flint.fq_default_ctx(5, 3).gen()),
        (fmpz_poly([0, 1]), 0.5),
        (fmpz_poly([0, 1]), flint.fmpz_mpoly_ctx.get(("x",)).gen(0)),
        (flint.fmpz_mpoly_ctx.get(("x",)).gen(0), flint.fmpz_mpoly_ctx.get(("y",)).gen(0)),
    ],
)
def test_incompatible_rings(a, b):
    with pytest.raises(TypeError, match=r"entry \(1, 1\).*one ring"):
        paradj.adjugate([[a, a], [a, b]])


class Quadratic:
    """a + b√d, with binary +, - and * on its own type and nothing else."""

    def __init__(self, a, b, d):
        self.a, self.b, self.d = a, b, d

    def __add__(self, other):
        return Quadratic(self.a + other.a, self.b + other.b, self.d)

    def __sub__(self, other):
        return Quadratic(self.a - other.a, self.b - other.b, self.d)

    def __mul__(self, other):
        a, b = self.a * other.a + self.d * self.b * other.b, self.a * other.b + self.b * other.a
        return Quadratic(a, b, self.d)

    def __truediv__(self, other):
        raise AssertionError("division must not be guessed")

    __floordiv__ = __truediv__

    def __eq__(self, other):
        return (self.a, self.b) == (other.a, other.b)


class RootOfMinusFive:
    zero, one = Quadratic(0, 0, -5), Quadratic(1, 0, -5)

    def is_zero(self, x):
        return x == self.zero

    def exact_div(self, x, y):
        z, norm = x * Quadratic(y.a, -y.b, -5), y.a**2 + 5 * y.b**2
        assert z.a % norm == z.b % norm == 0
        return Quadratic(z.a // norm, z.b // norm, -5)


@pytest.mark.parametrize("d", [-5, 0, 1])
def test_objects_work_unaided_even_with_zero_divisors(d):
    zero, one = Quadratic(0, 0, d), Quadratic(1, 0, d)
    for rows in matrices(lambda rng: Quadratic(small(rng), small(rng), d), zero, range(2, 7)):
        assert paradj.adj_det(rows) == oracle.adj_det(rows, zero, one)
    assert paradj.adj_det([[zero]]) == ([[1]], zero)
    with pytest.raises(ValueError, match="ring="):
        paradj.adjugate([[one]], "paradj")


@pytest.mark.parametrize("method", PURE_METHODS)
def test_ring_protocol(method):
    ring = RootOfMinusFive()
    assert isinstance(ring, paradj.Ring)
    for rows in matrices(lambda rng: Quadratic(small(rng), small(rng), -5), ring.zero, range(7)):
        assert paradj.adj_det(rows, method, ring=ring) == oracle.adj_det(rows, ring.zero, ring.one)
    assert paradj.adj_det([[ring.one, 3], [-6, 0]], method, ring=ring)[1] == Quadratic(18, 0, -5)


def test_numpy_integers_do_not_wrap_in_a_ring():
    ring = SimpleNamespace(zero=0, one=1, is_zero=operator.not_, exact_div=operator.floordiv)
    assert paradj.adj_det(list(np.diag([2**62, 2**62])), ring=ring)[1] == 2**124


def test_a_ring_turns_on_the_recursion():
    class Forbidden(RootOfMinusFive):
        def exact_div(self, x, y):
            raise ZeroDivisionError

    with pytest.raises(ZeroDivisionError):
        paradj.adjugate([[1, 2], [3, 4]], ring=Forbidden())
