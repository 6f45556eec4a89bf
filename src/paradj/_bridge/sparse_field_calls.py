"""The pivots and the reduced form modulo a working prime, by sparse elimination where that pays.

Markowitz's rule finds some basis of the columns. The free columns of the echelon form are then the
last places at which the vectors of the nullspace are independent.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

import paradj._core as _core
from paradj._bridge import small_field_calls
from paradj._bridge.small_field_calls import SmallField
from paradj._matrix import Array, Matrix, Sparse, SparseArray
from paradj._options import Options
from paradj._pure.pivots import Pivots
from paradj._runtime import memory_guard, supervise
from paradj._runtime.meter import WHOLE, Meter

if TYPE_CHECKING:  # NumPy takes longer to import than all the rest.
    from paradj._numpy_types import AnyArray

# A matrix is eliminated densely if it has fewer places than this for each stored entry.
_PLACES_PER_ENTRY = 12


def pivots_of(field: SmallField, A: Matrix[int], options: Options, are_first: bool) -> Pivots:
    """Return a largest regular submatrix. It has the first independent columns if `are_first`."""
    meter = Meter(options.progress, WHOLE)
    found = _eliminate(field, A, options.reporting_to(meter.part(WHOLE // 2)), are_first)
    options = options.reporting_to(meter.part(WHOLE - meter.done))
    if not found:
        return small_field_calls.pivots_of(field, A, options)
    (rows, columns), basis = found
    if basis is not None:
        last = small_field_calls.pivots_of(field, Array(basis[:, ::-1]), options).columns
        columns = _others(last, A.shape[1])
    elif are_first:
        columns = small_field_calls.pivots_of(field, _rows_of(A, rows), options).columns
    meter.finish()
    return Pivots(sorted(rows), sorted(columns))


def reduced_form(field: SmallField, A: Matrix[int], options: Options) -> tuple[list[int], AnyArray]:
    """As `small_field_calls.reduced_form`."""
    meter = Meter(options.progress, WHOLE)
    found = _eliminate(field, A, options.reporting_to(meter.part(WHOLE // 2)), True)
    options = options.reporting_to(meter.part(WHOLE - meter.done))
    if not found:
        return small_field_calls.reduced_form(field, A, options)
    (rows, _), basis = found
    if basis is None:
        return small_field_calls.reduced_form(field, _rows_of(A, rows), options)
    last, rest = small_field_calls.reduced_form(field, Array(basis[:, ::-1]), options)
    rest = rest[::-1, ::-1].T
    return _others(last, A.shape[1]), (field.prime - rest) * (rest != 0)


def some_pivots(prime: int, A: Matrix[int], options: Options) -> Pivots | None:
    """Return a largest regular submatrix modulo any prime, or None if dense work is quicker."""
    found = _eliminate(SmallField(prime), A, options, False)
    return Pivots(*map(sorted, found[0])) if found else None


def _eliminate(
    field: SmallField, A: Matrix[int], options: Options, wants_basis: bool
) -> tuple[Pivots, AnyArray | None] | None:
    """Return None if dense work is quicker. No basis comes if the nullity exceeds the rank."""
    if not isinstance(A, Sparse) or field.polynomial:
        return None
    height, width = A.shape
    size = len(A.arrays.values) if isinstance(A, SparseArray) else sum(map(len, A.pattern))
    if _PLACES_PER_ENTRY * size >= height * width:
        return None
    # A sparse update costs about as much as loading one dense entry, or as a few dozen products.
    updates = height * width * (1 + min(height, width) / (4000 if field.prime == 2 else 50))
    most_vectors = width // 2 if wants_basis else -1
    task = _core.SparseEchelonTask(
        field.prime, _padded(A), width, most_vectors, updates, options.threads
    )
    supervise.run(task, options.progress)
    if not (found := task.result()):
        return None
    rows, columns, basis = found
    if basis is None:
        return Pivots(rows, columns), None
    import numpy as np

    memory_guard.require(len(basis))
    return Pivots(rows, columns), np.frombuffer(basis, np.uint32).reshape(-1, width)


def _padded(A: Sparse[int]) -> Sparse[int]:
    missing = max(A.shape) - A.shape[0]
    if not isinstance(A, SparseArray):
        return Sparse(A.rows + [[]] * missing, A.pattern + [[]] * missing)
    import numpy as np

    return SparseArray(A.arrays._replace(starts=np.pad(A.arrays.starts, (0, missing), "edge")))


def _rows_of(A: Matrix[int], rows: list[int]) -> Sparse[int]:
    pattern = A.pattern or []
    return Sparse([A.rows[i] for i in rows], [pattern[i] for i in rows], A.shape[1])


def _others(from_the_end: list[int], width: int) -> list[int]:
    return sorted(set(range(width)).difference(width - 1 - j for j in from_the_end))
