"""The suite of SymPy's own calls on symbolic matrices, under `patch_sympy(form="auto")`.

SymPy is optional, so the modules that need it are imported when the suite runs.
"""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

import paradj
from bench import targets
from bench.check import Case
from bench.contestants import among
from bench.race import Referee, Timing, fastest
from bench.report import Row, show_time, time_ratio
from bench.settings import Settings
from bench.worker import Call, Contestant, MissingError

CALLS = ("adjugate", "det", "inv", "solve")


def symbolic(settings: Settings) -> Iterator[Row]:
    """matrices from engineering under the patch, against SymPy and SymEngine"""
    for name in targets.SYMBOLIC:
        if name in (settings.families or [name]):
            for call in CALLS:
                case = _case(name, call)
                yield from _against_peers(settings, case)
                if call == "inv" and name in targets.INV_OVER_UNPATCHED:
                    yield _over_unpatched(settings, case)


def against_routes(settings: Settings, name: str, call: str, routes: Sequence[str]) -> Row:
    """One row, against the fastest of the routes whose names start with one of `routes`."""
    case = _case(name, call)
    rivals = among([*_peers(settings, case, "SymPy"), *_peers(settings, case, "SymEngine")], routes)
    timings = _referee(settings, targets.SYMBOLIC_TIME_LIMIT).race([_patched(case)], rivals)
    return time_ratio(f"{call} {name}", fastest(timings[1:]), timings[0], None, timings)


def _case(name: str, call: str) -> Case:
    from bench.symbolic_check import SymbolicCase
    from bench.symbolic_matrices import MATRICES

    A = MATRICES[name]()
    right = [[k + 1] for k in range(A.rows)] if call == "solve" else None
    return SymbolicCase(A, call, right, name)


def _peers(settings: Settings, case: Case, program: str) -> list[Contestant]:
    from bench.symbolic_peers import SYMENGINE, SYMPY

    routes, wrap = (SYMPY, _optional) if program == "SymPy" else (SYMENGINE, _through_symengine)
    wanted = routes[case.call] if program.lower() in settings.peers else {}
    return [
        _contestant(f"{program} {name}", case, wrap(route), list) for name, route in wanted.items()
    ]


def _against_peers(settings: Settings, case: Case) -> Iterator[Row]:
    # SymEngine runs beside us, since as a rival it would have all of SymPy's routes cut off.
    subjects = [_patched(case), *_peers(settings, case, "SymEngine")]
    referee = _referee(settings, targets.SYMBOLIC_TIME_LIMIT)
    timings = referee.race(subjects, _peers(settings, case, "SymPy"))

    label, ours = f"{case.call} {case.family}", timings[0]
    seconds = ours.seconds if ours.status in ("ok", "cut off") else None
    target = targets.SYMBOLIC[case.family]
    yield Row(label, _describe(ours), seconds, target, timings, " s", at_least=not ours.ok)
    for routes in timings[len(subjects) :], timings[1 : len(subjects)]:
        if routes:
            best = fastest(routes) or routes[0]
            row = time_ratio(label, best, ours, None, routes)
            row.what = _describe(best)
            yield row


def _over_unpatched(settings: Settings, case: Case) -> Row:
    """The result must be cancelled. SymPy gets twice the time that settles the target."""
    from bench.symbolic_check import is_cancelled

    target = targets.INV_OVER_UNPATCHED[case.family]
    (ours,) = settings.referee.race([_patched(case, is_cancelled)])
    unpatched = None
    if ours.ok:
        referee = _referee(settings, 2 * target.bound * ours.seconds)
        (unpatched,) = referee.race([_contestant("SymPy unpatched", case, _method(case), list)])
    return time_ratio(f"inv {case.family}, cancelled", unpatched, ours, target)


def _referee(settings: Settings, time_limit: float) -> Referee:
    usual = settings.referee
    return Referee(usual.repeats, min(usual.time_limit, time_limit), usual.budget)


def _method(case: Case) -> Callable[..., Any]:
    return lambda A, *right: getattr(A, case.call)(*right)


def _optional(route: Callable[..., Any]) -> Callable[..., Any]:
    """SymPy's `adj_det` compares expressions in some domains, and so has no route for them."""

    def run(*operands: Any) -> Any:
        try:
            return route(*operands)
        except TypeError as error:
            raise MissingError(f"it refuses this input: {error}") from None

    return run


def _patched(case: Case, has_form: Callable[[Any], bool] = lambda result: True) -> Contestant:
    def enter(operands: Any) -> Any:
        paradj.patch_sympy(form="auto")
        return operands

    return _contestant("paradj", case, _method(case), enter, has_form)


def _through_symengine(route: Callable[..., Any]) -> Callable[..., Any]:
    """Go from SymPy's matrices to a result in SymPy, as paradj does."""

    def run(*operands: Any) -> Any:
        import symengine
        import sympy

        result = route(*(symengine.Matrix(M.tolist()) for M in operands))
        return sympy.Matrix(result.tolist()) if result.is_Matrix else sympy.sympify(result)

    return run


def _contestant(
    name: str,
    case: Case,
    route: Callable[..., Any],
    enter: Callable[[Any], Any],
    has_form: Callable[[Any], bool] = lambda result: True,
) -> Contestant:
    """`enter` readies the worker and returns the operands, off the clock."""
    from sympy import Matrix, Symbol
    from sympy.core.cache import clear_cache

    from bench.symbolic_check import distinct_nodes

    def prepare() -> Call:
        small = Matrix([[Symbol("x"), 1], [1, 2]])
        route(*enter([small for _ in case.operands]))  # For what it imports.
        operands = enter(case.operands)
        return Call(
            lambda: route(*operands),
            lambda result: case.is_right(result) and has_form(result),
            lambda result: {"nodes": distinct_nodes(result)},
            reset=clear_cache,  # Or a repeat would find its sums and products there.
        )

    return Contestant(name, prepare)


def _describe(timing: Timing) -> str:
    size = f", {timing.notes[0]['nodes']:,} nodes" if timing.ok and timing.notes else ""
    return f"{timing.name}: {show_time(timing)}{size}"
