"""Arrays of galois, of shape (..., n, n), which give arrays of the same field and dtype."""

from typing import Any

import numpy as np

from paradj._containers import numpy_arrays
from paradj._containers.container import Reading, RightSide, require_shape
from paradj._containers.numpy_arrays import NumpyArrays, read_array, write_array
from paradj._domains.galois_fields import Labels, is_field
from paradj._driver.stacks import objects
from paradj._matrix import Array, Matrix
from paradj._options import Request
from paradj._problem import Operation, Problem


class GaloisArrays(NumpyArrays):
    def accepts(self, matrix: object) -> bool:
        return is_field(type(matrix))

    def shape(self, matrix: Any) -> tuple[int, ...]:
        return tuple(matrix.shape)

    def entries(self, matrix: Any) -> Matrix[Any]:
        """Each entry is an array of no axes, which knows its field."""
        elements = objects(list(matrix.reshape(-1)), matrix.shape)
        return Array(elements[:, np.newaxis] if matrix.ndim == 1 else elements)

    def read(
        self, operation: Operation, A: Any, right: RightSide | None, request: Request
    ) -> Reading:
        require_shape(operation, A.shape)
        field, modulus = type(A), request.modulus
        is_same_ring = modulus is None or (modulus, 1) == (field.order, field.degree)
        if request.ring is not None or not is_same_ring:
            raise ValueError(f"the matrix has its own ring, {field.name}")
        is_foreign = right is not None and type(right.source) is not field
        if right and not is_foreign:
            right = right._replace(container=numpy_arrays.CONTAINER)  # It reads the labels.
        return read_array(operation, np.asarray(A), right), Labels(field, is_foreign)

    def write(self, X: Matrix[Any], A: Any, right: RightSide | None, problem: Problem[Any]) -> Any:
        labels = np.ascontiguousarray(write_array(X, right, problem, A.dtype), A.dtype)
        if A.dtype.kind == "O" or not labels.size:
            return labels.view(type(A))
        # A view would have galois check every label, in temporary arrays as large as the result.
        return np.ndarray.__new__(type(A), labels.shape, A.dtype, labels)

    def write_determinant(self, determinant: Any, A: Any, problem: Problem[Any]) -> Any:
        return np.asarray(determinant, A.dtype).view(type(A))


CONTAINER = GaloisArrays()
