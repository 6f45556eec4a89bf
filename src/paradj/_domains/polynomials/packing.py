"""Polynomials in one variable as long integers, for the methods and structures that those have.

Putting 2^width for x is a ring homomorphism, so it commutes with the adjugate. It can be undone if
the coefficients of the result are below 2^(width - 1) in magnitude.
"""

from math import isqrt
from typing import cast

from flint import fmpz_poly

from paradj import _driver
from paradj._bridge import univariate_calls
from paradj._domains.integers import INTEGERS
from paradj._domains.residues import balanced
from paradj._options import Options
from paradj._polynomial_types import Poly, modulus_of
from paradj._problem import CHARPOLY, Problem, Result
from paradj._runtime import memory_guard


def cramer(zero: Poly, problem: Problem[Poly], options: Options) -> Result[Poly]:
    """Take and return polynomials in the ring of `zero`. Residues are lifted to the integers."""
    if modulus := modulus_of(zero):
        problem = problem.map(
            lambda f: cast("Poly", fmpz_poly([balanced(int(c), modulus) for c in f.coeffs()]))
        )
    width = _coefficient_bits(problem) + 1
    # Each entry is held as an int and by FLINT.
    memory_guard.require(sum(map(len, problem.entries())) * width // 4)
    packed = problem.map(lambda f: univariate_calls.packed(f, width))

    def unpack(value: int) -> Poly:
        return univariate_calls.unpacked(value, width, zero) if value else -zero

    return _driver.cramer(INTEGERS, packed, options).map(unpack)


def _coefficient_bits(problem: Problem[Poly]) -> int:
    """Hadamard's bound on the unit circle, which also covers the entries themselves."""
    norms = problem.map(lambda f: int(sum(map(abs, f.coeffs()))))
    bound = sum(map(sum, norms.right_rows)) or 1
    for row in norms.A.rows:
        square = sum(x * x for x in row)
        length = isqrt(square - 1) + 1 if square else 1
        bound *= length + 1 if problem.operation is CHARPOLY else length
    return bound.bit_length()
