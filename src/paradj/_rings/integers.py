"""The integers, where the kernel is called. Most other rings are mapped into this one."""

from numbers import Integral

from flint import fmpq_mat, fmpz, fmpz_mat

from paradj._bridge import binding, integer_calls, memory_guard
from paradj._errors import SingularMatrixError
from paradj._options import Options
from paradj._question import Answer, Question
from paradj._rings import fraction_types
from paradj._rings.subclasses import arithmetic_owner, derives_from, library_base, library_of
from paradj._routes import exact_division


def is_integer(kind: type) -> bool:
    if arithmetic_owner(kind):
        return derives_from(kind, "symengine", "Integer")
    base = library_base(kind)
    if library_of(base) == "numpy":  # Its timedelta claims to be integral, and its bool does not.
        return base.__name__.startswith(("bool", "int", "uint", "longlong", "ulonglong"))
    return issubclass(kind, (int, fmpz, Integral))


def accepts(types: set[type]) -> bool:
    return all(map(is_integer, types))


def answer(question: Question, types: set[type], options: Options) -> Answer:
    return _in_type(result_type(types), question, answer_of_ints(question.map(int), options))


def result_type(types: set[type]) -> type:
    """Return the one library type among the entries' that cannot overflow, or else `int`."""
    kinds = {_base(kind) for kind in types if library_of(kind) in ("flint", "gmpy2", "sympy")}
    return kinds.pop() if len(kinds) == 1 else int


def _base(kind: type) -> type:
    """SymPy's 0, 1 and -1 have classes of their own, below Integer."""
    return next((base for base in kind.__mro__ if base.__name__ == "Integer"), kind)


def _in_type(kind: type, question: Question, result: Answer) -> Answer:
    if question.divided:
        return Answer.of(fraction_types.rows_of(result.matrix, kind), None)
    return result if kind is int else result.map(kind)


def answer_if_ints(question: Question, options: Options) -> Answer | None:
    """Return None unless the kernel serves, and finds that every entry is exactly an `int`."""
    pair = integer_calls.answer(question, options) if binding.serves(options) else None
    return pair and _in_type(int, question, Answer.of(*pair))


def answer_of_ints(question: Question, options: Options) -> Answer:
    """Compute on entries that are exactly `int`, and return such, or if divided an fmpq_mat."""
    if binding.serves(options):
        pair = integer_calls.answer(question, options)
        assert pair is not None
        return Answer.of(*pair)
    if options.method in ("multimodular", "outer-product"):
        raise ValueError(
            f"method {options.method!r} needs the compiled kernel, "
            "which is not available with this python-flint"
        )
    if question.B is None:
        memory_guard.require_for_integers(question.A, copies=2)  # as fmpz, and as int
    ring = exact_division.FloorDivisionRing(fmpz(0))
    result = exact_division.answer(question.undivided().map(fmpz), ring, options)
    if not question.divided:
        return result.map(int)
    if not (det := result.determinant()):
        raise SingularMatrixError
    return Answer.of(fmpq_mat(result.matrix) / det, None)


def answer_of_fmpz_mat(question: Question, options: Options) -> Answer:
    """The same for FLINT's matrices, which the kernel reads where they lie."""
    if binding.serves(options):
        return answer_of_ints(question, options)
    result = answer_of_ints(question.in_lists().map(int), options)
    if question.divided:
        return result
    return Answer(question.matrix_like(fmpz_mat, result.matrix), lambda: fmpz(result.determinant()))
