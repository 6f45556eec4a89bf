"""A projection of paradj.distributed to a large order on many one-thread workers.

The stages that decide it are timed at that order: the input, one inversion, one elimination, and
one tile from random factors of the right length. For the others the graph is laid out for that many
workers at a smaller order, and their time is scaled by their operation count. All are processor
times on one thread. Work is serial if it stays in one place, or if every worker repeats it. The
network and the distributed scheduler are left out.
"""

import pickle
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from functools import cache, wraps
from math import ceil, log2
from random import Random
from statistics import median
from time import process_time
from typing import Any, NamedTuple
from unittest.mock import patch

import numpy as np

from bench import targets
from bench.families import Point
from bench.report import Row, show_seconds

REPEATS = 3


class Call(NamedTuple):
    arguments: tuple[Any, ...]
    result: Any
    seconds: float


Calls = dict[str, list[Call]]


class Stage(NamedTuple):
    """Its seconds at the large order: summed over the workers, unless it is serial."""

    name: str
    seconds: float
    serial: bool


class Growth(NamedTuple):
    """From the small order to the large one: of the order, and of the length of the determinant."""

    order: float
    length: float

    def of(self, a: float, b: float) -> float:
        return float(self.order**a * self.length**b)


def _seconds(function: Callable[..., Any], *arguments: Any, repeats: int = REPEATS) -> float:
    samples = []
    for _ in range(repeats):
        start = process_time()
        function(*arguments)
        samples.append(process_time() - start)
    return median(samples)


def _total(calls: Calls, *names: str) -> float:
    return sum(call.seconds for name in names for call in calls[name])


def _sent(value: Any) -> Any:
    """As Dask sends it: arrays go beside the pickle, and are copied once."""
    buffers: list[pickle.PickleBuffer] = []
    data = pickle.dumps(value, protocol=5, buffer_callback=buffers.append)
    return pickle.loads(data, buffers=[np.array(buffer.raw()) for buffer in buffers])


def _laid_out(source: Any, workers: int) -> tuple[Calls, float]:
    """Each stage's calls, and the time spent outside them."""
    import dask

    from paradj._cluster import graph, solves, tasks

    calls: Calls = defaultdict(list)

    def recorded(function: Callable[..., Any]) -> Callable[..., Any]:
        @wraps(function)
        def call(*arguments: Any, **options: Any) -> Any:
            start = process_time()
            result = function(*arguments, **options)
            calls[function.__name__].append(Call(arguments, result, process_time() - start))
            return result

        return call

    stages: dict[Any, tuple[str, ...]] = {
        solves: ("lift", "fraction_of", "factors_of", "content_of", "divided", "gathered"),
        tasks: ("volume", "determinants", "images", "cut"),
        graph: ("_array_of",),
        graph.Run: ("tile",),
    }
    with ExitStack() as stack:
        stack.enter_context(dask.config.set(scheduler="synchronous"))
        for module, names in stages.items():
            for name in names:
                stack.enter_context(patch.object(module, name, recorded(getattr(module, name))))
        run = graph.Run(None)
        run.threads = workers
        start = process_time()
        graph.lay_out(run, source)
        elapsed = process_time() - start
    return calls, elapsed - sum(call.seconds for each in calls.values() for call in each)


@cache
def _large_seconds(n: int, bits: int) -> tuple[float, float, float]:
    """The input, an inversion and an elimination. They cost a singular matrix the same."""
    from paradj import _core, distributed
    from paradj._cluster import solves, tasks

    draw = Random(n)
    pool = [draw.getrandbits(bits) - (1 << bits - 1) for _ in range(1 << 16)]
    rows = [draw.choices(pool, k=n) for _ in range(n)]
    start = process_time()
    # From the caller's rows, through the scheduler and one worker, to the others.
    source = _sent(_sent(_sent(tasks.Input(distributed._integer_matrix(rows)))))
    source.matrix.nrows()
    arrival = process_time() - start
    primes = _core.primes_covering(1, 1)
    return (
        arrival,
        _seconds(solves.lift, source, primes, 1, 2, repeats=1),
        _seconds(tasks.determinants, source, tasks.Pivots(0, None), primes, repeats=1),
    )


def _lifting_seconds(source: Any) -> float:
    """Both solves in one part, less its inversion."""
    from paradj import _core
    from paradj._cluster import solves

    primes = _core.primes_covering(1000, 1)
    whole = _seconds(solves.lift, source, primes, solves.bits_to_lift(source), 2, repeats=1)
    return whole - _seconds(solves.lift, source, primes, 1, 2)


def _tile_stages(calls: Calls, source: Any, n: int, workers: int, growth: Growth) -> list[Stage]:
    from paradj import _core
    from paradj._cluster import graph, tasks

    draw, small = Random(n), calls["gathered"][0].result

    def like(values: list[int]) -> list[int]:
        bits = round(max(map(int.bit_length, values)) * growth.length)
        return [draw.getrandbits(bits) for _ in range(n)]

    run = graph.Run(None)
    run.threads = workers
    count = min(graph.tile_count(run, n, round(small.bits * growth.length)), n)
    rows = n // count
    if small.m:
        m = 3 ** round(small.m.bit_length() * growth.length / log2(3))
        factors = tasks.Factors(like(small.u), like(small.v), m, 2)
        primes = _core.primes_covering(small.bits + source.bounds["line_sum"], 1)
        primes = primes[: len(primes) - small.m.bit_length() // 24]
        plan = tasks.Plan(1, source.bounds["adjugate"] + 2, primes)  # Any tile passes for proved.
        band = np.ones((len(primes), rows, _core.padded(n)), np.float32)
        tile = _seconds(tasks.tile, source, factors, plan, band, 0, 0, rows)
    else:
        factors = tasks.Factors(like(small.u), like(small.v))
        tile = _seconds(tasks.singular_tile, source, factors, 0, rows)
    layout = _total(calls, "tile", "_array_of") * count / len(calls["tile"])
    return [
        Stage("each worker's copy of the factors", _seconds(_sent, factors), True),
        Stage("the graph of the tiles", layout, True),
        Stage("tiles", tile * n / rows, False),
    ]


def _determinant_stages(
    calls: Calls, elimination: float, workers: int, growth: Growth
) -> list[Stage]:
    """Hadamard's bound overshoots by a number of primes that grows as n."""
    from paradj import _core
    from paradj._cluster import graph, tasks

    (((source, parts), (_, _, divisor), _),) = calls["fraction_of"]
    pivots = parts[0].pivots
    bits = source.bounds["adjugate" if pivots.spare else "det"]
    primes = growth.order * _core.determinant_bits({**source.bounds, "det": bits}, divisor) / 24
    each = max(primes / workers - 1, 0)  # The solves have given one residue each.
    if each > graph._ELIMINATIONS_WORTH_A_BOUND:
        with patch.object(tasks, "_whole_worker", lambda: 1):
            volume = _seconds(tasks.volume, source, pivots, bits)
        return [Stage("the sharp bound", volume * growth.of(3, 0), True)]
    return [
        Stage("determinants", elimination * each * workers, False),
        Stage("waiting for the last determinants", elimination * (ceil(each) - each), True),
    ]


def _joining_stages(calls: Calls, growth: Growth) -> list[Stage]:
    from paradj._cluster import solves

    fraction, det, _, _, *vectors = calls["factors_of"][0].arguments
    spans = len(calls["factors_of"])
    setup = _seconds(solves.factors_of, fraction, det, 0, 1, *vectors)
    repeated = setup + _total(calls, "content_of") / spans
    shared = max(_total(calls, "factors_of", "divided") - spans * setup, 0)
    copies = _seconds(_sent, vectors) + _total(calls, "gathered")
    images = max((call.seconds for call in calls["images"]), default=0)
    return [
        Stage("rational reconstruction", _total(calls, "fraction_of") * growth.of(0, 2), True),
        Stage("each worker's copy of the solves", copies * growth.of(1, 1), True),
        Stage("each worker's product tree and gcds", repeated * growth.of(0, 2), True),
        Stage("joining the factors", shared * growth.of(1, 1.5), False),
        Stage("further images", images * growth.of(3, 0), True),
        Stage("cutting the images", _total(calls, "cut") * growth.of(2, 0), True),
    ]


def projection(point: Point) -> Iterator[Row]:
    from paradj._cluster import tasks

    def length(n: int) -> float:
        return n * (point.bits - 2.5 + log2(n) / 2)

    source = tasks.Input([[int(x) for x in row] for row in point.build().tolist()])
    large = point._replace(order=targets.PROJECTED_ORDER)
    growth = Growth(large.order / point.order, length(large.order) / length(point.order))
    arrival, inversion, elimination = _large_seconds(large.order, point.bits)
    lifting = _lifting_seconds(source) * growth.of(2, 1)
    for workers in targets.PROJECTED_WORKERS:
        calls, outside = _laid_out(source, workers)
        if not calls["gathered"]:
            yield Row(str(large), "no projection for an adjugate that is zero", None)
            return
        stages = [
            Stage("checking, packing and unpacking the input", arrival, True),
            Stage("each worker's inversion", inversion, True),
            Stage("lifting", lifting, False),
            *_determinant_stages(calls, elimination, workers, growth),
            *_joining_stages(calls, growth),
            *_tile_stages(calls, source, large.order, workers, growth),
            Stage("the rest of the graph", outside, True),
        ]
        seconds = {stage: stage.seconds / (1 if stage.serial else workers) for stage in stages}
        total = sum(seconds.values())
        share = 100 * sum(time for stage, time in seconds.items() if stage.serial) / total
        most = workers == max(targets.PROJECTED_WORKERS)
        target = targets.SERIAL_PERCENT.get(point) if most else None
        label = f"projection for {workers} workers"
        what = f"{label}: {show_seconds(total)}, of which serial"
        yield Row(str(large), what, share, target, unit="%")
        for stage, time in seconds.items():
            if most and time > 0:
                kind = "serial" if stage.serial else "shared"
                yield Row(str(large), f"{label}, {kind}: {stage.name}", time, unit=" s")
