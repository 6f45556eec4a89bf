"""The integers modulo m, prime or not."""

from math import gcd
from typing import Any

from flint import fmpz, fmpz_mat, fmpz_mod_mat, nmod, nmod_mat

from paradj._bridge import binding, modular_calls
from paradj._errors import SingularMatrixError
from paradj._options import Options, Progress
from paradj._pure import euclidean
from paradj._pure.ring import Rows, SparseRow
from paradj._question import Answer, Question, map_entries
from paradj._rings import integers, rationals
from paradj._rings.subclasses import overrides_arithmetic
from paradj._routes import ordering, sparse_residues

WORD = 2**64


def answer_of_numbers(question: Question, modulus: int, options: Options) -> Answer:
    """Serve `modulus=`: read integers and fractions as residues, and return integers."""
    types = question.types()
    if types == {int}:
        return answer(question, modulus, options)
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
    if _may_order(question, options) and (rows := sparse_residues.rows_of_lists(question)):
        return _divided(question, _answer_sparse(rows, question.B, modulus, options), modulus)
    if question.pattern or not _fits_kernel(modulus, options):
        return _divided(question, _answer_lifted(question.undivided(), modulus, options), modulus)
    return Answer.of(*_answer_in_kernel(question, modulus, options))


def answer_of_matrices(question: Question, options: Options) -> Answer:
    """Compute on nmod_mat or fmpz_mod_mat, and return such with an int."""
    modulus = int(question.A.modulus())
    if _may_order(question, options) and (rows := sparse_residues.rows_of_matrix(question.A)):
        B = [] if question.is_for_det else map_entries(int, question.B.tolist())
        result = _answer_sparse(rows, B, modulus, options)
    elif _fits_kernel(modulus, options):
        return Answer.of(*_answer_in_kernel(question, modulus, options))
    else:
        result = _answer_lifted(question.undivided().in_lists().map(int), modulus, options)
    X, det = _divided(question, result, modulus)
    return Answer(matrix_like(question.A, question.matrix_like(fmpz_mat, X)), det)


def answer_if_small(A: Any, B: Any, divided: bool, options: Options) -> tuple[Any, Any] | None:
    """The short way for one of those matrices that needs no checks and no ordering, with det A."""
    n, modulus = A.nrows(), int(A.modulus())
    if n != A.ncols() or n >= sparse_residues.MIN_ORDER or not _fits_kernel(modulus, options):
        return None
    if type(B) is type(A) and (B.nrows() != n or B.modulus() != modulus):
        return None
    matrix, det = _answer_in_kernel(Question(A, B, divided), modulus, options)
    return matrix, None if divided else scalar_like(A, det)


def matrix_like(A: Any, matrix: fmpz_mat) -> Any:
    if isinstance(A, nmod_mat):
        return nmod_mat(matrix, A.modulus())
    return fmpz_mod_mat(matrix, modular_calls.context_of(A))


def scalar_like(A: Any, x: int) -> Any:
    return nmod(x, A.modulus()) if isinstance(A, nmod_mat) else modular_calls.context_of(A)(x)


def _answer_in_kernel(question: Question, modulus: int, options: Options) -> tuple[Any, int]:
    matrix, det = modular_calls.answer(question, modulus, options)
    if matrix is None:
        raise _no_inverse(det)
    return matrix, det


def _answer_sparse(rows: list[SparseRow], B: Rows, modulus: int, options: Options) -> Answer:
    """Order the matrix, and give each block to the quicker of a sparse and a dense algorithm."""

    def cramer(A: list[SparseRow], B: Rows, progress: Progress | None) -> tuple[Rows, int]:
        n, own = len(A), options._replace(progress=progress)
        if n <= sparse_residues.SMALL_BLOCK:
            return euclidean.cramer(A, B, modulus, progress)
        lifts = not _fits_kernel(modulus, options)
        if sparse_residues.profile_wins(A, B, modulus, lifts):
            return euclidean.cramer(A, B, modulus, progress)
        if not lifts:
            return _answer_in_kernel(Question(sparse_residues.filled(A), B), modulus, own)
        X, det = _answer_lifted(sparse_residues.with_pattern(A, B), modulus, own)
        return X, det()

    X, det = ordering.cramer(rows, B, cramer, 0, lambda x, y: x * y % modulus, options.progress)
    return Answer.of(X, det).map(lambda x: x % modulus)


def _divided(question: Question, result: Answer, modulus: int) -> Answer:
    if not question.divided:
        return result
    if gcd(det := result.determinant(), modulus) != 1:
        raise _no_inverse(det)
    inverse = pow(det, -1, modulus)
    return Answer.of(map_entries(lambda x: x * inverse % modulus, result.matrix), det)


def _no_inverse(det: int) -> SingularMatrixError:
    return SingularMatrixError(
        "the determinant shares a factor with the modulus" if det else "the matrix is singular"
    )


def balanced(x: int, modulus: int) -> int:
    """Return the residue of least absolute value."""
    half = modulus // 2
    return (x + half) % modulus - half


def _may_order(question: Question, options: Options) -> bool:
    return question.B is not None and options.method == "auto"


def _fits_kernel(modulus: int, options: Options) -> bool:
    if options.method == "multimodular":  # One word prime is a case of it.
        return binding.AVAILABLE and modulus < WORD and bool(fmpz(modulus).is_prime())
    return binding.AVAILABLE and modulus > 1 and options.method == "auto"


def _answer_lifted(question: Question, modulus: int, options: Options) -> Answer:
    """Compute over the integers and reduce, so that nothing is divided by a zero divisor."""
    lifted = question.map(lambda x: balanced(x, modulus))
    return integers.answer_of_ints(lifted, options).map(lambda x: x % modulus)
