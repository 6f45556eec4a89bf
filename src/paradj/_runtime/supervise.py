"""Runs a kernel task within the memory limits, with progress, and open to Ctrl-C.

A long task runs on a helper thread while the caller waits in Python. Signal handlers and
progress callbacks therefore run where they always do, never inside a parallel region.
"""

import threading
from collections.abc import Callable
from typing import Generic, TypeVar

import paradj._core as _core
from paradj._options import Progress
from paradj._runtime import helper_threads, memory_limits

T = TypeVar("T")

PROGRESS_STEPS = 1000

# By the kernel's estimate of a task's cycles: worth reading all the machine's limits for, and worth
# a thread.
_LARGE_CYCLES = 4e7
_LONG_CYCLES = 2e8

_POLL_SECONDS = 0.05
# A cancelled task that is deep in one FLINT call is left to free itself when that returns.
_UNWIND_SECONDS = 0.5
# The kernel's bookings are estimates, and the rest of the process needs to breathe.
_USABLE_SHARE = 0.9


class _Call(Generic[T]):
    """A function, with as much of a task's interface as waiting for it needs."""

    fraction = 0.0

    def __init__(self, function: Callable[[], T]) -> None:
        self._function = function
        self.results: list[T] = []

    def run(self) -> None:
        self.results.append(self._function())

    def cancel(self) -> None:
        """There is no way to stop it."""

    def discard(self) -> None:
        self.results.clear()


def _apply_limits(task: _core.Task) -> tuple[memory_limits.Limit | None, bool]:
    """Gives the task its budget. Returns the binding limit, and whether a thread may be started."""
    limits = memory_limits.limits(thorough=task.cycles > _LARGE_CYCLES)
    if not limits:
        return None, True
    # Threads may take half of a limited address space; with less, the caller's does all the work.
    spaces = [limit.available for limit in limits if limit.counts_address_space]
    threads = min([task.threads, *(s // (2 * memory_limits.THREAD_ADDRESS_SPACE) for s in spaces)])
    reserved = max(threads, 0) * memory_limits.THREAD_ADDRESS_SPACE
    tightest = min(
        limit._replace(available=limit.available - reserved * limit.counts_address_space)
        for limit in limits
    )
    task.limit(int(tightest.available * _USABLE_SHARE), max(threads, 1))
    return tightest, threads > 0


def _run_beside(task: _core.Task | _Call[T], progress: Progress | None) -> None:
    finished = threading.Event()
    failures: list[BaseException] = []

    def work() -> None:
        try:
            task.run()
        except BaseException as error:
            task.discard()
            failures.append(error.with_traceback(None))
        finally:
            finished.set()

    try:
        try:
            helper_threads.start(work)
        except RuntimeError:  # no thread to be had, as at interpreter shutdown
            work()
        done = 0
        while not finished.wait(_POLL_SECONDS):
            if progress:
                done = max(done, min(int(task.fraction * PROGRESS_STEPS), PROGRESS_STEPS - 1))
                progress(done, PROGRESS_STEPS)
    except BaseException:
        task.cancel()
        if finished.wait(_UNWIND_SECONDS):
            task.discard()
        raise
    if failures:
        raise failures.pop()


def run(
    task: _core.Task,
    progress: Progress | None = None,
    require_room: Callable[[memory_limits.Limit], None] | None = None,
) -> None:
    """Runs the task to its end. `require_room` may refuse it first, given the limit."""
    is_trivial = task.cycles <= _core.TRIVIAL_CYCLES
    if is_trivial and progress is None:
        task.run()
        return
    limit, may_start_thread = (None, False) if is_trivial else _apply_limits(task)
    if limit and require_room:
        require_room(limit)
    if progress:
        progress(0, PROGRESS_STEPS)
    try:
        if may_start_thread and task.cycles > _LONG_CYCLES:
            _run_beside(task, progress)
        else:
            task.run()
    except _core.OverBudget as error:
        task.discard()
        assert limit
        raise limit.exceeded_by(error.args[0] / _USABLE_SHARE) from None
    if progress:
        progress(PROGRESS_STEPS, PROGRESS_STEPS)


def call(function: Callable[[], T], progress: Progress | None = None) -> T:
    """Waits for another library's routine, which releases the GIL but cannot be cancelled.

    After Ctrl-C it runs to its end in the background.
    """
    task = _Call(function)
    _run_beside(task, progress)
    return task.results[0]
