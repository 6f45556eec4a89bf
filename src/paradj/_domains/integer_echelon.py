"""The driver's echelon form for dense integers, with its blocks held as `fmpz_mat`.

With A = [[P, C], [R, D]] as there, the kernel solves P·Y = d·C, and one product tests R·Y = d·D.
"""

from bisect import bisect
from functools import partial
from typing import Any

from flint import fmpq, fmpq_mat, fmpz, fmpz_mat

from paradj import _driver
from paradj._bridge import block_calls, fraction_calls
from paradj._bridge.block_calls import block
from paradj._domains import bulk_echelon
from paradj._driver.echelon import free_columns, from_right_guess
from paradj._errors import InconsistentSystemError
from paradj._matrix import FlintMatrix, as_fmpq_mat, as_fmpz_mat
from paradj._options import Options
from paradj._problem import NUMERATORS, RANK, SOLUTION, Problem, Result
from paradj._pure.pivots import Pivots

Integers = _driver.Domain[int, fmpq]


def compute(integers: Integers, problem: Problem[int], options: Options) -> Result[Any]:
    A = as_fmpz_mat(problem.A)
    problem = problem.with_matrices(FlintMatrix[int](A), problem.B)
    whole = block_calls.side_by_side(A, as_fmpz_mat(problem.B)) if problem.B else A
    if_right = partial(_if_right, integers, problem, whole)
    return from_right_guess(integers, problem, options, if_right)


def _if_right(
    integers: Integers,
    problem: Problem[int],
    whole: fmpz_mat,
    pivots: Pivots,
    end: int,
    options: Options,
) -> Result[Any] | None:
    (height, width), rank, operation = problem.A.shape, len(pivots.rows), problem.operation
    if operation is RANK and height < width:  # The transpose has fewer columns to check.
        whole, pivots, height, end = whole.transpose(), Pivots(*reversed(pivots)), width, height
    others, free = free_columns(pivots.rows, height), free_columns(pivots.columns, end)
    nullity = len(free)
    free += range(width, width + problem.columns)
    C = block(whole, pivots.rows, free)
    # The test of the other rows wants numerators, and the result may want them divided afterwards.
    Y, scale = _solve(integers, whole, pivots, C, operation.divides and not others, options)
    quiet = options.reporting_to(None)
    if others and free and isinstance(Y, fmpz_mat):
        R, D = block(whole, others, pivots.columns), block(whole, others, free)
        S = block_calls.residual(R, Y, scale, D, quiet)
        if (first := min(block_calls.leading_columns(S))) < nullity:
            return None
        if first < len(free):
            raise InconsistentSystemError
    if operation is not RANK and free:
        starts = zip(block_calls.leading_columns(Y), pivots.columns, strict=True)
        if any(start < bisect(free, j) for start, j in starts):
            return None
    if operation.divides and isinstance(Y, fmpz_mat):
        is_empty = not (rank and free)
        Y = fmpq_mat(Y) if is_empty else fraction_calls.lowest_terms(Y, scale, quiet)
        scale = fmpz(1)
    return bulk_echelon.assemble(problem, pivots.columns, Y, scale)


def _solve(
    integers: Integers,
    whole: fmpz_mat,
    pivots: Pivots,
    C: fmpz_mat,
    divides: bool,
    options: Options,
) -> tuple[fmpz_mat | fmpq_mat, fmpz]:
    """Return Y and d with P·Y = d·C. If it divides, Y is of fractions and d is 1."""
    if not (C.nrows() and C.ncols()):
        return fmpq_mat(C) if divides else C, fmpz(1)
    P = block(whole, pivots.rows, pivots.columns)
    posed: Problem[int] = Problem(SOLUTION, FlintMatrix(P), FlintMatrix(C))
    if divides:
        return as_fmpq_mat(_driver.solve(integers, posed, options).matrix), fmpz(1)
    posed = Problem(NUMERATORS, posed.A, posed.B)
    result = integers.scaled_solution(posed, options) or _driver.cramer(integers, posed, options)
    return as_fmpz_mat(result.matrix), fmpz(result.determinant())
