"""Problems of the kinds that people report, each against what an expert would write instead.

Each module makes its own matrices, and lists its `CASES`.
"""

from collections.abc import Iterator
from importlib import import_module

from bench.duel import measure
from bench.report import Row
from bench.settings import Settings

MODULES = [
    "degenerate_stacks",
    "eigenproblems",
    "dense_floats",
    "exact_systems",
    "rational_functions",
    "roots_of_unity",
    "symengine_nodes",
    "sparse_floats",
]


def real(settings: Settings) -> Iterator[Row]:
    """large sparse systems, floats and hard symbolic matrices, against an expert's own route"""
    for module in MODULES:
        for case in import_module(f"{__name__}.{module}").CASES:
            if all(word in case.label for word in settings.matching):
                yield measure(case, settings)
