"""One array of floats: the kernel rounds what it can, and exact arithmetic gives the rest."""

from cmath import isfinite, isnan
from collections.abc import Iterator
from math import ldexp
from typing import Any

import numpy as np
from flint import fmpq

from paradj._bridge import float_calls
from paradj._bridge.supervise import PROGRESS_STEPS
from paradj._options import Options
from paradj._pure.meter import Meter
from paradj._question import Answer, Question
from paradj._rings import floats
from paradj._routes import complex_numbers

# An exact column costs about as much as the exact determinant, and a quarter of all columns as much
# as the whole adjugate.
_COLUMNS_WORTH_A_DETERMINANT = 2
_SHARE_WORTH_THE_ADJUGATE = 0.25
# The kernel takes n³ steps whatever the zeros, so beyond this order a sparse array is left sparse.
_LARGEST_FILLED_ORDER = 512


def dtype_in_kernel(A: Any, B: Any, options: Options) -> Any:
    """The type of the results, if the kernel serves these arrays or stacks; else None."""
    arrays = [A, B] if isinstance(B, np.ndarray) else [A]
    if not all(array.size and array.dtype.kind in "biufc" for array in arrays):
        return None
    kinds = [array.dtype.type for array in arrays if array.dtype.kind in "fc"]
    if not kinds or not float_calls.serves(dtype := np.result_type(*kinds), options):
        return None
    return dtype if all(map(float_calls.holds_doubles, arrays)) else None


def answer(A: Any, B: Any, options: Options, divided: bool, dtype: Any) -> Answer:
    """For two-dimensional arrays, in an array. B may also be None or [], as in a `Question`."""
    if B is not None and _is_large_and_sparse(A):
        return _sparse_answer(A, B, options, divided, dtype)
    meter = Meter(options.progress, PROGRESS_STEPS)

    def step() -> Options:
        """Nobody knows how many will follow, so each takes half of the progress that is left."""
        if options.progress is None:
            return options
        return options._replace(progress=meter.part((PROGRESS_STEPS - meter.done) // 2))

    X, dets, wants_det = float_calls.rounded(A, B, divided, dtype, step())
    det, exact_det = dets[()], None

    def exactly(A: Any, B: Any, options: Options) -> Answer:
        question = Question(_rows_of(A), _rows_of(B), divided)
        return floats.exact_answer(question, dtype, options)

    if not np.isfinite(X).all():
        if wants_det and np.isnan(X).any(0).sum() > _COLUMNS_WORTH_A_DETERMINANT:
            exact_det = exactly(A, [], step()).determinant
            enclosure = _enclosure(exact_det(), dtype)
            X = float_calls.rounded(A, B, divided, dtype, step(), enclosure).X
        float_calls.report_overflow(X)
        for target, matrix, right, columns in _undecided(X, A, B):
            rows, exact_det = exactly(matrix, right, step())
            _fill(target, columns, rows)
    elif not X.size and isnan(det):
        exact_det = exactly(A, [], step()).determinant
    meter.finish()

    def determinant() -> Any:
        if isnan(det):
            find = exact_det or exactly(A, [], options._replace(progress=None)).determinant
            return floats.rounding_to(dtype)(find())
        if not isfinite(det):
            float_calls.report_overflow(det)
        return det

    return Answer(X, determinant)


def _is_large_and_sparse(A: Any) -> bool:
    if len(A) <= _LARGEST_FILLED_ORDER:
        return False
    return 0 < floats.MOST_SPARSE * np.count_nonzero(A) < A.size and bool(np.isfinite(A).all())


def _sparse_answer(A: Any, B: Any, options: Options, divided: bool, dtype: Any) -> Answer:
    pattern = [np.flatnonzero(row).tolist() for row in A]
    entries = [row[columns].tolist() for row, columns in zip(A, pattern, strict=True)]
    question = Question(entries, _rows_of(B), divided, pattern)
    rows, det = floats.exact_answer(question, dtype, options).map(floats.rounding_to(dtype))
    return Answer(np.array(rows, dtype).reshape(len(A), -1 if rows else 0), det)


def _undecided(X: Any, A: Any, B: Any) -> Iterator[tuple[Any, Any, Any, Any]]:
    """Yield (target, matrix, right side, columns) for each question whose answer X still needs."""
    most = _SHARE_WORTH_THE_ADJUGATE * len(A)
    if B is None:
        rows = np.flatnonzero(np.isnan(X).sum(1) > most)
        if 0 < len(rows) <= most:
            yield X.T, A.T, np.eye(len(A), dtype=int)[:, rows], rows
    columns = np.flatnonzero(np.isnan(X).any(0))
    if B is None and len(columns) > most:
        yield X, A, None, np.arange(len(A))
    elif len(columns):
        yield X, A, (np.eye(len(A), dtype=int) if B is None else B)[:, columns], columns


def _fill(X: Any, columns: Any, exact: list[list[Any]]) -> None:
    rounded = floats.rounding_to(X.dtype)
    rows, places = np.nonzero(np.isnan(X[:, columns]))
    pairs = zip(rows.tolist(), places.tolist(), strict=True)
    X[rows, columns[places]] = [rounded(exact[i][k]) for i, k in pairs]


def _rows_of(array: Any) -> Any:
    if not isinstance(array, np.ndarray):
        return array
    # Python's floats are read faster, but an error should name the type that the caller gave.
    return array.tolist() if np.isfinite(array).all() else list(map(list, array))


def _enclosure(det: Any, dtype: Any) -> float_calls.Enclosure:
    parts = complex_numbers.parts(det) if dtype.kind == "c" else (det,)
    exponent = max(x.p.bit_length() - x.q.bit_length() for x in parts if x)

    def ball(x: fmpq) -> tuple[float, float, float]:
        high = ldexp(*floats.round_to_bits(x, 53, -1074))
        low = ldexp(*floats.round_to_bits(x - fmpq(*high.as_integer_ratio()), 53, -1074))
        return high, low, (ldexp(abs(high), -104) + 2.0**-1000) * (x != 0)

    return [ball(x / fmpq(2) ** exponent) for x in parts], exponent
