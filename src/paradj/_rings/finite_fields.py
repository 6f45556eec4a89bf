"""python-flint's `fq_default`, alone or mixed with ints."""

from operator import mul
from typing import Any

from flint import fq_default

from paradj._bridge import field_calls
from paradj._bridge.field_calls import Field
from paradj._errors import SingularMatrixError
from paradj._options import Options, Progress
from paradj._pure import echelon
from paradj._pure.dense import column_count
from paradj._pure.ring import Rows, SparseRow
from paradj._question import Answer, Question
from paradj._rings import modular
from paradj._rings.entries import add_to
from paradj._routes import exact_division, ordering

# Above this order a prime field is quicker as residues.
PRIME_FIELD_ORDER = 48
# Up to this order the kernel has finished before Python could have ordered a sparse matrix.
DENSE_ORDER = 64
# What a step of elimination in Python costs, beyond its products.
_PYTHON_STEP_CYCLES = 2000


def accepts(types: set[type]) -> bool:
    return fq_default in types and types <= {fq_default, int}


def answer(question: Question, types: set[type], options: Options) -> Answer:
    sample = next(x for x in question.entries() if isinstance(x, fq_default))
    if not field_calls.serves(options):
        return _answer_in_python(*_in_one_field(question, sample), options)
    field, n = field_calls.field_of_element(sample), len(question.A)
    if question.pattern or (question.B is not None and n > DENSE_ORDER):
        if ordering.sparse_rows(question, _is_zero):
            return _answer_sparse(field, *_in_one_field(question, sample), options)
        question = question.dense(0)
    result = _answer_dense(field, question, options)
    result = result or _answer_dense(field, _in_one_field(question, sample)[0], options)
    assert result is not None
    return result


def _is_zero(x: Any) -> bool:
    return not x if type(x) is int else bool(x.is_zero())  # The zero of fq_default is true.


def _in_one_field(question: Question, sample: Any) -> tuple[Question, "_Ring"]:
    zero = sample - sample
    return question.read(lambda x: add_to(zero, x)), _Ring(zero)


def _answer_dense(field: Field, question: Question, options: Options) -> Answer | None:
    """None if the entries are not all of this field."""
    n = len(question.A)
    columns = n if question.B is None else column_count(question.B)
    field_calls.require_room(field, n * (n + columns), n * columns, field_calls.object_bytes(field))
    A, B = field.from_elements(question.A), field.from_elements(question.B or [])
    if A is None or B is None:
        return None
    if field.degree == 1 and n > PRIME_FIELD_ORDER:
        right = question.B and field.to_labels(B, columns)
        residues = Question(field.to_labels(A, n), right, question.divided)
        rows, det = modular.answer(residues, int(field.context.prime()), options)
        matrix = field.to_elements(field.from_labels(rows), columns) if columns else rows
        return Answer(matrix, lambda: field.context(det()))
    given = None if question.B is None else B
    X, packed_det = field_calls.answer(field, (n, columns), A, given, question.divided, options)
    if question.divided and not any(packed_det):
        raise SingularMatrixError
    rows = field.to_elements(X, columns) if columns else question.B
    return Answer(rows, lambda: field.to_elements(packed_det, 1)[0][0])


def _answer_sparse(field: Field, question: Question, ring: "_Ring", options: Options) -> Answer:
    """Order the matrix, and give each block to the quicker of Python and the kernel."""

    def cramer(A: list[SparseRow], B: Rows, progress: Progress | None) -> tuple[Rows, Any]:
        n, step = len(A), _PYTHON_STEP_CYCLES + 10 * field.product_cycles
        dense = n * n * (n / 3 + column_count(B) + 40) * field.product_cycles + 100 * n * n
        if ordering.elimination_work(A, B) * step < dense:
            return echelon.cramer(A, B, ring, progress)
        block = Question([list(row.values()) for row in A], B, False, [list(row) for row in A])
        result = _answer_dense(field, block.dense(ring.zero), options._replace(progress=progress))
        assert result is not None
        return result.matrix, result.determinant()

    rows = ordering.sparse_rows(question, ring.is_zero) or [{} for _ in question.A]
    result = Answer.of(*ordering.cramer(rows, question.B, cramer, ring.zero, mul, options.progress))
    return ring.divide(result) if question.divided else result


def _answer_in_python(question: Question, ring: "_Ring", options: Options) -> Answer:
    result = exact_division.answer(question.undivided(), ring, options)
    return ring.divide(result) if question.divided else result


class _Ring:
    """A `Ring` for `fq_default`. Many entries in turn share a divisor, which is inverted once."""

    is_zero = staticmethod(fq_default.is_zero)

    def __init__(self, zero: Any) -> None:
        self.zero, self.one = zero, zero + 1
        self._divisor = self._inverse = self.one

    def exact_div(self, a: Any, b: Any) -> Any:
        if b is not self._divisor:
            self._divisor, self._inverse = b, b.inverse()
        return a * self._inverse

    def divide(self, result: Answer) -> Answer:
        if self.is_zero(det := result.determinant()):
            raise SingularMatrixError
        return result.map(lambda x: self.exact_div(x, det))
