"""One array of floats: the kernel rounds what it can, and exact arithmetic gives the rest."""

from cmath import isfinite, isnan
from collections.abc import Callable, Iterator
from math import ldexp
from typing import NamedTuple, cast

import numpy as np
from flint import fmpq
from numpy.typing import NDArray

from paradj._bridge import float_calls
from paradj._bridge.float_calls import Dtype, Floats
from paradj._domains.algebraic import complex_numbers
from paradj._domains.floats import exact
from paradj._domains.floats.exact import Exact
from paradj._domains.floats.rounding import round_to_bits
from paradj._driver.stacks import held
from paradj._errors import SingularMatrixError
from paradj._matrix import Array, Dense, Matrix, Rows, Sparse
from paradj._numpy_types import AnyScalar
from paradj._options import Options
from paradj._problem import DETERMINANT, NUMERATORS, SOLUTION, Problem, Result
from paradj._runtime.meter import Meter
from paradj._runtime.supervise import PROGRESS_STEPS

# A sparse matrix with less than one entry in this many places keeps to the exact, sparse route.
MOST_SPARSE = 32
# The kernel takes n³ steps whatever the zeros, so beyond this order a sparse array is left sparse.
_LARGEST_FILLED_ORDER = 512
# An exact column costs about as much as the exact determinant, and a quarter of all columns as much
# as the whole adjugate.
_COLUMNS_WORTH_A_DETERMINANT = 2
_SHARE_WORTH_THE_ADJUGATE = 0.25


class _Remainder(NamedTuple):
    """A problem whose result holds these columns of `target`."""

    target: Floats
    columns: NDArray[np.intp]
    problem: Problem[AnyScalar]


def compute(problem: Problem[AnyScalar], options: Options, dtype: Dtype) -> Result[AnyScalar]:
    A = held(problem.A)
    if not problem.operation.gives_whole_matrix and _is_large_and_sparse(A):
        return exact.rounded(problem.with_matrices(_compressed(A), problem.B), options, dtype)
    meter = Meter(options.progress, PROGRESS_STEPS)

    def step() -> Options:
        """Nobody knows how many will follow, so each takes half of the progress that is left."""
        return options.reporting_to(meter.part((PROGRESS_STEPS - meter.done) // 2))

    def exactly(part: Problem[AnyScalar], options: Options) -> Result[Exact]:
        B = part.B and _in_python(part.B)
        return exact.compute(part.with_matrices(_in_python(part.A), B), dtype, options)

    X, dets, wants_det = float_calls.rounded(problem, dtype, step())
    det = dets.flat[0]
    if problem.operation.divides and det == 0:
        raise SingularMatrixError
    exact_det: Callable[[], Exact] | None = None
    if not np.isfinite(X).all():
        if wants_det and np.isnan(X).any(0).sum() > _COLUMNS_WORTH_A_DETERMINANT:
            exact_det = exactly(problem.of_determinant(), step()).determinant
            X = float_calls.rounded(problem, dtype, step(), _enclosure(exact_det())).X
        float_calls.report_overflow(X)
        for target, columns, part in _remainders(X, problem):
            result = exactly(part, step())
            exact_det = result.determinant
            _fill(target, columns, result.matrix.rows)
    elif problem.operation is DETERMINANT and isnan(det):
        exact_det = exactly(problem, step()).determinant
    meter.finish()

    def determinant() -> AnyScalar:
        if isnan(det):
            find = (
                exact_det
                or exactly(problem.of_determinant(), options.reporting_to(None)).determinant
            )
            return exact.rounding_to(dtype)(find())
        if not isfinite(det):
            float_calls.report_overflow(det)
        return cast("AnyScalar", det)

    return Result(Array(X), determinant)


def _is_large_and_sparse(A: Floats) -> bool:
    if len(A) <= _LARGEST_FILLED_ORDER:
        return False
    return bool(0 < MOST_SPARSE * np.count_nonzero(A) < A.size and np.isfinite(A).all())


def _compressed(A: Floats) -> Matrix[AnyScalar]:
    pattern = [np.flatnonzero(row).tolist() for row in A]
    return Sparse([row[columns].tolist() for row, columns in zip(A, pattern, strict=True)], pattern)


def _remainders(X: Floats, problem: Problem[AnyScalar]) -> Iterator[_Remainder]:
    """Yield the smallest problems that give the entries which are still NaN in X."""
    A, n = held(problem.A), problem.order
    most = _SHARE_WORTH_THE_ADJUGATE * n
    operation = SOLUTION if problem.operation.divides else NUMERATORS
    B = held(problem.B) if problem.B else np.eye(n, dtype=int)
    if not problem.B:
        rows = np.flatnonzero(np.isnan(X).sum(1) > most)
        if 0 < len(rows) <= most:
            yield _Remainder(X.T, rows, Problem(operation, Array(A.T), Array(B[:, rows])))
    columns = np.flatnonzero(np.isnan(X).any(0))
    if not problem.B and len(columns) > most:
        yield _Remainder(X, np.arange(n), problem)
    elif len(columns):
        yield _Remainder(X, columns, Problem(operation, problem.A, Array(B[:, columns])))


def _fill(X: Floats, columns: NDArray[np.intp], values: Rows[Exact]) -> None:
    rounded = exact.rounding_to(X.dtype)
    rows, places = np.nonzero(np.isnan(X[:, columns]))
    pairs = zip(rows.tolist(), places.tolist(), strict=True)
    X[rows, columns[places]] = [rounded(values[i][k]) for i, k in pairs]


def _in_python(matrix: Matrix[AnyScalar]) -> Matrix[AnyScalar]:
    """Python's floats are read faster, but an error should name the type that the caller gave."""
    return Dense(held(matrix).tolist()) if np.isfinite(held(matrix)).all() else matrix


def _enclosure(det: Exact) -> float_calls.Enclosure:
    parts = complex_numbers.parts(det) if isinstance(det, dict) else (det,)
    exponent = max(x.p.bit_length() - x.q.bit_length() for x in parts if x)

    def ball(x: fmpq) -> tuple[float, float, float]:
        high = ldexp(*round_to_bits(x, 53, -1074))
        low = ldexp(*round_to_bits(x - fmpq(*high.as_integer_ratio()), 53, -1074))
        return high, low, (ldexp(abs(high), -104) + 2.0**-1000) * (x != 0)

    return [ball(x / fmpq(2) ** exponent) for x in parts], exponent
