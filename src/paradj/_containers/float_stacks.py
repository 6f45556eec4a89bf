"""Real or complex float arrays of shape (..., n, n), for any n, in one call of the kernel."""

from functools import partial
from typing import Any

import numpy as np

from paradj._bridge import float_calls
from paradj._bridge.supervise import PROGRESS_STEPS
from paradj._containers.stacks import Stack
from paradj._options import Options
from paradj._pure.meter import Meter, metered
from paradj._question import Answer
from paradj._rings import float_arrays


def answer(stack: Stack, divided: bool, options: Options) -> Answer | None:
    """None for any other stack. A matrix that the kernel leaves undecided is asked on its own."""
    dtype = float_arrays.dtype_in_kernel(stack.A, stack.B, options)
    if dtype is None:
        return None
    compute = partial(float_arrays.answer, divided=divided, dtype=dtype)
    if not stack.leading:
        matrix, det = compute(stack.A, stack.B, options)
        return Answer(matrix.reshape(stack.shape), lambda: np.asarray(det()))

    def whole(array: Any) -> Any:
        return np.broadcast_to(array, stack.leading + array.shape[-2:])

    meter, silent = Meter(options.progress, PROGRESS_STEPS), options._replace(progress=None)
    first_half = options._replace(progress=meter.part(PROGRESS_STEPS // 2))
    B = whole(stack.B) if isinstance(stack.B, np.ndarray) else stack.B
    X, dets, _ = float_calls.rounded(whole(stack.A), B, divided, dtype, first_half)
    float_calls.report_overflow(X)

    later = {}
    undecided = np.isnan(X).any((-2, -1)) if X.size else np.isnan(dets)
    for index in metered(_places(undecided), meter.part(PROGRESS_STEPS // 2)):
        X[index], later[index] = stack.answer_at(index, compute, silent)

    def determinants() -> Any:
        float_calls.report_overflow(dets)
        for index in _places(np.isnan(dets)):
            find = later.get(index) or stack._replace(B=[]).answer_at(index, compute, silent)[1]
            dets[index] = find()
        return stack.for_each_A(dets)

    return Answer(X.reshape(stack.shape), determinants)


def complete(X: Any, A: Any, B: Any, divided: bool, options: Options) -> None:
    """Answer each matrix of X that has a NaN. Determinants count as matrices of order 1."""
    stack, is_det = Stack(A, B, X.shape[:-2], X.shape), isinstance(B, list)
    undecided = np.isnan(X).any((-2, -1))

    def chosen(array: Any) -> Any:
        return np.broadcast_to(array, stack.leading + array.shape[-2:])[undecided]

    right = chosen(B) if isinstance(B, np.ndarray) else B
    found, dets, _ = float_calls.rounded(chosen(A), right, divided, X.dtype, options)
    X[undecided] = found = dets[:, None, None] if is_det else found
    float_calls.report_overflow(found)
    compute = partial(float_arrays.answer, divided=divided, dtype=X.dtype)
    for index in _places(np.isnan(X).any((-2, -1))):
        matrix, det = stack.answer_at(index, compute, options)
        X[index] = det() if is_det else matrix


def _places(marks: Any) -> list[tuple[int, ...]]:
    return list(map(tuple, np.argwhere(marks).tolist()))
