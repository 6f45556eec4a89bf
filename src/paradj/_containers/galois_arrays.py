"""Arrays of galois, of shape (..., n, n), which give arrays of the same field and dtype."""

from functools import partial
from typing import Any

import numpy as np

from paradj import _rings
from paradj._bridge import field_calls
from paradj._containers import require_square
from paradj._containers.numpy_arrays import as_array, right_rows, transpose
from paradj._containers.right_side import RightSide
from paradj._containers.stacks import Stack, numpy_errors
from paradj._errors import SingularMatrixError
from paradj._options import Options
from paradj._pure.ring import Rows
from paradj._question import Answer, Question
from paradj._rings import finite_fields, galois_fields, modular
from paradj._routes import ordering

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
        if A.dtype == object:
            question = question.map(int)
        return galois_fields.answer_of_labels(field, question, options)

    stack = Stack.of(np.asarray(A), right, _labels if is_labelled else as_array)
    with numpy_errors():
        if (is_labelled or not isinstance(stack.B, np.ndarray)) and _packs(field, stack, options):
            result, det = _answer_packed(field, stack, divided, options)
        else:
            result, det = stack.answer(compute, options, lambda _: A.dtype)
    return Answer(result.view(field), lambda: det().view(field))


def _labels(right: RightSide) -> Any:
    return np.asarray(right.source)


def _packs(field: Any, stack: Stack, options: Options) -> bool:
    """Whether the whole stack goes to the kernel at once, rather than each matrix to its ring."""
    A, n = stack.A, stack.A.shape[-1]
    if not (A.size and A.shape[:-2] == stack.leading and field_calls.serves(options)):
        return False
    if field.degree == 1:
        return n <= finite_fields.PRIME_FIELD_ORDER and int(field.order) < modular.WORD
    may_order = stack.B is not None and n > finite_fields.DENSE_ORDER
    return not may_order or bool(np.count_nonzero(A) * ordering.SPARSITY > A.size)


def _answer_packed(field: Any, stack: Stack, divided: bool, options: Options) -> Answer:
    packing = field_calls.field_of(galois_fields.context_of(field))
    in_words = field.order < modular.WORD
    A, B, n = stack.A, stack.B, stack.A.shape[-1]
    columns = n if B is None else B.shape[-1] if isinstance(B, np.ndarray) else 0
    results = A.size // n * columns
    label_bytes = 16 if in_words else 64 + field.order.bit_length() // 7
    field_calls.require_room(packing, 2 * (A.size + results), results, label_bytes)

    def pack(labels: Any) -> bytearray:
        if in_words:
            return packing.from_words(labels.astype(np.uint64, order="C").ravel())
        return packing.from_labels([list(map(int, labels.flat))])

    def unpack(packed: bytearray, shape: tuple[int, ...]) -> Any:
        count = len(packed) // packing.element_bytes
        if in_words:
            packing.to_words(packed, labels := np.empty(count, np.uint64))
        else:
            labels = np.array(packing.to_labels(packed, count), object)
        return labels.astype(A.dtype).reshape(shape)

    if B is not None:
        B = pack(np.broadcast_to(B, (*stack.leading, n, columns))) if columns else bytearray()
    X, dets = field_calls.answer(packing, (n, columns), pack(A), B, divided, options)
    if divided:
        _require_regular(np.frombuffer(dets, np.uint64).reshape(*stack.leading, -1).any(axis=-1))
    return Answer(unpack(X, stack.shape), lambda: unpack(dets, stack.leading))


def _require_regular(is_regular: Any) -> None:
    if is_regular.all():
        return
    if not is_regular.ndim:
        raise SingularMatrixError
    index = tuple(np.argwhere(~is_regular)[0].tolist())
    raise SingularMatrixError(f"matrix {index} of the stack: {SingularMatrixError()}")
