"""The random source that a family builds its matrix from."""

from collections.abc import Callable
from random import Random
from typing import Any

from flint import fmpz_mat


class Draw:
    """For matrices of order `n` with entries of `bits` bits. The same seed gives the same."""

    def __init__(self, n: int, bits: int, seed: str) -> None:
        self.n, self.bits = n, bits
        self.random = Random(seed)

    def entry(self, bits: int | None = None) -> int:
        """Uniform in -2^(bits-1) .. 2^(bits-1) - 1."""
        bits = bits or self.bits
        return self.random.getrandbits(bits) - (1 << bits - 1)

    def rows(self, entry: Callable[[int, int], Any]) -> list[list[Any]]:
        return [[entry(i, j) for j in range(self.n)] for i in range(self.n)]

    def integers(self, entry: Callable[[int, int], int]) -> fmpz_mat:
        return fmpz_mat(self.rows(entry))
