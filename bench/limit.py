"""The integer kernel against the machine: an earlier build of paradj, and a copy of the result."""

import sys
from collections.abc import Iterator
from functools import partial
from importlib import import_module
from importlib.machinery import PathFinder
from pathlib import Path

from flint import fmpz_mat

import paradj
from bench import targets
from bench.check import Case
from bench.contestants import ours
from bench.families import Point
from bench.report import Row, time_ratio
from bench.settings import Settings
from bench.worker import Call, Contestant


def limit(settings: Settings) -> Iterator[Row]:
    """dense integer adjugates against the build in --baseline, and against copying the result"""
    race, threads, cpu = settings.referee.race, settings.threads, _kind_of_cpu()

    grid = targets.OVER_BASELINE[cpu]
    for point in settings.select(grid):
        target = grid.get(point) if threads > 1 else None
        if settings.baseline is None:
            yield Row(str(point), "skipped without --baseline", None, target)
            continue
        case = point.case()
        pair = [_installed_in(settings.baseline, case, threads), ours(case, "auto", threads, "now")]
        yield time_ratio(point, *race(pair), target)

    for point in settings.select(targets.OVER_COPY[cpu]):
        if point.family == "dense":
            yield over_copy(settings, point)


def over_copy(settings: Settings, point: Point) -> Row:
    """The adjugate's time over that of allocating and writing its result, on one thread."""
    case, threads = point.case(), settings.threads
    pair = [ours(case, "auto", threads, "adjugate"), _copying(case, threads)]
    target = targets.OVER_COPY[_kind_of_cpu()].get(point) if threads > 1 else None
    return time_ratio(point, *settings.referee.race(pair), target)


def _kind_of_cpu() -> str:
    cpuinfo = Path("/proc/cpuinfo")
    return "ifma" if cpuinfo.exists() and "avx512ifma" in cpuinfo.read_text().split() else "other"


def _installed_in(folder: Path, case: Case, threads: int) -> Contestant:
    def prepare() -> Call:
        for name in [name for name in sys.modules if name.partition(".")[0] == "paradj"]:
            del sys.modules[name]
        # An editable install has a finder of its own, which may come before the path.
        sys.meta_path.insert(0, PathFinder)
        sys.path.insert(0, str(folder))
        other = import_module("paradj")
        import_module("paradj._core")  # A checkout that was never built would compute in Python.
        run = partial(other.adjugate, *case.operands, threads=threads, **case.keywords)
        return Call(run, case.is_right)

    return Contestant("baseline", prepare)


def _copying(case: Case, threads: int) -> Contestant:
    def prepare() -> Call:
        return Call(partial(fmpz_mat, paradj.adjugate(case.matrix, threads=threads)), case.is_right)

    return Contestant("fmpz_mat(X)", prepare)
