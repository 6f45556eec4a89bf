"""mpmath's intervals: results that enclose those of every matrix within the given one."""

from typing import Any

from paradj._errors import SingularMatrixError
from paradj._options import Options
from paradj._pure import division_free
from paradj._pure.dense import transpose
from paradj._pure.meter import metered
from paradj._pure.ring import Rows
from paradj._question import Answer, Question, map_entries
from paradj._rings import floats
from paradj._routes import complex_numbers


def answer(context: Any, question: Question, options: Options) -> Answer:
    """Eliminate where the pivots exclude zero; else expand, which gives wider intervals."""
    if options.method not in ("auto", "division-free"):
        raise ValueError(f"method {options.method!r} does not fit intervals; use 'auto'")
    A, B, n = question.A, question.B, len(question.A)
    if options.method == "auto" and (n > 2 or question.divided):
        identity = [[context.mpf(int(i == j)) for j in range(n)] for i in range(n)]
        if found := _solve(context, A, identity if B is None else B, options):
            X, det = found
            return Answer.of(X if question.divided else map_entries(lambda x: x * det, X), det)
    X, det = division_free.cramer(A, B, context.zero, context.one, options.progress)
    if not question.divided:
        return Answer.of(X, det)
    if _holds_zero(det):
        raise SingularMatrixError("the interval of the determinant holds zero")
    return Answer.of(map_entries(lambda x: x / det, X), det)


def _solve(context: Any, A: Rows, B: Rows, options: Options) -> tuple[Rows, Any] | None:
    """Return enclosures of the solution and the determinant, or None if a pivot may be zero.

    Both sides are first multiplied by the inverse R of the midpoints. R·A is then close to the
    identity, where elimination needs no exchanges and hardly widens the intervals. Every step
    encloses the exact one, and det A = det(R·A) / det R, where 1 / det R is the midpoints' own.
    """

    def midpoint(x: Any) -> Any:
        return complex_numbers.of(*(floats.from_mpf(p.mid._mpi_[0]) for p in (x.real, x.imag)))

    def enclosure(terms: Any) -> Any:
        parts = (terms.get((k,), 0) for k in (0, 1))
        real, imaginary = (context.mpf(int(x.numerator)) / int(x.denominator) for x in parts)
        return context.mpc(real, imaginary) if terms.get((1,)) else real

    midpoints = Question(map_entries(midpoint, A))
    exact = complex_numbers.answer(midpoints, options._replace(progress=None)).map(enclosure)
    if _holds_zero(det := exact.determinant()):
        return None
    R = map_entries(lambda x: x / det, exact.matrix)
    columns = transpose(A) + transpose(B)
    rows = [[context.fdot(row, column) for column in columns] for row in R]
    for k in metered(range(len(A)), options.progress):
        if _holds_zero(pivot := rows[k][k]):
            return None
        det *= pivot
        tail = rows[k][k + 1 :] = [x / pivot for x in rows[k][k + 1 :]]
        for row in rows[:k] + rows[k + 1 :]:
            row[k + 1 :] = [x - row[k] * y for x, y in zip(row[k + 1 :], tail, strict=True)]
    return [row[len(A) :] for row in rows] if B else [], det


def _holds_zero(x: Any) -> bool:
    return 0 in x.real and 0 in x.imag
