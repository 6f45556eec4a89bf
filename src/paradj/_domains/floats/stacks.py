"""Stacks of real or complex floats of any order, in one call of the kernel.

A matrix that the kernel leaves undecided is then computed on its own.
"""

from collections.abc import Callable
from functools import partial
from typing import cast

import numpy as np
from numpy.typing import NDArray

from paradj._bridge import float_calls
from paradj._bridge.float_calls import Dtype, Floats
from paradj._domains.floats import enclosures
from paradj._driver.stacks import Index, broadcast, compute_at
from paradj._matrix import Array, Matrix
from paradj._numpy_types import AnyScalar
from paradj._options import Options
from paradj._problem import DETERMINANT, Problem, Result
from paradj._runtime.meter import Meter, metered
from paradj._runtime.supervise import PROGRESS_STEPS


def compute(problem: Problem[AnyScalar], options: Options, dtype: Dtype) -> Result[AnyScalar]:
    one = partial(enclosures.compute, dtype=dtype)
    meter = Meter(options.progress, PROGRESS_STEPS)
    first_half = options.reporting_to(meter.part(PROGRESS_STEPS // 2))
    X, dets, _ = float_calls.rounded(problem, dtype, first_half)
    float_calls.report_overflow(X)

    later: dict[Index, Callable[[], AnyScalar]] = {}
    undecided = np.isnan(X).any((-2, -1)) if X.size else np.isnan(dets)
    for index in metered(_places(undecided), meter.part(PROGRESS_STEPS // 2)):
        result = compute_at(index, problem, options, one)
        later[index] = result.determinant
        if X.size:
            X[index] = _as_array(result.matrix)

    def determinants() -> AnyScalar:
        float_calls.report_overflow(dets)
        alone = Problem(DETERMINANT, problem.A, None, problem.stack)
        for index in _places(np.isnan(dets)):
            dets[index] = (later.get(index) or compute_at(index, alone, options, one).determinant)()
        return cast("AnyScalar", dets)

    return Result(Array(X), determinants)


def complete(X: Floats, problem: Problem[AnyScalar], options: Options) -> None:
    """Compute each matrix of X that has a NaN. Determinants count as matrices of order 1."""
    undecided, is_det = np.isnan(X).any((-2, -1)), problem.operation is DETERMINANT

    def chosen(matrix: Matrix[AnyScalar]) -> Matrix[AnyScalar]:
        return Array(broadcast(problem, matrix)[undecided])

    A = chosen(problem.A)
    part = Problem(problem.operation, A, problem.B and chosen(problem.B), A.stack)
    found, dets, _ = float_calls.rounded(part, X.dtype, options)
    X[undecided] = found = dets[:, None, None] if is_det else found
    float_calls.report_overflow(found)
    for index in _places(np.isnan(X).any((-2, -1))):
        result = compute_at(index, problem, options, partial(enclosures.compute, dtype=X.dtype))
        X[index] = result.determinant() if is_det else _as_array(result.matrix)


def _as_array(matrix: Matrix[AnyScalar]) -> Floats:
    return matrix.held if isinstance(matrix, Array) else np.array(matrix.rows)


def _places(marks: NDArray[np.bool_] | np.bool_) -> list[Index]:
    return list(map(tuple, np.argwhere(marks).tolist()))
