"""Polynomials in one variable as long integers, for the methods and structures that those have.

Putting 2^width for x is a ring homomorphism, so it commutes with the adjugate. It can be undone if
the coefficients of the result are below 2^(width - 1) in magnitude.
"""

from math import isqrt
from typing import Any

from flint import fmpz_poly

from paradj._bridge import memory_guard, univariate_calls
from paradj._options import Options
from paradj._question import Answer, Question
from paradj._rings import integers, modular


def answer(question: Question, zero: Any, options: Options) -> Answer:
    """Take and return polynomials in the ring of `zero`. Residues are lifted to the integers."""
    if not isinstance(zero, fmpz_poly):
        modulus = int(zero.modulus())
        question = question.map(
            lambda f: fmpz_poly([modular.balanced(int(c), modulus) for c in f.coeffs()])
        )
    width = _coefficient_bits(question) + 1
    # Each entry is held as an int and by FLINT.
    memory_guard.require(sum(map(len, question.entries())) * width // 4)
    packed = question.map(lambda f: univariate_calls.packed(f, width))

    def unpack(value: int) -> Any:
        return univariate_calls.unpacked(value, width, zero) if value else -zero

    return integers.answer_of_ints(packed, options).map(unpack)


def _coefficient_bits(question: Question) -> int:
    """Hadamard's bound on the unit circle, which also covers the entries themselves."""
    norms = question.map(lambda f: int(sum(map(abs, f.coeffs()))))
    bound = sum(map(sum, norms.B or ())) or 1
    for row in norms.A:
        square = sum(x * x for x in row)
        bound *= isqrt(square - 1) + 1 if square else 1
    return bound.bit_length()
