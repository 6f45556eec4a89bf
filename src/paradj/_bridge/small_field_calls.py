"""The kernel's calls for matrices over a small field: a working prime, or GF(2^k)."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, NamedTuple

import paradj._core as _core
from paradj._matrix import Array, Matrix
from paradj._options import Options
from paradj._problem import Problem, Result
from paradj._pure.pivots import Pivots
from paradj._runtime import memory_guard, supervise

if TYPE_CHECKING:  # NumPy takes longer to import than all the rest.
    from paradj._numpy_types import AnyArray

MAX_BINARY_DEGREE = _core.MAX_BINARY_DEGREE
is_working_modulus = _core.is_working_modulus


class SmallField(NamedTuple):
    """For GF(2^k), an element and the `polynomial` have their coefficient of x^i in bit i."""

    prime: int
    polynomial: int = 0

    @property
    def order(self) -> int:
        return 1 << self.polynomial.bit_length() - 1 if self.polynomial else self.prime


def native_integers(matrix: Matrix[int]) -> AnyArray | None:
    """Return the matrix as an array that the kernel can read, if it is held as one."""
    if not isinstance(matrix, Array) or matrix.held.dtype.kind not in "biu":
        return None
    return matrix.held.astype(matrix.held.dtype.newbyteorder("="), copy=False)


def compute(field: SmallField, problem: Problem[int], options: Options) -> Result[int] | None:
    """Give an array of the narrowest unsigned type. The order is not 0."""
    import numpy as np

    dtype, shape = np.min_scalar_type(field.order - 1), (problem.order, problem.columns)
    memory_guard.require(shape[0] * shape[1] * dtype.itemsize)
    X, divides = np.zeros(shape, dtype), problem.operation.divides
    B = _array_of(problem.B, field) if problem.B else None if shape[1] else X
    A = _array_of(problem.A, field)
    task = _core.SmallFieldTask(*field, A, B, X, divides, options.threads)
    supervise.run(task, options.progress)
    return None if divides and not task.det else Result.of(Array(X), task.det)


def working_primes() -> Iterator[int]:
    return filter(is_working_modulus, range(_core.PRIME_LIMIT, _core.PRIME_LIMIT // 2, -1))


def pivots_of(field: SmallField, A: Matrix[int], options: Options) -> Pivots:
    """Return the first independent columns of A in this field, and rows for them."""
    task = _core.EchelonTask(*field, A, None, options.threads)
    supervise.run(task, options.progress)
    return Pivots(*task.result())


def reduced_form(field: SmallField, A: Matrix[int], options: Options) -> tuple[list[int], AnyArray]:
    """Return the pivot columns, and the other columns of the reduced form's rows that are not 0."""
    import numpy as np

    (height, width), dtype = A.shape, np.min_scalar_type(field.order - 1)
    most = min(height, width // 2) * (width - min(height, width // 2))
    memory_guard.require(most * dtype.itemsize)
    task = _core.EchelonTask(*field, A, room := np.zeros(most, dtype), options.threads)
    supervise.run(task, options.progress)
    rank = len(columns := task.result()[1])
    return columns, room[: rank * (width - rank)].reshape(rank, width - rank)


def _array_of(matrix: Matrix[int], field: SmallField) -> AnyArray:
    import numpy as np

    if (array := native_integers(matrix)) is not None:
        return array
    entries = (x % field.order for x in matrix.dense(0).entries())
    return np.fromiter(entries, np.uint32).reshape(matrix.shape)
