"""Arrays of galois, of shape (..., n, n), which give arrays of the same field and dtype."""

from functools import partial
from typing import Any

import numpy as np

from paradj import _rings
from paradj._containers import require_square
from paradj._containers.numpy_arrays import as_array, right_rows, transpose
from paradj._containers.right_side import RightSide
from paradj._containers.stacks import Stack, numpy_errors
from paradj._options import Options
from paradj._pure.ring import Rows
from paradj._question import Answer, Question
from paradj._rings import galois_fields

__all__ = ["accepts", "answer", "rows_of", "shape_of", "transpose"]


def accepts(matrix: Any) -> bool:
    return galois_fields.is_field(type(matrix))


def shape_of(array: Any) -> tuple[int, ...]:
    return tuple(array.shape)


def rows_of(B: Any) -> Rows:
    return [[x] for x in B] if B.ndim == 1 else list(map(list, B))


def answer(A: Any, right: RightSide | None, divided: bool, request: _rings.Request) -> Answer:
    require_square(A.shape)
    field = type(A)
    options, modulus, ring = request
    if ring is not None or (modulus is not None and (modulus, 1) != (field.order, field.degree)):
        raise ValueError(f"the matrix has its own ring, {field.name}")

    is_labelled = right is not None and type(right.source) is field

    def compute(labels: Any, B: Any, options: Options) -> Answer:
        rows = right_rows(B)
        if not is_labelled:
            rows = Question([], rows).read(partial(galois_fields.label_of, field)).B
        question = Question(labels.tolist(), rows, divided)
        return galois_fields.answer_of_labels(field, question, options)

    stack = Stack.of(np.asarray(A), right, _labels if is_labelled else as_array)
    with numpy_errors():
        result, det = stack.answer(compute, options, lambda _: A.dtype)
    return Answer(result.view(field), lambda: det().view(field))


def _labels(right: RightSide) -> Any:
    return np.asarray(right.source)
