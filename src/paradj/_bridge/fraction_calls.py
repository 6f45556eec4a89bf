"""The kernel's calls that give matrices of fractions, and the way from those to Python's types."""

from collections.abc import Callable
from functools import partial
from typing import Any

from flint import fmpq_mat, fmpz, fmpz_mat

import paradj._core as _core
from paradj._bridge import forecast, memory_guard, supervise
from paradj._bridge.memory_limits import Limit
from paradj._errors import SingularMatrixError
from paradj._options import Options

# The least memory that an inverse takes, in adjugates. Its denominators usually make it two, but
# they may cancel, so they are left to the kernel's bookings.
_PEAK_OVER_ADJUGATE = {"paradj": 4.0, "multimodular": 2.3}

coprime_fraction = _core.coprime_fraction
take_fractions = _core.take_fractions


def inverse(matrix: Any, options: Options, factors: fmpz_mat | None = None) -> fmpq_mat | None:
    """Of a square fmpz_mat or of lists of ints; None for any other lists.

    `factors` is a column that scales the rows of the result, or a row that scales its columns.
    """
    method, threads, progress = options[:3]
    is_plain = method == "auto" and progress is None and factors is None
    if is_plain and type(matrix) is not list:
        result = _core.inverse_in_words(matrix)
        if result is not None:
            return result
    task = _core.inverse_task(matrix, method, threads, factors)
    if task is None:
        return None
    try:
        if progress is None and task.cycles < supervise.TRIVIAL_CYCLES:
            task.run()
        else:
            supervise.run(task, progress, partial(_require_room, matrix, task, method))
    except _core.TooLong as error:
        raise ValueError(f"method {method!r} does not fit: {error}") from None
    result = task.result()
    if result is None:
        raise SingularMatrixError
    return result


def _require_room(matrix: Any, task: _core.InverseTask, method: str, limit: Limit) -> None:
    """The forecast is of the adjugate, which a short inverse does without."""
    copies = _PEAK_OVER_ADJUGATE.get(method, 1)
    try:
        forecast.require_room(matrix, task.order, task.entry_bits, copies, limit)
    except MemoryError:
        A = _core.matrix_from_rows(matrix) if isinstance(matrix, list) else matrix
        if method != "auto" or not _core.inverse_may_be_short(A):
            raise


def lowest_terms(
    numerators: fmpz_mat,
    denominator: fmpz,
    options: Options,
    factors: fmpz_mat | None = None,
    base: fmpz | None = None,
) -> fmpq_mat:
    """The quotient, scaled as in `inverse`. It uses the numerators up.

    `base` is a much shorter number that every prime of the denominator divides.
    """
    task = _core.FractionsTask(numerators, denominator, base, factors, options.threads)
    supervise.run(task, options.progress)
    return task.result()


def rationals_of(matrix: fmpq_mat, build: Callable[[int, int], Any]) -> list[list[Any]]:
    """The rows of build(numerator, denominator), which is given ints in lowest terms."""
    memory_guard.require(_core.bytes_as_rationals(matrix))
    return _core.rationals_of(matrix, build)
