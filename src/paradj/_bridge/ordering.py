"""The kernel's ordering of a sparse matrix, for any ring."""

import paradj._core as _core
from paradj._bridge import supervise


def order(pattern: list[list[int]]) -> tuple[list[int], list[int], list[int]] | None:
    """(rows, columns, block_ends), given the rising columns of each row's entries.

    A[rows[i]][columns[j]] is block upper triangular, with no empty place on its diagonal and the
    entries of each block near it. None if the pattern alone makes the determinant zero. This needs
    nothing of FLINT.
    """
    task = _core.OrderingTask(pattern)
    supervise.run(task)
    return task.result()
