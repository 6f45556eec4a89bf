"""The kernel's calls for a pencil A + x·E, a companion matrix and a characteristic polynomial."""

from itertools import chain

from flint import fmpz, fmpz_mat

import paradj._core as _core
from paradj._matrix import Matrix, Rows
from paradj._options import Options
from paradj._polynomial_types import Poly
from paradj._runtime import supervise

PRIME_LIMIT = _core.PRIME_LIMIT
# The kernel reduces a pencil prime by prime, which is quadratic in the length of its entries.
MAX_ENTRY_BITS = 24 * 1024
# For the same reason Berkowitz's algorithm wins from so many bits, times the order's fourth power.
_BERKOWITZ_BITS = 8


def cramer(
    parts: list[Rows[Poly]], B: fmpz_mat | None, zero: Poly, prime: int, options: Options
) -> list[Poly] | None:
    """For each part, the entries of adj·B and then the determinant; None if it is not served.

    `parts` are the real and any imaginary part. B has its parts one below the other.
    """
    entries = _core.coefficient_matrix(list(chain.from_iterable(chain(*parts))), 2)
    task = _core.PencilTask(entries, B, len(parts[0]), len(parts), prime, options.threads)
    if task.entry_bits > MAX_ENTRY_BITS:
        return None
    try:
        supervise.run(task, options.progress)
    except _core.TooLong:
        return None
    return task.result(zero)


class Companion:
    """The determinant of a matrix of any degree, through its block companion matrix.

    Its coefficients are below 2^`bits`, or are residues modulo a `prime` that is not 0.
    """

    def __init__(self, A: Rows[Poly], bits: int, prime: int, options: Options) -> None:
        entries = _core.coefficient_matrix(list(chain.from_iterable(A)), 1)
        self._task = _core.CompanionTask(entries, len(A), bits, prime, options.threads)
        self.cycles = self._task.cycles

    def determinant(self, zero: Poly, options: Options) -> Poly | None:
        """Return None if the matrix seems to be singular everywhere."""
        try:
            supervise.run(self._task, options.progress)
        except _core.TooLong:
            return None
        return self._task.result(zero)


def entry_bits(A: Matrix[int]) -> int:
    """Return the length of the entries, as `charpoly` measures it. The order is not 0."""
    return _core.CharpolyTask(A.dense(0), None, 0, 1).entry_bits


def charpoly(
    A: Matrix[int], options: Options, prime: int = 0, scales: list[fmpz] | None = None
) -> list[int] | None:
    """Return det(x·diag(scales) - A), or det(x·I - A) modulo a prime in a word.

    Return None for integers so long that Berkowitz's algorithm is quicker. The order is not 0.
    """
    row = None if scales is None else fmpz_mat([scales])
    task = _core.CharpolyTask(A.dense(0), row, prime, options.threads)
    if not prime and task.entry_bits > _BERKOWITZ_BITS * A.shape[0] ** 4:
        return None
    try:
        supervise.run(task, options.progress)
    except _core.TooLong:
        return None
    return task.result()
