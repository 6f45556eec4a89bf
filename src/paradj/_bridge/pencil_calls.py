"""The kernel's call for a pencil A + x·E."""

from itertools import chain
from typing import Any

from flint import fmpz_mat

import paradj._core as _core
from paradj._bridge import supervise
from paradj._options import Options
from paradj._pure.ring import Rows

PRIME_LIMIT = _core.PRIME_LIMIT
# The kernel reduces a pencil prime by prime, which is quadratic in the length of its entries.
MAX_ENTRY_BITS = 24 * 1024


def answer(
    parts: list[Rows], B: fmpz_mat | None, zero: Any, prime: int, options: Options
) -> list[Any] | None:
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
