"""The kernel's ordering of a sparse matrix, for any ring. It needs nothing of FLINT."""

from typing import NamedTuple

import paradj._core as _core
from paradj._bridge import binding
from paradj._pure import ordering
from paradj._runtime import supervise


class BlockTriangularForm(NamedTuple):
    """A[rows[i]][columns[j]] is block upper triangular, with no empty place on its diagonal.

    No ordering splits a block further, and the entries of each block lie near the diagonal.
    """

    rows: list[int]
    columns: list[int]
    block_ends: list[int]


def block_triangular_form(pattern: list[list[int]]) -> BlockTriangularForm | None:
    """Given the rising columns of each row. None if the zeros alone make the determinant zero."""
    if binding.IS_BUILT:
        supervise.run(task := _core.OrderingTask(pattern))
        found = task.result()
    else:
        found = ordering.block_triangular_form(pattern)
    return found and BlockTriangularForm(*found)
