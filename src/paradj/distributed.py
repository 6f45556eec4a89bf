"""The adjugate of an integer matrix on Dask, for results too large for one machine."""

from collections.abc import Sequence
from contextlib import nullcontext, suppress
from typing import Any

import numpy as np
from flint import fmpz_mat

from paradj._bridge import binding
from paradj._containers.container import require_shape
from paradj._containers.refusals import require_plain_arithmetic
from paradj._domains.integers import is_integer
from paradj._problem import ADJUGATE

try:
    import dask

    # The version is a date, so text compares well. An older Dask fails in the imports below.
    if dask.__version__ < "2025.1":
        raise ImportError(f"Dask must be 2025.1 or later, and is {dask.__version__}")
    import dask.array
    import distributed
except ImportError as error:
    raise ImportError(f"paradj.distributed needs the extra `distributed`: {error}") from error

from paradj import _core
from paradj._cluster import graph, tasks

__all__ = ["adj_det"]


def adj_det(A: Any, client: "distributed.Client | None" = None) -> tuple["dask.array.Array", int]:
    """Return the adjugate of the integer matrix `A` as a Dask array, and the determinant.

    The determinant is computed now. The array holds Python ints in tiles of whole rows, and a tile
    is built only when it is asked for.

    >>> from paradj.distributed import adj_det
    >>> tiles, determinant = adj_det([[1, 2], [3, 4]])
    >>> tiles.compute().tolist(), determinant
    ([[4, -2], [-3, 1]], -2)

    Args:
        A: A square sequence of rows, NumPy array or `fmpz_mat`, with integer entries.
        client: By default Dask's current client, or else Dask's local scheduler.
    """
    if not binding.AVAILABLE:
        raise RuntimeError("paradj.distributed needs the compiled kernel, which is not available")
    source = tasks.Input(_integer_matrix(A))
    if source.order < 2:
        det = int(source.matrix.det())
        return dask.array.from_array(np.ones((source.order,) * 2, object), chunks=-1), det

    # A task gives up its slot while it waits, or enough such tasks would leave none to work in.
    with distributed.worker_client() if tasks.current_worker() else nullcontext():
        run = graph.Run(client)
        try:
            return graph.lay_out(run, source)
        except BaseException:
            run.cancel()
            raise


def _integer_matrix(A: Any) -> fmpz_mat | list[list[int]]:
    for part in A if isinstance(A, Sequence) else [A]:
        require_plain_arithmetic(type(part))
    if isinstance(A, fmpz_mat):
        require_shape(ADJUGATE, (A.nrows(), A.ncols()))
        return fmpz_mat(A)  # The tiles are built later, when A may have changed.
    if not isinstance(A, Sequence | np.ndarray) or np.ma.isMaskedArray(A):
        raise TypeError(f"expected rows of integers or an fmpz_mat, got {type(A).__name__}")
    if isinstance(A, np.ndarray):
        require_shape(ADJUGATE, A.shape)
    rows = A.tolist() if isinstance(A, np.ndarray) and A.dtype.kind in "biuO" else A
    if all(type(row) is list and len(row) == len(rows) for row in rows):
        with suppress(TypeError):  # An entry is not a plain int.
            return _core.matrix_from_rows(list(rows))
    for i, row in enumerate(rows):
        if not isinstance(row, Sequence | np.ndarray) or len(row) != len(rows):
            raise ValueError(f"expected a square matrix, but row {i} is not {len(rows)} entries")
        if not all(map(is_integer, set(map(type, row)))):
            j = next(j for j, x in enumerate(row) if not is_integer(type(x)))
            raise TypeError(f"entry ({i}, {j}) is a {type(row[j]).__name__}, not an integer")
    return [list(map(int, row)) for row in rows]
