"""What the command line asked for, as the suites see it."""

from collections.abc import Iterable
from dataclasses import dataclass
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
    graphs: list[Path]

    def select(self, grid: Iterable[Point]) -> list[Point]:
        """A suite's inputs: its own grid narrowed by the options, or a new one given `orders`."""
        grid = list(grid)
        points = []
        for family in self.families or dict.fromkeys(point.family for point in grid):
            if self.orders:
                sizes = self.bits or [DEFAULT_BITS]
                points += [Point(family, n, bits) for bits in sizes for n in sorted(self.orders)]
            else:
                own = [point for point in grid if point.family == family]
                points += own or [point for point in OVER_PEERS if point.family == family]
        return [point for point in points if not self.bits or point.bits in self.bits]
