"""Who is timed: paradj through its public call, and the peers that can take a given input."""

from collections.abc import Callable, Container, Sequence
from contextlib import suppress
from functools import partial
from importlib import import_module
from typing import Any

import paradj
from bench.check import Case
from bench.rings import RING_OF
from bench.worker import Call, Contestant


def ours(
    case: Case,
    method: str,
    threads: int,
    name: str | None = None,
    notes: Callable[[Any], dict[str, Any]] = lambda result: {},
) -> Contestant:
    def prepare() -> Call:
        function, arguments = getattr(paradj, case.call), (*case.operands, method)
        return Call(
            partial(function, *arguments, threads=threads, **case.keywords), case.is_right, notes
        )

    return Contestant(name or method, prepare)


def peers(case: Case, threads: int, wanted: Container[str]) -> list[Contestant]:
    """The wanted peers that can take this input, the likeliest winner first."""
    programs = {name: find for name, find in RING_OF[case.family].PEERS.items() if name in wanted}
    if "sympy" in programs:
        with suppress(ModuleNotFoundError):
            import_module("sympy")  # Once here, rather than in every worker.
    return [contestant for find in programs.values() for contestant in find(case, threads)]


def among(contestants: list[Contestant], routes: Sequence[str]) -> list[Contestant]:
    """Those whose names start with one of `routes`, in the order of these. With none, all."""
    return [c for route in routes or [""] for c in contestants if c.name.startswith(route)]
