"""Dense matrices of fractions, whose denominators the kernel clears and restores.

The common denominators S of the rows, or C of the columns, make A = M/S or A = M/C with an integer
matrix M; and those of B's columns make B = N/T. With diagonal matrices for the three,

    adj(A)·B = adj(M)·(S·N) / (T·det S)   or   C·adj(M)·N / (T·det C).
"""

from operator import mul
from typing import cast

from flint import fmpq, fmpz, fmpz_mat

from paradj import _driver
from paradj._bridge import fraction_calls, integer_calls
from paradj._domains.integers import INTEGERS
from paradj._errors import SingularMatrixError
from paradj._matrix import FlintMatrix, as_fmpq_mat, as_fmpz_mat
from paradj._options import Options
from paradj._problem import DETERMINANT, INVERSE, Problem, Result

# FLINT takes a problem whose elimination has at most these products, counting those that end in a
# fraction four times, and whose entries have at most these bits in all.
MAX_FLINT_PRODUCTS, MAX_FLINT_BITS = 2400, 8000


def compute(problem: Problem[fmpq], options: Options) -> Result[fmpq]:
    """Give a new fmpq_mat."""
    if options.method == "auto" and not options.progress and (tiny := _by_flint(problem)):
        return tiny
    operation = problem.operation
    M, scales = fraction_calls.cleared(as_fmpq_mat(problem.A), options)
    if operation is INVERSE:  # The kernel scales the numerators before it reduces the fractions.
        inverse = integer_calls.compute(
            Problem(INVERSE, FlintMatrix(M)), options, scales.transpose()
        )
        if inverse is None:
            raise SingularMatrixError
        return cast("Result[fmpq]", inverse)
    if operation is DETERMINANT:
        result = _driver.cramer(INTEGERS, Problem(operation, FlintMatrix(M)), options)
        return Result.of_determinant(fmpq(result.determinant(), _product(scales)))

    by_rows, N, T = scales.ncols() == 1, None, None
    if problem.B:
        B = as_fmpq_mat(problem.B)
        N, T = fraction_calls.cleared(B, options, True, scales if by_rows else None)
    factors = None if by_rows and problem.B else scales.transpose()
    cleared: Problem[int] = Problem(
        operation, FlintMatrix(M), None if N is None else FlintMatrix(N)
    )
    if operation.divides:
        X = as_fmpq_mat(_driver.solve(INTEGERS, cleared, options).matrix)
        return Result.of_quotient(FlintMatrix(fraction_calls.scaled(X, factors, T, options)))
    result = _driver.cramer(INTEGERS, cleared, _half(options, 0))
    Y, total = as_fmpz_mat(result.matrix), _product(scales)
    X = fraction_calls.lowest_terms(Y, total, _half(options, 1), factors, _base(scales, total))
    X, det = fraction_calls.scaled(X, None, T, options), result.determinant
    return Result(FlintMatrix(X), lambda: fmpq(det(), total))


def _by_flint(problem: Problem[fmpq]) -> Result[fmpq] | None:
    """Return None unless FLINT has the result before the kernel would have set up its tasks."""
    n, operation = problem.order, problem.operation
    if n * n * (n + 4 * problem.columns) > MAX_FLINT_PRODUCTS or (
        problem.B and not problem.columns
    ):
        return None
    A, B = as_fmpq_mat(problem.A), as_fmpq_mat(problem.B) if problem.B else None
    if (
        fraction_calls.total_bits(A) + (fraction_calls.total_bits(B) if B is not None else 0)
        > MAX_FLINT_BITS
    ):
        return None
    if operation is DETERMINANT:
        return Result.of_determinant(A.det())
    try:
        X = A.inv() if B is None else A.solve(B)
    except ZeroDivisionError:
        if operation.divides:
            raise SingularMatrixError from None
        return None
    if operation.divides:
        return Result.of_quotient(FlintMatrix(X))
    return Result.of(FlintMatrix(X * (det := A.det())), det)


def _product(scales: fmpz_mat) -> fmpz:
    """In pairs, since from left to right it would be quadratic."""
    values = [fmpz(1), *scales.entries()]
    while len(values) > 1:
        values = [*map(mul, values[::2], values[1::2]), *values[len(values) & -2 :]]
    return values[0]


def _base(scales: fmpz_mat, total: fmpz) -> fmpz | None:
    """The least common multiple, if the scales share so much that it is far below their product."""
    base = fmpz(1)
    for scale in scales.entries():
        base = base.lcm(scale)
        if 8 * base.bit_length() > total.bit_length():
            return None
    return base


def _half(options: Options, halves_done: int) -> Options:
    """The options for one of two steps that share the progress bar."""
    progress = options.progress
    if progress is None:
        return options
    return options.reporting_to(
        lambda done, total: progress((halves_done * total + done) // 2, total)
    )
