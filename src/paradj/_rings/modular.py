"""The integers modulo m, prime or not."""

from math import gcd
from typing import Any

from flint import fmpz_mat, fmpz_mod_ctx, fmpz_mod_mat, nmod_mat

from paradj._bridge import binding, modular_calls
from paradj._errors import SingularMatrixError
from paradj._options import Options
from paradj._question import Answer, Question, map_entries
from paradj._rings import integers, rationals
from paradj._rings.subclasses import overrides_arithmetic
from paradj._routes import long_primes

WORD = 2**64


def answer_of_numbers(question: Question, modulus: int, options: Options) -> Answer:
    """Serve `modulus=`: read integers and fractions as residues, and return integers."""
    types = question.types()
    if integers.accepts(types):
        return answer(question.map(int), modulus, options).map(integers.result_type(types))
    return answer(question.read(lambda x: residue_of(x, modulus)), modulus, options)


def residue_of(x: Any, modulus: int) -> int:
    if overrides_arithmetic(type(x)):
        raise TypeError("it has arithmetic of its own; modulus= needs integers or fractions")
    if not rationals.is_rational(type(x)):
        raise TypeError("modulus= needs integers or fractions")
    fraction = rationals.to_fmpq(x)
    if fraction.q.gcd(modulus) != 1:
        raise ValueError("the denominator has no inverse for this modulus")
    return int(fraction.p) * pow(int(fraction.q), -1, modulus)


def modulus_of(residue: Any) -> int:
    return int(residue - residue - 1) + 1  # An fmpz_mod does not tell its modulus.


def answer(question: Question, modulus: int, options: Options) -> Answer:
    """Compute on ints, and return ints in 0..m-1."""
    if question.pattern or not (
        _fits_kernel(modulus, options) or long_primes.suits(len(question.A), modulus, options)
    ):
        rows, det = _answer_lifted(question.undivided(), modulus, options)
        if question.divided:
            inverse = _inverse(det(), modulus)
            rows = map_entries(lambda x: x * inverse % modulus, rows)
        return Answer(rows, det)
    kind: Any = nmod_mat if modulus < WORD else fmpz_mod_mat
    ring = modulus if modulus < WORD else fmpz_mod_ctx(modulus)
    A, B = kind(fmpz_mat(question.A), ring), question.B and kind(fmpz_mat(question.B), ring)
    matrix, det = answer_of_matrices(Question(A, B, question.divided), options)
    return Answer([] if question.is_for_det else map_entries(int, matrix.tolist()), det)


def answer_of_matrices(question: Question, options: Options) -> Answer:
    """Compute on nmod_mat or fmpz_mod_mat, and return such with an int."""
    modulus, undivided = int(question.A.modulus()), question.undivided()
    is_word = isinstance(question.A, nmod_mat)
    pair = None
    if is_word and _fits_kernel(modulus, options):
        pair = modular_calls.answer(undivided, options)
    elif not is_word and long_primes.suits(question.A.nrows(), modulus, options):
        pair = long_primes.answer(undivided, options)
    if pair is None:
        rows, det = _answer_lifted(undivided.in_lists().map(int), modulus, options)
        lifted = question.matrix_like(fmpz_mat, rows)
        matrix = (
            nmod_mat(lifted, modulus) if is_word else fmpz_mod_mat(lifted, fmpz_mod_ctx(modulus))
        )
        pair = matrix, det()
    return Answer.of(pair[0] * _inverse(pair[1], modulus) if question.divided else pair[0], pair[1])


def _inverse(det: int, modulus: int) -> int:
    if gcd(det, modulus) != 1:
        raise SingularMatrixError(
            "the determinant shares a factor with the modulus" if det else "the matrix is singular"
        )
    return pow(det, -1, modulus)


def balanced(x: int, modulus: int) -> int:
    """Return the residue of least absolute value."""
    half = modulus // 2
    return (x + half) % modulus - half


def _fits_kernel(modulus: int, options: Options) -> bool:
    return binding.AVAILABLE and 2 <= modulus < WORD and options.method in ("auto", "multimodular")


def _answer_lifted(question: Question, modulus: int, options: Options) -> Answer:
    """Compute over the integers and reduce, so that nothing is divided by a zero divisor."""
    lifted = question.map(lambda x: balanced(x, modulus))
    return integers.answer_of_ints(lifted, options).map(lambda x: x % modulus)
