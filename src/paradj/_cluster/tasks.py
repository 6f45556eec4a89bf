"""The tasks behind `paradj.distributed`. Each runs one stage of the compiled kernel."""

import sys
from collections.abc import Iterable
from functools import cached_property
from typing import NamedTuple

import numpy as np
from dask.sizeof import sizeof
from distributed import Reschedule, Worker, get_worker
from flint import fmpz_mat
from numpy.typing import NDArray

from paradj import _core
from paradj._numpy_types import AnyArray
from paradj._options import Progress
from paradj._runtime import supervise

Images = NDArray[np.float32]  # (prime, row, padded column)
Tile = NDArray[np.object_]

# FLINT keeps an integer of up to 62 bits in its word, and a longer one behind a header.
_INLINE_BITS, _HEADER_BYTES = 62, 32


def bytes_of(entries: Iterable[object]) -> int:
    return sum(map(sys.getsizeof, entries))


_sizeof_buffer = sizeof.dispatch(np.ndarray)


def _sizeof_array(array: AnyArray) -> int:
    """Dask spills and places results by size, but of an array of ints it counts only the pointers.

    A subclass for tiles would reach the user, so the measure of plain arrays is extended.
    """
    holds_ints = array.dtype == object and array.size and type(array.flat[0]) is int
    is_broadcast = any(
        n > 1 and not step for n, step in zip(array.shape, array.strides, strict=True)
    )
    entries = bytes_of(array.flat) if holds_ints and not is_broadcast else 0
    return int(_sizeof_buffer(array)) + entries


sizeof.register(np.ndarray, _sizeof_array)


class Input:
    """The matrix, as one object that Dask neither looks into nor sends twice to a worker."""

    def __init__(self, matrix: fmpz_mat | list[list[int]]) -> None:
        self.matrix = _core.matrix_from_rows(matrix) if isinstance(matrix, list) else matrix
        self.order = self.matrix.nrows()
        self.bounds = _core.bounds_of(self.matrix)

    def __reduce__(self) -> tuple[object, ...]:
        if self.bounds["entry"] > _INLINE_BITS:
            return Input, (_core.rows_of(self.matrix),)
        return _SentInput, (self.words, self.bounds)

    @cached_property
    def words(self) -> AnyArray:
        """Short entries travel in the narrowest array that holds them."""
        words = np.empty((self.order, self.order), np.int64)
        _core.copy_words(self.matrix, words, into_matrix=False)
        return words.astype(np.min_scalar_type(-1 << self.bounds["entry"]))

    def __sizeof__(self) -> int:
        return 8 * self.order**2 + self._long_entry_bytes

    @cached_property
    def _long_entry_bytes(self) -> int:
        if self.bounds["entry"] <= _INLINE_BITS:
            return 0
        indices = range(self.order)
        lengths = (self.matrix[i, j].bit_length() for i in indices for j in indices)
        return sum(_HEADER_BYTES + bits // 8 for bits in lengths if bits > _INLINE_BITS)


class _SentInput(Input):
    """The matrix is rebuilt only where it is used, and so not on the scheduler."""

    def __init__(self, words: AnyArray, bounds: dict[str, int]) -> None:
        self.words, self.order, self.bounds = words, len(words), bounds

    @cached_property
    def matrix(self) -> fmpz_mat:  # type: ignore[override]
        matrix = fmpz_mat(self.order, self.order)
        _core.copy_words(matrix, self.words.astype(np.int64), into_matrix=True)
        return matrix


class Factors:
    """w·adj A ≡ u·vᵀ (mod m). For a singular A, m is 0 and that is an equation."""

    def __init__(self, u: list[int], v: list[int], m: int = 0, w: int = 1, guess: int = 0) -> None:
        self.u, self.v, self.m, self.w = u, v, m, w
        self.bits = guess if m else max(map(int.bit_length, u)) + max(map(int.bit_length, v))

    def __sizeof__(self) -> int:
        return bytes_of([self.u, self.v, *self.u, *self.v, self.m, self.w])


class Pivots(NamedTuple):
    """Parts of the solves can be joined if they agree in this."""

    nullity: int  # 2 stands for 2 or more
    spare: tuple[int, int] | None  # at nullity 1, the row and the column without a pivot


class Plan(NamedTuple):
    """What every tile is rebuilt from, beside the factors and its rows of the images."""

    det: int
    proof_bits: int
    primes: list[int]


def current_worker() -> Worker | None:
    try:
        return get_worker()
    except ValueError:  # Dask's local scheduler
        return None


def watch_for_cancellation() -> Progress | None:
    """Dask lets a cancelled task run on, so the kernel is stopped from its progress callback."""
    worker = current_worker()
    if worker is None:
        return None
    state = worker.state.tasks[worker.get_current_task()]

    def check(done: int, total: int) -> None:
        if state.state == "cancelled":
            raise Reschedule

    return check


def run(task: _core.Task) -> None:
    supervise.run(task, watch_for_cancellation())


def _whole_worker() -> int | None:
    """Threads for a stage that runs alone. Other tasks fill a worker's slots and take one each."""
    worker = current_worker()
    return worker.state.nthreads if worker else None


def order_of(source: Input) -> int:
    return source.order


def _pivot_block(source: Input, pivots: Pivots) -> fmpz_mat:
    return _core.submatrix(source.matrix, *pivots.spare) if pivots.spare else source.matrix


def volume(source: Input, pivots: Pivots, bits: int) -> int:
    """A bound for what `determinants` finds, no higher than the known one."""
    task = _core.VolumeTask(_pivot_block(source, pivots), bits, _whole_worker())
    run(task)
    return task.bits


def determinants(source: Input, pivots: Pivots, primes: list[int]) -> NDArray[np.float64]:
    """Residues of the determinant, or of the cofactor of the spare row and column."""
    dets = np.empty(len(primes))
    run(_core.ImagesTask(_pivot_block(source, pivots), primes, dets, None, 1))
    return -dets if sum(pivots.spare or ()) % 2 else dets


def sizes_of(factors: Factors) -> tuple[int, int]:
    return factors.m, factors.bits


def plan_for(source: Input, det: int, m: int, entry_bits: int) -> Plan:
    bits = _core.bits_to_prove(source.bounds, det, entry_bits)
    return Plan(det, bits, _core.primes_covering(max(bits - m.bit_length() + 1, 1), m))


def images(source: Input, primes: list[int]) -> Images:
    n = source.order
    result = np.empty((len(primes), n, _core.padded(n)), np.float32)
    run(_core.ImagesTask(source.matrix, primes, np.empty(len(primes)), result, 1))
    return result


def cut(whole: Images, start: int, stop: int) -> Images:
    """A copy, since a view would keep the whole in memory."""
    return whole[:, start:stop].copy()


def join(*parts: Images) -> Images:
    return np.concatenate(parts)


def _as_tile(rows: list[list[int]]) -> Tile:
    tile = np.empty((len(rows), len(rows[0])), object)
    tile[:] = rows
    return tile


def singular_tile(source: Input, factors: Factors, start: int, stop: int) -> Tile:
    """With `factors` as its only input, Dask would fuse the two and lose the key of the factors."""
    task = _core.RankOneTask(factors.u[start:stop], factors.v, 1)
    run(task)
    return _as_tile(task.result())


def tile(
    source: Input, factors: Factors, plan: Plan, band: Images, top: int, start: int, stop: int
) -> Tile:
    """Rows start to stop, from a band of the images that begins at row `top`.

    Whole rows carry their own certificate. If it fails, the guess at their length was too low,
    and they are rebuilt here with Hadamard's bound.
    """
    rows = cut(band, start - top, stop - top)
    while True:
        u = factors.u[start:stop]
        task = _core.RowsTask(plan.primes, rows, u, factors.v, factors.m, factors.w, 1)
        run(task)
        if _core.bits_to_prove(source.bounds, plan.det, task.longest) <= plan.proof_bits:
            return _as_tile(task.result())
        plan = plan_for(source, plan.det, factors.m, source.bounds["adjugate"])
        rows = join(
            rows, *(cut(images(source, [p]), start, stop) for p in plan.primes[len(rows) :])
        )
