"""Rational matrices as fmpq_mat."""

from collections.abc import Iterator

from flint import fmpq, fmpq_mat

from bench.check import ModularCase
from bench.peers import pari, python_flint
from bench.worker import Contestant

FAMILIES = {
    "rational": lambda d: fmpq_mat(d.rows(lambda i, j: fmpq(d.entry(), abs(d.entry()) + 1))),
    "rational-hilbert": lambda d: fmpq_mat.hilbert(d.n, d.n),
}


class Case(ModularCase):
    def right_side(self, rows: list[list[int]]) -> fmpq_mat:
        return fmpq_mat(rows)


def _pari(case: Case, threads: int) -> Iterator[Contestant]:
    """For the adjugate PARI is given the determinant."""
    if case.call != "adjugate":
        yield pari.contestant(case, threads, pari.EXPRESSIONS[case.call])
    elif case.det:
        yield pari.contestant(case, threads, "A^-1", scale=case.det)


PEERS = {"flint": python_flint.contestants, "pari": _pari}
