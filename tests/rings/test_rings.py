"""Each ring outside SymPy against cofactor expansion in that ring."""

import operator
import random
from decimal import Decimal
from fractions import Fraction
from types import SimpleNamespace

import flint
import gmpy2
import numpy as np
import oracle
import pytest
from flint import fmpq, fmpq_poly, fmpz, fmpz_poly, nmod, nmod_poly

import paradj
from paradj._bridge import binding
from paradj._routes import polynomials

PURE_METHODS = ["auto", "paradj", "division-free"]
KERNEL_METHODS = ["multimodular", "outer-product"] if binding.AVAILABLE else []
METHODS = PURE_METHODS + KERNEL_METHODS
MODULI = [2, 26, 65521, 2**61 - 1, 2**64 - 1, 2**64, 2**127 - 1]


def matrices(draw, zero, orders=range(1, 6)):
    """Yield dense, sparse, rank n-1 and rank n-2 matrices with entries from `draw(rng)`."""
    rng = random.Random(1)
    for n in orders:
        dense = [[draw(rng) for _ in range(n)] for _ in range(n)]
        yield dense
        yield [[x if rng.random() < 0.5 else zero for x in row] for row in dense]
        for lost in (1, 2):
            if n > lost:
                factor = draw(rng)
                yield [[factor * x for x in dense[-1]]] * lost + dense[lost:]


def small(rng):
    return rng.randint(-9, 9)


def fraction(rng):
    return fmpq(small(rng), rng.randint(1, 9))


def univariate(make, coefficient=small):
    return lambda rng: make([coefficient(rng) for _ in range(rng.randint(1, 3))])


def multivariate(context, coefficient=small, degree=1):
    def draw(rng):
        terms = (x ** rng.randint(0, degree) for x in rng.sample(context.gens(), 2))
        return sum(coefficient(rng) * term for term in terms)

    return draw


GF_25 = flint.fq_default_ctx(5, 2)
LIFTED_RINGS = {
    "fmpz": lambda rng: fmpz(small(rng)),
    "mpz": lambda rng: gmpy2.mpz(small(rng)),
    "Fraction": lambda rng: Fraction(small(rng), rng.randint(1, 9)),
    "fmpq": fraction,
    "mpq": lambda rng: gmpy2.mpq(small(rng), rng.randint(1, 9)),
    "nmod 7": lambda rng: nmod(small(rng), 7),
    "nmod 26": lambda rng: nmod(small(rng), 26),
    "fmpz_mod": lambda rng: flint.fmpz_mod_ctx(2**64)(small(rng) << 20),
    "fmpz_poly": univariate(fmpz_poly),
    "fmpz_poly, long": univariate(fmpz_poly, lambda rng: rng.choice([-1, 1]) * (2**64 - 1)),
    "fmpq_poly": univariate(fmpq_poly, fraction),
    "nmod_poly 2": univariate(lambda c: nmod_poly(c, 2)),
    "nmod_poly 26": univariate(lambda c: nmod_poly(c, 26)),
    "nmod_poly 65521": univariate(lambda c: nmod_poly(c, 65521), lambda rng: rng.getrandbits(16)),
    "fmpz_mod_poly": univariate(flint.fmpz_mod_poly_ctx(2**127 - 1)),
    "fmpz_mpoly": multivariate(flint.fmpz_mpoly_ctx.get(("x", "y"), "degrevlex"), degree=2),
    "fmpq_mpoly": multivariate(flint.fmpq_mpoly_ctx.get(("x", 3)), fraction),
    "nmod_mpoly": multivariate(flint.nmod_mpoly_ctx.get(("x", 2), modulus=3)),
    "fmpz_mod_mpoly": multivariate(flint.fmpz_mod_mpoly_ctx.get(("x", 2), modulus=2**89 - 1)),
}
UNPACKED_RINGS = {
    "fq_default": univariate(GF_25),
    "fq_default_poly": univariate(flint.fq_default_poly_ctx(GF_25), univariate(GF_25)),
    "many variables": multivariate(flint.fmpz_mpoly_ctx.get(("x", 30))),
    "high degree": multivariate(flint.fmpz_mpoly_ctx.get(("x", 2)), degree=10**20),
}


def check_ring(draw, method, orders):
    sample = draw(random.Random(0))
    zero = sample - sample
    for rows in matrices(draw, zero, orders):
        adj, det = paradj.adj_det(rows, method)
        assert (adj, det) == oracle.adj_det(rows, zero, zero + 1)
        assert {type(x) for row in [*adj, [det]] for x in row} == {type(zero)}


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
    monkeypatch.setattr(polynomials, "MAX_MINORS", 0)
    check_ring(UNPACKED_RINGS["many variables"], "auto", range(1, 5))


@pytest.mark.parametrize("size", [1, 127, 128, 255, 256, 2**63])
def test_packed_coefficients_at_the_bound(size):
    x = fmpz_poly([0, 1])
    signs = [[1, 1, 1, 1], [1, -1, 1, -1], [1, 1, -1, -1], [1, -1, -1, 1]]
    for rows in ([[s * size * x for s in row] for row in signs], [[-size * x + size]]):
        assert paradj.adj_det(rows) == oracle.adj_det(rows)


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


def test_a_packing_too_large_for_memory_is_refused(monkeypatch):
    monkeypatch.setenv("PARADJ_MEMORY_LIMIT", "16M")
    x = fmpz_poly([0, 1])
    with pytest.raises(MemoryError, match="PARADJ_MEMORY_LIMIT"):
        paradj.adjugate([[x**200000, 1], [1, x**200000]], "multimodular")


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
