"""mpmath's matrices, which give a matrix of their own context. A vector gives one column.

The entries are read with all their bits, and the exact result is rounded once: to nearest at the
precision of the context, or outwards in a context of intervals.
"""

from itertools import chain
from typing import Any

from flint import fmpq
from mpmath.ctx_fp import FPContext
from mpmath.ctx_iv import MPIntervalContext
from mpmath.libmp import from_int, from_rational, round_ceiling, round_floor, round_nearest
from mpmath.matrices.matrices import _matrix

from paradj import _rings
from paradj._containers import require_square
from paradj._containers.right_side import RightSide, question_of, result_shape
from paradj._options import Options
from paradj._pure.ring import Rows
from paradj._question import Answer, Question
from paradj._rings import floats, mpmath_intervals, rationals
from paradj._rings.subclasses import derives_from
from paradj._routes import complex_numbers
from paradj._routes.polynomials import Terms

# A double holds every residue of a modulus up to this.
MAX_DOUBLE_MODULUS = 2**53
_NOT_A_NUMBER = "an mpmath matrix takes floats and fractions only; pass A.tolist()"


def accepts(matrix: Any) -> bool:
    return isinstance(matrix, _matrix)


def transpose(matrix: Any) -> Any:
    return matrix.transpose()


def shape_of(matrix: Any) -> tuple[int, int]:
    return matrix.rows, matrix.cols


def rows_of(B: Any) -> Rows:
    rows: Rows = B.tolist()
    return rows


def answer(A: Any, right: RightSide | None, divided: bool, request: _rings.Request) -> Answer:
    require_square(shape_of(A))
    context, question = A.ctx, question_of(A.tolist(), right, divided)
    if request.modulus:
        rows, det = _answer_of_residues(context, question, request)
    elif request.ring is not None or not A.rows:
        rows, det = _rings.answer(question, request)
    else:
        rows, det = _answer_rounded(context, question, request.options)
    matrix = context.matrix(*result_shape(A.rows, right))
    for i in range(matrix.rows):
        for j in range(matrix.cols):
            matrix[i, j] = rows[i][j]
    return Answer(matrix, lambda: context.convert(det()))


def _answer_rounded(context: Any, question: Question, options: Options) -> Answer:
    if isinstance(context, FPContext) and question.types() <= {int, float, complex}:
        return _rings.answer(question, _rings.Request(options))
    if isinstance(context, MPIntervalContext) and any(map(_is_wide, question.entries())):

        def to_interval(x: Any) -> Any:
            if not _is_wide(x):
                return _rounded(context, _to_terms(x), False)
            for end in chain(*_bounds(x)):
                floats.from_mpf(end)  # It must be finite.
            return context.convert(x)

        return mpmath_intervals.answer(context, question.read(to_interval), options)
    is_complex = any(isinstance(x, complex) or _has_two_parts(x) for x in question.entries())
    exact = complex_numbers.answer(question.read(_to_terms), options)
    return exact.map(lambda x: _rounded(context, x, is_complex))


def _answer_of_residues(context: Any, question: Question, request: _rings.Request) -> Answer:
    """These matrices hold integers as floats, so a whole float counts as an integer."""
    if isinstance(context, FPContext) and (request.modulus or 0) > MAX_DOUBLE_MODULUS:
        raise ValueError("an fp.matrix cannot hold residues beyond 2**53; use mpmath.matrix")

    def read(x: Any) -> Any:
        if rationals.is_rational(type(x)):
            return rationals.to_fmpq(x)
        terms = _to_terms(x)
        if terms.get((1,)) or (real := fmpq(terms.get((0,), 0))).q != 1:
            raise TypeError("modulus= needs whole numbers")
        return int(real.p)

    def write(x: Any) -> Any:
        if isinstance(context, MPIntervalContext):  # Its `convert` alone would round.
            return context.make_mpf((from_int(int(x)),) * 2)
        return context.convert(int(x))

    return _rings.answer(question.read(read), request).map(write)


def _has_two_parts(x: Any) -> bool:
    return hasattr(x, "_mpc_") or len(_bounds(x)) == 2


def _bounds(x: Any) -> Any:
    """The ends of each part of an interval; none for another number."""
    return (x._mpi_,) if hasattr(x, "_mpi_") else getattr(x, "_mpci_", ())


def _is_wide(x: Any) -> bool:
    return any(low != high for low, high in _bounds(x))


def _to_terms(x: Any) -> Terms:
    if floats.accepts({type(x)}):
        return floats.to_terms(x)
    if rationals.is_rational(type(x)):
        return complex_numbers.of(rationals.to_fmpq(x))
    if derives_from(type(x), "sympy", "Expr") or derives_from(type(x), "symengine", "Basic"):
        from paradj._sympy import expressions

        if (numbers := expressions.exact_parts(x)) is None:
            raise TypeError(_NOT_A_NUMBER)
        return complex_numbers.of(*numbers)
    if _is_wide(x):
        raise TypeError("an interval needs an iv.matrix for A, and does not take modulus=")
    if bounds := _bounds(x):
        parts = [low for low, _ in bounds]
    elif hasattr(x, "_mpc_") or hasattr(x, "_mpf_"):
        parts = x._mpc_ if hasattr(x, "_mpc_") else [x._mpf_]
    else:
        raise TypeError(_NOT_A_NUMBER)
    return complex_numbers.of(*map(floats.from_mpf, parts))


def _rounded(context: Any, terms: Terms, is_complex: bool) -> Any:
    parts = [terms.get((k,), 0) for k in (0, 1)]
    is_complex = is_complex or bool(parts[1])
    if isinstance(context, FPContext):
        import numpy as np

        to_double = floats.rounding_to(np.dtype(float))
        return complex(*map(to_double, parts)) if is_complex else float(to_double(parts[0]))

    def bits(x: Any, direction: str) -> Any:
        return from_rational(int(x.numerator), int(x.denominator), context.prec, direction)

    if isinstance(context, MPIntervalContext):
        values = tuple((bits(x, round_floor), bits(x, round_ceiling)) for x in parts)
    else:
        values = tuple(bits(x, round_nearest) for x in parts)
    return context.make_mpc(values) if is_complex else context.make_mpf(values[0])
