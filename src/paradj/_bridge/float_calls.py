"""The kernel's call for arrays of floats, which rounds whatever its error bounds decide."""

from functools import cache
from math import prod
from typing import Any, NamedTuple

import numpy as np

import paradj._core as _core
from paradj._bridge import binding, memory_guard, supervise
from paradj._options import Options

LARGEST_EXACT_INTEGER = 2**53

# (high, low, radius) for each part, and the exponent of them all.
Enclosure = tuple[list[tuple[float, float, float]], int]


class Rounded(NamedTuple):
    """NaN stands for what is undecided. An infinity has not been reported yet."""

    X: Any
    dets: Any
    wants_det: bool  # Whether the exact determinant might decide more of X.


def serves(dtype: Any, options: Options) -> bool:
    return binding.AVAILABLE and options.method == "auto" and dtype.char in "efdFD"


def holds_doubles(array: Any) -> bool:
    """For an array of numbers that are no wider than doubles, if they are floats."""
    if array.dtype.kind in "fc" or array.itemsize < 8:
        return True
    return max(-int(array.min()), int(array.max())) <= LARGEST_EXACT_INTEGER


def rounded(
    A: Any, B: Any, divided: bool, dtype: Any, options: Options, det: Enclosure | None = None
) -> Rounded:
    """For A of shape (..., n, n), and B of shape (..., n, k) or as a `Question` has it."""
    wide, floats = _format_of(dtype)
    leading, n = A.shape[:-2], A.shape[-1]
    count = prod(leading)
    if isinstance(B, list):
        B = A[..., :0]
    columns = n if B is None else B.shape[-1]
    memory_guard.require(count * n * (n + 3 * columns) * wide.itemsize)
    X, dets = np.empty((count, n, columns), wide), np.empty((count, 1), wide)

    def doubles(array: Any) -> Any:
        return np.ascontiguousarray(array, wide).reshape(count, *array.shape[-2:]).view(float)

    operands = doubles(A), None if B is None else doubles(B), X.view(float), dets.view(float)
    task = _core.FloatTask(*operands, divided, floats, options.threads)
    if det:
        task.know_det(*det)
    supervise.run(task, options.progress)
    X, dets = X.reshape(*leading, n, columns), dets.reshape(leading)
    return Rounded(X.astype(dtype, copy=False), dets.astype(dtype, copy=False), task.wants_det)


def report_overflow(results: Any) -> None:
    if np.isinf(results).any():
        np.ldexp(1.0, 1024)  # NumPy warns, or does as `np.errstate` says.


@cache
def _format_of(dtype: Any) -> tuple[Any, tuple[int, float, float]]:
    info = np.finfo(dtype)
    wide = np.dtype(complex if dtype.kind == "c" else float)
    return wide, (info.nmant + 1, float(info.smallest_normal), float(info.max))
