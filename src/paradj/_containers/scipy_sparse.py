"""SciPy's sparse matrices and arrays. An adjugate is dense, so they give NumPy arrays."""

from typing import Any

from scipy.sparse import issparse

from paradj import _rings
from paradj._containers import Answer, numpy_arrays, require_plain_arithmetic, require_square
from paradj._containers.numpy_arrays import transpose

__all__ = ["accepts", "adj_det", "transpose"]


def accepts(matrix: Any) -> bool:
    return bool(issparse(matrix))


def adj_det(matrix: Any, request: _rings.Request) -> Answer:
    require_plain_arithmetic(matrix)
    require_square(matrix.shape)
    return numpy_arrays.adj_det(matrix.toarray(), request)
