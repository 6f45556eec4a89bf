"""The suite that holds form="auto" against the two forms that it chooses between.

Each call runs in a forked process, on one thread and with SymPy's cache cleared, and is timed by
that process's own clock. SymPy is optional, so it is imported when the suite runs.
"""

import multiprocessing
import signal
import warnings
from collections.abc import Iterator
from math import inf
from time import process_time
from typing import Any, NamedTuple

from bench.report import Row, show_seconds
from bench.settings import Settings
from bench.targets import Target

# An expansion that takes less, and is the smaller tree, must be chosen.
CHEAP_SECONDS = 2
# "auto" may take so many times as long as the form that it returns, and so much longer.
SLOWDOWN, SLACK_SECONDS = 3, 0.05
MAX_SECONDS = 10


class Outcome(NamedTuple):
    seconds: float = inf
    nodes: float = inf
    is_nested: bool = False


def forms(settings: Settings) -> Iterator[Row]:
    """form="auto" against "expanded" and "nested", on structured symbolic matrices"""
    from bench.form_matrices import KINDS, ORDERS, problems

    for problem in problems(KINDS[0], 5):  # For what these import, before any fork.
        problem.answer("auto")
    limit = min(MAX_SECONDS, settings.referee.time_limit)
    for n in settings.orders or ORDERS:
        for kind in KINDS:
            for problem in problems(kind, n):
                yield from rows(problem, limit)


def rows(problem: Any, limit: float) -> Iterator[Row]:
    auto = measure(problem, "auto", limit)
    if auto.seconds == inf:
        yield Row(problem.label, f"auto: cut off at {limit:g} s", None, Target(1, at_most=True))
        return
    form = "nested" if auto.is_nested else "expanded"
    named = measure(problem, form, limit)
    what = f"auto: {_describe(auto)} / bound from {form}: {_describe(named)}"
    bound = SLOWDOWN * min(named.seconds, limit) + SLACK_SECONDS
    yield Row(problem.label, what, auto.seconds / bound, Target(1, at_most=True))
    if auto.is_nested:
        other = measure(problem, "expanded", CHEAP_SECONDS)
        what = f"nested tree / expanded: {_describe(other)}"
        yield Row(problem.label, what, auto.nodes / other.nodes, Target(1, at_most=True))


def measure(problem: Any, form: str, limit: float) -> Outcome:
    context = multiprocessing.get_context("fork")
    receiver, sender = context.Pipe(duplex=False)
    process = context.Process(target=_report, args=(problem, form, limit, sender))
    process.start()
    sender.close()
    try:
        outcome: Outcome = receiver.recv()
    except EOFError:
        outcome = Outcome()
    process.join()
    if process.exitcode not in (0, -signal.SIGPROF):
        raise RuntimeError(f"{problem.label} failed with form={form!r}")
    return outcome


def _report(problem: Any, form: str, limit: float, sender: Any) -> None:
    from unittest.mock import patch

    from sympy.core.cache import clear_cache

    from paradj._sympy.expressions import graphs
    from paradj._sympy.forms import nested

    warnings.simplefilter("ignore", RuntimeWarning)
    clear_cache()
    with patch.object(nested, "cramer", wraps=nested.cramer) as spy:
        signal.setitimer(signal.ITIMER_PROF, limit)  # Which ends the process.
        start = process_time()
        result = problem.answer(form)
        seconds = process_time() - start
        signal.setitimer(signal.ITIMER_PROF, 0)
    sizes: graphs.Folded = {}
    sender.send(Outcome(seconds, sum(graphs.tree_size(x, sizes) for x in result), spy.called))


def _describe(outcome: Outcome) -> str:
    if outcome.seconds == inf:
        return "cut off"
    return f"{show_seconds(outcome.seconds)}, {outcome.nodes:.3g} nodes"
