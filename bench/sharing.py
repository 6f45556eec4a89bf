"""The suite for a machine that is shared: default threads against a count given explicitly.

Every sample is taken in new processes, from their first call on, since that is when paradj knows
least about the load.
"""

import multiprocessing
import os
import subprocess
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from statistics import median
from time import perf_counter

import paradj
from bench import targets
from bench.families import Point
from bench.race import Timing
from bench.report import Row, time_ratio
from bench.settings import Settings
from bench.targets import Target

SAMPLE_SECONDS = 0.25

# The mean seconds per call, or None if the result was wrong.
Sample = float | None


def _calls(point: Point, threads: int | None) -> Sample:
    case, calls = point.case(), 0
    start = now = perf_counter()
    while now < start + SAMPLE_SECONDS:
        result = paradj.adjugate(case.matrix, threads=threads)
        calls, now = calls + 1, perf_counter()
    return (now - start) / calls if case.is_right(result) else None


@contextmanager
def _busy(count: int) -> Iterator[None]:
    """Other programs, each of which keeps one core busy for as long as this process lives."""
    loop = f"import os\nprint(flush=True)\nwhile os.getppid() == {os.getpid()}: pass"
    rivals = [
        subprocess.Popen([sys.executable, "-S", "-c", loop], stdout=subprocess.PIPE)
        for _ in range(count)
    ]
    try:
        for rival in rivals:
            assert rival.stdout
            rival.stdout.readline()
        yield
    finally:
        for rival in rivals:
            rival.kill()
            rival.communicate()


def _beside_others(cores: int, point: Point, threads: int | None) -> Sample:
    with _busy(cores - 1):
        return _calls(point, threads)


def _after_others(cores: int, point: Point, threads: int | None) -> Sample:
    _beside_others(cores, point, threads)
    return _calls(point, threads)


def _in_pool(
    start: str,
    processes: int,
    work: Callable[[Point, int | None], Sample],
    point: Point,
    threads: int | None,
) -> Sample:
    """The slowest of the processes, which start their work together."""
    context = multiprocessing.get_context(start)
    with context.Pool(processes, context.Barrier(processes).wait) as pool:
        samples = pool.starmap(work, [(point, threads)] * processes, chunksize=1)
    return None if None in samples else max(filter(None, samples))


def _timing(name: str, samples: list[Sample]) -> Timing:
    seconds = list(filter(None, samples))
    if len(seconds) < len(samples):
        return Timing(name, "wrong", "the result failed the check")
    return Timing(name, seconds=median(seconds), samples=seconds)


def _situations(cores: int) -> dict[str, tuple[Callable[..., Sample], int, Target]]:
    """How each is sampled, the count that the default is compared with, and the target."""
    busy, idle = (1, targets.SHARED_OVER_ONE_THREAD), (cores, targets.ALONE_OVER_ALL_THREADS)
    return {
        "forked pool": (partial(_in_pool, "fork", cores, _calls), *busy),
        "spawned pool": (partial(_in_pool, "spawn", cores, _calls), *busy),
        "beside others": (partial(_in_pool, "fork", 1, partial(_beside_others, cores)), *busy),
        "after others": (partial(_in_pool, "fork", 1, partial(_after_others, cores)), *idle),
        "alone": (partial(_in_pool, "fork", 1, _calls), *idle),
    }


def default_over_explicit(settings: Settings, point: Point, situation: str) -> Row:
    sample, threads, target = _situations(settings.threads)[situation]
    repeats = min(settings.referee.repeats, round(settings.referee.budget / SAMPLE_SECONDS))
    pairs = [(sample(point, None), sample(point, threads)) for _ in range(repeats)]
    default = _timing(f"{situation}, default", [pair[0] for pair in pairs])
    explicit = _timing(f"{situation}, threads={threads}", [pair[1] for pair in pairs])
    return time_ratio(point, default, explicit, target)


def sharing(settings: Settings) -> Iterator[Row]:
    """default threads over one thread on busy cores, and over all threads on idle ones"""
    for point in settings.select(targets.SHARING):
        for situation in _situations(settings.threads):
            yield default_over_explicit(settings, point, situation)
