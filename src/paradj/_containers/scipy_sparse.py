"""SciPy's sparse matrices and arrays. The results are dense, so they give NumPy arrays."""

from functools import partial
from itertools import pairwise
from typing import Any

from scipy.sparse import csr_array, issparse

from paradj import _rings
from paradj._containers import numpy_arrays, require_plain_arithmetic, require_square
from paradj._containers.numpy_arrays import as_array, dtype_for, right_rows, transpose
from paradj._containers.right_side import RightSide
from paradj._containers.stacks import Stack, numpy_errors
from paradj._options import Options
from paradj._pure.ring import Rows
from paradj._question import Answer, Question

__all__ = ["accepts", "answer", "rows_of", "shape_of", "transpose"]


def accepts(matrix: Any) -> bool:
    return bool(issparse(matrix))


def shape_of(matrix: Any) -> tuple[int, ...]:
    require_plain_arithmetic(matrix)
    return tuple(matrix.shape)


def rows_of(B: Any) -> Rows:
    return numpy_arrays.rows_of(B.toarray())


def answer(A: Any, right: RightSide | None, divided: bool, request: _rings.Request) -> Answer:
    require_square(shape_of(A))
    if right is None or A.ndim > 2 or len(right.shape) > 2 or not A.shape[0]:
        return numpy_arrays.answer(A.toarray(), right, divided, request)

    def compute(matrix: Any, B: Any, options: Options) -> Answer:
        rows, pattern = _stored_entries(matrix)
        return _rings.answer(Question(rows, right_rows(B), divided, pattern), request)

    stack = Stack.of(A, right, as_array)
    with numpy_errors():
        result, det = stack.answer(compute, request.options, partial(dtype_for, A.dtype))
    return Answer(result, lambda: det()[()])


def _stored_entries(matrix: Any) -> tuple[Rows, list[list[int]]]:
    compressed = csr_array(matrix, copy=True)
    compressed.sum_duplicates()  # In the matrix's own dtype, as `toarray` adds them.
    compressed.eliminate_zeros()
    if not compressed.nnz:  # One zero stays, to show the ring.
        compressed = csr_array(([0], ([0], [0])), matrix.shape, matrix.dtype)
    (values,) = numpy_arrays.rows_of(compressed.data.reshape(1, -1))
    columns, spans = compressed.indices.tolist(), list(pairwise(compressed.indptr.tolist()))
    return [values[a:b] for a, b in spans], [columns[a:b] for a, b in spans]
