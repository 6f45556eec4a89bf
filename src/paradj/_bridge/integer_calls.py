"""The kernel's calls for matrices of integers or residues, and for stacks of integers."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

from flint import fmpq, fmpz_mat

import paradj._core as _core
from paradj._matrix import Dense, FlintMatrix, Matrix, as_fmpz_mat
from paradj._options import Options
from paradj._problem import Problem, Result
from paradj._runtime import forecast, supervise
from paradj._runtime.memory_limits import Limit

if TYPE_CHECKING:  # NumPy takes longer to import than all the rest.
    import numpy as np
    from numpy.typing import NDArray

# The least memory that a method takes, in adjugates, where that is well above one. The denominators
# of an inverse usually make it two, but they may cancel, so they are left to the kernel's bookings.
_PEAK_OVER_RESULT = {"paradj": 4.0, "multimodular": 2.3}


def compute(
    problem: Problem[int], options: Options, factors: fmpz_mat | None = None
) -> Result[int] | Result[fmpq] | None:
    """Give an fmpz_mat if A is one, and an fmpq_mat for a quotient. The order is not 0.

    `factors` is a column that scales the rows of an inverse, or a row that scales its columns.
    """
    task = _core.ProblemTask(problem, options, 0, factors)
    # Only a whole matrix is forecast. Other results are smaller, and are booked as they are made.
    is_forecast = problem.operation.gives_whole_matrix
    require_room = partial(_require_room, problem, task, options.method) if is_forecast else None
    try:
        supervise.run(task, options.progress, require_room)
    except _core.TooLong as error:
        raise ValueError(f"method {options.method!r} does not fit: {error}") from None
    return _result_of(task)[0]


def compute_modulo(
    modulus: int, problem: Problem[int], options: Options
) -> tuple[Result[int] | None, int]:
    """Also return det A. There is no result if that was to be divided by, and is no unit."""
    task = _core.ProblemTask(problem, options, modulus)
    supervise.run(task, options.progress)
    return _result_of(task)


def _result_of(task: _core.ProblemTask) -> tuple[Result[int] | None, int]:
    X, det = task.result()
    if X is None:
        return None, det
    matrix: Matrix[int] = Dense(X) if isinstance(X, list) else FlintMatrix(X)
    return Result.of(matrix, det), det


def _require_room(
    problem: Problem[int], task: _core.ProblemTask, method: str, limit: Limit
) -> None:
    """The forecast is of the adjugate, which a short or a missing inverse does without."""
    n, divides, copies = problem.order, problem.operation.divides, _PEAK_OVER_RESULT.get(method, 1)
    if copies * forecast.most_result_bytes(n, task.entry_bits) < limit.available:
        return
    A = as_fmpz_mat(problem.A) if isinstance(problem.A, FlintMatrix) else problem.A.dense(0).rows
    try:
        forecast.require_room(A, n, task.entry_bits, copies, limit, only_if_regular=divides)
    except MemoryError:
        if not divides or method != "auto":
            raise
        if not _core.inverse_may_be_short(_core.matrix_from_rows(A) if isinstance(A, list) else A):
            raise


def compute_stack(
    A: NDArray[np.int64], B: NDArray[np.int64] | None, options: Options
) -> tuple[NDArray[np.object_], NDArray[np.object_]]:
    """adj(A)·B and det A as arrays of ints, for C-contiguous shapes (k, n, n) and (k, n, m)."""
    import numpy as np

    count, n, columns = (A if B is None else B).shape
    task = _core.StackTask(A, options.method, options.threads, B)

    def require_room_for_a_layer(limit: Limit) -> None:
        forecast.require_room(A[0].tolist(), n, 64, _PEAK_OVER_RESULT.get(options.method, 1), limit)

    supervise.run(task, options.progress, require_room_for_a_layer if B is None else None)
    matrices, dets = np.empty((count, n * columns), object), np.empty(count, object)
    task.result(matrices, dets)
    return matrices.reshape(count, n, columns), dets
