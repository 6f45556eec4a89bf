"""SciPy's sparse matrices and arrays. The results are dense, so they give NumPy arrays."""

from typing import Any

import numpy as np
from scipy.sparse import issparse

from paradj._containers.container import Reading, RightSide, pose, require_shape
from paradj._containers.numpy_arrays import NumpyArrays, read_array
from paradj._containers.refusals import require_plain_arithmetic
from paradj._matrix import CompressedArrays, Matrix, SparseArray
from paradj._options import Request
from paradj._problem import Operation


class SparseArrays(NumpyArrays):
    def accepts(self, matrix: object) -> bool:
        return bool(issparse(matrix))

    def shape(self, matrix: Any) -> tuple[int, ...]:
        require_plain_arithmetic(type(matrix))
        return tuple(matrix.shape)

    def entries(self, matrix: Any) -> Matrix[Any]:
        return super().entries(matrix.toarray())

    def read(
        self, operation: Operation, A: Any, right: RightSide | None, request: Request
    ) -> Reading:
        require_shape(operation, self.shape(A))
        is_stack = A.ndim > 2 or (right is not None and len(right.shape) > 2)
        if operation.gives_whole_matrix or is_stack or 0 in A.shape:
            return read_array(operation, A.toarray(), right), None
        return pose(operation, _stored_entries(A), right), None


CONTAINER = SparseArrays()


def _stored_entries(matrix: Any) -> Matrix[Any]:
    """Return the entries of `matrix.toarray()` that are not zero."""
    triples, (height, n) = matrix.tocoo(), matrix.shape
    places, targets = np.unique(triples.row.astype(np.int64) * n + triples.col, return_inverse=True)
    # Duplicates are added as `toarray` adds them: in the matrix's dtype, and in the order of their
    # storage. `sum_duplicates` takes another order, in which floats round otherwise.
    sums = np.zeros(len(places), matrix.dtype)
    with np.errstate(all="ignore"):
        np.add.at(sums, targets, triples.data)
    places, sums = places[sums != 0], sums[sums != 0]
    if not len(sums):  # One zero stays, to show the ring.
        places, sums = np.zeros(1, np.int64), np.zeros(1, matrix.dtype)
    starts = np.searchsorted(places, n * np.arange(height + 1))
    return SparseArray(CompressedArrays(starts, places % n, sums), n)
