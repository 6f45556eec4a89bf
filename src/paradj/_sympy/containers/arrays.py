"""SymPy's arrays of shape (..., n, n), which give their own class."""

from math import prod
from typing import Any

import numpy as np
from numpy.typing import NDArray
from sympy import Basic, NDimArray, S
from sympy.tensor.array import SparseNDimArray

from paradj._containers.container import Reading, RightSide, require_shape
from paradj._containers.numpy_arrays import NumpyArrays, read_array, write_array
from paradj._domains import rationals
from paradj._driver.stacks import objects
from paradj._matrix import Matrix
from paradj._options import Request
from paradj._problem import NULLSPACE, UNIT_NULLSPACE, Operation, Problem
from paradj._runtime import memory_guard
from paradj._sympy.expressions.conversion import from_number


class SymPyArrays(NumpyArrays):
    def accepts(self, matrix: object) -> bool:
        return isinstance(matrix, NDimArray)

    def shape(self, matrix: NDimArray) -> tuple[int, ...]:
        return tuple(map(int, matrix.shape))

    def entries(self, matrix: NDimArray) -> Matrix[Any]:
        array = self._to_numpy(matrix)
        if all(rationals.is_rational(type(x)) for x in array.flat):
            array = objects(list(map(rationals.to_python, array.flat)), array.shape)
        return super().entries(array)

    def read(
        self, operation: Operation, A: NDimArray, right: RightSide | None, request: Request
    ) -> Reading:
        require_shape(operation, self.shape(A))
        if operation is NULLSPACE and request.ring is None:  # As for a Matrix.
            operation = UNIT_NULLSPACE
        return read_array(operation, self._to_numpy(A), right), None

    def write(
        self, X: Matrix[Any], A: NDimArray, right: RightSide | None, problem: Problem[Any]
    ) -> NDimArray:
        return _like(A, write_array(X, right, problem, np.dtype(object)))

    def write_determinant(self, determinant: Any, A: NDimArray, problem: Problem[Any]) -> Basic:
        values = np.asarray(determinant) if problem.stack else None
        if values is not None and values.ndim:
            return _like(A, values)
        return _expression(determinant if values is None else values[()])

    def transpose(self, matrix: NDimArray) -> NDimArray:
        return _like(matrix, super().transpose(self._to_numpy(matrix)))

    def _to_numpy(self, array: NDimArray) -> NDArray[np.object_]:
        size = prod(self.shape(array))
        if isinstance(array, SparseNDimArray):
            memory_guard.require(16 * size)  # Each entry has a pointer here, and one in the rows.
            entries = np.full(size, S.Zero, object)
            for k, x in array._sparse_array.items():
                entries[int(k)] = from_number(x)
        else:  # A mutable one may hold Python's numbers.
            entries = np.fromiter(map(from_number, array._array), object, size)
        return entries.reshape(self.shape(array))


CONTAINER = SymPyArrays()


def _like(array: NDimArray, values: NDArray[np.object_]) -> NDimArray:
    return type(array)(list(map(_expression, values.flat)), values.shape)


def _expression(x: object) -> Basic:
    if not isinstance(expr := from_number(x), Basic):
        raise TypeError(
            f"an Array cannot hold a result of type {type(x).__name__}; pass A.tolist()"
        )
    return expr
