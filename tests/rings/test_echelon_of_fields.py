"""The echelon form over finite fields, floats and algebraic numbers, and in a caller's ring."""

from decimal import Decimal
from fractions import Fraction
from math import prod
from random import Random
from types import SimpleNamespace

import echelon_oracle
import galois
import gmpy2
import mpmath
import numpy as np
import pytest
from echelon_oracle import of_rank
from flint import fmpq, fmpz_mod_ctx, fmpz_mod_poly_ctx, fq_default_ctx, nmod
from ring_samples import LIFTED_RINGS, UNPACKED_RINGS, small, univariate
from sympy import QQ, QQ_I, I, sqrt

import paradj
from paradj import _driver
from paradj._bridge import small_field_calls
from paradj._domains.algebraic import images
from paradj._domains.algebraic.numbers import AlgebraicNumbers
from paradj._matrix import Dense
from paradj._options import Options
from paradj._problem import NULLSPACE, RANK, RREF, Problem

SHAPES = [(1, 1, 0), (2, 3, 0), (1, 4, 1), (4, 1, 1), (3, 5, 2), (5, 5, 5), (9, 6, 4), (6, 9, 6)]


def expected(A, B, zero, one):
    """Return R, the pivots, N and X, which is None if there is no solution."""
    width = len(A[0])

    def is_zero(x):
        return x == zero

    R, pivots = echelon_oracle.rref(A, width, is_zero)
    N = echelon_oracle.nullspace(R, pivots, width, zero, one)
    system = [[*row, b] for row, b in zip(A, B, strict=True)]
    whole, all_pivots = echelon_oracle.rref(system, width + 1, is_zero)
    solved = {j: row[-1] for j, row in zip(pivots, whole, strict=False)}
    return (
        R,
        pivots,
        N,
        [solved.get(j, zero) for j in range(width)] if all_pivots == pivots else None,
    )


def check(A, B, oracle, write=lambda x: x, read=lambda x: x):
    """The caller's entries are `read`, and the oracle's are written, for the comparison."""
    R, pivots, N, X = oracle

    def agree(found, wanted):
        assert [list(map(read, row)) for row in found] == [list(map(write, row)) for row in wanted]

    assert paradj.rank(A) == len(pivots)
    found = paradj.rref(A)
    assert found[1] == pivots
    agree(found[0], R)
    agree(paradj.nullspace(A), N)
    if X is None:
        with pytest.raises(paradj.InconsistentSystemError):
            paradj.linsolve(A, B)
    else:
        agree([paradj.linsolve(A, B)[0]], [X])


def systems(draw, zero, shapes=SHAPES):
    random = Random(2)
    for shape in shapes:
        A = of_rank(random, *shape, lambda: draw(random), zero)
        yield A, [row[0] + row[-1] for row in A]
        yield A, [draw(random) for _ in A]
        A = [[draw(random) for _ in row] for row in A]
        yield A, [draw(random) for _ in A]


FIELDS = {name: LIFTED_RINGS[name] for name in ("Fraction", "fmpq", "mpq", "nmod 7")} | {
    "fmpz_mod": lambda rng: fmpz_mod_ctx(2**127 - 1)(small(rng)),
    "GF(25)": UNPACKED_RINGS["fq_default"],
    **{
        f"GF({p}^{k})": univariate(fq_default_ctx(p, k))
        for p, k in [(2, 1), (2, 8), (2, 70), (7, 1), (3, 5), (2**89 - 1, 1), (2**61 - 1, 2)]
    },
}


@pytest.mark.parametrize("name", FIELDS)
def test_exact_fields(name):
    zero = FIELDS[name](Random(0)) * 0
    for A, B in systems(FIELDS[name], zero, [*SHAPES, (5, 26, 4)]):
        check(A, B, expected(A, B, zero, zero + 1))
        assert {type(x) for row in paradj.rref(A)[0] for x in row} == {type(zero)}


def test_decimals_and_gmpy2_integers():
    A = [[Decimal("0.1"), Decimal("0.3")], [Decimal(1), Decimal(3)]]
    assert paradj.linsolve(A, [1, 10]) == ([10, 0], [[-3], [1]])
    N = paradj.nullspace([[gmpy2.mpz(4), gmpy2.mpz(6)]])
    assert N == [[-3], [2]]
    assert type(N[0][0]) is gmpy2.mpz
    assert paradj.rref([[gmpy2.mpz(4), 6]]) == ([[1, gmpy2.mpq(3, 2)]], (0,))


@pytest.mark.parametrize(
    "order", [2, 7, 2**8, pytest.param(3**2, marks=pytest.mark.thorough), 2**61 - 1]
)
def test_galois(order):
    field = galois.GF(order, compile="python-calculate")
    p = field.characteristic
    modulus = [int(field.irreducible_poly) // p**k % p for k in range(field.degree + 1)]

    context = fq_default_ctx(modulus=fmpz_mod_poly_ctx(p)(modulus))

    def label(x):
        return sum(int(c) * p**k for k, c in enumerate(x.to_list()))

    for A, B in systems(univariate(context), context.zero()):
        oracle = expected(A, B, context.zero(), context.one())
        array, vector = field([list(map(label, row)) for row in A]), field(list(map(label, B)))
        check(array, vector, oracle, label, int)
        check(list(map(list, array)), list(vector), oracle, label, int)
        assert type(paradj.nullspace(array)) is field


def complex_of(x):
    return complex(
        Fraction(int(x.x.numerator), int(x.x.denominator)),
        Fraction(int(x.y.numerator), int(x.y.denominator)),
    )


def bits(x):
    return repr(complex(x))


@pytest.mark.parametrize("dtype", [np.float64, np.complex128])
def test_floats_are_correctly_rounded(dtype):
    def draw(rng):
        return QQ_I(QQ(small(rng), 8), small(rng) * (dtype is np.complex128))

    def value(x):
        return complex_of(x) if dtype is np.complex128 else complex_of(x).real

    for A, B in systems(draw, QQ_I.zero):
        oracle = expected(A, B, QQ_I.zero, QQ_I.one)
        rows, vector = [list(map(value, row)) for row in A], list(map(value, B))
        for given in (rows, vector), (np.array(rows), np.array(vector)):
            check(*given, oracle, lambda x: bits(value(x)), bits)
        numbers = [list(map(mpmath.mpmathify, row)) for row in rows]
        check(numbers, vector, oracle, value, complex)


@pytest.mark.parametrize("dtype", [np.float16, np.float32, np.longdouble, np.complex64])
def test_floats_keep_their_dtype(dtype):
    for rows in [[3, 1]], [[3, 1], [6, 2]]:
        A = np.array(rows, dtype)
        X, N = paradj.linsolve(A, A[:, 1])
        assert X.dtype == N.dtype == paradj.rref(A)[0].dtype == dtype
        assert X[0] == -N[0, 0] == dtype(1) / dtype(3)


def test_floats_stand_for_their_exact_values():
    assert paradj.rank([[0.1, 0.3], [1.0, 3.0]]) == 2
    assert paradj.rank([[5e-324, 1.0], [2.0**-51, 2.0**1023]]) == 1
    assert paradj.rank([[1, 1j], [1j, -1]]) == 1
    assert paradj.rank([[float(next(small_field_calls.working_primes(), 2))]]) == 1
    with pytest.raises(ValueError, match="not finite"):
        paradj.rank(np.array([[1, np.nan]]))


@pytest.mark.kernel
def test_a_full_rank_needs_no_fractions(monkeypatch):
    monkeypatch.delattr("paradj._domains.floats.exact.compute")
    A = np.random.default_rng(0).normal(size=(30, 33))
    assert paradj.rank(A) == paradj.rank(A * 1j) == 30
    assert paradj.nullspace(A.T).shape == (30, 0)
    assert (paradj.rref(A)[0][:, 30:] == paradj.solve(A[:, :30], A[:, 30:])).all()


@pytest.mark.parametrize("has_images", [True, False])
@pytest.mark.parametrize(("number", "relation"), [(I, (1, 0)), (sqrt(2) / 2, (fmpq(-1, 2), 0))])
def test_algebraic_numbers(monkeypatch, has_images, number, relation):
    if not has_images:
        monkeypatch.setattr(images, "_SEARCHED_PRIMES", 0)
    field, numbers = QQ.algebraic_field(number), AlgebraicNumbers([relation])

    def terms(x):
        coefficients = enumerate(reversed(x.to_list()))
        return {(k,): fmpq(int(c.numerator), int(c.denominator)) for k, c in coefficients if c}

    for A, B in systems(
        lambda rng: field([QQ(small(rng) or 1, 3), small(rng)]), field.zero, SHAPES[:6]
    ):
        R, pivots, N, _ = expected(A, B, field.zero, field.one)
        for operation, wanted in (RREF, R), (NULLSPACE, N):
            result = _driver.run(numbers, Problem(operation, Dense(A).map(terms)), Options())
            assert (result.matrix.rows, tuple(result.pivots)) == (
                Dense(wanted).map(terms).rows,
                pivots,
            )


@pytest.mark.parametrize("has_images", [True, False])
def test_polynomials_with_algebraic_coefficients(monkeypatch, has_images):
    if not has_images:
        monkeypatch.setattr(images, "_SEARCHED_PRIMES", 0)
    A = Dense([[{(0, 0): 1}, {(1, 1): 1}], [{(1, 0): 1}, {(0, 1): 2}]])  # [[1, √2·x], [√2, 2·x]]
    numbers = AlgebraicNumbers([(-2, 0), ()])
    assert len(_driver.run(numbers, Problem(RANK, A), Options()).pivots) == 1
    N = _driver.run(numbers, Problem(NULLSPACE, A), Options()).matrix
    assert N.rows == [[{(1, 1): -1}], [{(0, 0): 1}]]


@pytest.mark.kernel
def test_complex_minors_that_vanish_in_every_image():
    primes = small_field_calls.working_primes()
    multiple = prod(next(primes) for _ in range(30))
    assert paradj.rref([[1j, 1, 0], [-1, 1j, 0], [0, 0, multiple]])[1] == (0, 2)


def test_a_ring_of_the_callers():
    ring = SimpleNamespace(zero=0, one=1, is_zero=lambda x: x == 0, exact_div=lambda a, b: a // b)
    for A, B in systems(small, 0):
        _, pivots, N, _ = expected(
            [list(map(Fraction, row)) for row in A], list(map(Fraction, B)), 0, 1
        )
        assert paradj.rank(A, ring=ring) == len(pivots)
        found = paradj.nullspace(A, ring=ring)
        scales = [found[j][k] for k, j in enumerate(sorted(set(range(len(N))) - set(pivots)))]
        assert [list(map(Fraction, row, scales)) for row in found] == N
    with pytest.raises(TypeError, match="no type for fractions"):
        paradj.rref([[1]], ring=ring)


def test_entries_that_are_no_domain_are_refused():
    wide = mpmath.iv.mpf([1, 2])
    for function in paradj.rank, paradj.nullspace:
        for A in [[wide, wide]], mpmath.iv.matrix([[wide, 1]]):
            with pytest.raises(TypeError, match="needs a test for zero"):
                function(A)
        for x in nmod(2, 26), fmpz_mod_ctx(2**64)(2):
            with pytest.raises(ValueError, match="needs a prime modulus"):
                function([[x, x]])


@pytest.mark.kernel
@pytest.mark.parametrize("field", [fq_default_ctx(3, 2), fq_default_ctx(65521, 3)])
def test_an_extension_field_needs_no_elimination_in_python(monkeypatch, field):
    monkeypatch.delattr("paradj._driver.domain.first_pivots")
    shapes = [(9, 12, 6), (12, 7, 3), (6, 6, 0)]
    for A, B in systems(univariate(field), field.zero(), shapes):
        check(A, B, expected(A, B, field.zero(), field.one()))
