"""What the command line asked for, as the suites see it."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import product
from pathlib import Path

from bench.families import DEFAULT_BITS, Point
from bench.race import Referee
from bench.targets import OVER_PEERS


@dataclass
class Settings:
    """An empty list leaves the choice to the suite."""

    referee: Referee
    threads: int
    peers: list[str]
    methods: list[str]
    families: list[str]
    orders: list[int]
    bits: list[int]
    columns: list[int]
    graphs: list[Path]
    matrices: list[Path]
    baseline: Path | None = None
    matching: Sequence[str] = ()
    folder: Path | None = None

    def public_file(self, name: str) -> Path | None:
        """Return a file of `--folder`, if it is there. Such files are no part of the project."""
        return self.folder / name if self.folder and (self.folder / name).is_file() else None

    def select(self, grid: Iterable[Point]) -> list[Point]:
        """A suite's inputs: its own grid narrowed by the options, or a new one given `orders`."""
        grid = list(grid)
        call, points = grid[0].call, []
        for family in self.families or dict.fromkeys(point.family for point in grid):
            if self.orders:
                counts = (self.columns or [1]) if call == "solve" else [0]
                sizes = product(self.bits or [DEFAULT_BITS], counts, sorted(self.orders))
                points += [Point(family, n, bits, call, columns) for bits, columns, n in sizes]
            else:
                own = [point for point in grid if point.family == family]
                points += own or [p for p in OVER_PEERS if (p.family, p.call) == (family, call)]
        return [
            point
            for point in points
            if point.bits in (self.bits or [point.bits])
            and point.columns in (0, *(self.columns or [point.columns]))
        ]
