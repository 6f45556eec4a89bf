"""Stacks of integers that fit an int64, which the kernel takes in one call."""

from math import prod
from typing import cast

import numpy as np
from numpy.typing import NDArray

from paradj._bridge import integer_calls
from paradj._domains import fraction_types
from paradj._driver import stacks
from paradj._matrix import Array, Matrix
from paradj._numpy_types import AnyArray
from paradj._options import Options
from paradj._problem import DETERMINANT, Problem, Result
from paradj._runtime import memory_guard

# Beyond this order, the kernel's own reduction to lowest terms is worth a call for each matrix.
_LARGEST_DIVIDED_ORDER = 4
_BYTES_PER_FRACTION = 200


def compute(
    problem: Problem[object], options: Options, one: stacks.Compute[object]
) -> Result[object] | None:
    """None for any other stack. A singular matrix goes to `one`, which raises the error."""
    divides = problem.operation.divides
    if divides and (options.method != "auto" or problem.order > _LARGEST_DIVIDED_ORDER):
        return None
    if not all(_fits_int64(stacks.held(x)) for x in (problem.A, problem.B) if x):
        return None

    def layers(matrix: Matrix[object]) -> NDArray[np.int64]:
        whole = stacks.broadcast(problem, matrix)
        memory_guard.require(8 * whole.size)
        return np.ascontiguousarray(whole, np.int64).reshape(prod(problem.stack), *matrix.shape)

    A = layers(problem.A)
    B = layers(problem.B) if problem.B else None
    if problem.operation is DETERMINANT:
        B = np.empty((len(A), problem.order, 0), np.int64)
    matrices, dets = integer_calls.compute_stack(A, B, options)
    if divides:
        if not dets.all():
            stacks.refuse(int(np.argmax(dets == 0)), problem, options, one)
        matrices = _quotients(matrices, dets[:, None, None])
    X: Matrix[object] = Array(matrices.reshape(stacks.result_shape(problem)))
    return Result.of(X, dets.reshape(problem.stack))


def _fits_int64(array: AnyArray) -> bool:
    is_list_of_ints = array.dtype.kind == "O" and set(map(type, array.flat)) == {int}
    if not array.size or not (array.dtype.kind in "biu" or is_list_of_ints):
        return False
    return np.can_cast(array.dtype, np.int64) or max(int(array.max()), -int(array.min())) < 2**63


def _quotients(
    numerators: NDArray[np.object_], denominators: NDArray[np.object_]
) -> NDArray[np.object_]:
    memory_guard.require(_BYTES_PER_FRACTION * numerators.size)
    common = np.gcd(numerators, denominators) * np.sign(denominators)
    build = np.frompyfunc(fraction_types.builder(int), 2, 1)
    return cast("NDArray[np.object_]", build(numerators // common, denominators // common))
