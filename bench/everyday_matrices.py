"""The rings and shapes of the suite `everyday`, and the usual library for each ring."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from random import Random
from typing import Any

import flint
import numpy as np
from flint import fmpq, fmpz_poly

Rows = list[list[Any]]


def _blocks(i: int, j: int, n: int, random: Random) -> bool:
    return i * 4 // n == j * 4 // n


# Whether a place holds an entry. The last three shapes are changed further by `build`.
SHAPES: dict[str, Callable[[int, int, int, Random], bool]] = {
    "dense": lambda i, j, n, random: True,
    "triangular": lambda i, j, n, random: i <= j,
    "banded": lambda i, j, n, random: abs(i - j) <= 1,
    "arrow": lambda i, j, n, random: i == j or i * j == 0,
    "scattered": lambda i, j, n, random: i == j or random.random() * n < 3,
    "shuffled blocks": _blocks,
    "singular": lambda i, j, n, random: True,
    "one long entry": lambda i, j, n, random: True,
}


@dataclass(frozen=True)
class Ring:
    """`entry` draws an element that is not zero, and `hold` puts rows in the usual container."""

    entry: Callable[[Random], Any]
    hold: Callable[[Rows], Any]
    peer: str  # "python-flint", "Arb" or "PARI"
    long_entry: Callable[[Random], Any] | None = None
    beside_long: Callable[[Random], Any] | None = None  # The other entries, if not the usual ones.
    divides: bool = True
    prelude: str = ""  # What PARI must know first.

    def draw(self, shape: str, n: int, columns: int, random: Random) -> Rows:
        entry = (self.beside_long if shape == "one long entry" else None) or self.entry
        zero = (x := entry(random)) - x
        holds = SHAPES[shape]
        rows = [
            [entry(random) if holds(i, j, n, random) else zero for j in range(columns)]
            for i in range(n)
        ]
        if shape == "shuffled blocks":
            order = random.sample(range(n), n)
            rows = [[row[j] for j in order] for row in random.sample(rows, n)]
        elif shape == "singular":
            rows[-1] = list(rows[0])
        elif shape == "one long entry" and self.long_entry:
            rows[random.randrange(n)][random.randrange(n)] = self.long_entry(random)
        return rows


def _integer(random: Random, bits: int = 7) -> int:
    return random.choice((-1, 1)) * (random.getrandbits(bits) + 1)


def _polynomial(random: Random, degree: int = 2) -> fmpz_poly:
    return fmpz_poly([_integer(random, 4) for _ in range(degree + 1)])


def _residues(modulus: int) -> Ring:
    def hold(rows: Rows) -> Any:
        if modulus < 2**64:
            return flint.nmod_mat(rows, modulus)
        return flint.fmpz_mod_mat(rows, flint.fmpz_mod_ctx(modulus))

    return Ring(lambda random: random.randrange(1, modulus), hold, "python-flint")


@cache
def _bytes() -> list[Any]:
    field = flint.fq_default_ctx(modulus=flint.fmpz_mod_poly_ctx(2)([1, 0, 1, 1, 1, 0, 0, 0, 1]))
    return [field.gen() ** k for k in range(255)]


def _in_two_variables(random: Random, degree: int = 1) -> Any:
    x, y = flint.fmpz_mpoly_ctx.get(("x", "y"), "lex").gens()
    return _integer(random, 4) * x**degree + _integer(random, 4) * y + _integer(random, 4)


def _gaussian(random: Random, bits: int = 7) -> Any:
    from sympy import ZZ_I

    return ZZ_I(_integer(random, bits), _integer(random))


def _over_gaussians(rows: Rows) -> Any:
    from sympy import ZZ_I
    from sympy.polys.matrices import DomainMatrix

    return DomainMatrix(rows, (len(rows), len(rows[0])), ZZ_I)


RINGS = {
    "integers": Ring(_integer, flint.fmpz_mat, "python-flint", lambda r: _integer(r, 4700)),
    "rationals": Ring(
        lambda r: fmpq(_integer(r), r.randrange(1, 30)),
        flint.fmpq_mat,
        "python-flint",
        lambda r: fmpq(_integer(r, 2000), r.getrandbits(2000) | 1),
    ),
    "mod 65521": _residues(65521),
    "mod 2^61-1": _residues(2**61 - 1),
    "mod 2^127-1": _residues(2**127 - 1),
    "GF(2^8)": Ring(
        lambda r: r.choice(_bytes()),
        list,
        "PARI",
        prelude="z = ffgen(Mod(1, 2) * Pol(binary(285)));",
    ),
    "floats": Ring(lambda r: r.gauss(), np.array, "Arb", lambda r: 1e100 * r.gauss()),
    "complex floats": Ring(
        lambda r: complex(r.gauss(), r.gauss()), np.array, "Arb", lambda r: 1e100j * r.gauss()
    ),
    "Z[x]": Ring(
        _polynomial, list, "PARI", lambda r: _polynomial(r, 999), lambda r: _polynomial(r, 0), False
    ),
    "Z[x,y]": Ring(
        _in_two_variables, list, "PARI", lambda r: _in_two_variables(r, 99), None, False
    ),
    "Z[i]": Ring(_gaussian, _over_gaussians, "PARI", lambda r: _gaussian(r, 4700)),
}
