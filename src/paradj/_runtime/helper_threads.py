"""The threads that long tasks run on.

OpenMP keeps one team for each thread that calls it, and a new team can share one core for several
milliseconds before the system spreads it out. So a helper waits a moment for the next task.
"""

import os
import threading
from collections.abc import Callable

# Long enough for a loop of calls, and short enough to go unnoticed at exit.
_IDLE_SECONDS = 0.1


def _inherited() -> object:
    """What a new thread would take over from this one."""
    cpus = os.sched_getaffinity(0) if hasattr(os, "sched_getaffinity") else None
    return threading.current_thread().daemon, cpus


class _Helper(threading.Thread):
    def __init__(self, work: Callable[[], None]) -> None:
        super().__init__(name="paradj")
        self.work: Callable[[], None] | None = work
        self.inherited = _inherited()

    def run(self) -> None:
        while self.work:
            self.work()
            with _changed:
                self.work = None
                _idle.add(self)
                _changed.wait_for(lambda: self.work or self not in _idle, _IDLE_SECONDS)
                _idle.discard(self)


_changed = threading.Condition()
_idle: set[_Helper] = set()


def start(work: Callable[[], None]) -> None:
    """Runs `work` on another thread. Raises RuntimeError if there is none to be had."""
    inherited = _inherited()
    with _changed:
        for helper in _idle:
            if not helper.work and helper.inherited == inherited:
                helper.work = work
                _changed.notify_all()
                return
    _Helper(work).start()


def _dismiss() -> None:
    """Python warns of a fork in a process that has threads."""
    with _changed:
        leaving = [helper for helper in _idle if not helper.work]
        _idle.clear()
        _changed.notify_all()
    for helper in leaving:
        helper.join()


def _forget() -> None:
    """A forked child has none of the threads, and one of them may have held the lock."""
    global _changed
    _changed = threading.Condition()
    _idle.clear()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(before=_dismiss, after_in_child=_forget)
