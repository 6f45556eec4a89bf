"""The echelon form over a working prime or GF(2^k), with the result built as an array."""

from __future__ import annotations

from operator import not_
from typing import TYPE_CHECKING

from paradj._bridge import block_calls, small_field_calls, sparse_field_calls
from paradj._bridge.small_field_calls import SmallField
from paradj._driver import echelon
from paradj._errors import InconsistentSystemError
from paradj._matrix import Array, Dense, FlintMatrix, Matrix, Sparse
from paradj._options import Options
from paradj._problem import PARTICULAR, RANK, RREF, Problem, Result
from paradj._runtime import memory_guard

if TYPE_CHECKING:  # NumPy takes longer to import than all the rest.
    from paradj._numpy_types import AnyArray


def echelon_form(field: SmallField, problem: Problem[int], options: Options) -> Result[int]:
    if problem.operation is RANK:
        pivots = sparse_field_calls.pivots_of(field, problem.A, options, are_first=False).columns
        return Result.of_echelon(Dense([]), pivots)
    pivots, rest = sparse_field_calls.reduced_form(field, _side_by_side(problem), options)
    if pivots and pivots[-1] >= problem.A.shape[1]:
        raise InconsistentSystemError
    return Result.of_echelon(Array(_assemble(field, problem, pivots, rest)), pivots)


def _side_by_side(problem: Problem[int]) -> Matrix[int]:
    import numpy as np

    if problem.B and isinstance(A := problem.A, Sparse):
        width, right = A.shape[1], list(problem.B.nonzero_rows(not_))
        rows = [row + list(more.values()) for row, more in zip(A.rows, right, strict=True)]
        pattern = [
            row + [width + j for j in more] for row, more in zip(A.pattern, right, strict=True)
        ]
        return Sparse(rows, pattern, width + problem.columns)
    held = [M.held for M in (problem.A, problem.B) if isinstance(M, FlintMatrix)]
    if len(held) == 2 and type(held[0]) is type(held[1]):
        return FlintMatrix(block_calls.side_by_side(*held))
    if problem.B:
        left, B = map(small_field_calls.native_integers, (problem.A, problem.B))
        if left is not None and B is not None and np.result_type(left, B).kind in "iu":
            return Array(np.hstack([left, B]))
    return echelon.side_by_side(problem, 0)


def _assemble(
    field: SmallField, problem: Problem[int], pivots: list[int], rest: AnyArray
) -> AnyArray:
    """As `echelon.assemble`."""
    import numpy as np

    (height, width), rank = problem.A.shape, len(pivots)
    is_free = np.ones(width, bool)
    is_free[places := np.array(pivots, int)] = False
    free = np.flatnonzero(is_free)
    columns = problem.columns if problem.B else len(free)
    shape = (height, width) if problem.operation is RREF else (width, columns)
    memory_guard.require(shape[0] * shape[1] * rest.itemsize)
    X = np.zeros(shape, rest.dtype)
    if problem.operation is RREF:
        X[np.arange(rank), places] = 1
        # Nearly all the free columns follow the last pivot as a rule, and a slice copies faster.
        end = pivots[-1] + 1 if pivots else 0
        X[:rank, free[: end - rank]], X[:rank, end:] = rest[:, : end - rank], rest[:, end - rank :]
    elif problem.operation is PARTICULAR:
        X[places] = rest[:, len(free) :]
    else:
        X[free, np.arange(len(free))] = 1
        X[places] = rest if field.prime == 2 else (field.prime - rest) * (rest != 0)
    return X
