"""SymPy's arrays of shape (..., n, n), which give their own class."""

from math import prod
from typing import Any

import numpy as np
from sympy import Basic, NDimArray, S
from sympy.tensor.array import SparseNDimArray

from paradj import _rings
from paradj._bridge import memory_guard
from paradj._containers import numpy_arrays, require_square
from paradj._containers.right_side import NO_COLUMNS, RightSide
from paradj._pure.ring import Rows
from paradj._question import Answer, map_entries
from paradj._rings import rationals
from paradj._sympy.expressions import from_number


def accepts(matrix: Any) -> bool:
    return isinstance(matrix, NDimArray)


def transpose(array: Any) -> Any:
    return _like(array, numpy_arrays.transpose(to_numpy(array)))


def shape_of(array: Any) -> tuple[int, ...]:
    return tuple(map(int, array.shape))


def rows_of(B: Any) -> Rows:
    """Numbers come as Python's, which leave the type of the result to the entries of A."""
    entries = to_numpy(B)
    rows = numpy_arrays.rows_of(entries)
    if all(rationals.is_rational(type(x)) for x in entries.flat):
        return map_entries(rationals.to_python, rows)
    return rows


def answer(A: Any, right: RightSide | None, divided: bool, request: _rings.Request) -> Answer:
    require_square(shape_of(A))
    values, det = numpy_arrays.answer(to_numpy(A), right, divided, request)
    return Answer(
        None if right is NO_COLUMNS else _like(A, values),
        lambda: _like(A, det()) if len(A.shape) > 2 else _expression(det()),
    )


def to_numpy(array: Any) -> Any:
    size = prod(shape_of(array))
    if isinstance(array, SparseNDimArray):
        memory_guard.require(16 * size)  # a pointer here, and one in the rows
        entries = np.full(size, S.Zero, object)
        for k, x in array._sparse_array.items():
            entries[int(k)] = from_number(x)
    else:  # A mutable one may hold Python's numbers.
        entries = np.fromiter(map(from_number, array._array), object, size)
    return entries.reshape(shape_of(array))


def _like(array: Any, values: Any) -> Any:
    return type(array)(list(map(_expression, values.flat)), values.shape)


def _expression(x: Any) -> Any:
    if not isinstance(expr := from_number(x), Basic):
        raise TypeError(
            f"an Array cannot hold a result of type {type(x).__name__}; pass A.tolist()"
        )
    return expr
