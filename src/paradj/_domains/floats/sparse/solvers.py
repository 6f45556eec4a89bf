"""Approximate solvers of a real sparse system. No proof rests on their accuracy."""

from functools import cached_property, partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_matrix, diags
from scipy.sparse.linalg import spilu

from paradj._bridge import sparse_float_calls as calls
from paradj._bridge.sparse_float_calls import Csr, Exponents, Extended, Triangle, extended
from paradj._options import Progress
from paradj._runtime import memory_guard, memory_limits, supervise

# An entry of the factors lies in SuperLU's arrays, which grow by copying, and then in ours.
_BYTES_PER_ENTRY = 40
# A band that is at most this many times as large as its entries is factored in the given order.
_FULL_BAND = 3
# A diagonal entry is kept as the pivot while it is this share of the largest candidate.
_PIVOT_SHARE = 0.01
# Pivots off the diagonal spoil a symmetric ordering, so only this share of it may be smaller.
_WEAK_PIVOTS = 0.002
# A line is long if it has this many times the average number of entries.
_LONG_LINE = 20
# Elimination of fewer steps ends before anyone could press Ctrl-C.
_BRIEF_STEPS = 2e8
# Jacobi's iteration is used if it reaches the precision of doubles in this many sweeps.
_MOST_SWEEPS = 400
_SWEEPS_IN_A_ROUND = 8


class Scaled:
    """A without stored zeros, and `matrix` = 2^-rows·A·2^-columns, whose lines are near 1.

    The entries of `matrix` are at most 2, and exact unless they underflow.
    """

    def __init__(self, A: Csr, unknowns: Exponents | None = None) -> None:
        """Given the exponents of the `unknowns`, it brings those near 1 in place of the columns."""
        self.A, self.order = A, A.shape[0]
        self.row_of_entry = np.repeat(np.arange(self.order), np.diff(A.indptr))
        sizes, diagonal = np.frexp(A.data)[1].astype(np.int64), A.diagonal()
        halves = np.frexp(diagonal)[1].astype(np.int64) // 2
        self.is_balanced = bool(
            unknowns is None
            and diagonal.all()
            and (sizes <= halves[self.row_of_entry] + halves[A.indices] + 1).all()
            and not (A != A.T).nnz
        )
        """Whether A is symmetric, and is scaled alike on both sides to a diagonal near 1."""
        self.rows: Exponents = halves
        self.columns: Exponents = halves
        if unknowns is not None:
            self.rows = np.maximum.reduceat(sizes + unknowns[A.indices], A.indptr[:-1])
            self.columns = -unknowns
        elif not self.is_balanced:
            self.rows = np.maximum.reduceat(sizes, A.indptr[:-1])
            self.columns = np.full(self.order, calls.ZERO_EXPONENT)
            np.maximum.at(self.columns, A.indices, sizes - self.rows[self.row_of_entry])
        # A pivot in a long column would fill the factors, so such a column is made small.
        lengths = np.bincount(A.indices, minlength=self.order)
        is_long = (lengths**2 > _LONG_LINE * A.nnz) & (not self.is_balanced)
        self.units = -self.columns
        """The exponents that the unknowns are expected to have."""
        self.columns = self.columns + is_long * np.frexp(lengths)[1]
        shifts = self.rows[self.row_of_entry] + self.columns[A.indices]
        self.matrix = csr_matrix((calls.times_power(A.data, -shifts), A.indices, A.indptr), A.shape)

    @cached_property
    def half_width(self) -> int:
        return int(np.abs(self.A.indices - self.row_of_entry).max())


class Iteration:
    """Jacobi's iteration, which has no fill at all."""

    def __init__(self, scaled: Scaled) -> None:
        self.scaled, self._diagonal = scaled, scaled.matrix.diagonal()
        self._step = diags(-1 / self._diagonal) @ (scaled.matrix - diags(self._diagonal))

    @staticmethod
    def of(scaled: Scaled) -> "Iteration | None":
        """Return None unless it converges quickly, and elimination may well cost more."""
        if scaled.order * scaled.half_width**2 < _MOST_SWEEPS * scaled.A.nnz:
            return None
        if not scaled.matrix.diagonal().all():
            return None
        iteration = Iteration(scaled)
        step, error = abs(iteration._step), np.ones(scaled.order)
        for _ in range(2):
            before = error.max()
            for _ in range(_SWEEPS_IN_A_ROUND):
                error = step @ error
        is_quick = error.max() <= before * 2 ** (-53 * _SWEEPS_IN_A_ROUND / _MOST_SWEEPS) < np.inf
        return iteration if is_quick else None

    def solve(self, r: Extended) -> Extended:
        exponents = r["exponent"] - self.scaled.rows
        top = exponents.max()
        x = change = calls.times_power(r["mantissa"], exponents - top) / self._diagonal
        for _ in range(_MOST_SWEEPS // _SWEEPS_IN_A_ROUND):
            for _ in range(_SWEEPS_IN_A_ROUND):
                x = x + (change := self._step @ change)
            if not np.abs(change).max() > 2.0**-53 * np.abs(x).max():
                break
        return extended(np.where(np.isfinite(x), x, 0), top - self.scaled.columns)


class Factors(NamedTuple):
    """Entry (i, j) of the scaled matrix is near entry (row_places[i], column_places[j]) of L·U."""

    scaled: Scaled
    L: Triangle
    U: Triangle
    row_places: NDArray[np.intc]
    column_places: NDArray[np.intc]

    @staticmethod
    def of(scaled: Scaled, progress: Progress | None) -> "Factors | None":
        """Return None if a pivot vanishes."""
        n, width, M = scaled.order, scaled.half_width, scaled.matrix
        if n * width <= _FULL_BAND * M.nnz:
            ordering = "NATURAL"
        elif (np.abs(M.diagonal()) < _PIVOT_SHARE).mean() < _WEAK_PIVOTS and M.diagonal().all():
            ordering = _symmetric_ordering(M)
        else:
            ordering = "COLAMD"
        _require_room(scaled, ordering, progress)
        work = partial(_factor, scaled, ordering)
        return work() if n * width**2 < _BRIEF_STEPS else supervise.call(work, progress)

    @property
    def fill(self) -> int:
        return int(self.L.rows.nnz + self.U.rows.nnz)

    def solve(self, r: Extended) -> Extended:
        x = np.empty_like(r)
        x[self.row_places] = extended(r["mantissa"], r["exponent"] - self.scaled.rows)
        calls.substitute(x, self.L, self.U)
        x = x[self.column_places]
        return extended(x["mantissa"], x["exponent"] - self.scaled.columns)


Solver = Iteration | Factors


def permuted(A: Csr, row_places: NDArray[np.intc], column_places: NDArray[np.intc]) -> Csr:
    moved = csr_matrix((A.data, column_places[A.indices], A.indptr), A.shape)
    return moved[np.argsort(row_places)]


def fill_reducing_places(S: Csr, progress: Progress | None) -> NDArray[np.intc]:
    """For a symmetric pattern. SciPy gives its ordering only with factors, so they are dropped."""
    pattern = csr_matrix((np.ones(S.nnz), S.indices, S.indptr), S.shape)
    dominant = (pattern + diags(np.full(S.shape[0], 4.0 * S.shape[0]))).T

    ordering = _symmetric_ordering(S)

    def order() -> NDArray[np.intc]:
        options = {"SymmetricMode": True}
        return np.array(spilu(dominant, 1, 1, permc_spec=ordering, options=options).perm_c)

    return supervise.call(order, progress)


def _symmetric_ordering(A: Csr) -> str:
    """SciPy holds the GIL while it orders, and minimum degree is slow on long lines."""
    longest = max(np.diff(A.indptr).max(), np.bincount(A.indices).max())
    return "COLAMD" if longest > _LONG_LINE * A.nnz / A.shape[0] else "MMD_AT_PLUS_A"


def _factor(scaled: Scaled, ordering: str) -> Factors | None:
    """SuperLU reads columns, so it factors the transpose. Its object must end on this thread."""
    keeps_diagonal = ordering == "MMD_AT_PLUS_A"
    share = _PIVOT_SHARE if keeps_diagonal else 1
    options = {"SymmetricMode": keeps_diagonal, "Equil": False, "RowPerm": "NOROWPERM"}
    try:
        # After a zero pivot `splu` may read memory that it never wrote, and crash. The incomplete
        # factorisation replaces such a pivot, and is complete if it may drop nothing.
        lu = spilu(scaled.matrix.T, 0, None, "basic", ordering, share, options=options)
    except RuntimeError as error:
        if "singular" in str(error):
            return None
        raise MemoryError(f"the sparse factorisation failed: {error}") from None
    L, U = (Triangle(T.T, T.diagonal()) for T in (lu.U, lu.L))
    return Factors(scaled, L, U, lu.perm_c.copy(), lu.perm_r.copy())


def _require_room(scaled: Scaled, ordering: str, progress: Progress | None) -> None:
    """SuperLU books nothing, so its fill is forecast if the whole band would not fit."""
    n = scaled.order
    band = _BYTES_PER_ENTRY * n * min(n, 3 * scaled.half_width + 1)
    if ordering == "NATURAL" or band < 2**24:
        memory_guard.require(band)
    elif any(band > limit.available for limit in memory_limits.limits(thorough=True)):
        S = abs(scaled.A) + abs(scaled.A.T)
        places = fill_reducing_places(S, progress)
        memory_guard.require(
            2 * _BYTES_PER_ENTRY * calls.cholesky_fill(permuted(S, places, places))
        )
