"""The rationals, by clearing denominators. Inside the package a rational is an `fmpq`."""

from collections.abc import Callable
from decimal import Decimal
from fractions import Fraction
from functools import reduce
from itertools import chain
from numbers import Rational
from operator import mul
from typing import Any

from flint import fmpq, fmpq_mat, fmpz

from paradj._bridge import binding, fraction_calls, rational_calls
from paradj._options import Options
from paradj._pure.dense import transpose
from paradj._pure.ring import Rows
from paradj._question import Answer, Question
from paradj._rings import fraction_types, integers
from paradj._rings.subclasses import arithmetic_owner, derives_from, library_base, library_of
from paradj._routes import clearing

# A few characters such as 1e999999999 must not ask for gigabytes.
MAX_DECIMAL_EXPONENT = 10**6

_FRACTIONS = clearing.Fractions(fmpz(1), fmpq.denom, fmpz.lcm, lambda x, s: int((x * s).p))


def is_rational(kind: type) -> bool:
    if arithmetic_owner(kind):
        return derives_from(kind, "symengine", "Rational")
    if library_of(library_base(kind)) == "numpy":
        return integers.is_integer(kind)
    return issubclass(kind, (int, fmpz, fmpq, Decimal, Rational)) or kind.__name__ == "PythonMPQ"


def accepts(types: set[type]) -> bool:
    return all(map(is_rational, types))


def answer(question: Question, types: set[type], options: Options) -> Answer:
    build = _builder(types)
    if build is None:
        return answer_of_fmpq(question.read(to_fmpq), options)

    def convert(x: fmpq) -> Any:
        return build(int(x.p), int(x.q))

    if not _goes_in_bulk(question, options):
        return _answer_in_lists(question.read(to_fmpq), options).map(convert)
    try:
        matrices = _in_matrices(question, rational_calls.matrix_of)
    except TypeError:
        matrices = _in_matrices(question.read(to_fmpq), _matrix_of_fmpq)
    matrix, det = rational_calls.answer(matrices, options)
    rows = [] if question.is_for_det else fraction_calls.rationals_of(matrix, build)
    return Answer(rows, lambda: convert(det()))


def to_fmpq(x: Any) -> fmpq:
    if type(x) is fmpq:
        return x
    if isinstance(x, Decimal):
        if not x.is_finite():
            raise ValueError(f"{x} is not finite")
        if x and abs(x.adjusted()) > MAX_DECIMAL_EXPONENT:
            raise ValueError(f"the exponent is beyond ±{MAX_DECIMAL_EXPONENT}")
        return fmpq(*x.as_integer_ratio())
    if hasattr(x, "denominator"):
        return fmpq(int(x.numerator), int(x.denominator))
    if hasattr(x, "get_num_den"):  # SymEngine's
        return fmpq(*map(int, x.get_num_den()))
    return fmpq(int(x))


def to_python(x: Any) -> int | Fraction:
    fraction = to_fmpq(x)
    return int(fraction.p) if fraction.q == 1 else Fraction(int(fraction.p), int(fraction.q))


def answer_of_fmpq_mat(question: Question, options: Options) -> Answer:
    if binding.serves(options):
        return rational_calls.answer(question, options)
    rows, det = _answer_in_lists(question.in_lists(), options)
    return Answer(question.matrix_like(fmpq_mat, rows), det)


def answer_of_fmpq(question: Question, options: Options) -> Answer:
    if not _goes_in_bulk(question, options):
        return _answer_in_lists(question, options)
    matrix, det = rational_calls.answer(_in_matrices(question, _matrix_of_fmpq), options)
    return Answer([] if question.is_for_det else fraction_calls.take_fractions(matrix), det)


def _goes_in_bulk(question: Question, options: Options) -> bool:
    """A sparse matrix keeps its pattern, unless the answer is as large as the dense one."""
    return binding.serves(options) and (question.pattern is None or question.B is None)


def _in_matrices(question: Question, matrix_of: Callable[[Rows, int], Any]) -> Question:
    A, B, divided, _ = question.dense(0)
    return Question(matrix_of(A, len(A)), B and matrix_of(B, len(B[0])), divided)


def _matrix_of_fmpq(rows: Rows, columns: int) -> fmpq_mat:
    return fmpq_mat(len(rows), columns, list(chain.from_iterable(rows)))


def _answer_in_lists(question: Question, options: Options) -> Answer:
    """Clear the denominators of the rows or of the columns, whichever gives shorter entries."""
    if question.B or question.pattern or _weight(question.A) <= _weight(transpose(question.A)):
        return _answer_by_rows(question, options)
    matrix, det = _answer_by_rows(question._replace(A=transpose(question.A)), options)
    return Answer(transpose(matrix), det)


def _weight(lines: Rows) -> int:
    return sum(_FRACTIONS.common_denominator(line).bit_length() for line in lines)


def _answer_by_rows(question: Question, options: Options) -> Answer:
    cleared, factors, total = clearing.clear(question, _FRACTIONS)
    matrix, det = integers.answer_of_ints(cleared, options)
    if question.divided:
        scales = [fmpq(*factor) for factor in factors]
        return Answer.of([list(map(mul, row, scales)) for row in matrix.tolist()], None)
    columns = [
        _divide(c, divisor) for c, (_, divisor) in zip(transpose(matrix), factors, strict=True)
    ]
    return Answer(transpose(columns) or matrix, lambda: fmpq(det(), total))


def _divide(numerators: list[int], denominator: Any) -> list[fmpq]:
    """Reduce to lowest terms, the main cost, with the factor common to all taken out first."""
    values = list(map(fmpz, numerators))
    content = reduce(fmpz.gcd, values) or fmpz(1)
    factor = fmpq(content, denominator)
    return [factor * (x // content) for x in values]


def _builder(types: set[type]) -> Callable[[int, int], Any] | None:
    """Return the constructor of the entries' one rational type, or else of `Fraction`.

    `fmpq` needs none.
    """
    kinds = {kind for kind in types if not integers.is_integer(kind)}
    # SymPy's numbers take over whatever they are mixed with.
    kind = next((kind for kind in types if library_of(library_base(kind)) == "sympy"), None)
    if kind is None and kinds == {fmpq}:
        return None
    return fraction_types.builder(library_base(kind or (kinds.pop() if len(kinds) == 1 else int)))
