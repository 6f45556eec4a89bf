"""The integers modulo m, prime or not."""

from math import gcd
from typing import Any

from flint import fmpz, fmpz_mat, fmpz_mod_ctx, fmpz_mod_mat, nmod_mat

from paradj._bridge import binding, modular_calls
from paradj._errors import SingularMatrixError
from paradj._options import Options, Progress
from paradj._pure import euclidean
from paradj._pure.dense import column_count
from paradj._pure.ring import Rows, SparseRow
from paradj._question import Answer, Question, map_entries
from paradj._rings import integers, rationals
from paradj._rings.subclasses import overrides_arithmetic
from paradj._routes import long_primes, ordering, sparse_residues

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
    n = len(question.A)
    columns = n if question.B is None else column_count(question.B)
    if question.pattern or not (
        _fits_kernel(modulus, options) or long_primes.suits(n, modulus, options, columns)
    ):
        return _divided(question, _answer_lifted(question.undivided(), modulus, options), modulus)
    A = _reduced(fmpz_mat(question.A), modulus)
    B = question.B and _reduced(fmpz_mat(question.B), modulus)
    return _in_lists(question, _answer_dense(Question(A, B, question.divided), options))


def answer_of_matrices(question: Question, options: Options) -> Answer:
    """Compute on nmod_mat or fmpz_mod_mat, and return such with an int."""
    rows = sparse_residues.rows_of_matrix(question.A) if _may_order(question, options) else None
    if not rows:
        return _answer_dense(question, options)
    modulus = int(question.A.modulus())
    B = [] if question.is_for_det else map_entries(int, question.B.tolist())
    X, det = _divided(question, _answer_sparse(rows, B, modulus, options), modulus)
    return Answer(_matrix_like(question, X), det)


def _answer_dense(question: Question, options: Options) -> Answer:
    A, B, divided, _ = question
    modulus, undivided = int(A.modulus()), question.undivided()
    columns = 0 if question.is_for_det else (A if B is None else B).ncols()
    pair = None
    if isinstance(A, nmod_mat):
        pair = modular_calls.answer(undivided, options) if _fits_kernel(modulus, options) else None
    elif long_primes.suits(A.nrows(), modulus, options, columns):
        if divided:
            return Answer.of(long_primes.quotient(question, options), None)
        pair = long_primes.answer(question, options)
    if pair is None:
        rows, det = _answer_lifted(undivided.in_lists().map(int), modulus, options)
        pair = _matrix_like(question, rows), det()
    return Answer.of(pair[0] * _inverse(pair[1], modulus) if divided else pair[0], pair[1])


def _answer_sparse(rows: list[SparseRow], B: Rows, modulus: int, options: Options) -> Answer:
    """Order the matrix, and give each block to the quicker of a sparse and a dense algorithm."""

    def cramer(A: list[SparseRow], B: Rows, progress: Progress | None) -> tuple[Rows, int]:
        n, own = len(A), options._replace(progress=progress)
        if n <= sparse_residues.SMALL_BLOCK:
            return euclidean.cramer(A, B, modulus, progress)
        lifts = not long_primes.suits(n, modulus, options, column_count(B)) and not (
            _fits_kernel(modulus, options) and fmpz(modulus).is_prime()
        )
        if sparse_residues.profile_wins(A, B, modulus, lifts):
            return euclidean.cramer(A, B, modulus, progress)
        if lifts:
            X, det = _answer_lifted(sparse_residues.with_pattern(A, B), modulus, own)
        else:
            right = B and _reduced(fmpz_mat(B), modulus)
            question = Question(_reduced(sparse_residues.filled(A), modulus), right)
            X, det = _in_lists(question, _answer_dense(question, own))
        return X, det()

    X, det = ordering.cramer(rows, B, cramer, 0, lambda x, y: x * y % modulus, options.progress)
    return Answer.of(X, det).map(lambda x: x % modulus)


def _reduced(matrix: fmpz_mat, modulus: int) -> Any:
    if modulus < WORD:
        return nmod_mat(matrix, modulus)
    return fmpz_mod_mat(matrix, fmpz_mod_ctx(modulus))


def _matrix_like(question: Question, rows: Rows) -> Any:
    lifted, modulus = question.matrix_like(fmpz_mat, rows), int(question.A.modulus())
    if isinstance(question.A, nmod_mat):
        return nmod_mat(lifted, modulus)
    return fmpz_mod_mat(lifted, fmpz_mod_ctx(modulus))


def _in_lists(question: Question, result: Answer) -> Answer:
    rows = [] if question.is_for_det else map_entries(int, result.matrix.tolist())
    return Answer(rows, result.determinant)


def _divided(question: Question, result: Answer, modulus: int) -> Answer:
    if not question.divided:
        return result
    inverse = _inverse(result.determinant(), modulus)
    return Answer(map_entries(lambda x: x * inverse % modulus, result.matrix), result.determinant)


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


def _may_order(question: Question, options: Options) -> bool:
    return question.B is not None and options.method == "auto"


def _fits_kernel(modulus: int, options: Options) -> bool:
    return binding.AVAILABLE and 2 <= modulus < WORD and options.method in ("auto", "multimodular")


def _answer_lifted(question: Question, modulus: int, options: Options) -> Answer:
    """Compute over the integers and reduce, so that nothing is divided by a zero divisor."""
    lifted = question.map(lambda x: balanced(x, modulus))
    return integers.answer_of_ints(lifted, options).map(lambda x: x % modulus)
