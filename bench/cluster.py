"""The suite for paradj.distributed, on two worker processes of one thread each."""

import pickle
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from importlib.util import find_spec
from statistics import median
from time import perf_counter
from typing import Any

from flint import nmod_mat

import paradj
from bench import targets
from bench.check import fresh_prime
from bench.cluster_projection import projection
from bench.families import Point
from bench.race import Timing
from bench.report import Row, show_bytes, show_seconds, time_ratio
from bench.settings import Settings

STAGES = ("lift", "volume", "determinants", "factors_of", "divided", "images", "tile")


@contextmanager
def _two_workers(memory_limit: int | str) -> Iterator[Any]:
    from distributed import Client, LocalCluster

    with (
        LocalCluster(
            n_workers=2,
            threads_per_worker=1,
            memory_limit=memory_limit,
            host="127.0.0.1",
            scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
            dashboard_address=None,
            silence_logs=40,
        ) as workers,
        Client(workers) as client,
    ):
        yield client


def _residues(tile: Any, prime: int) -> tuple[Any, int]:
    """The tile modulo a prime, and the bytes of its digits."""
    size = sum((x.bit_length() + 63) // 64 for x in tile.flat) * 8
    return (tile % prime).astype("int64"), size


def _reduced(array: Any, prime: int) -> tuple[nmod_mat, int]:
    """Reduces each tile where it lies, so that none has to be kept or moved."""
    import dask

    parts = dask.compute(*(dask.delayed(_residues)(t, prime) for t in array.to_delayed().ravel()))
    rows = [row for tile, _ in parts for row in tile.tolist()]
    return nmod_mat(rows, prime), sum(size for _, size in parts)


def _bytes_between_workers(client: Any) -> int:
    return sum(client.run(lambda dask_worker: dask_worker.transfer_outgoing_bytes_total).values())


def _sample(timing: Timing, run: Callable[[], Any], is_right: Callable[[Any], bool]) -> None:
    start = perf_counter()
    result = run()
    timing.samples.append(perf_counter() - start)
    timing.seconds = median(timing.samples)
    if not is_right(result):
        timing.status, timing.cause = "wrong", "the result failed the check"


def _against_local(settings: Settings, point: Point, client: Any) -> Iterator[Row]:
    from distributed import get_task_stream, wait

    import paradj.distributed as cluster_api
    from paradj._cluster.tasks import Input

    case = point.case()
    rows = [[int(x) for x in row] for row in case.matrix.tolist()]

    def on_workers() -> Any:
        array = cluster_api.adj_det(rows, client)[0].persist()
        wait(array)
        return array

    def is_right(array: Any) -> bool:
        return case.is_right(_reduced(array, case.prime)[0])

    with get_task_stream() as stream:  # This run also warms the workers up.
        on_workers()
    moved = _bytes_between_workers(client)
    remote, local = Timing("2 workers"), Timing("2 local threads")
    for _ in range(min(settings.referee.repeats, 5)):
        _sample(remote, on_workers, is_right)
        _sample(local, lambda: paradj.adjugate(rows, threads=2), case.is_right)
    yield time_ratio(point, remote, local, targets.CLUSTER.get(point))
    sent = len(pickle.dumps(Input(rows)))
    yield Row(str(point), "input, sent to the cluster", sent / 1e6, unit=" MB")
    yield Row(str(point), "moved between the workers", moved / 1e6, unit=" MB")
    seconds: Counter[str] = Counter()
    for task in stream.data:
        stage = next((name for name in STAGES if f"paradj-{name}-" in str(task["key"])), "other")
        spans = [span for span in task["startstops"] if span["action"] == "compute"]
        stage = "tile" if "adjugate-" in str(task["key"]) or "_tile-" in str(task["key"]) else stage
        seconds[stage] += sum(span["stop"] - span["start"] for span in spans)
    for stage in filter(seconds.get, (*STAGES, "other")):
        yield Row(str(point), f"stage {stage}, summed over tasks", seconds[stage], unit=" s")


def _streamed(point: Point, client: Any) -> Iterator[Row]:
    import paradj.distributed as cluster_api

    matrix, prime, limit = point.build(), fresh_prime(), targets.WORKER_MEMORY_BYTES
    workers, sizes = set(client.nthreads()), []

    def run() -> Any:
        array, det = cluster_api.adj_det(matrix, client)
        residues, size = _reduced(array, prime)
        sizes.append(size)
        return residues, det

    def is_right(result: Any) -> bool:
        A, n = nmod_mat(matrix, prime), matrix.nrows()
        scalar = nmod_mat(
            n, n, [result[1] % prime * (k % (n + 1) == 0) for k in range(n * n)], prime
        )
        survived = set(client.nthreads()) == workers
        return survived and A.det() == result[1] % prime != 0 and A * result[0] == scalar

    timing = Timing("streamed")
    _sample(timing, run, is_right)
    what = (
        f"result {show_bytes(sizes[0])} / worker limit {show_bytes(limit)}, "
        f"checked in {show_seconds(timing.seconds)}"
    )
    ratio = sizes[0] / limit if timing.ok else None
    yield Row(str(point), what, ratio, targets.STREAMED.get(point), [timing])
    yield Row(
        str(point), "moved between the workers", _bytes_between_workers(client) / 1e6, unit=" MB"
    )


def cluster(settings: Settings) -> Iterator[Row]:
    """two Dask workers over two local threads, a result that does not fit, and a projection"""
    if not find_spec("distributed"):
        yield Row("cluster", "Dask is missing", None)
        return
    for point in settings.select(targets.CLUSTER):
        with _two_workers("auto") as client:
            yield from _against_local(settings, point, client)
    for point in settings.select(targets.SERIAL_PERCENT):
        yield from projection(point)
    for point in settings.select(targets.STREAMED):
        with _two_workers(targets.WORKER_MEMORY_BYTES) as client:
            yield from _streamed(point, client)
