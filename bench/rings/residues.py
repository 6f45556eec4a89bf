"""Residues modulo a word-sized prime as nmod_mat, which are checked modulo that prime."""

from flint import nmod_mat

from bench.check import ModularCase
from bench.draw import Draw
from bench.peers import python_flint


def residues(d: Draw, prime: int) -> nmod_mat:
    return nmod_mat(d.integers(lambda i, j: d.random.randrange(prime)), prime)


FAMILIES = {
    "mod-65521": lambda d: residues(d, 65521),
    "mod-2^61-1": lambda d: residues(d, 2**61 - 1),
}


class Case(ModularCase):
    def right_side(self, rows: list[list[int]]) -> nmod_mat:
        return nmod_mat(rows, self.matrix.modulus())

    def choose_prime(self) -> int:
        return self.matrix.modulus()


PEERS = {"flint": python_flint.contestants}
