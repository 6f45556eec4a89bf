"""python-flint's exact matrices, which give their own type. A vector gives one column."""

from fractions import Fraction
from typing import Any

from flint import fmpq, fmpq_mat, fmpz, fmpz_mat, fmpz_mod, fmpz_mod_mat, nmod, nmod_mat

from paradj import _rings
from paradj._containers import require_plain_arithmetic, require_square
from paradj._containers.right_side import NO_COLUMNS, RightSide, question_of, result_shape
from paradj._pure.ring import Rows
from paradj._question import Answer, Question, map_entries
from paradj._rings import fraction_types, integers, modular, rationals

_RESIDUES = (nmod_mat, fmpz_mod_mat)


def accepts(matrix: Any) -> bool:
    return isinstance(matrix, (fmpz_mat, fmpq_mat, *_RESIDUES))


def transpose(matrix: Any) -> Any:
    return matrix.transpose()


def shape_of(matrix: Any) -> tuple[int, int]:
    require_plain_arithmetic(matrix)
    return matrix.nrows(), matrix.ncols()


def rows_of(B: Any) -> Rows:
    """Numbers come as Python's, which leave the type of the result to the entries of A."""
    if isinstance(B, fmpq_mat):
        return fraction_types.rows_of(B, Fraction)
    rows: Rows = B.tolist()
    return map_entries(int, rows) if isinstance(B, fmpz_mat) else rows


def answer(A: Any, right: RightSide | None, divided: bool, request: _rings.Request) -> Answer:
    require_square(shape_of(A))
    if right:
        right.require_fit(A.nrows())
    if isinstance(A, _RESIDUES):
        return _answer_modular(A, right, divided, request)
    if request.modulus or request.ring is not None:
        rows, det = _rings.answer(question_of(A.tolist(), right, divided), request)
        kind, scalar = (fmpq_mat, fmpq) if isinstance(A, fmpq_mat) else (fmpz_mat, fmpz)
        return Answer(_matrix(kind, rows, result_shape(A.nrows(), right)), lambda: scalar(det()))

    B = _numbers(A, right)
    if isinstance(A, fmpq_mat) or isinstance(B, fmpq_mat):
        B = fmpq_mat(B) if isinstance(B, fmpz_mat) else B
        matrix, det = rationals.answer_of_fmpq_mat(
            Question(fmpq_mat(A), B, divided), request.options
        )
        return Answer(matrix, det if isinstance(A, fmpq_mat) else lambda: det().p)
    return integers.answer_of_fmpz_mat(Question(A, B, divided), request.options)


def _matrix(kind: Any, rows: Rows, shape: tuple[int, int]) -> Any:
    return kind(*shape, [x for row in rows for x in row])


def _numbers(A: Any, right: RightSide | None) -> Any:
    """The right side as `Question` holds it: an fmpz_mat if it is of integers, or an fmpq_mat."""
    if right is None or right is NO_COLUMNS:
        return right and []
    if isinstance(right.source, (fmpz_mat, fmpq_mat)):
        return right.source

    def read(x: Any) -> fmpq:
        if not rationals.is_rational(type(x)):
            raise TypeError(f"an {type(A).__name__} cannot hold the result; pass A.tolist()")
        return rationals.to_fmpq(x)

    question = Question([], right.rows(A.nrows()))
    shape = result_shape(A.nrows(), right)
    if integers.accepts(question.types()):
        return _matrix(fmpz_mat, question.map(int).B, shape)
    return _matrix(fmpq_mat, question.read(read).B, shape)


def _answer_modular(
    A: Any, right: RightSide | None, divided: bool, request: _rings.Request
) -> Answer:
    options, given, ring = request
    modulus = int(A.modulus())
    if ring is not None or given not in (None, modulus):
        raise ValueError(f"the matrix has its own ring, the integers modulo {modulus}")

    def read(x: Any) -> int:
        if not isinstance(x, (nmod, fmpz_mod)):
            return modular.residue_of(x, modulus)
        if modular.modulus_of(x) != modulus:
            raise TypeError(f"not in one ring with the residues modulo {modulus}")
        return int(x)

    kind: Any = nmod_mat if isinstance(A, nmod_mat) else fmpz_mod_mat
    if right is None or right is NO_COLUMNS:
        B: Any = right and []
    elif isinstance(right.source, kind) and right.source.modulus() == modulus:
        B = right.source
    else:
        rows = Question([], right.rows(A.nrows())).read(read).B
        B = modular.matrix_like(A, _matrix(fmpz_mat, rows, result_shape(A.nrows(), right)))
    matrix, det = modular.answer_of_matrices(Question(A, B, divided), options)
    return Answer(matrix, lambda: modular.scalar_like(A, det()))
