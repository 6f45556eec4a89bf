"""Rows of fmpz_poly, which are checked at a random point."""

from collections.abc import Iterator
from typing import Any

from flint import fmpz_poly, nmod

from bench.check import ModularCase
from bench.peers import pari
from bench.worker import Contestant

FAMILIES = {
    "poly-characteristic": lambda d: d.rows(lambda i, j: fmpz_poly([-d.entry(), int(i == j)])),
}


class Case(ModularCase):
    def residue(self, entry: Any) -> nmod:
        is_polynomial = isinstance(entry, fmpz_poly)
        return super().residue(entry(self.variables["x"]) if is_polynomial else entry)


def _pari(case: Case, threads: int) -> Iterator[Contestant]:
    yield pari.contestant(case, threads, pari.EXPRESSIONS[case.call])
    if case.call == "adjugate":
        yield pari.contestant(case, threads, "matadjoint(A, 1)")


PEERS = {"pari": _pari}
