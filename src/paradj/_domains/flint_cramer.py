"""Cramer's rule by python-flint's own matrix routines, for a build without the kernel.

They give det A, A⁻¹ and A⁻¹·B. The adjugate of a singular matrix comes from its two nullspaces.
"""

# The three kinds of matrices have these routines in common, but no type.
# mypy: disallow-any-explicit=False

from collections.abc import Callable
from functools import reduce
from typing import Any

from flint import fmpz, fmpz_mat

from paradj._driver import echelon
from paradj._matrix import Dense, FlintMatrix, Matrix
from paradj._options import Options
from paradj._problem import DETERMINANT, Problem, Result
from paradj._pure.echelon import work_within_profile
from paradj._runtime import memory_guard
from paradj._runtime.meter import Meter

# A product in Python takes about as long as FLINT does for this much of the order's cube.
_PYTHON_PRODUCT = 1000
# A word in each of the rows, the flat list, FLINT's matrix and its working copy.
_ENTRY_BYTES = 32


def suits(problem: Problem[int], options: Options) -> bool:
    """FLINT's matrices are dense, so a narrow profile is better eliminated in Python."""
    if options.method != "auto" or not problem.order:
        return False
    if problem.A.pattern is None or problem.operation.gives_whole_matrix:
        return True
    return _PYTHON_PRODUCT * work_within_profile(problem) > problem.order**3


def dense_equations(problem: Problem[int]) -> Matrix[int]:
    """Return [A | B], if there is room for it with all its zeros."""
    _require_room(problem)
    return echelon.side_by_side(problem, 0)


def _require_room(problem: Problem[int]) -> None:
    memory_guard.require(_ENTRY_BYTES * problem.order * (problem.A.shape[1] + problem.columns))


def compute(
    in_flint: Callable[[Matrix[int]], Any], problem: Problem[int], options: Options
) -> Result[int] | None:
    """`in_flint` gives an fmpz_mat, whose quotients are an fmpq_mat, or residues modulo a prime."""
    _require_room(problem)
    meter = Meter(options.progress, 1)
    A, B = in_flint(problem.A), in_flint(problem.B) if problem.B else None
    result: Result[int] | None
    if problem.operation is DETERMINANT:
        result = Result.of_determinant(int(A.det()))
    elif problem.operation.divides:
        X = _quotient(A, B)
        result = None if X is None else Result.of_quotient(FlintMatrix(X))
    elif det := A.det():
        X = _quotient(A, B) * det
        result = Result.of(FlintMatrix(X.numer_denom()[0] if _is_integral(A) else X), int(det))
    else:
        column, row = (in_flint(Dense(rows)) for rows in _factors_of_adjugate(A))
        result = Result.of(FlintMatrix(column * (row if B is None else row * B)), 0)
    meter.finish()
    return result


def _is_integral(A: Any) -> bool:
    return isinstance(A, fmpz_mat)


def _quotient(A: Any, B: Any) -> Any:
    if B is not None and not B.ncols():  # FLINT would not look at A.
        return B if A.det() else None
    try:
        return A.inv() if B is None else A.solve(B)
    except ZeroDivisionError:
        return None


def _factors_of_adjugate(A: Any) -> tuple[list[list[int]], list[list[int]]]:
    """Return a column and a row whose product is the adjugate of the singular A.

    At rank n - 1 that is c·u·vᵀ, where A·u = 0 and vᵀ·A = 0. Adding 1 to the entry (i, j) adds its
    cofactor c·uⱼ·vᵢ to the determinant. Over the integers, c is whole since u and v are primitive.
    """
    n = A.nrows()
    if not (u := _only_null_vector(A)):
        return [[0]] * n, [[0] * n]
    v = _only_null_vector(A.transpose())
    i, j = (next(k for k, x in enumerate(w) if x) for w in (v, u))
    changed = A * 1
    changed[i, j] += 1
    c = changed.det() / (u[j] * v[i])
    return [[int(c * x)] for x in u], [list(map(int, v))]


def _only_null_vector(A: Any) -> list[Any]:
    """It is empty if the rank of the singular A is below n - 1."""
    n, (R, *_, rank) = A.nrows(), A.rref()
    if rank < n - 1:
        return []
    free = next(k for k in range(n) if not R[k, k])
    u = [R[k, free] for k in range(free)] + [R[n - 1, 0]] * (n - free)
    u[free] -= R[0, 0] if free else 1
    if not _is_integral(A):
        return u
    content = reduce(fmpz.gcd, u)
    return [x // content for x in u]
