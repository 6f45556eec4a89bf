"""The kernel's calls for integer matrices, and for stacks of them."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Any

import flint

import paradj._core as _core
from paradj._bridge import forecast, fraction_calls, supervise
from paradj._errors import SingularMatrixError
from paradj._options import Options
from paradj._pure.padding import pad, padded_order
from paradj._question import Question

if TYPE_CHECKING:  # NumPy takes longer to import than all the rest.
    import numpy as np
    from numpy.typing import NDArray

# The least memory that a method takes, where that is well above the size of its result.
_PEAK_OVER_RESULT = {"paradj": 4.0, "multimodular": 2.3}


def _by_recursion(matrix: Any, options: Options) -> tuple[Any, Any] | None:
    """Pads to order 2^N as diag(A, I), whose adjugate has adj A in its corner."""
    is_list = isinstance(matrix, list)
    n = len(matrix) if is_list else matrix.nrows()
    if n == padded_order(n):
        return _run(matrix, options)
    if is_list and any(type(row) is not list or len(row) != n for row in matrix):
        return None
    padded = pad(matrix if is_list else _core.rows_of(matrix), 0, 1)
    result = _run(padded, options)
    if result is None:
        return None
    corner = [row[:n] for row in result[0][:n]]
    if is_list:
        return corner, result[1]
    return _core.matrix_from_rows(corner), flint.fmpz(result[1])


def _run(matrix: Any, options: Options) -> tuple[Any, Any] | None:
    method, threads, progress = options
    task = _core.integer_task(matrix, method, threads)
    if task is None:
        return None
    if progress is None and task.cycles < supervise.TRIVIAL_CYCLES:
        task.run()
    else:
        sizes = task.order, task.entry_bits, _PEAK_OVER_RESULT.get(method, 1)
        supervise.run(task, progress, partial(forecast.require_room, matrix, *sizes))
    return task.result()


def adj_det(matrix: Any, options: Options) -> tuple[Any, Any] | None:
    """For a square fmpz_mat or lists of ints, in the same kind; None for any other lists."""
    if options.method == "paradj":
        return _by_recursion(matrix, options)
    is_plain = options.method == "auto" and options.progress is None and type(matrix) is not list
    if is_plain and (result := _core.adj_det_in_words(matrix)):
        return result
    try:
        return _run(matrix, options)
    except _core.TooLong as error:
        if options.method != "auto":
            raise ValueError(f"method {options.method!r} does not fit: {error}") from None
    return _by_recursion(matrix, options._replace(method="paradj"))


def adj_det_stack(
    stack: NDArray[np.int64], options: Options
) -> tuple[NDArray[np.object_], NDArray[np.object_]]:
    """For a C-contiguous array of shape (k, n, n), as object arrays of ints."""
    import numpy as np

    count, n, _ = stack.shape
    order = padded_order(n) if options.method == "paradj" else n
    if order != n:
        padded = np.tile(np.eye(order, dtype=np.int64), (count, 1, 1))
        padded[:, :n, :n] = stack
        stack = padded
    task = _core.StackTask(stack, options.method, options.threads)
    supervise.run(task, options.progress)
    adjugates, dets = np.empty((count, order * order), object), np.empty(count, object)
    task.result(adjugates, dets)
    return np.ascontiguousarray(adjugates.reshape(count, order, order)[:, :n, :n]), dets


def answer(question: Question, options: Options) -> tuple[Any, Any] | None:
    """For fmpz_mat or lists of ints, in the same kind; None for any other lists.

    A divided answer is an fmpq_mat, and comes with no determinant.
    """
    A, B, divided, _ = question.dense(0)
    if divided and B is None:
        inverse = fraction_calls.inverse(A, options)
        return None if inverse is None else (inverse, None)
    if isinstance(B, list) and any(type(x) is not int for row in B for x in row):
        return None
    pair = adj_det(A, options)
    if pair is None or (B is None and not divided):
        return pair
    if question.is_for_det and not divided:
        return [], pair[1]
    product = flint.fmpz_mat(pair[0]) if B is None else flint.fmpz_mat(pair[0]) * flint.fmpz_mat(B)
    if not divided:
        return (_core.rows_of(product) if isinstance(A, list) else product), pair[1]
    if not pair[1]:
        raise SingularMatrixError
    return flint.fmpq_mat(product) / pair[1], None


def rationals_of(matrix: flint.fmpq_mat, build: Callable[[int, int], Any]) -> list[list[Any]]:
    """The rows of build(numerator, denominator), which is given ints in lowest terms."""
    return fraction_calls.rationals_of(matrix, build)
