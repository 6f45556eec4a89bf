"""Square matrices with operators, so that the recursion can be written as the paper writes it."""

from collections.abc import Callable
from dataclasses import dataclass
from operator import add, sub
from typing import Generic

from paradj._matrix import Rows
from paradj._pure.dense import multiply, negate
from paradj._ring import E, Ring
from paradj._runtime.meter import Meter


@dataclass(frozen=True)
class Block(Generic[E]):
    """A matrix over `ring`. Scalars stand on the right, and `/` is exact division by one."""

    rows: Rows[E]
    ring: Ring[E]
    meter: Meter

    def like(self, rows: Rows[E]) -> "Block[E]":
        return Block(rows, self.ring, self.meter)

    def split(self) -> list["Block[E]"]:
        """Return the quarters in reading order."""
        n = len(self.rows) // 2
        halves = slice(n), slice(n, None)
        return [self.like([row[j] for row in self.rows[i]]) for i in halves for j in halves]

    @staticmethod
    def join(*bands: tuple["Block[E]", "Block[E]"]) -> "Block[E]":
        """Return the matrix with the given rows of blocks."""
        rows = [u + v for left, right in bands for u, v in zip(left.rows, right.rows, strict=True)]
        return bands[0][0].like(rows)

    def __add__(self, other: "Block[E]") -> "Block[E]":
        return self._entrywise(add, other)

    def __sub__(self, other: "Block[E]") -> "Block[E]":
        return self._entrywise(sub, other)

    def __neg__(self) -> "Block[E]":
        return self.like(negate(self.rows, self.ring.zero))

    def __matmul__(self, other: "Block[E]") -> "Block[E]":
        return self.like(multiply(self.rows, other.rows, self.meter))

    def __mul__(self, scalar: E) -> "Block[E]":
        return self.like([[x * scalar for x in row] for row in self.rows])

    def __truediv__(self, scalar: E) -> "Block[E]":
        return self.like([[self.ring.exact_div(x, scalar) for x in row] for row in self.rows])

    def _entrywise(self, operation: Callable[[E, E], E], other: "Block[E]") -> "Block[E]":
        pairs = zip(self.rows, other.rows, strict=True)
        return self.like([list(map(operation, u, v)) for u, v in pairs])
