"""Each stage's work, serial work and span, and from them a projection for many cores.

The kernel runs as it would on that many threads, but played_team.c plays them all on one and keeps
their clocks. That needs a process of its own, for which this module is the program.
"""

import ctypes
import json
import os
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

from bench.families import Point
from bench.race import Timing
from bench.report import Row, show_seconds
from bench.settings import Settings
from paradj import _core, det
from paradj._matrix import Dense, FlintMatrix
from paradj._options import Options
from paradj._problem import ADJUGATE, DETERMINANT, SOLUTION, Problem

POINTS = [
    Point("dense", 1024),
    Point("dense", 1024, call="det"),
    Point("dense", 1024, call="solve", columns=1),
]
CORES = (16, 64)
MOST_REPEATS = 3


def barrier_seconds(cores: int) -> float:
    """An assumption. libgomp counts arrivals in one cache line, so the cost grows with the team."""
    return (1 + cores / 16) * 1e-6


class Ledger(NamedTuple):
    """As in played_team.c."""

    serial: float
    shared: float
    longest: float
    played: float
    tasks: float
    barriers: float

    def projected(self, cores: int) -> float:
        """Never above Brent's bound for a dynamic loop, which is shared/cores + longest."""
        return self.serial + self.played + self.barriers * barrier_seconds(cores)

    def __str__(self) -> str:
        times = self.serial + self.shared, self.serial, self.serial + self.longest
        work, serial, span = map(show_seconds, times)
        return f"work {work}, serial {serial}, span {span}, {self.barriers:.0f} barriers"


def _play(point: Point, cores: int, repeats: int, as_lists: bool = False) -> Timing:
    """Runs in the process that has the played team. The notes are each stage's ledger."""
    team = ctypes.CDLL(None)
    team.played_team_finish.restype = ctypes.POINTER(ctypes.c_double * len(Ledger._fields))
    case, timing = point.case(), Timing(f"{cores} played threads")
    A = [[*map(int, row)] for row in case.matrix.tolist()] if as_lists else case.matrix
    operation = {"adjugate": ADJUGATE, "det": DETERMINANT, "solve": SOLUTION}[point.call]
    B = FlintMatrix(case.right) if point.call == "solve" else None
    problem = Problem(operation, Dense(A) if as_lists else FlintMatrix(A), B)
    det(Point("dense", 64).build(), threads=cores)  # The first call starts a team of its own.
    for repeat in range(repeats):
        team.played_team_start(repeat > 0)
        task = _core.ProblemTask(problem, Options(threads=cores))
        _core.start_profile(task, False)
        task.run()
        matrix, determinant = task.result()
        ledgers = team.played_team_finish()
        timing.notes.append(
            {name: list(ledgers[k]) for k, name in enumerate(_core.profile_of(task)[0])}
        )
        if not case.is_right(determinant if point.call == "det" else matrix):
            timing.status, timing.cause = "wrong", "the result failed the check"
        del task, matrix
    if len({sum(Ledger(*each).tasks for each in run.values()) for run in timing.notes}) > 1:
        timing.status, timing.cause = "failed", "the repeats did not take the same tasks"
    return timing


def _played(point: Point, cores: int, as_lists: bool, settings: Settings, library: Path) -> Timing:
    repeats = min(settings.referee.repeats, MOST_REPEATS)
    request = json.dumps([point, cores, repeats, as_lists])
    try:
        answer = subprocess.run(
            [sys.executable, "-m", "bench.span", request],
            env=os.environ | {"LD_PRELOAD": f"{os.environ.get('LD_PRELOAD', '')} {library}"},
            cwd=Path(__file__).parent.parent,
            stdout=subprocess.PIPE,
            check=True,
            timeout=(repeats + 1) * settings.referee.time_limit,
        )
    except subprocess.SubprocessError as error:
        return Timing(f"{cores} played threads", "failed", str(error))
    return Timing(**json.loads(answer.stdout))


def _rows(name: str, cores: int, timing: Timing) -> Iterator[Row]:
    label = f"{name}, {cores} cores"
    if not timing.ok:
        yield Row(label, "projection", None, timings=[timing])
        return
    stages = {stage: Ledger(*ledger) for stage, ledger in timing.notes[-1].items()}
    whole = Ledger(*map(sum, zip(*stages.values(), strict=True)))
    if not whole.barriers:
        yield Row(label, "too little work for a team", None)
        return
    for stage, ledger in {**stages, "all": whole}.items():
        if any(ledger):
            yield Row(
                label, f"{stage}: {ledger}; projection", 1e3 * ledger.projected(cores), unit=" ms"
            )
    speed_up = (whole.serial + whole.shared) / whole.projected(cores)
    yield Row(label, "work / projection, which is no measurement", speed_up)


def span(settings: Settings) -> Iterator[Row]:
    """each stage's work, serial work and span, and a projection for 16 and 64 cores"""
    if b"GOMP_parallel" not in Path(_core.__file__).read_bytes():
        yield Row("span", "this build does not use libgomp", None)
        return
    with TemporaryDirectory() as folder:
        source, library = Path(__file__).with_name("played_team.c"), Path(folder, "played_team.so")
        try:
            subprocess.run(["cc", "-O2", "-shared", "-fPIC", source, "-o", library], check=True)
        except (OSError, subprocess.CalledProcessError):
            yield Row("span", "a C compiler is missing", None)
            return
        for call in POINTS:
            for point in settings.select([call]):
                if point.family != "dense":
                    continue
                runs = [(cores, False) for cores in CORES]
                if point.call == "adjugate":
                    runs.append((CORES[-1], True))
                for cores, as_lists in runs:
                    timing = _played(point, cores, as_lists, settings, library)
                    yield from _rows(str(point) + " as lists" * as_lists, cores, timing)


if __name__ == "__main__":
    fields, *arguments = json.loads(sys.argv[1])
    print(json.dumps(vars(_play(Point(*fields), *arguments))))
