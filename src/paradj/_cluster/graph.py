"""Lays out the stages of the outer-product method as Dask tasks.

input → solves, by primes → determinants, by primes → factors, by entries → images, by primes
→ tiles, by rows
"""

import uuid
from collections import defaultdict, deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from importlib.util import find_spec
from itertools import cycle, pairwise, takewhile
from math import prod
from typing import Any, NamedTuple, ParamSpec

import dask
import dask.array
import distributed
import numpy as np
from dask._task_spec import Alias  # The public module has it only from Dask 2025.5 on.
from dask.delayed import Delayed
from dask.task_spec import DataNode, Task, TaskRef
from dask.typing import Key
from distributed import Client, Future

from paradj import _core
from paradj._cluster import remote, solves, tasks

# The size of a tile or of a batch of images, and the most of a worker's memory it may take.
_PIECE_BYTES = 32 << 20
_PIECES_PER_MEMORY = 32
# Each thread gets a few tiles, so that all finish together.
_TILES_PER_THREAD = 6
# Images move between workers in bands of rows; more bands would mean too many transfers.
_MAX_BANDS = 256
# A part of the solves pays for an inversion, so it lifts a few digits at least.
_LEAST_PART_BITS = 96
# After a round of the solves has met unlucky primes, each part gets more to try, up to so many.
_MAX_TRIES = 64
# The sharp bound takes one task about two eliminations. It pays if each thread would have more.
_ELIMINATIONS_WORTH_A_BOUND = 4
_PRIME_BITS = 24

P = ParamSpec("P")


class Run:
    """The tasks of one call, on a client or on the local scheduler."""

    def __init__(self, client: Client | None) -> None:
        self.client: Client = client or _current_client()
        self.token = uuid.uuid4().hex
        self.started: list[Future | Delayed] = []
        self.slots: list[str] = []  # each worker's address, once for each of its threads
        self.threads: int = dask.system.CPU_COUNT
        self.piece_bytes = _PIECE_BYTES
        # A lambda travels by value, and so runs where paradj is missing.
        if self.client and self.client.run_on_scheduler(lambda: find_spec("paradj") is None):
            raise RuntimeError("paradj must be installed on the Dask scheduler too, and is not")

    def measure_cluster(self) -> None:
        if self.client:
            workers = self.client.sync(self.client.scheduler.identity)["workers"].values()
            threads = self.client.nthreads()
            self.slots = [address for address, count in threads.items() for _ in range(count)]
            self.threads = max(len(self.slots), 1)
            limits = [w["memory_limit"] // w["nthreads"] for w in workers if w["memory_limit"]]
            self.piece_bytes = min([_PIECE_BYTES, *(x // _PIECES_PER_MEMORY for x in limits)])

    def task(
        self, function: Callable[P, object], *arguments: object, index: Iterable[int] = ()
    ) -> Delayed:
        key = (f"paradj-{function.__name__}-{self.token}", *index)
        return _delayed(key if index else key[0], function, *arguments)

    def tile(
        self, function: Callable[P, object], *arguments: object, span: tuple[int, int]
    ) -> Delayed:
        key = (f"paradj-{function.__name__}-{self.token}", *span)
        return _delayed(key, remote.build, function, *arguments, *span)

    def for_tiles(self, *kept: Delayed) -> Sequence[Delayed]:
        """These results in a form that the scheduler behind a plain `.compute()` can use."""
        current = _current_client()
        if not self.client or current is self.client:
            return kept
        other = bool(current) and _scheduler_id(current) != _scheduler_id(self.client)
        return [remote.with_handle(x, for_other_cluster=other) for x in kept]

    def keep(self, *tasks: Delayed) -> Sequence[Delayed]:
        """Starts these tasks and keeps their results where they were computed."""
        if not self.client:
            return list(dask.persist(*tasks, traverse=False))
        kept: list[Delayed] = self.client.persist(list(tasks))
        self.started += kept
        return kept

    def spread(self, *tasks: Delayed) -> Sequence[Delayed]:
        """As `keep`, one task to a thread. Dask would queue them all where the input lies."""
        if not self.slots:
            return self.keep(*tasks)
        kept = [
            self.client.persist(task, workers=[address], allow_other_workers=True)
            for task, address in zip(tasks, cycle(self.slots))
        ]
        self.started += kept
        return kept

    def fetch(self, *tasks: Delayed) -> Any:  # type: ignore[explicit-any]
        """Dask does not tell the types of the tasks' results."""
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


def _delayed(key: Key, function: Callable[P, object], *arguments: object) -> Delayed:
    """As `dask.delayed`, whose look into each argument would cost a large graph seconds."""
    inputs = [TaskRef(x.key) if isinstance(x, Delayed) else x for x in arguments]
    graph = _merged(x for x in arguments if isinstance(x, Delayed))
    return Delayed(key, {**graph, key: Task(key, function, *inputs)})


def _merged(results: Iterable[Delayed]) -> dict[Key, Task]:
    return {key: node for result in results for key, node in result.dask.items()}


def _current_client() -> Client | None:
    try:
        return distributed.get_client()
    except ValueError:
        return None


def _scheduler_id(client: Client) -> object:
    return client.sync(client.scheduler.identity)["id"]


def _spans(start: int, stop: int, parts: int) -> list[tuple[int, int]]:
    """At most `parts` consecutive spans of nearly equal length."""
    parts = max(min(parts, stop - start), 1)
    return list(pairwise(start + (stop - start) * k // parts for k in range(parts + 1)))


class _Part(NamedTuple):
    summary: solves.Summary
    kept: Delayed


def _lift(run: Run, source: tasks.Input, matrix: Delayed) -> list[_Part]:
    """Parts of the solves that agree in their pivots, and together reach the precision.

    One round is enough unless a prime divides a minor. The true nullity is at most the lowest seen.
    """
    needed = solves.bits_to_lift(source)
    groups: dict[tasks.Pivots, list[_Part]] = defaultdict(list)
    best: list[_Part] = []
    nullity, used, tries = 2, 0, 1

    def bits_of(parts: list[_Part]) -> float:
        return sum(part.summary.bits for part in parts)

    while (missing := needed - bits_of(best)) > 0:
        count = min(max(int(missing) // _LEAST_PART_BITS, 1), run.threads)
        share, stop = -(-int(missing) // count), used + count * tries
        primes = _core.primes_covering(_PRIME_BITS * stop, 1)
        started = run.spread(
            *(
                run.task(solves.lift, matrix, primes[k:stop:count], share, nullity, index=[k])
                for k in range(used, used + count)
            )
        )
        summaries = run.fetch(
            *(run.task(solves.summary_of, x, index=[k]) for k, x in enumerate(started, used))
        )
        for summary, kept in zip(summaries, started, strict=True):
            if summary:
                groups[summary.pivots].append(_Part(summary, kept))
                nullity = min(nullity, summary.pivots.nullity)
        rivals = [parts for pivots, parts in groups.items() if pivots.nullity == nullity]
        best = max(rivals, key=bits_of, default=[])
        used, tries = stop, min(2 * tries, _MAX_TRIES)
    return best


def _prove_det(
    run: Run, source: tasks.Input, matrix: Delayed, parts: list[_Part], divisor: int
) -> int:
    """The determinant, or at nullity 1 the cofactor. Each part has given a residue already."""
    pivots = parts[0].summary.pivots
    known = [part.summary.prime for part in parts]

    def primes_for(bits: int) -> list[int]:
        needed = _core.determinant_bits({**source.bounds, "det": bits}, divisor)
        return _core.primes_covering(needed - (prod(known).bit_length() - 1), divisor * prod(known))

    bits = source.bounds["adjugate" if pivots.spare else "det"]
    primes = primes_for(bits)
    if len(primes) > _ELIMINATIONS_WORTH_A_BOUND * run.threads:
        primes = primes_for(*run.fetch(run.task(tasks.volume, matrix, pivots, bits)))
    residues = [[part.summary.det for part in parts]]
    if primes:
        batches = [
            run.task(tasks.determinants, matrix, pivots, primes[a:b], index=[a])
            for a, b in _spans(0, len(primes), run.threads)
        ]
        residues += run.fetch(*run.spread(*batches))
    return _core.determinant_from(divisor, known + primes, np.concatenate(residues))


def _factors(
    run: Run, source: tasks.Input, matrix: Delayed, parts: list[_Part]
) -> tuple[Delayed, int]:
    """The task that gives the factors, and the determinant."""
    nullity = parts[0].summary.pivots.nullity
    if nullity == 2:
        return run.task(solves.zero_factors, matrix), 0
    vectors = run.keep(*(run.task(solves.vectors_of, x, index=[s.prime]) for s, x in parts))
    fraction = solves.fraction_of(source, [part.summary for part in parts])
    det = _prove_det(run, source, matrix, parts, fraction[2])
    spans = run.spread(
        *(
            run.task(solves.factors_of, fraction, det, *span, *vectors, index=span)
            for span in _spans(0, source.order, run.threads)
        )
    )
    if nullity == 0:
        return run.task(solves.gathered, *spans), det
    contents = [run.task(solves.content_of, x, det, index=[k]) for k, x in enumerate(spans)]
    content = run.task(solves.gcd_of, *contents)
    spans = [run.task(solves.divided, x, det, content, index=[k]) for k, x in enumerate(spans)]
    return run.task(solves.gathered, *spans), 0


def _bands(
    run: Run, n: int, matrix: Delayed, primes: list[int], lifted: list[_Part]
) -> list[tuple[int, int, Delayed]]:
    """The images, by primes, regrouped by rows. The first ones are left over from the solves."""
    pieces = 4 * n * n * len(primes) // run.piece_bytes + 1
    inverted = {summary.prime: kept for summary, kept in lifted}
    batches = [
        run.task(solves.image_of, inverted[p], index=[p])
        for p in takewhile(inverted.__contains__, primes)
    ]
    if len(batches) < len(primes):
        batches += [
            run.task(tasks.images, matrix, primes[a:b], index=[a])
            for a, b in _spans(len(batches), len(primes), max(pieces, run.threads))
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


def tile_count(run: Run, n: int, bits: int) -> int:
    return max(n * n * (bits // 7 + 40) // run.piece_bytes + 1, _TILES_PER_THREAD * run.threads)


def lay_out(run: Run, source: tasks.Input) -> tuple[dask.array.Array, int]:
    n = source.order
    # As a task rather than scattered data, the input outlives any worker.
    key = f"paradj-input-{run.token}"
    (matrix,) = run.keep(dask.delayed(source, name=key, traverse=False))
    run.measure_cluster()
    if run.client and not run.slots:  # A cluster may start its workers only once it has a task.
        run.fetch(run.task(tasks.order_of, matrix))
        run.measure_cluster()
    parts = _lift(run, source, matrix)
    run.measure_cluster()  # Workers may have come or gone.
    task, det = _factors(run, source, matrix, parts)
    (factors,) = run.keep(task)
    ((m, bits),) = run.fetch(run.task(tasks.sizes_of, factors))

    count = tile_count(run, n, bits)
    tiles = {}
    if det == 0:
        inputs = run.for_tiles(matrix, factors)
        for span in _spans(0, n, count):
            tiles[span] = run.tile(tasks.singular_tile, *inputs, span=span)
    else:
        plan = tasks.plan_for(source, det, m, bits)
        key = f"paradj-plan-{run.token}"
        shared = Delayed(key, {key: DataNode(key, plan)})
        bands = _bands(run, n, matrix, plan.primes, parts)
        inputs = run.for_tiles(matrix, factors)
        for top, bottom, band in bands:
            for span in _spans(top, bottom, -(-count // len(bands))):
                tiles[span] = run.tile(tasks.tile, *inputs, shared, band, top, span=span)
    return _array_of(tiles, n, f"adjugate-{run.token}"), det


def _array_of(tiles: dict[tuple[int, int], Delayed], n: int, name: str) -> dask.array.Array:
    graph = _merged(tiles.values())
    for k, tile in enumerate(tiles.values()):
        graph[name, k, 0] = Alias((name, k, 0), tile.key)
    chunks = tuple(stop - start for start, stop in tiles), (n,)
    return dask.array.Array(graph, name, chunks, meta=np.empty((0, 0), object))


def stream_rows(array: dask.array.Array, client: Client) -> Iterator[list[int]]:
    """The rows in order, with about one tile for each thread built ahead."""
    waiting = deque(array.to_delayed().ravel())
    ahead = max(sum(client.nthreads().values()), 1) + 1
    futures: deque[Future] = deque()
    try:
        while waiting or futures:
            while waiting and len(futures) < ahead:
                futures.append(client.compute(waiting.popleft()))
            yield from futures[0].result().tolist()
            futures.popleft()
    finally:
        if futures and client.status == "running":
            client.cancel(list(futures))
