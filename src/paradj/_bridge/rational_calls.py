"""The kernel's calls for matrices of fractions, by way of those for integers.

The common denominators S of the rows, or C of the columns, make A = M/S or A = M/C with an integer
matrix M; and those of B's columns make B = N/T. With diagonal matrices for the three,

    adj(A)·B = adj(M)·(S·N) / (T·det S)   or   C·adj(M)·N / (T·det C).
"""

from operator import mul
from typing import Any

from flint import fmpq, fmpq_mat, fmpz, fmpz_mat

import paradj._core as _core
from paradj._bridge import fraction_calls, integer_calls, supervise
from paradj._options import Options
from paradj._pure.ring import Rows
from paradj._question import Answer, Question


def matrix_of(rows: Rows, columns: int) -> fmpq_mat:
    """An input for `answer`; TypeError unless all numerators and denominators are exact ints."""
    return _core.fractions_from_rows(rows, columns)


def answer(question: Question, options: Options) -> Answer:
    """For fmpq_mat, in the same kind."""
    A, B, divided, _ = question
    M, scales = _cleared(A, options)
    by_rows = scales.ncols() == 1
    if B is None and divided:
        return Answer.of(fraction_calls.inverse(M, options, scales.transpose()), None)
    if question.is_for_det:
        det = _of_integers(Question(M, B), options)[1]
        return Answer(fmpq_mat(A.nrows(), 0), lambda: fmpq(det, _product(scales)))

    N = T = None
    if B is not None:
        N, T = _cleared(B, options, by_columns=True, factors=scales if by_rows else None)
    factors = None if by_rows and B is not None else scales.transpose()
    if divided:
        X = _of_integers(Question(M, N, divided), options)[0]
        return Answer.of(_scaled(X, factors, T, options), None)
    Y, det = _of_integers(Question(M, N), _half(options, 0))
    total = _product(scales)
    X = fraction_calls.lowest_terms(Y, total, _half(options, 1), factors, _base(scales, total))
    return Answer(_scaled(X, None, T, options), lambda: fmpq(det, total))


def _of_integers(question: Question, options: Options) -> tuple[Any, Any]:
    pair = integer_calls.answer(question, options)
    assert pair is not None
    return pair


def _cleared(
    matrix: fmpq_mat, options: Options, by_columns: bool = False, factors: fmpz_mat | None = None
) -> tuple[fmpz_mat, fmpz_mat]:
    task = _core.ClearingTask(matrix, by_columns, factors, options.threads)
    supervise.run(task)
    return task.result()


def _scaled(
    X: fmpq_mat, multipliers: fmpz_mat | None, divisors: fmpz_mat | None, options: Options
) -> fmpq_mat:
    if multipliers is not None or divisors is not None:
        supervise.run(_core.ScalingTask(X, multipliers, divisors, options.threads))
    return X


def _product(scales: fmpz_mat) -> fmpz:
    """In pairs, since from left to right it would be quadratic."""
    values = [fmpz(1), *scales.entries()]
    while len(values) > 1:
        values = [*map(mul, values[::2], values[1::2]), *values[len(values) & -2 :]]
    return values[0]


def _base(scales: fmpz_mat, total: fmpz) -> fmpz | None:
    """The least common multiple, if the scales share so much that it is far below their product."""
    base = fmpz(1)
    for scale in scales.entries():
        base = base.lcm(scale)
        if 8 * base.bit_length() > total.bit_length():
            return None
    return base


def _half(options: Options, halves_done: int) -> Options:
    """The options for one of two steps that share the progress bar."""
    progress = options.progress
    if progress is None:
        return options
    return options._replace(
        progress=lambda done, total: progress((halves_done * total + done) // 2, total)
    )
