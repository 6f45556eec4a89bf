"""Floats that the kernel takes, as arrays of numbers no wider than doubles."""

from collections.abc import Set
from typing import Any

import numpy as np

from paradj._bridge import float_calls
from paradj._bridge.float_calls import Dtype
from paradj._domains.floats import echelon, enclosures, exact, small_stacks, sparse, stacks
from paradj._driver.stacks import held
from paradj._matrix import Array, Matrix
from paradj._options import Options
from paradj._problem import CHARPOLY, Problem, Result


class InArrays:
    """For entries of these types, whose results have this dtype."""

    def __init__(self, types: Set[type], dtype: Dtype) -> None:
        self._dtype, self._wide = dtype, complex if dtype.kind == "c" else float
        self._integers = {kind for kind in types if not exact.is_float(kind)}
        self._are_machine_numbers = all(
            kind in (float, complex, int, bool) or kind.__module__ == "numpy" for kind in types
        )

    def compute(self, problem: Problem[Any], options: Options) -> Result[np.generic] | None:
        """Return None unless every entry equals a double, and they fill enough of the matrix."""
        dtype = self._dtype
        if problem.operation is CHARPOLY:
            return None
        if not (self._are_machine_numbers and float_calls.serves(dtype, options)):
            return None
        if 0 in problem.stack or (problem.B and not problem.columns):
            return None
        if problem.operation.is_echelon:
            return self._echelon_form(problem, options)
        if sparse.suits(problem) and (found := self._solve_sparse(problem, options)):
            return found
        if _is_sparse(problem):
            return None
        A, B = self._as_array(problem.A), self._as_array(problem.B) if problem.B else None
        if A is None or (problem.B and B is None):
            return None
        arrays = problem.with_matrices(A, B)
        if small_stacks.suits(arrays, dtype):
            return small_stacks.compute(arrays, options, dtype)
        return (stacks.compute if problem.stack else enclosures.compute)(arrays, options, dtype)

    def _echelon_form(self, problem: Problem[Any], options: Options) -> Result[np.generic] | None:
        if problem.A.pattern or 0 in problem.A.shape:
            return None
        arrays = [self._as_array(x) for x in (problem.A, problem.B) if x]
        doubles = [held(x).astype(self._wide, copy=False) for x in arrays if x]
        if len(doubles) < len(arrays) or not all(np.isfinite(x).all() for x in doubles):
            return None
        A, *B = map(Array[np.generic], doubles)
        posed = problem.with_matrices(A, B[0] if B else None)
        return echelon.if_of_full_rank(posed, options, self._dtype, self._rounded)

    def _rounded(self, problem: Problem[Any], options: Options) -> Result[np.generic]:
        return self.compute(problem, options) or exact.rounded(problem, options, self._dtype)

    def _solve_sparse(self, problem: Problem[Any], options: Options) -> Result[np.generic] | None:
        if not (problem.B and (A := sparse.compressed(problem.A))):
            return None
        values, B = self._as_array(Array(A.values[None])), self._as_array(problem.B)
        if not (values and B and np.isfinite(held(values)).all() and np.isfinite(held(B)).all()):
            return None
        A = A._replace(values=held(values)[0].astype(self._wide, copy=False))
        return sparse.solve(A, held(B).astype(self._wide), options, self._dtype)

    def _as_array(self, matrix: Matrix[Any]) -> Matrix[np.generic] | None:
        if isinstance(matrix, Array) and matrix.held.dtype.kind != "O":
            return matrix if float_calls.holds_doubles(matrix.held) else None
        sizes = (abs(int(x)) for x in matrix.entries() if type(x) in self._integers)
        if self._integers and max(sizes, default=0) > float_calls.LARGEST_EXACT_INTEGER:
            return None
        array = np.array(matrix.dense(0).rows, self._wide)
        # The error for an entry that is not finite should name the type that the caller gave.
        return Array(array) if np.isfinite(array).all() else None


def _is_sparse(problem: Problem[Any]) -> bool:
    if problem.A.pattern is None or problem.operation.gives_whole_matrix:
        return False
    if problem.operation.divides and problem.order <= sparse.LARGEST_DENSE_ORDER:
        return False
    return problem.order**2 > enclosures.MOST_SPARSE * sum(map(len, problem.A.pattern))
