"""Stacks of integers that fit an int64, which the kernel takes in one call."""

from math import prod
from typing import Any

import numpy as np

from paradj._bridge import binding, integer_calls, memory_guard
from paradj._containers.stacks import Compute, Stack
from paradj._options import Options
from paradj._question import Answer
from paradj._rings import fraction_types

# Beyond this order, the kernel's own reduction to lowest terms is worth a call for each matrix.
_LARGEST_DIVIDED_ORDER = 4
_BYTES_PER_FRACTION = 200


def answer(stack: Stack, divided: bool, options: Options, exactly: Compute) -> Answer | None:
    """None for any other stack. A singular matrix goes to `exactly`, which raises the error."""
    arrays = [x for x in (stack.A, stack.B) if isinstance(x, np.ndarray)]
    if not stack.leading or stack.A.dtype.kind not in "biu" or not binding.serves(options):
        return None
    if divided and (options.method != "auto" or stack.A.shape[-1] > _LARGEST_DIVIDED_ORDER):
        return None
    if not all(map(_fits_int64, arrays)):
        return None

    def layers(array: Any) -> Any:
        whole = np.broadcast_to(array, stack.leading + array.shape[-2:])
        memory_guard.require(8 * whole.size)
        return np.ascontiguousarray(whole, np.int64).reshape(prod(stack.leading), *array.shape[-2:])

    B = stack.A[..., :0] if isinstance(stack.B, list) else stack.B
    matrices, dets = integer_calls.answer_stack(
        layers(stack.A), None if B is None else layers(B), options
    )
    if divided:
        if not dets.all():
            stack.refuse(int(np.argmax(dets == 0)), exactly, options)
        matrices = _quotients(matrices, dets[:, None, None])
    return Answer(
        matrices.reshape(stack.shape), lambda: stack.for_each_A(dets.reshape(stack.leading))
    )


def _fits_int64(array: Any) -> bool:
    is_list_of_ints = array.dtype.kind == "O" and set(map(type, array.flat)) == {int}
    if not array.size or not (array.dtype.kind in "biu" or is_list_of_ints):
        return False
    return np.can_cast(array.dtype, np.int64) or max(int(array.max()), -int(array.min())) < 2**63


def _quotients(numerators: Any, denominators: Any) -> Any:
    memory_guard.require(_BYTES_PER_FRACTION * numerators.size)
    common = np.gcd(numerators, denominators) * np.sign(denominators)
    build = np.frompyfunc(fraction_types.builder(int), 2, 1)
    return build(numerators // common, denominators // common)
