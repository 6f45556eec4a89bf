"""The kernel's calls for integer matrices, and for stacks of them."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING, Any

import paradj._core as _core
from paradj._bridge import forecast, fraction_calls, sparse_calls, supervise
from paradj._errors import SingularMatrixError
from paradj._options import Options
from paradj._question import Question

if TYPE_CHECKING:  # NumPy takes longer to import than all the rest.
    import numpy as np
    from numpy.typing import NDArray

# The least memory that a method takes, where that is well above the size of its result.
_PEAK_OVER_RESULT = {"paradj": 4.0, "multimodular": 2.3}


def answer(question: Question, options: Options) -> tuple[Any, Any] | None:
    """For fmpz_mat or lists of ints, in the same kind; None for any other lists.

    A divided answer is an fmpq_mat, and comes with no determinant.
    """
    if question.B is not None and (sparse := sparse_calls.answer(question, options)):
        return sparse
    A, B, divided, _ = question.dense(0)
    method, threads, progress = options[:3]
    if divided and B is None:
        inverse = fraction_calls.inverse(A, options)
        return None if inverse is None else (inverse, None)
    is_plain = B is None and method == "auto" and progress is None and type(A) is not list
    if is_plain and (pair := _core.adj_det_in_words(A)):
        return pair
    task = _core.integer_task(A, method, threads, B, divided)
    if task is None:
        return None
    _run(task, A if B is None else None, options)
    matrix, det = task.result()
    if matrix is None:
        raise SingularMatrixError
    return [] if question.is_for_det else matrix, det


def _run(task: _core.IntegerTask, forecast_for: Any, options: Options) -> None:
    """Only an adjugate is forecast. Other results are smaller, and booked as they are made."""
    method, _, progress = options[:3]
    try:
        if progress is None and task.cycles < supervise.TRIVIAL_CYCLES:
            task.run()
        elif forecast_for is None:
            supervise.run(task, progress)
        else:
            sizes = task.order, task.entry_bits, _PEAK_OVER_RESULT.get(method, 1)
            supervise.run(task, progress, partial(forecast.require_room, forecast_for, *sizes))
    except _core.TooLong as error:
        raise ValueError(f"method {method!r} does not fit: {error}") from None


def answer_stack(
    A: NDArray[np.int64], B: NDArray[np.int64] | None, options: Options
) -> tuple[NDArray[np.object_], NDArray[np.object_]]:
    """adj(A)·B and det A as arrays of ints, for C-contiguous shapes (k, n, n) and (k, n, m)."""
    import numpy as np

    count, n, columns = (A if B is None else B).shape
    task = _core.StackTask(A, options.method, options.threads, B)
    supervise.run(task, options.progress)
    matrices, dets = np.empty((count, n * columns), object), np.empty(count, object)
    task.result(matrices, dets)
    return matrices.reshape(count, n, columns), dets
