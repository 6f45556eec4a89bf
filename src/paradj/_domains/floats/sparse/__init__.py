"""The correctly rounded solution of a sparse system, at a cost that follows the fill.

`solvers` approximates, `bounds` proves how far off that is, `refinement` narrows the enclosure
until it rounds, and `coincidences` settles what no enclosure can. All of them need SciPy.
"""

from functools import cache
from itertools import chain

import numpy as np

from paradj import _driver
from paradj._bridge import float_calls
from paradj._bridge.float_calls import Dtype, Floats
from paradj._domains.floats import exact, slow_fractions
from paradj._domains.floats.enclosures import MOST_SPARSE
from paradj._matrix import Array, CompressedArrays, Matrix, Sparse, SparseArray
from paradj._numpy_types import AnyScalar
from paradj._options import Options
from paradj._problem import SOLUTION, Problem, Result
from paradj._runtime.meter import Meter
from paradj._runtime.supervise import PROGRESS_STEPS

# Up to this order the dense kernel ends before the sparse route has made its arrays.
LARGEST_DENSE_ORDER = 160


def suits(problem: Problem[AnyScalar]) -> bool:
    """Tell whether to look at the zeros. Many right sides share the work of the dense kernel."""
    if problem.operation is not SOLUTION or problem.stack or problem.order <= LARGEST_DENSE_ORDER:
        return False
    return problem.columns * LARGEST_DENSE_ORDER**2 < problem.order**2 or problem.order > 512


def compressed(A: Matrix[AnyScalar]) -> CompressedArrays | None:
    """Return None if A has too many entries, or SciPy is missing. The values may be objects."""
    n, room = A.shape[0], A.shape[0] ** 2 // MOST_SPARSE
    if isinstance(A, SparseArray):
        arrays = A.arrays
    elif isinstance(A, Array) and A.held.dtype.kind != "O":
        if np.count_nonzero(is_entry := A.held != 0) > room:
            return None
        rows, columns = np.divmod(np.flatnonzero(is_entry), n)
        arrays = CompressedArrays(
            np.searchsorted(rows, np.arange(n + 1)), columns, A.held[rows, columns]
        )
    elif (lines := A.sparse_rows(None, room)) is not None:
        stored = Sparse.of(lines)
        starts = np.cumsum([0, *map(len, lines)])
        columns = np.fromiter(chain.from_iterable(stored.pattern), np.intp)
        arrays = CompressedArrays(starts, columns, np.fromiter(stored.entries(), object))
    else:
        return None
    return arrays if 0 < len(arrays.values) <= room and _has_scipy() else None


def solve(A: CompressedArrays, B: Floats, options: Options, dtype: Dtype) -> Result[AnyScalar]:
    """For finite doubles. The columns that stay open are computed in exact fractions."""
    from paradj._domains.floats.sparse import system

    meter = Meter(options.progress, PROGRESS_STEPS)
    X = system.solve(A, B, dtype, options.reporting_to(meter.part(PROGRESS_STEPS * 3 // 4)))
    reason = slow_fractions.ILL_CONDITIONED if X is None else slow_fractions.UNDECIDED
    if X is None:
        X = np.full(B.shape, np.nan, dtype)
    float_calls.report_overflow(X)
    if (columns := np.isnan(X).any(0)).any():
        _driver.log.debug("sparse floats turn to exact fractions: %s", reason)
        rest: Problem[AnyScalar] = Problem(SOLUTION, SparseArray(A), Array(B[:, columns]))
        options = options.reporting_to(meter.part(PROGRESS_STEPS - meter.done))
        result = exact.compute(rest, dtype, options, reason)
        X[:, columns] = result.matrix.map(exact.rounding_to(dtype)).rows
    meter.finish()
    return Result.of_quotient(Array(X))


@cache
def _has_scipy() -> bool:
    try:
        import scipy.sparse.linalg  # noqa: F401
    except ImportError:
        return False
    return True
