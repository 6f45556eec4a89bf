"""NumPy arrays of shape (..., n, n). Floats keep their dtype; all else gives object arrays."""

from collections.abc import Callable
from math import prod
from typing import Any

import numpy as np

from paradj import _rings
from paradj._bridge import binding, integer_calls
from paradj._containers import Answer, require_plain_arithmetic, require_square
from paradj._options import Options
from paradj._pure.meter import metered
from paradj._rings.result import Result


def accepts(matrix: Any) -> bool:
    return isinstance(matrix, np.ndarray)


def transpose(array: Any) -> Any:
    return array.swapaxes(-1, -2)


def adj_det(matrix: Any, request: _rings.Request) -> Answer:
    if hasattr(matrix, "mask"):
        raise TypeError("a masked array has no adjugate; fill it first")
    require_plain_arithmetic(matrix)
    if matrix.dtype.kind not in "biufcO":
        raise TypeError(f"expected an array of numbers or objects, got dtype {matrix.dtype}")
    require_square(matrix.shape)
    array = np.asarray(matrix)
    is_float = array.dtype.kind in "fc"
    dtype = np.dtype(array.dtype.type if is_float else object)
    if array.ndim > 2:
        return _adj_det_of_stack(array, dtype, request)

    adj, det = _adj_det_of_one(array, request)
    result = _to_array([x for row in adj for x in row], array.shape, dtype)
    if isinstance(matrix, np.matrix):
        result = result.view(np.matrix)
    return result, (lambda: dtype.type(det())) if is_float else det


def _adj_det_of_one(array: Any, request: _rings.Request) -> Result:
    # tolist would turn every float type into Python's.
    rows = list(map(list, array)) if array.dtype.kind in "fc" else array.tolist()
    return _rings.adj_det(rows, request)


def _adj_det_of_stack(array: Any, dtype: Any, request: _rings.Request) -> Answer:
    leading = array.shape[:-2]
    options, modulus, ring = request
    stack = array.reshape(prod(leading), *array.shape[-2:])
    if binding.serves(options) and modulus is None and ring is None and _fits_int64(stack):
        adj, det = integer_calls.adj_det_stack(np.ascontiguousarray(stack, np.int64), options)
        return adj.reshape(array.shape), lambda: det.reshape(leading)

    def compute(matrix: Any, options: Options) -> Result:
        return _adj_det_of_one(matrix, request._replace(options=options))

    return map_stack(compute, array, dtype, options)


def map_stack(
    compute: Callable[[Any, Options], Result], array: Any, dtype: Any, options: Options
) -> Answer:
    """Compute on each matrix, and gather the adjugates and the determinants in arrays."""
    leading = array.shape[:-2]
    if not leading:
        adj, det = compute(array, options)
        flat = [x for row in adj for x in row]
        return _to_array(flat, array.shape, dtype), lambda: _to_array([det()], (), dtype)

    stack = array.reshape(prod(leading), *array.shape[-2:])
    silent = options._replace(progress=None)
    results = []
    for k in metered(range(len(stack)), options.progress):
        try:
            results.append(compute(stack[k], silent))
        except (TypeError, ValueError) as error:
            if type(error) not in (TypeError, ValueError):
                raise
            index = tuple(map(int, np.unravel_index(k, leading)))
            raise type(error)(f"matrix {index} of the stack: {error}") from None
    entries = [x for result in results for row in result.adjugate for x in row]
    return (
        _to_array(entries, array.shape, dtype),
        lambda: _to_array([result.determinant() for result in results], leading, dtype),
    )


def _fits_int64(array: Any) -> bool:
    if array.dtype.kind not in "biu" or not array.size:
        return False
    return np.can_cast(array.dtype, np.int64) or int(array.max()) < 2**63


def _to_array(values: list[Any], shape: tuple[int, ...], dtype: Any) -> Any:
    """Unlike `np.array`, this does not take a polynomial for a sequence of entries."""
    return np.fromiter(values, dtype, len(values)).reshape(shape)
