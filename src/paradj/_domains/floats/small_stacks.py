"""Stacks of real or complex floats of order at most 8, which the kernel reads where they lie."""

from functools import partial
from math import prod

import numpy as np

from paradj._bridge import float_calls
from paradj._bridge.float_calls import Dtype, Floats
from paradj._domains.floats import exact, stacks
from paradj._driver.stacks import held, refuse, result_shape
from paradj._matrix import Array, Matrix
from paradj._numpy_types import AnyScalar
from paradj._options import Options
from paradj._problem import DETERMINANT, Problem, Result
from paradj._runtime import memory_guard

_LARGEST_ORDER = 8
# The minors double with each order, so narrower vectors meet the general route sooner. That is not
# so for a determinant, which needs far fewer of them.
_LARGEST_REAL_AND_COMPLEX_ORDERS = {"avx512+ifma": (8, 8), "avx512": (8, 8), "avx2": (8, 7)}
_LARGEST_PORTABLE_ORDERS = (7, 6)
_LARGEST_ORDER_IN_IDLE_LANES = 4
_LANES = 8


def suits(problem: Problem[AnyScalar], dtype: Dtype) -> bool:
    if problem.order <= _LARGEST_ORDER_IN_IDLE_LANES or not _fills_lanes(problem):
        return problem.order <= _LARGEST_ORDER_IN_IDLE_LANES
    if problem.operation is DETERMINANT:
        return problem.order <= _LARGEST_ORDER
    name = float_calls.instruction_set()
    real, complex_ = _LARGEST_REAL_AND_COMPLEX_ORDERS.get(name, _LARGEST_PORTABLE_ORDERS)
    return problem.order <= (complex_ if dtype.kind == "c" else real)


def compute(problem: Problem[AnyScalar], options: Options, dtype: Dtype) -> Result[AnyScalar]:
    def determinants(options: Options) -> AnyScalar:
        dets = _empty(problem.A.stack, dtype)
        _fill(dets[..., None, None], problem.of_determinant(), options)
        return dets[()]  # type: ignore[return-value]  # It is an array for a stack.

    if problem.operation is DETERMINANT:
        return Result.of_determinant(determinants(options))
    X = _empty(result_shape(problem), dtype)
    _fill(X, problem, options)
    return Result(Array(X), lambda: determinants(options.reporting_to(None)))


def _fill(X: Floats, problem: Problem[AnyScalar], options: Options) -> None:
    A, B = _as_floats(problem.A), _as_floats(problem.B) if problem.B else None
    target, columns = X, 1
    if B is not None and not _fills_lanes(problem) and problem.columns > _LANES // 2:
        # There are too few matrices to fill the lanes, so each column counts as one.
        target, A, B, columns = _by_columns(X), A[..., None, :, :], _by_columns(B), problem.columns
    filled = float_calls.fill_small(problem.operation, target, A, B, options)
    if filled.first_overflow < filled.first_refused:
        np.ldexp(1.0, 1024)  # NumPy reports this overflow as `np.errstate` asks.
    if filled.first_refused < prod(target.shape[:-2]):
        # Exact arithmetic says why: an entry is not finite, or the matrix is singular.
        exactly = partial(exact.rounded, dtype=X.dtype)
        refuse(filled.first_refused // columns, problem, options, exactly)
    if filled.has_undecided:
        stacks.complete(X, problem, options.reporting_to(None))


def _fills_lanes(problem: Problem[AnyScalar]) -> bool:
    return prod(problem.stack) >= _LANES // 2


def _as_floats(matrix: Matrix[AnyScalar]) -> Floats:
    array = held(matrix)
    if array.dtype.kind not in "fc":
        memory_guard.require(8 * array.size)
        return array.astype(float)
    # The view drops a byte order that is native but spelled out, as MATLAB's files have it.
    return array.astype(array.dtype.char, copy=False).view(array.dtype.char)


def _empty(shape: tuple[int, ...], dtype: Dtype) -> Floats:
    memory_guard.require(prod(shape) * dtype.itemsize)
    return np.empty(shape, dtype)


def _by_columns(array: Floats) -> Floats:
    return array.swapaxes(-1, -2)[..., None]
