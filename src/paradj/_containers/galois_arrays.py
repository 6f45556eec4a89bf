"""Arrays of galois, of shape (..., n, n), which give arrays of the same field and dtype."""

from typing import Any

import numpy as np

from paradj import _rings
from paradj._containers import Answer, require_square
from paradj._containers.numpy_arrays import map_stack, transpose
from paradj._options import Options
from paradj._rings import galois_fields
from paradj._rings.result import Result

__all__ = ["accepts", "adj_det", "transpose"]


def accepts(matrix: Any) -> bool:
    return galois_fields.is_field(type(matrix))


def adj_det(matrix: Any, request: _rings.Request) -> Answer:
    require_square(matrix.shape)
    field = type(matrix)
    options, modulus, ring = request
    if ring is not None or (modulus is not None and (modulus, 1) != (field.order, field.degree)):
        raise ValueError(f"the matrix has its own ring, {field.name}")

    def compute(labels: Any, options: Options) -> Result:
        return galois_fields.adj_det_of_labels(field, labels.tolist(), options)

    adj, det = map_stack(compute, np.asarray(matrix), matrix.dtype, options)
    return adj.view(field), lambda: det().view(field)
