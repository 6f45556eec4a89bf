"""The kernel's calls that give matrices of fractions, and the way from those to Python's types."""

from collections.abc import Callable
from typing import TypeVar

from flint import fmpq_mat, fmpz, fmpz_mat

import paradj._core as _core
from paradj._matrix import Rows
from paradj._options import Options
from paradj._runtime import memory_guard, supervise

T = TypeVar("T")

coprime_fraction = _core.coprime_fraction if _core.BUILDS_FRACTIONS else None
total_bits = _core.fraction_bits
take_fractions = _core.take_fractions


def lowest_terms(
    numerators: fmpz_mat,
    denominator: fmpz,
    options: Options,
    factors: fmpz_mat | None = None,
    base: fmpz | None = None,
) -> fmpq_mat:
    """Return the quotient, for which the numerators are used up.

    `factors` is a column that scales its rows, or a row that scales its columns.
    `base` is a much shorter number that every prime of the denominator divides.
    """
    task = _core.FractionsTask(numerators, denominator, base, factors, options.threads)
    supervise.run(task, options.progress)
    return task.result()


def rationals_of(matrix: fmpq_mat, build: Callable[[int, int], T]) -> Rows[T]:
    """The rows of build(numerator, denominator), which is given ints in lowest terms."""
    memory_guard.require(_core.bytes_as_rationals(matrix))
    return _core.rationals_of(matrix, build)


def matrix_of(rows: Rows[T], columns: int) -> fmpq_mat:
    """Raise TypeError unless all numerators and denominators are exact ints."""
    return _core.fractions_from_rows(rows, columns)


def cleared(
    matrix: fmpq_mat, options: Options, by_columns: bool = False, factors: fmpz_mat | None = None
) -> tuple[fmpz_mat, fmpz_mat]:
    """Return the matrix with its lines multiplied by their common denominators, and those.

    They come as a column if they are of the rows, and as a row if of the columns. The lines are
    those that give shorter entries, or the columns if `by_columns`. `factors` scale the result.
    """
    task = _core.ClearingTask(matrix, by_columns, factors, options.threads)
    supervise.run(task)
    return task.result()


def scaled(
    X: fmpq_mat, multipliers: fmpz_mat | None, divisors: fmpz_mat | None, options: Options
) -> fmpq_mat:
    """Scale the lines of X in place, as `lowest_terms` does."""
    if multipliers is not None or divisors is not None:
        supervise.run(_core.ScalingTask(X, multipliers, divisors, options.threads))
    return X
