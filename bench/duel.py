"""One line of the suites `real` and `fields`: a call, its peer, and the check that they agree."""

from collections.abc import Callable
from typing import Any, NamedTuple

from bench.race import Timing
from bench.report import Row, time_ratio
from bench.settings import Settings
from bench.stopwatch import Sampler, medians, sampler
from bench.targets import Target


class Race(NamedTuple):
    """Both calls are ready to run. `is_right` is given their results, or ours and None.

    A peer that keeps its own time, in another process, also gives the `sampler` that asks for it.
    `route` names the peer's routine, if that was chosen by trial.
    """

    ours: Callable[[], Any]
    theirs: Callable[[], Any] | None
    is_right: Callable[[Any, Any], object]
    sampler: Sampler | None = None
    route: str = ""


class Case(NamedTuple):
    """The figure is the peer's time over ours, or our seconds if there is no peer.

    `prepare` returns None if a file or a library that it needs is missing.
    """

    label: str
    peer: str
    target: Target | None
    prepare: Callable[[Settings], Race | None]


def measure(case: Case, settings: Settings) -> Row:
    race = case.prepare(settings)
    if race is None:
        return Row(case.label, "a file or a peer is missing", None, case.target)
    if not race.is_right(race.ours(), race.theirs and race.theirs()):
        raise AssertionError(f"wrong result: {case.label}")
    samplers = [sampler(race.ours)]
    if race.theirs:
        samplers.append(race.sampler or sampler(race.theirs))
    ours, *theirs = medians(samplers, settings.referee.repeats, settings.referee.budget)
    if not theirs:
        return Row(case.label, "our time", ours, case.target, unit=" s")
    peer = Timing(race.route or case.peer, seconds=theirs[0])
    return time_ratio(case.label, peer, Timing("paradj", seconds=ours), case.target)
