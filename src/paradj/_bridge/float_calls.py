"""The kernel's call for arrays of floats, which rounds whatever its error bounds decide."""

from functools import cache
from math import prod
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

import paradj._core as _core
from paradj._bridge import binding
from paradj._matrix import Array, Matrix
from paradj._numpy_types import AnyArray, AnyDtype, AnyScalar
from paradj._options import Options
from paradj._problem import Operation, Problem
from paradj._runtime import memory_guard, supervise

Floats: TypeAlias = AnyArray
Dtype: TypeAlias = AnyDtype

LARGEST_EXACT_INTEGER = 2**53

# (high, low, radius) for each part, and the exponent of them all.
Enclosure = tuple[list[tuple[float, float, float]], int]


class Rounded(NamedTuple):
    """NaN stands for what is undecided. An infinity has not been reported yet."""

    X: Floats
    dets: Floats  # Beside quotients it is NaN, or 0 for a matrix that is proved singular.
    wants_det: bool  # Whether the exact determinant might decide more of X.


def serves(dtype: Dtype, options: Options) -> bool:
    return binding.AVAILABLE and options.method == "auto" and dtype.char in "efdFD"


def holds_doubles(array: AnyArray) -> bool:
    """For an array of numbers that are no wider than doubles, if they are floats."""
    if array.dtype.kind in "fc" or array.itemsize < 8:
        return True
    return max(-int(array.min()), int(array.max())) <= LARGEST_EXACT_INTEGER


def rounded(
    problem: Problem[AnyScalar], dtype: Dtype, options: Options, det: Enclosure | None = None
) -> Rounded:
    """For a problem of arrays, one or a stack. `det` is the determinant of one, if it is known."""
    wide, floats = _format_of(dtype)
    stack, n, columns = problem.stack, problem.order, problem.columns
    count = prod(stack)
    memory_guard.require(count * n * (n + 3 * columns) * wide.itemsize)
    X, dets = np.empty((count, n, columns), wide), np.empty((count, 1), wide)

    def doubles(matrix: Matrix[AnyScalar]) -> NDArray[np.float64]:
        assert isinstance(matrix, Array)
        whole = np.broadcast_to(matrix.held, stack + matrix.shape) if stack else matrix.held
        return np.ascontiguousarray(whole, wide).reshape(count, *matrix.shape).view(float)

    # A right side of no columns asks the kernel for the determinant alone.
    B = doubles(problem.B) if problem.B else None if columns else X.view(float)
    operands = doubles(problem.A), B, X.view(float), dets.view(float)
    task = _core.FloatTask(*operands, problem.operation.divides, floats, options.threads)
    if det:
        task.know_det(*det)
    supervise.run(task, options.progress)
    X, dets = X.reshape(*stack, n, columns), dets.reshape(stack)
    return Rounded(X.astype(dtype, copy=False), dets.astype(dtype, copy=False), task.wants_det)


class Filled(NamedTuple):
    """Positions in the flattened stack, which are its length if there is no such matrix."""

    first_refused: int
    first_overflow: int
    has_undecided: bool  # Whether X has a NaN, for an entry that is left to the caller.


def fill_small(
    operation: Operation, X: Floats, A: Floats, B: Floats | None, options: Options
) -> Filled:
    """For native floats of order at most 8, where A and B broadcast against X.

    Determinants are written as matrices of order 1.
    """
    task = _core.FloatStackTask(operation, A, B, X, options.threads)
    supervise.run(task, options.progress)
    return Filled(*task.result(), task.is_open)


def instruction_set() -> str:
    return _core.instruction_set()


def report_overflow(results: Floats | AnyScalar) -> None:
    if np.isinf(results).any():
        np.ldexp(1.0, 1024)  # NumPy warns, or does as `np.errstate` says.


@cache
def _format_of(dtype: Dtype) -> tuple[Dtype, tuple[int, float, float]]:
    info = np.finfo(dtype.name)
    wide = np.dtype(complex if dtype.kind == "c" else float)
    return wide, (info.nmant + 1, float(info.smallest_normal), float(info.max))
