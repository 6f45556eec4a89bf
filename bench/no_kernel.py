"""paradj as it is installed where the kernel cannot be built."""

import sys
from collections.abc import Iterator
from functools import partial
from importlib import import_module
from importlib.util import find_spec, module_from_spec, spec_from_file_location
from pathlib import Path
from types import ModuleType

from bench.check import ModularCase
from bench.families import Point
from bench.peers import python_flint
from bench.report import Row, time_ratio
from bench.settings import Settings
from bench.targets import Target
from bench.worker import Call, Contestant

# Our time over that of python-flint, which is given the dense matrix in every row.
TARGETS = {
    Point("dense", 100): Target(1.5, at_most=True),
    Point("rank-n-1", 100): None,
    Point("rank-n-2", 100): None,
}


def import_without_kernel() -> ModuleType:
    """Import paradj afresh, with the stand-in for its extension. Call it in a worker."""
    for name in [name for name in sys.modules if name.partition(".")[0] == "paradj"]:
        del sys.modules[name]
    path = Path(find_spec("paradj").origin).with_name("_core.py")
    spec = spec_from_file_location("paradj._core", path)
    sys.modules[spec.name] = module_from_spec(spec)
    spec.loader.exec_module(sys.modules[spec.name])
    return import_module("paradj")


def _prepare(case: ModularCase) -> Call:
    return Call(partial(import_without_kernel().adjugate, case.matrix), case.is_right)


def no_kernel(settings: Settings) -> Iterator[Row]:
    """the adjugate without the kernel, over python-flint's of a regular matrix"""
    for point in settings.select(TARGETS):
        ours = Contestant("paradj without the kernel", partial(_prepare, point.case()))
        peers = python_flint.contestants(point._replace(family="dense").case(), 1)
        yield time_ratio(point, *settings.referee.race([ours, *peers]), TARGETS.get(point))
