"""Lays out the stages of the outer-product method as Dask tasks.

input → two solves → determinants, by primes → factors → images, by primes → tiles, by rows
"""

import uuid
from collections import deque
from collections.abc import Callable, Iterator
from importlib.util import find_spec
from itertools import pairwise
from typing import Any

import dask
import dask.array
import distributed
import numpy as np
from dask.delayed import Delayed
from dask.highlevelgraph import HighLevelGraph

from paradj import _core
from paradj._cluster import remote, tasks

# The size of a tile or of a batch of images, and the most of a worker's memory it may take.
_PIECE_BYTES = 32 << 20
_PIECES_PER_MEMORY = 32
# Each thread gets a few tiles, so that all finish together.
_TILES_PER_THREAD = 6
# Images move between workers in bands of rows; more bands would mean too many transfers.
_MAX_BANDS = 256


class Run:
    """The tasks of one call, on a client or on the local scheduler."""

    def __init__(self, client: Any) -> None:
        self.client = client or _current_client()
        self.token = uuid.uuid4().hex
        self.started: list[Any] = []
        self.threads, self.piece_bytes = dask.system.CPU_COUNT, _PIECE_BYTES
        # A lambda travels by value, and so runs where paradj is missing.
        if self.client and self.client.run_on_scheduler(lambda: find_spec("paradj") is None):
            raise RuntimeError("paradj must be installed on the Dask scheduler too, and is not")

    def measure_cluster(self) -> None:
        if self.client:
            workers = self.client.sync(self.client.scheduler.identity)["workers"].values()
            self.threads = max(sum(self.client.nthreads().values()), 1)
            limits = [w["memory_limit"] // w["nthreads"] for w in workers if w["memory_limit"]]
            self.piece_bytes = min([_PIECE_BYTES, *(x // _PIECES_PER_MEMORY for x in limits)])

    def task(self, function: Callable[..., Any], *arguments: Any, index: Any = ()) -> Any:
        key = (f"paradj-{function.__name__}-{self.token}", *index)
        return dask.delayed(function)(*arguments, dask_key_name=key if index else key[0])

    def tile(self, function: Callable[..., Any], *arguments: Any, span: tuple[int, int]) -> Any:
        key = (f"paradj-{function.__name__}-{self.token}", *span)
        return dask.delayed(remote.build)(function, *arguments, *span, dask_key_name=key)

    def for_tiles(self, *kept: Any) -> Any:
        """These results in a form that the scheduler behind a plain `.compute()` can use."""
        current = _current_client()
        if not self.client or current is self.client:
            return kept
        other = bool(current) and _scheduler_id(current) != _scheduler_id(self.client)
        return [remote.with_handle(x, for_other_cluster=other) for x in kept]

    def keep(self, *tasks: Any) -> Any:
        """Starts these tasks and keeps their results where they were computed."""
        if not self.client:
            return dask.persist(*tasks, traverse=False)
        kept = self.client.persist(list(tasks))
        self.started += kept
        return kept

    def fetch(self, *tasks: Any) -> Any:
        if not self.client:
            return dask.compute(*tasks, traverse=False)
        futures = self.client.compute(list(tasks))
        self.started += futures
        for future in distributed.as_completed(futures, loop=self.client.loop):
            future.result()  # The first failure is raised at once.
        return self.client.gather(futures)

    def cancel(self) -> None:
        if self.client and self.client.status == "running":
            self.client.cancel(self.started)


def _current_client() -> Any:
    try:
        return distributed.get_client()
    except ValueError:
        return None


def _scheduler_id(client: Any) -> Any:
    return client.sync(client.scheduler.identity)["id"]


def _spans(start: int, stop: int, parts: int) -> list[tuple[int, int]]:
    """At most `parts` consecutive spans of nearly equal length."""
    parts = max(min(parts, stop - start), 1)
    return list(pairwise(start + (stop - start) * k // parts for k in range(parts + 1)))


def _prove_det(run: Run, source: tasks.Input, matrix: Any, divisor: int) -> int:
    primes = _core.primes_covering(max(_core.determinant_bits(source.bounds, divisor), 1), divisor)
    parts = [
        run.task(tasks.determinants, matrix, primes[a:b], index=[a])
        for a, b in _spans(0, len(primes), 2 * run.threads)
    ]
    return _core.determinant_from(divisor, primes, np.concatenate(run.fetch(*parts)))


def _bands(run: Run, n: int, matrix: Any, primes: list[int]) -> list[tuple[int, int, Any]]:
    """The images, computed by primes and regrouped by rows."""
    pieces = 4 * n * n * len(primes) // run.piece_bytes + 1
    batches = [
        run.task(tasks.images, matrix, primes[a:b], index=[a])
        for a, b in _spans(0, len(primes), max(pieces, run.threads))
    ]
    spans = _spans(0, n, min(max(pieces, run.threads), _MAX_BANDS))
    bands = []
    for top, bottom in spans:
        parts = [
            run.task(tasks.cut, batch, top, bottom, index=[top, k])
            for k, batch in enumerate(batches)
        ]
        bands.append(run.task(tasks.join, *parts, index=[top]))
    kept = run.for_tiles(*run.keep(*bands))
    return [(*span, band) for span, band in zip(spans, kept, strict=True)]


def lay_out(run: Run, source: tasks.Input) -> tuple[Any, int]:
    n = source.order
    # As a task rather than scattered data, the input outlives any worker.
    key = f"paradj-input-{run.token}"
    (matrix,) = run.keep(dask.delayed(source, name=key, traverse=False))
    (lifted,) = run.keep(run.task(tasks.lift, matrix))
    (divisor,) = run.fetch(run.task(tasks.divisor_of, lifted))
    run.measure_cluster()  # Only now is it sure to have a worker.
    det = _prove_det(run, source, matrix, divisor) if divisor else 0
    (factors,) = run.keep(run.task(tasks.factors_of, lifted, det))
    ((m, bits),) = run.fetch(run.task(tasks.sizes_of, factors))

    count = max(n * n * (bits // 7 + 40) // run.piece_bytes + 1, _TILES_PER_THREAD * run.threads)
    tiles = {}
    if det == 0:
        inputs = run.for_tiles(matrix, factors)
        for span in _spans(0, n, count):
            tiles[span] = run.tile(tasks.singular_tile, *inputs, span=span)
    else:
        plan = tasks.plan_for(source, det, m, bits)
        shared = dask.delayed(plan, name=f"paradj-plan-{run.token}", traverse=False)
        bands = _bands(run, n, matrix, plan.primes)
        inputs = run.for_tiles(matrix, factors)
        for top, bottom, band in bands:
            for span in _spans(top, bottom, -(-count // len(bands))):
                tiles[span] = run.tile(tasks.tile, *inputs, shared, band, top, span=span)
    return _array_of(tiles, n, f"adjugate-{run.token}"), det


def _array_of(tiles: dict[tuple[int, int], Delayed], n: int, name: str) -> Any:
    layer = {(name, k, 0): tile.key for k, tile in enumerate(tiles.values())}
    graph = HighLevelGraph.from_collections(name, layer, dependencies=list(tiles.values()))
    chunks = tuple(stop - start for start, stop in tiles), (n,)
    return dask.array.Array(graph, name, chunks, meta=np.empty((0, 0), object))


def stream_rows(array: Any, client: Any) -> Iterator[list[int]]:
    """The rows in order, with about one tile for each thread built ahead."""
    waiting = deque(array.to_delayed().ravel())
    ahead = max(sum(client.nthreads().values()), 1) + 1
    futures: deque[Any] = deque()
    try:
        while waiting or futures:
            while waiting and len(futures) < ahead:
                futures.append(client.compute(waiting.popleft()))
            yield from futures[0].result().tolist()
            futures.popleft()
    finally:
        if futures and client.status == "running":
            client.cancel(list(futures))
