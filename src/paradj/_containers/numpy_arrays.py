"""NumPy arrays of shape (..., n, n). Floats keep their dtype; all else gives object arrays."""

from functools import partial
from math import prod
from typing import Any

import numpy as np

from paradj import _rings
from paradj._bridge import binding, integer_calls
from paradj._containers import require_plain_arithmetic, require_square, small_floats
from paradj._containers.right_side import RightSide
from paradj._containers.stacks import Stack, numpy_errors
from paradj._options import Options
from paradj._pure.ring import Rows
from paradj._question import Answer, Question
from paradj._rings import floats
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
        raise TypeError(f"expected an array of numbers or objects, got dtype {array.dtype}")
    return tuple(array.shape)


def rows_of(array: Any) -> Rows:
    matrix = np.asarray(array[:, np.newaxis] if array.ndim == 1 else array)
    # tolist would turn every float type into Python's.
    return list(map(list, matrix)) if matrix.dtype.kind in "fc" else matrix.tolist()


def answer(A: Any, right: RightSide | None, divided: bool, request: _rings.Request) -> Answer:
    require_square(shape_of(A))
    stack = Stack.of(np.asarray(A), right, as_array)
    if not divided and _suits_the_kernel(stack, request):
        return _answer_in_the_kernel(stack, request.options)

    in_own_ring = request.modulus is None and request.ring is None
    is_float = in_own_ring and floats.suits_arrays(stack.A, stack.B)

    def compute(matrix: Any, B: Any, options: Options) -> Answer:
        if is_float:
            return floats.answer_of_arrays(matrix, B, divided, options)
        question = Question(rows_of(matrix), right_rows(B), divided)
        return _rings.answer(question, request._replace(options=options))

    with numpy_errors():
        if in_own_ring and (small := small_floats.answer(stack, divided, request.options, compute)):
            result, det = small
        elif is_float and not stack.leading:
            matrix, value = compute(stack.A, stack.B, request.options)
            result, det = Answer(matrix.reshape(stack.shape), lambda: np.asarray(value()))
        else:
            result, det = stack.answer(compute, request.options, partial(dtype_for, A.dtype))
    if isinstance(A, np.matrix) and result.ndim == 2:
        result = result.view(np.matrix)
    return Answer(result, lambda: det()[()])


def as_array(right: RightSide) -> Any:
    if accepts(right.source) and not arithmetic_owner(type(right.source)):
        return np.asarray(right.source)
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


def _suits_the_kernel(stack: Stack, request: _rings.Request) -> bool:
    """Whether this is a stack of integers that fit an int64, and B repeats none of them."""
    options, modulus, ring = request
    if stack.A.ndim < 3 or modulus is not None or ring is not None or not binding.serves(options):
        return False
    arrays = [x for x in (stack.A, stack.B) if isinstance(x, np.ndarray)]
    return stack.leading == stack.A.shape[:-2] and all(map(_fits_int64, arrays))


def _fits_int64(array: Any) -> bool:
    if array.dtype.kind not in "biu" or not array.size:
        return False
    return np.can_cast(array.dtype, np.int64) or int(array.max()) < 2**63


def _answer_in_the_kernel(stack: Stack, options: Options) -> Answer:
    def layers(array: Any) -> Any:
        whole = np.broadcast_to(array, stack.leading + array.shape[-2:])
        return np.ascontiguousarray(whole.reshape(prod(stack.leading), *array.shape[-2:]), np.int64)

    B = stack.A[..., :0] if isinstance(stack.B, list) else stack.B
    matrices, dets = integer_calls.answer_stack(
        layers(stack.A), None if B is None else layers(B), options
    )
    return Answer(matrices.reshape(stack.shape), lambda: dets.reshape(stack.leading))
