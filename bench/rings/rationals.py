"""Rational matrices as fmpq_mat."""

from flint import fmpq, fmpq_mat

from bench.check import ModularCase
from bench.peers import python_flint

FAMILIES = {
    "rational": lambda d: fmpq_mat(d.rows(lambda i, j: fmpq(d.entry(), abs(d.entry()) + 1))),
    "rational-hilbert": lambda d: fmpq_mat.hilbert(d.n, d.n),
}


class Case(ModularCase):
    def right_side(self, rows: list[list[int]]) -> fmpq_mat:
        return fmpq_mat(rows)


PEERS = {"flint": python_flint.contestants}
