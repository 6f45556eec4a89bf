"""Echelon forms that stay in python-flint's matrices from the problem to the result."""

from collections.abc import Sequence
from typing import Any

from flint import fmpq_mat, fmpz, fmpz_mat

from paradj._bridge import block_calls
from paradj._driver.echelon import free_columns
from paradj._errors import InconsistentSystemError
from paradj._matrix import Dense, Flint, FlintMatrix
from paradj._options import Options
from paradj._problem import PARTICULAR, RANK, RREF, Problem, Result
from paradj._runtime.meter import Meter


def by_flint(problem: Problem[Any], A: Any, B: Any, options: Options) -> Result[Any]:
    """Let FLINT eliminate. A and B, which may be None, are the problem's matrices in one type."""
    whole, operation = A if B is None else block_calls.side_by_side(A, B), problem.operation
    if operation is RANK:
        result = Result.of_echelon(Dense[Any]([]), range(A.rank()))
    else:
        reduced, *scale, rank = whole.rref()
        pivots = block_calls.leading_columns(reduced)[:rank]
        if scale and operation.divides:
            reduced, scale = fmpq_mat(reduced) / scale[0], []
        if operation is RREF:
            result = Result.of_echelon(FlintMatrix(reduced), pivots)
        else:
            result = assemble(problem, pivots, reduced, *scale)
    if options.progress:
        Meter(options.progress, 1).finish()
    return result


def assemble(
    problem: Problem[Any], pivots: Sequence[int], form: Flint, scale: fmpz | int = 1
) -> Result[Any]:
    """As `echelon.assemble`. The form of [A | B], with or without its pivot columns, is used up."""
    (height, width), operation, rows = problem.A.shape, problem.operation, range(len(pivots))
    if pivots and pivots[-1] >= width:
        raise InconsistentSystemError
    if operation is RANK:
        return Result.of_echelon(Dense([]), pivots)
    end, columns = form.ncols(), problem.columns
    if operation is PARTICULAR:
        X = block_calls.zeros_like(form, width, columns)
        block_calls.copy(
            X, pivots, range(columns), form, rows, range(end - columns, end), swaps=True
        )
        return Result.of_echelon(FlintMatrix(X), pivots)
    free = free_columns(pivots, width)
    rest = free if end == width else range(end)
    if operation is RREF:
        X = block_calls.zeros_like(form, height, width)
        block_calls.copy(X, rows, free, form, rows, rest, swaps=True)
        for place in enumerate(pivots):
            X[place] = 1
        return Result.of_echelon(FlintMatrix(X), pivots)
    form, scale = (form, -scale) if scale < 0 else (block_calls.negated(form), scale)
    X = block_calls.zeros_like(form, width, len(free))
    block_calls.copy(X, pivots, range(len(free)), form, rows, rest, swaps=True)
    for k, j in enumerate(free):
        X[j, k] = scale
    if isinstance(X, fmpz_mat):
        block_calls.divide_by_contents(X)
    return Result.of_echelon(FlintMatrix(X), pivots)
