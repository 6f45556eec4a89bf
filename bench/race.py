"""Interleaves the contestants on one input, and spends little time on those that cannot win."""

from collections import defaultdict
from collections.abc import Hashable, Sequence
from contextlib import ExitStack, closing
from dataclasses import dataclass, field
from math import inf
from statistics import median
from typing import Any

from bench.worker import SAMPLE_SECONDS, Contestant, WithdrawnError, Worker

WARM_UP_SECONDS = 0.25
"""A first call shorter than this only warms up; a longer one counts as a sample."""

PATIENCE_SECONDS = 0.5
NARROWEST_GAP, WIDEST_GAP = 3.0, 8.0
"""A rival is hopeless once it has had PATIENCE and is further behind the fastest than at the last
order, that ratio being held between these two. One that is gaining may yet win."""

MARGIN_SECONDS = 5.0
"""Any rival is cut off this long after the fastest, but that does not make it hopeless."""

BUDGET_SECONDS = 5.0
TRAILING_BUDGET_SECONDS = 0.2
TRAILING_REPEATS = 2
TRAILING_GAP = 1.5
"""Repeats end when the budget is spent, and sooner for a rival this far behind the fastest."""


@dataclass
class Timing:
    """One contestant on one input. `seconds` is the median, or the limit if it was cut off."""

    name: str
    status: str = "ok"  # or: cut off, not rerun, missing, wrong, failed
    cause: str = ""
    seconds: float = inf
    peak_bytes: int | None = None
    samples: list[float] = field(default_factory=list)
    notes: list[dict[str, Any]] = field(default_factory=list)

    @property
    def ok(self) -> bool:
        return self.status == "ok"


def fastest(timings: Sequence[Timing]) -> Timing | None:
    """The best of those that finished; failing that, the one cut off soonest."""
    entrants = [t for t in timings if t.ok] or [t for t in timings if t.status == "cut off"]
    return min(entrants, key=lambda timing: timing.seconds, default=None)


def _lead(rivals: Sequence[Timing]) -> float:
    return min((timing.seconds for timing in rivals if timing.ok), default=inf)


@dataclass
class _Form:
    """How a rival did at the last order of a series: its time over the fastest rival's."""

    gap: float | None = None
    hopeless_from: float = inf

    def hopeless_after(self, lead: float) -> float:
        gap = min(max(NARROWEST_GAP, self.gap or 0), WIDEST_GAP)
        return max(PATIENCE_SECONDS, gap * lead)


class Referee:
    """Runs races, and remembers each rival's form from one order of a series to the next."""

    def __init__(self, repeats: int, time_limit: float, budget: float = BUDGET_SECONDS) -> None:
        self.repeats, self.time_limit, self.budget = repeats, time_limit, budget
        self._forms: dict[Hashable, dict[str, _Form]] = defaultdict(lambda: defaultdict(_Form))

    def race(
        self,
        subjects: Sequence[Contestant],
        rivals: Sequence[Contestant] = (),
        series: Hashable = None,
        order: int = 0,
    ) -> list[Timing]:
        """Timings of the subjects, then of the rivals, of which only the fastest matters."""
        forms = self._forms[series]
        timings = {contestant.name: Timing(contestant.name) for contestant in (*subjects, *rivals)}
        # The likely winner goes first, since it sets the limit for the others.
        queue = sorted(rivals, key=lambda rival: forms[rival.name].gap or inf)
        running = [r for r in queue if order < forms[r.name].hopeless_from] or queue[:1]
        for rival in queue:
            if rival not in running:
                timings[rival.name].status = "not rerun"
        runners = [timings[rival.name] for rival in running]

        with ExitStack() as cleanup:
            workers = {}
            for contestant in (*subjects, *running):
                name = contestant.name
                workers[name] = cleanup.enter_context(closing(Worker(contestant)))
                lead = _lead(runners)  # Infinite for the subjects, which go first.
                hopeless_after = min(self.time_limit, forms[name].hopeless_after(lead))
                limit = min(hopeless_after, lead + MARGIN_SECONDS)
                self._sample(workers[name], timings[name], limit)
                if timings[name].status == "cut off" and limit == hopeless_after:
                    forms[name].hopeless_from = order
            for _ in range(self.repeats):
                for name, worker in workers.items():
                    timing = timings[name]
                    if self._wants_more(timing, _lead(runners) if timing in runners else inf):
                        self._sample(worker, timing, self.time_limit)

        for timing in runners:
            if max(timing.seconds, _lead(runners)) < inf:
                forms[timing.name].gap = timing.seconds / _lead(runners)
        return list(timings.values())

    def _wants_more(self, timing: Timing, lead: float) -> bool:
        repeats, budget = self.repeats, self.budget
        if timing.seconds > TRAILING_GAP * lead:
            repeats, budget = min(repeats, TRAILING_REPEATS), TRAILING_BUDGET_SECONDS
        return timing.ok and len(timing.samples) < repeats and sum(timing.samples) < budget

    @staticmethod
    def _sample(worker: Worker, timing: Timing, limit: float) -> None:
        first = timing.seconds == inf
        try:
            sample = worker.sample(0 if first else SAMPLE_SECONDS, limit)
        except WithdrawnError as error:
            worker.close()
            timing.status, timing.cause = error.args
            timing.seconds = limit if timing.status == "cut off" else inf
            return
        if first:
            timing.peak_bytes = sample.peak_bytes
        if not first or sample.seconds > WARM_UP_SECONDS:
            timing.samples.append(sample.seconds)
            timing.notes += [sample.notes] if sample.notes else []
        timing.seconds = median(timing.samples or [sample.seconds])
