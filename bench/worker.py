"""One contestant in a process of its own, which is timed, measured, paused and cut off there.

The harness's own process never computes an adjugate, so every worker starts clean.
"""

import contextlib
import ctypes
import multiprocessing
import os
import signal
from collections.abc import Callable
from dataclasses import dataclass
from multiprocessing.connection import Connection
from pathlib import Path
from time import perf_counter
from typing import Any, NamedTuple

SAMPLE_SECONDS = 0.03
"""A quick call is repeated for this long, and the mean is one sample."""


class MissingError(Exception):
    """The contestant is not installed."""


class WithdrawnError(Exception):
    """The contestant gives no more samples. The arguments are a status and its cause."""


@dataclass
class Call:
    """A prepared computation. Only `run` is timed; `notes` reads other figures off its result."""

    run: Callable[[], Any]
    is_right: Callable[[Any], bool]
    notes: Callable[[Any], dict[str, Any]] = lambda result: {}
    reset: Callable[[], None] = lambda: None
    pid: int | str = "self"

    def sample(self, duration: float) -> tuple[float, Any]:
        """Mean seconds per call over `duration`, or one call if that is longer; the last result."""
        run, total, calls = self.run, 0.0, 0
        deadline = perf_counter() + duration
        while True:
            result = None  # Freed here, off the clock.
            self.reset()
            start = perf_counter()
            result = run()
            end = perf_counter()
            total += end - start
            calls += 1
            if end >= deadline:
                return total / calls, result


class Contestant(NamedTuple):
    """`prepare` runs in the worker, off the clock."""

    name: str
    prepare: Callable[[], Call]


def on_threads(name: str, threads: int) -> str:
    return f"{name}, {threads} thread{'s' * (threads > 1)}"


class Sample(NamedTuple):
    seconds: float
    peak_bytes: int | None
    notes: dict[str, Any]


class Worker:
    """Stopped by a signal between samples, so its idle threads cannot spin during another's."""

    def __init__(self, contestant: Contestant) -> None:
        context = multiprocessing.get_context("fork")
        self._pipe, far_end = context.Pipe()
        self._process = context.Process(target=_serve, args=(contestant, far_end, self._pipe))
        self._process.start()
        far_end.close()
        # A group of its own, so that signals also reach the programs it starts.
        with contextlib.suppress(ProcessLookupError):
            os.setpgid(self._process.pid, self._process.pid)

    def sample(self, duration: float, limit: float) -> Sample:
        """Take and check one sample. Preparing and checking do not count towards `limit`."""
        self._signal(signal.SIGCONT)
        self._pipe.send(duration)
        self._receive()
        if not self._pipe.poll(limit):
            raise WithdrawnError("cut off", "")
        sample = Sample(self._receive(), *self._receive())
        self._signal(signal.SIGSTOP)
        return sample

    def close(self) -> None:
        if not self._pipe.closed:
            self._signal(signal.SIGKILL)
            self._process.join()
            self._pipe.close()

    def _signal(self, number: int) -> None:
        with contextlib.suppress(ProcessLookupError):
            os.killpg(self._process.pid, number)

    def _receive(self) -> Any:
        try:
            message = self._pipe.recv()
        except (EOFError, ConnectionError):
            raise WithdrawnError("failed", "the process died") from None
        if isinstance(message, WithdrawnError):
            raise message
        return message


def _serve(contestant: Contestant, pipe: Connection, harness_end: Connection) -> None:
    harness_end.close()
    duration = pipe.recv()
    try:
        call = contestant.prepare()
        baseline = _reset_peak(call.pid)
        while True:
            pipe.send("started")
            seconds, result = call.sample(duration)
            pipe.send(seconds)
            peak = None if baseline is None else _peak(call.pid) - baseline
            if not call.is_right(result):
                raise WithdrawnError("wrong", "the result failed the check")
            notes = call.notes(result)
            del result
            pipe.send((peak, notes))
            duration = pipe.recv()
    except (EOFError, ConnectionError):
        return
    except WithdrawnError as error:
        pipe.send(error)
    except (MissingError, ModuleNotFoundError) as error:
        pipe.send(WithdrawnError("missing", str(error)))
    except Exception as error:
        pipe.send(WithdrawnError("failed", f"{type(error).__name__}: {error}"))


def _reset_peak(pid: int | str) -> int | None:
    """Start the resident peak afresh and return it; None where the system cannot."""
    with contextlib.suppress(AttributeError):
        ctypes.CDLL(None).malloc_trim(0)  # Or freed pages would be reused and go uncounted.
    try:
        Path(f"/proc/{pid}/clear_refs").write_text("5")
    except OSError:
        return None
    return _peak(pid)


def _peak(pid: int | str) -> int:
    status = Path(f"/proc/{pid}/status").read_text()
    return 1024 * int(status.partition("VmHWM:")[2].split()[0])
