"""One input, by name: a matrix of some family, and the call that is timed on it."""

from pathlib import Path
from typing import Any, NamedTuple

from bench.check import Case
from bench.draw import Draw
from bench.rings import FAMILIES, RING_OF

DEFAULT_BITS = 8


class Point(NamedTuple):
    """With `file`, the ring of the family reads the matrix there. `columns` is for "solve"."""

    family: str
    order: int
    bits: int = DEFAULT_BITS
    call: str = "adjugate"
    columns: int = 0
    file: Path | None = None

    def __str__(self) -> str:
        call = "" if self.call == "adjugate" else f"{self.call} "
        return call + self._matrix_name() + f", {self.columns} columns" * (self.columns > 1)

    def build(self) -> Any:
        if self.file:
            return RING_OF[self.family].read(self.file)
        return FAMILIES[self.family](Draw(self.order, self.bits, self._matrix_name()))

    def case(self) -> Case:
        draw = Draw(self.order, self.bits, f"right side of {self._matrix_name()}")
        right = [[draw.entry() for _ in range(self.columns)] for _ in range(self.order)]
        return RING_OF[self.family].Case(
            self.build(), self.call, right if self.columns else None, self.family
        )

    def _matrix_name(self) -> str:
        name = self.file.stem if self.file else self.family
        show_bits = self.family == "dense" or self.bits != DEFAULT_BITS
        return f"{name} {self.order}" + (f" × {self.bits} bits" if show_bits else "")
