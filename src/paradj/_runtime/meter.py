"""Progress reports of the routes that loop in Python."""

from collections.abc import Iterator, Sequence
from typing import TypeVar

from paradj._options import Progress

T = TypeVar("T")

# The units of a part whose own work is not counted beforehand.
WHOLE = 1000


class Meter:
    """Counts work towards a total. The caller never sees the count go back."""

    def __init__(self, progress: Progress | None, total: int) -> None:
        self.done = 0
        self._reported = 0
        self._progress = progress
        self._total = max(total, 1)
        if progress is not None:
            progress(0, self._total)

    def move_to(self, done: int) -> None:
        self.done = done
        if self._progress is not None and done > self._reported:
            self._reported = done
            self._progress(done, self._total)

    def advance(self, work: int = 1) -> None:
        self.move_to(self.done + work)

    def part(self, work: int) -> Progress | None:
        """Return the callback for a computation that makes up the next `work` units."""
        start = self.done
        return self._progress and (lambda done, total: self.move_to(start + work * done // total))

    def finish(self) -> None:
        self.move_to(self._total)


def metered(items: Sequence[T], progress: Progress | None) -> Iterator[T]:
    """Yield the items, each of which counts as one unit of work."""
    meter = Meter(progress, len(items))
    for item in items:
        yield item
        meter.advance()
    meter.finish()
