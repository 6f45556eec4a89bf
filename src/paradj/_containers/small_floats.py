"""Stacks of real or complex floats of order at most 8, which the kernel reads where they lie."""

from collections.abc import Callable
from math import prod
from typing import Any

import numpy as np

import paradj._core as _core
from paradj._bridge import binding, memory_guard, supervise
from paradj._containers import float_stacks
from paradj._containers.stacks import Compute, Stack
from paradj._options import Options
from paradj._question import Answer

# The minors double with each order, so narrower vectors meet the general route sooner.
_LARGEST_REAL_AND_COMPLEX_ORDERS = {"avx512+ifma": (8, 8), "avx512": (8, 8), "avx2": (8, 7)}
_LARGEST_PORTABLE_ORDERS = (7, 6)
_LARGEST_ORDER_IN_IDLE_LANES = 4
_LARGEST_EXACT_INTEGER = 2**53
_LANES = 8


def answer(stack: Stack, divided: bool, options: Options, exactly: Compute) -> Answer | None:
    """None for any other stack. A matrix that is refused goes to `exactly`, which says why."""
    fills_lanes = prod(stack.leading) >= _LANES // 2
    if not stack.A.size or options.method != "auto" or not binding.AVAILABLE:
        return None
    has_right = isinstance(stack.B, np.ndarray)
    given = (stack.A, stack.B) if has_right else (stack.A,)
    dtype = _result_type(*given)
    if dtype is None or stack.A.shape[-1] > _largest_order(dtype, fills_lanes):
        return None
    A, B = _as_floats(stack.A), _as_floats(stack.B) if has_right else stack.B
    if A is None or (has_right and B is None):
        return None

    def refuse(position: int) -> None:
        stack.refuse(position, exactly, options)

    def determinants(options: Options) -> Any:
        dets = _empty(A.shape[:-2], dtype)
        _fill(dets[..., None, None], A, [], False, options, refuse)
        return dets

    if isinstance(B, list):
        return Answer.of(np.empty(stack.shape, dtype), determinants(options))
    n, columns = (B if has_right else A).shape[-2:]
    X = _empty((*stack.leading, n, columns), dtype)
    if has_right and not fills_lanes and columns > _LANES // 2:
        # There are too few matrices to fill the lanes, so each column counts as one.
        operands = _by_columns(X), A[..., None, :, :], _by_columns(B)
        _fill(*operands, divided, options, lambda position: refuse(position // columns))
    else:
        _fill(X, A, B, divided, options, refuse)
    return Answer(X.reshape(stack.shape), lambda: determinants(options._replace(progress=None)))


def _largest_order(dtype: Any, fills_lanes: bool) -> int:
    if not fills_lanes:
        return _LARGEST_ORDER_IN_IDLE_LANES
    orders = _LARGEST_REAL_AND_COMPLEX_ORDERS.get(_core.instruction_set(), _LARGEST_PORTABLE_ORDERS)
    real, complex_ = orders
    return complex_ if dtype.kind == "c" else real


def _result_type(A: Any, B: Any = None) -> Any:
    """The widest float type among the entries, if there is one and the kernel has it."""
    dtypes = [A.dtype]
    if B is not None:
        if not B.size:
            return None
        is_list = B.dtype.kind == "O" and B.ndim == 2
        kinds = set(map(type, B.flat)) if is_list else set()
        if not kinds <= {bool, int, float, complex, np.float64, np.complex128}:
            return None
        dtypes += map(np.dtype, kinds) if is_list else [B.dtype]
    floats = [dtype.char for dtype in dtypes if dtype.kind not in "biu"]
    if not floats or not set(floats) <= set("efdFD"):
        return None
    return np.result_type(*floats)


def _as_floats(array: Any) -> Any:
    """The same numbers as native floats; None if there may be an integer that no float equals."""
    if array.dtype.kind in "fc":
        return array if array.dtype.isnative else array.astype(array.dtype.char)
    if array.dtype.kind == "O":
        integers = [x for x in array.flat if isinstance(x, int)]
    else:
        integers = [int(array.min()), int(array.max())]
    if max(map(abs, integers), default=0) > _LARGEST_EXACT_INTEGER:
        return None
    memory_guard.require(8 * array.size)
    is_complex = array.dtype.kind == "O" and any(isinstance(x, complex) for x in array.flat)
    return array.astype(complex if is_complex else float)


def _empty(shape: tuple[int, ...], dtype: Any) -> Any:
    memory_guard.require(prod(shape) * dtype.itemsize)
    return np.empty(shape, dtype)


def _by_columns(array: Any) -> Any:
    return array.swapaxes(-1, -2)[..., None]


def _fill(
    X: Any, A: Any, B: Any, divided: bool, options: Options, refuse: Callable[[int], None]
) -> None:
    task = _core.FloatStackTask(A, B, X, divided, options.threads)
    supervise.run(task, options.progress)
    first_refused, first_overflow = task.result()
    if first_overflow < first_refused:
        np.ldexp(1.0, 1024)  # NumPy reports this overflow as `np.errstate` asks.
    if first_refused < prod(X.shape[:-2]):
        refuse(first_refused)
    if task.is_open:
        float_stacks.complete(X, A, B, divided, options._replace(progress=None))
