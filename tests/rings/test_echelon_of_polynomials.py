"""The echelon form of python-flint's polynomials, against elimination in their fractions."""

from functools import reduce
from math import gcd, prod
from random import Random

import echelon_oracle
import pytest
from flint import fmpz_mod_poly_ctx, fmpz_mpoly_ctx, fmpz_poly, nmod_mpoly_ctx, nmod_poly
from ring_samples import LIFTED_RINGS, UNPACKED_RINGS

import paradj
from paradj._bridge import small_field_calls

RINGS = {
    name: draw
    for name, draw in (LIFTED_RINGS | UNPACKED_RINGS).items()
    if ("poly" in name and name != "nmod_poly 26") or name == "many variables"
}


class Quotient:
    def __init__(self, p, q):
        common = p.gcd(q)
        self.p, self.q = p / common, q / common

    def __sub__(self, other):
        return Quotient(self.p * other.q - other.p * self.q, self.q * other.q)

    def __mul__(self, other):
        return Quotient(self.p * other.p, self.q * other.q)

    def __truediv__(self, other):
        return Quotient(self.p * other.q, self.q * other.p)

    def equals(self, p, q):
        return self.p * q == self.q * p


def check(A):
    width, zero = len(A[0]), A[0][0] * 0
    fractions = [[Quotient(x, zero + 1) for x in row] for row in A]
    reduced, pivots = echelon_oracle.rref(fractions, width, lambda x: x.p.is_zero())
    assert paradj.rank(A) == len(pivots)
    N = paradj.nullspace(A)
    basis = echelon_oracle.nullspace(
        reduced, pivots, width, Quotient(zero, zero + 1), Quotient(zero + 1, zero + 1)
    )
    free = [j for j in range(width) if j not in pivots]
    assert [len(row) for row in N] == [len(free)] * width
    for k, j in enumerate(free):
        column = [row[k] for row in N]
        assert {type(x) for x in column} == {type(zero)}
        assert all(row[k].equals(x, column[j]) for row, x in zip(basis, column, strict=True))
        assert reduce(type(zero).gcd, column, zero).is_one()
        if type(zero).__name__.startswith(("nmod", "fmpz_mod", "fq")):
            assert column[j].leading_coefficient() == 1
        else:
            assert column[j].leading_coefficient() > 0
            assert gcd(*(int(c) for x in column for c in x.coeffs())) == 1


@pytest.mark.parametrize("name", RINGS)
def test_rank_and_nullspace(name):
    random = Random(1)
    zero = RINGS[name](random) * 0
    for shape in (1, 1, 0), (2, 3, 0), (1, 3, 1), (3, 1, 1), (2, 2, 2), (3, 5, 2), (5, 3, 2):
        check(echelon_oracle.of_rank(random, *shape, lambda: RINGS[name](random), zero))


@pytest.mark.parametrize("name", RINGS)
def test_there_are_no_fractions(name):
    A = [[RINGS[name](Random(1))]]
    with pytest.raises(TypeError) as of_inverse:
        paradj.inv(A)
    for call in (lambda: paradj.rref(A)), (lambda: paradj.linsolve(A, [1])):
        with pytest.raises(TypeError) as error:
            call()
        assert error.value.args == of_inverse.value.args


@pytest.mark.kernel
def test_minors_that_vanish_in_every_image():
    primes = small_field_calls.working_primes()
    multiple = fmpz_poly([0, prod(next(primes) for _ in range(5))])
    y = nmod_poly([0, 1], 2)
    for f in multiple, y**4096 - y:
        one = f * 0 + 1
        check([[f, one, one], [f * f, f, f + f * f]])
        check([[one, one], [one, one + f]])


def test_a_high_degree_is_not_written_out():
    x, y = fmpz_mpoly_ctx.get(("x", 2)).gens()
    assert paradj.rank([[x**10**20, y, 1], [1, y**10**20, x]]) == 2


@pytest.mark.parametrize(
    "x",
    [
        nmod_poly([0, 1], 26),
        fmpz_mod_poly_ctx(2**64)([0, 1]),
        nmod_mpoly_ctx.get(("x", 2), modulus=26).gen(0),
    ],
)
def test_a_composite_modulus_is_refused(x):
    for function in paradj.rank, paradj.nullspace:
        with pytest.raises(ValueError, match="needs a prime modulus"):
            function([[x, 2 * x]])
