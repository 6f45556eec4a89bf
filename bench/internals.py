"""The suites that look inside the compiled kernel, through its private profiling hooks."""

from collections import Counter
from collections.abc import Iterator

from bench import profiling, targets
from bench.check import ModularCase
from bench.families import Point
from bench.report import Row, time_ratio
from bench.settings import Settings
from bench.worker import Call, Contestant, MissingError, on_threads
from paradj._bridge import binding


def _profiled(
    name: str, case: ModularCase, method: str, threads: int, schur: bool = False
) -> Contestant:
    def prepare() -> Call:
        if not binding.AVAILABLE:
            raise MissingError("the compiled kernel is not built")
        return Call(
            lambda: profiling.profile(case.matrix, method, threads, schur),
            lambda result: case.is_right(result.adjugate) and result.det % case.prime == case.det,
            lambda result: {key: getattr(result, key) for key in ("stages", "primes", "work")},
        )

    return Contestant(name, prepare)


def kernel(settings: Settings) -> Iterator[Row]:
    """each stage's share of the time"""
    for point in settings.select(targets.STAGES):
        case = point.case()
        for method in settings.methods or ["auto"]:
            (timing,) = settings.referee.race([_profiled(method, case, method, settings.threads)])
            primes = timing.notes[0]["primes"] if timing.ok else None
            yield Row(str(point), f"{method}: inversions", primes, timings=[timing], unit="")
            stages: Counter[str] = Counter()
            for notes in timing.notes if timing.ok else ():
                stages.update(notes["stages"])
            for stage, seconds in (+stages).items():
                share = 100 * seconds / stages.total()
                yield Row(str(point), f"{method}: {stage}", share, unit="%")


def over_schur(settings: Settings, point: Point) -> Row:
    case, threads = point.case(), settings.threads
    pair = [
        _profiled(on_threads(step, threads), case, "paradj", threads, step == "Schur")
        for step in ("paper", "Schur")
    ]
    return time_ratio(point, *settings.referee.race(pair), None)


def steps(settings: Settings) -> Iterator[Row]:
    """the paper's step over the Schur step, in time and in work"""
    for point in settings.select(targets.STEPS):
        yield (row := over_schur(settings, point))
        if all(timing.ok for timing in row.timings):
            paper, schur = (timing.notes[0]["work"] for timing in row.timings)
            what = f"word products: paper {paper:.3g} / Schur {schur:.3g}"
            yield Row(str(point), what, paper / schur if schur else None)
