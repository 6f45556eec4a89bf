"""Residues as nmod_mat, or beyond a word as fmpz_mod_mat, checked modulo their modulus."""

from collections.abc import Iterator
from functools import partial
from itertools import count
from typing import Any

import numpy as np
from flint import fmpz, fmpz_mat, fmpz_mod_ctx, fmpz_mod_mat, nmod_mat

from bench.check import ModularCase
from bench.draw import Draw
from bench.peers import pari, python_flint, specialists
from bench.worker import Contestant


def reduced(rows: list[list[Any]], modulus: int) -> Any:
    return nmod_mat(rows, modulus) if modulus < 2**64 else fmpz_mod_mat(rows, fmpz_mod_ctx(modulus))


def residues(d: Draw, modulus: int) -> Any:
    return reduced(d.rows(lambda i, j: d.random.randrange(modulus)), modulus)


def composite(d: Draw, modulus: int, primes: list[int], invertible: bool = True) -> Any:
    while True:
        rows = d.rows(lambda i, j: d.random.randrange(modulus))
        if all(nmod_mat(fmpz_mat(rows), p).det() for p in primes) == invertible:
            return reduced(rows, modulus)


def prime_of(bits: int) -> int:
    return next(m for m in count(2**bits - 1, -2) if fmpz(m).is_probable_prime())


FAMILIES = {
    "mod-65521": lambda d: residues(d, 65521),
    "mod-2^31-1": lambda d: residues(d, 2**31 - 1),
    "mod-2^61-1": lambda d: residues(d, 2**61 - 1),
    "mod-2^127-1": lambda d: residues(d, 2**127 - 1),
    "mod-2^255-19": lambda d: residues(d, 2**255 - 19),
    "mod-2^64": lambda d: composite(d, 2**64, [2]),
    "mod-10^40": lambda d: composite(d, 10**40, [2, 5]),
    "mod-10^40-no-inverse": lambda d: composite(d, 10**40, [2, 5], invertible=False),
    "mod-prime": lambda d: residues(d, prime_of(max(d.bits, 20))),
}


class Case(ModularCase):
    """Here `prime` is the modulus, prime or not."""

    def right_side(self, rows: list[list[int]]) -> Any:
        return reduced(rows, self.choose_prime())

    def choose_prime(self) -> int:
        return int(self.matrix.modulus())

    @property
    def is_field(self) -> bool:
        return bool(fmpz(self.prime).is_probable_prime())

    def residues(self, rows: list[list[Any]]) -> Any:
        return reduced(rows, self.prime)

    def reduce(self, matrix: Any) -> Any:
        return matrix

    def residue(self, entry: Any) -> Any:
        return entry

    def determinant(self, image: Any) -> int:
        if self.is_field:
            return int(image.det())
        return int(fmpz_mat([[int(x) for x in row] for row in image.tolist()]).det()) % self.prime


def flint_contestants(case: Case, threads: int) -> Iterator[Contestant]:
    if case.is_field:
        yield from python_flint.contestants(case, threads)


def pari_contestants(case: Case, threads: int) -> Iterator[Contestant]:
    """PARI is given the determinant, which turns its inverse into the adjugate."""
    if not case.is_field and case.call == "adjugate" and fmpz(case.det).gcd(case.prime) == 1:
        yield pari.contestant(case, threads, f"matinvmod(A, {case.prime})", case.det)


def _specialist(peer: str, case: Case, threads: int) -> Iterator[Contestant]:
    def operands() -> list[np.ndarray]:
        return [np.array([list(map(int, r)) for r in M.tolist()], object) for M in case.operands]

    def is_right(X: Any) -> bool:
        if case.call == "det":
            return case.det == X
        scale = case.det if case.call == "adjugate" else 1
        return case.is_right(reduced(X.tolist(), case.prime) * scale)

    if case.is_field and case.det:
        field = specialists.Field(case.prime)
        yield from specialists.contestants(peer, case.call, field, operands, is_right, threads)


PEERS = {
    **{peer: partial(_specialist, peer) for peer in ("fflas", "ntl")},
    "flint": flint_contestants,
    "pari": pari_contestants,
}
