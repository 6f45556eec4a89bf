"""Prime moduli beyond a word, where FLINT is far faster than a lift to the integers."""

from random import Random
from typing import Any

from flint import fmpz, fmpz_mat, fmpz_mod_mat

from paradj._errors import SingularMatrixError
from paradj._options import Options
from paradj._pure.meter import Meter
from paradj._question import Question

# A longer modulus takes more time to test than most matrices take to lift.
MAX_BITS = 4096
# FLINT cannot be interrupted, so it gets less than a second's work: an inverse of order 322 for
# two words.
MAX_WORD_PRODUCTS = 2**27


def suits(order: int, modulus: int, options: Options, columns: int) -> bool:
    """Judge a question whose answer has so many columns.

    The test for a prime affects only the route: FLINT inverts every pivot it divides by.
    """
    words = -(-modulus.bit_length() // 64)
    return (
        options.method == "auto"
        and 64 < modulus.bit_length() <= MAX_BITS
        and 0 < order**2 * (order + 2 * columns) * words**2 <= 3 * MAX_WORD_PRODUCTS
        and bool(fmpz(modulus).is_probable_prime())
    )


def quotient(question: Question, options: Options) -> Any:
    """Return the inverse or the solution, which need no determinant."""
    meter = Meter(options.progress, 1)
    try:
        matrix = question.A.inv() if question.B is None else question.A.solve(question.B)
    except ZeroDivisionError:
        raise SingularMatrixError from None
    meter.finish()
    return matrix


def answer(question: Question, options: Options) -> tuple[Any, int]:
    A, B = question.A, question.B
    meter = Meter(options.progress, 4)
    det = A.det()
    meter.advance()
    if question.is_for_det:
        matrix = B
    elif det:
        matrix = (A.inv() if B is None else A.solve(B)) * det
    else:
        matrix = _adjugate_of_singular(A) if B is None else _adjugate_of_singular(A) * B
    meter.finish()
    return matrix, int(det)


def _adjugate_of_singular(matrix: fmpz_mod_mat) -> fmpz_mod_mat:
    """If R has rank one, adj(A + tR) is linear in t, and two regular points on it give t = 0."""
    n, modulus = matrix.nrows(), int(matrix.modulus())
    if matrix.rank() < n - 1:
        return matrix * 0
    random = Random()
    while True:
        u, v = ([random.randrange(modulus) for _ in range(n)] for _ in range(2))
        update = fmpz_mat(n, 1, u) * fmpz_mat(1, n, v)
        near = matrix + update
        if det := near.det():  # Then det(A + 2R) = 2·det(A + R).
            return (near.inv() - (near + update).inv()) * (2 * det)
