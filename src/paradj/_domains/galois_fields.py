"""The finite fields of galois, as python-flint's. Their own operators would be compiled first.

galois stores c₀ + c₁x + c₂x² + … over GF(p) as the integer c₀ + c₁p + c₂p² + …, its label here.
"""

from collections.abc import Set
from functools import lru_cache, partial
from typing import Any, TypeAlias, cast

import numpy as np
from flint import fmpz_mod_poly_ctx, fmpz_poly, fq_default, fq_default_ctx
from galois import FieldArray
from numpy.typing import NDArray

from paradj import _driver
from paradj._bridge import binding, field_calls, small_field_calls
from paradj._domains import finite_fields, integers, small_fields
from paradj._domains.finite_fields import FiniteField
from paradj._domains.residues import WORD, Residues
from paradj._driver import stacks
from paradj._driver.domain import SHARE_WORTH_ORDERING
from paradj._errors import SingularMatrixError
from paradj._libraries import library_of
from paradj._matrix import Array, Dense, Matrix
from paradj._options import Options
from paradj._problem import CHARPOLY, OF_RIGHT_SIDE, Problem, Result
from paradj._subclasses import arithmetic_owner

Field: TypeAlias = Any  # A class that galois has made for the caller.


def is_field(kind: type) -> bool:
    owner = arithmetic_owner(kind)
    return issubclass(kind, FieldArray) and owner is not None and library_of(owner) == "galois"


def label_of(field: Field, x: Any) -> int:
    if integers.is_integer(type(x)):
        return int(int(x) % field.characteristic)
    if type(x) is not field:
        raise TypeError(f"not in one field with the {field.name} entries before it")
    if x.ndim:
        raise TypeError("expected a scalar; pass a stack of matrices as one galois array")
    return int(x)


class Labels(_driver.Reduction[int]):
    """The labels of one field. If `has_foreign_right_side`, B holds the caller's entries."""

    name = "labels of galois"

    def __init__(self, field: Field, has_foreign_right_side: bool = False) -> None:
        self._field, self._has_foreign_right_side = field, has_foreign_right_side

    def reduce(self, problem: Problem[int], options: Options) -> Result[int]:
        is_binary = _is_binary(self._field, options) and problem.order > 0
        if not is_binary and (whole := self.reduce_stack(problem, options)):
            return whole
        field, A, B = self._field, problem.A, problem.B
        if B and self._has_foreign_right_side:
            B = B.read(partial(label_of, field), OF_RIGHT_SIDE)
        problem = problem.with_matrices(A, B)
        if not problem.types() <= {int}:
            problem = problem.map(int)
        if field.degree == 1 or not problem.order:
            return _driver.run(Residues(int(field.characteristic)), problem, options)
        if is_binary and not problem.A.pattern and problem.operation is not CHARPOLY:
            return _driver.run(_BinaryLabels(_polynomial_of(field)), problem, options)
        context = context_of(field)
        convert = _Packed(context) if field_calls.serves(options) else _Digits(context)
        elements = problem.with_matrices(
            convert.elements(problem.A), convert.elements(problem.B) if problem.B else None
        )
        result = _driver.run(FiniteField(context), elements, options)
        return Result(
            convert.labels(result.matrix),
            lambda: convert.labels(Dense([[result.determinant()]])).rows[0][0],
            result.pivots,
        )

    def reduce_stack(self, problem: Problem[int], options: Options) -> Result[int] | None:
        if self._has_foreign_right_side or not isinstance(problem.A, Array):
            return None
        if problem.operation.is_echelon or not _packs(self._field, problem, options):
            return None
        return _in_one_call(self._field, problem, options)


class _BinaryLabels(_driver.Reduction[int]):
    """The label of an element of GF(2^k) is its packed polynomial, as the kernel takes it."""

    name = "labels of a binary field"

    def __init__(self, polynomial: int) -> None:
        self._field = small_field_calls.SmallField(2, polynomial)

    def reduce(self, problem: Problem[int], options: Options) -> Result[int]:
        if problem.operation.is_echelon:
            return small_fields.echelon_form(self._field, problem, options)
        if (result := small_field_calls.compute(self._field, problem, options)) is None:
            raise SingularMatrixError
        return result


class Elements(_driver.Reduction[Any]):
    """Lists of the elements of one field, among which an integer n stands for n·1."""

    name = "elements of galois"

    def reduce(self, problem: Problem[Any], options: Options) -> Result[Any]:
        field = next(type(x) for x in problem.entries() if is_field(type(x)))
        return _driver.run(Labels(field), problem.read(partial(label_of, field)), options).map(
            field
        )


def domain_for(types: Set[type]) -> Elements | None:
    others = {kind for kind in types if not is_field(kind)}
    return Elements() if others != types and integers.are_integers(others) else None


@lru_cache(maxsize=16)
def context_of(field: Field) -> fq_default_ctx:
    p, degree = int(field.characteristic), field.degree
    if degree == 1:
        return fq_default_ctx(p)
    modulus = fmpz_mod_poly_ctx(p)(_digits(int(field.irreducible_poly), p, degree + 1))
    return fq_default_ctx(modulus=modulus.monic())


def _is_binary(field: Field, options: Options) -> bool:
    is_small = field.characteristic == 2 and field.degree <= small_field_calls.MAX_BINARY_DEGREE
    return bool(is_small) and binding.AVAILABLE and options.method == "auto"


@lru_cache(maxsize=16)
def _polynomial_of(field: Field) -> int:
    return int(field.irreducible_poly)


class _Digits:
    """Converts between labels and elements in Python."""

    def __init__(self, context: fq_default_ctx) -> None:
        self._context, self._p = context, int(context.prime())

    def elements(self, labels: Matrix[int]) -> Matrix[fq_default]:
        return labels.map(lambda x: self._context(_digits(x, self._p, self._context.degree())))

    def labels(self, elements: Matrix[fq_default]) -> Matrix[int]:
        return elements.map(lambda x: sum(int(c) * self._p**k for k, c in enumerate(x.to_list())))


class _Packed(_Digits):
    """Converts dense matrices in the kernel."""

    def elements(self, labels: Matrix[int]) -> Matrix[fq_default]:
        (height, width), packing = labels.shape, field_calls.field_of(self._context)
        if labels.pattern or not width:
            return super().elements(labels)
        field_calls.require_room(packing, 0, height * width, field_calls.object_bytes(packing))
        return Dense(packing.to_elements(packing.from_labels(labels.rows), width))

    def labels(self, elements: Matrix[fq_default]) -> Matrix[int]:
        packing = field_calls.field_of(self._context)
        if not (packed := packing.from_elements(elements.rows)):
            return super().labels(elements)
        return Dense(packing.to_labels(packed, elements.shape[1]))


def _digits(label: int, p: int, count: int) -> fmpz_poly:
    return fmpz_poly([label // p**k % p for k in range(count)])


def _packs(field: Field, problem: Problem[int], options: Options) -> bool:
    """Whether the arrays go to the kernel as they are, rather than each matrix to its domain."""
    A, n = stacks.held(problem.A), problem.order
    if problem.operation is CHARPOLY:
        return False
    if not (A.size and problem.A.stack == problem.stack and field_calls.serves(options)):
        return False
    if field.degree == 1:
        return n <= finite_fields.PRIME_FIELD_ORDER and int(field.order) < WORD
    may_order = not problem.operation.gives_whole_matrix and n > finite_fields.DENSE_ORDER
    return not may_order or bool(np.count_nonzero(A) > SHARE_WORTH_ORDERING * A.size)


def _in_one_call(field: Field, problem: Problem[int], options: Options) -> Result[int]:
    packing, in_words = field_calls.field_of(context_of(field)), field.order < WORD
    A, operation, shape = (
        stacks.held(problem.A),
        problem.operation,
        (problem.order, problem.columns),
    )
    results = A.size // problem.order * problem.columns
    label_bytes = 16 if in_words else 64 + field.order.bit_length() // 7
    field_calls.require_room(packing, 2 * (A.size + results), results, label_bytes)

    def pack(labels: NDArray[np.generic]) -> bytearray:
        if in_words:
            return packing.from_words(labels.astype(np.uint64, order="C").ravel())
        return packing.from_labels([list(map(int, labels.flat))])

    def unpack(packed: bytearray, shape: tuple[int, ...]) -> NDArray[np.generic]:
        count = len(packed) // packing.element_bytes
        if not in_words:
            return np.array(packing.to_labels(packed, count), object).reshape(shape)
        packing.to_words(packed, labels := np.empty(count, np.uint64))
        return labels.astype(A.dtype).reshape(shape)

    B = None if operation.gives_whole_matrix else bytearray()
    if problem.B and problem.columns:
        B = pack(stacks.broadcast(problem, problem.B))
    X, dets = field_calls.compute(packing, shape, pack(A), B, operation.divides, options)
    is_regular = np.frombuffer(dets, np.uint64).reshape(*problem.stack, -1).any(axis=-1)
    if operation.divides and not is_regular.all():
        index = tuple(np.argwhere(~is_regular)[0].tolist()) if problem.stack else ()
        place = f"matrix {index} of the stack: " if index else ""
        raise SingularMatrixError(f"{place}{SingularMatrixError()}")
    matrix: Matrix[int] = Array(unpack(X, stacks.result_shape(problem)))
    return Result(matrix, lambda: cast("int", unpack(dets, problem.stack)[()]))
