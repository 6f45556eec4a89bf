"""NumPy arrays of shape (..., n, n). Floats keep their dtype; all else gives object arrays."""

from functools import partial
from typing import Any

import numpy as np

from paradj import _rings
from paradj._containers import (
    container_of,
    float_stacks,
    integer_stacks,
    require_plain_arithmetic,
    require_square,
    small_floats,
)
from paradj._containers.right_side import RightSide
from paradj._containers.stacks import Stack, numpy_errors
from paradj._options import Options
from paradj._pure.ring import Rows
from paradj._question import Answer, Question
from paradj._rings.subclasses import arithmetic_owner


def accepts(matrix: Any) -> bool:
    return isinstance(matrix, np.ndarray)


def transpose(array: Any) -> Any:
    return array.swapaxes(-1, -2)


def shape_of(array: Any) -> tuple[int, ...]:
    if hasattr(array, "mask"):
        raise TypeError("a masked array has no adjugate; fill it first")
    require_plain_arithmetic(array)
    if array.dtype.kind not in "biufcO":
        records = "for records, pass its tolist()"
        advice = records if array.dtype.names else "convert it with astype(int) or astype(float)"
        raise TypeError(
            f"expected an array of numbers or objects, got dtype {array.dtype}; {advice}"
        )
    return tuple(array.shape)


def rows_of(array: Any) -> Rows:
    matrix = np.asarray(array[:, np.newaxis] if array.ndim == 1 else array)
    # tolist would turn every float type into Python's.
    return list(map(list, matrix)) if matrix.dtype.kind in "fc" else matrix.tolist()


def answer(A: Any, right: RightSide | None, divided: bool, request: _rings.Request) -> Answer:
    require_square(shape_of(A))
    stack = Stack.of(np.asarray(A), right, as_array)
    in_own_ring = request.modulus is None and request.ring is None

    def compute(matrix: Any, B: Any, options: Options) -> Answer:
        question = Question(rows_of(matrix), right_rows(B), divided)
        return _rings.answer(question, request._replace(options=options))

    with numpy_errors():
        task = stack, divided, request.options, compute
        if in_own_ring and (whole := small_floats.answer(*task) or integer_stacks.answer(*task)):
            result, det = whole
        elif in_own_ring and (rounded := float_stacks.answer(stack, divided, request.options)):
            result, det = rounded
        else:
            result, det = stack.answer(compute, request.options, partial(dtype_for, A.dtype))
    if isinstance(A, np.matrix) and result.ndim == 2:
        result = result.view(np.matrix)
    return Answer(result, lambda: det()[()])


def as_array(right: RightSide) -> Any:
    if accepts(right.source) and not arithmetic_owner(type(right.source)):
        return np.asarray(right.source)
    if len(right.shape) > 2 and hasattr(container := container_of(right.source), "to_numpy"):
        return container.to_numpy(right.source)
    entries = [x for row in right.rows(right.shape[0]) for x in row]
    return np.fromiter(entries, object, len(entries))


def right_rows(B: Any) -> Rows | None:
    return rows_of(B) if isinstance(B, np.ndarray) else B


def dtype_for(given: Any, results: list[Any]) -> Any:
    """The float type of the results, which a right side may have widened; else object."""
    kinds = set(map(type, results)) or {given.type}
    if given.kind != "O" and all(issubclass(k, (np.inexact, float, complex)) for k in kinds):
        return np.result_type(*kinds)
    return object
