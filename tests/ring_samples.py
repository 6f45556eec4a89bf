"""Seeded matrices over each ring outside SymPy."""

import random
from fractions import Fraction

import flint
import gmpy2
from flint import fmpq, fmpq_poly, fmpz, fmpz_poly, nmod, nmod_poly

from paradj._bridge import binding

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
