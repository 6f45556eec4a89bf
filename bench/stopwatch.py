"""Timing in this process, for sweeps of many quick calls, where a process each would dominate."""

from collections.abc import Callable
from statistics import median
from time import perf_counter

# Given a least duration, it returns the seconds of one call.
Sampler = Callable[[float], float]

SAMPLE_SECONDS = 0.002
BUDGET_SECONDS = 0.3


def sampler(call: Callable[[], object]) -> Sampler:
    def sample(duration: float) -> float:
        calls, batch, start = 0, 1, perf_counter()
        while not calls or perf_counter() - start < duration:
            for _ in range(batch):
                call()
            calls, batch = calls + batch, 2 * batch
        return (perf_counter() - start) / calls

    return sample


def medians(samplers: list[Sampler], repeats: int, budget: float = BUDGET_SECONDS) -> list[float]:
    """Interleave the samples, of which there are fewer once the budget of seconds is spent."""
    samples: list[list[float]] = [[] for _ in samplers]
    start = perf_counter()
    for _ in range(repeats):
        for times, sample in zip(samples, samplers, strict=True):
            times.append(sample(SAMPLE_SECONDS))
        if perf_counter() - start > budget:
            break
    return list(map(median, samples))
