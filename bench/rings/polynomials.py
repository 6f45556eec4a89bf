"""Rows of fmpz_poly, which are checked at a random point."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import flint
from flint import fmpz_mat, fmpz_poly, nmod

from bench.check import ModularCase
from bench.peers import pari
from bench.worker import Call, Contestant, on_threads

FAMILIES = {
    "poly-characteristic": lambda d: d.rows(lambda i, j: fmpz_poly([-d.entry(), int(i == j)])),
    "poly-pencil": lambda d: d.rows(lambda i, j: fmpz_poly([d.entry(), d.entry()])),
}


class Case(ModularCase):
    def residue(self, entry: Any) -> nmod:
        is_polynomial = isinstance(entry, fmpz_poly)
        return super().residue(entry(self.variables["x"]) if is_polynomial else entry)


def _pari(case: Case, threads: int) -> Iterator[Contestant]:
    yield pari.contestant(case, threads, pari.EXPRESSIONS[case.call])
    if case.call == "adjugate":
        yield pari.contestant(case, threads, "matadjoint(A, 1)")


def _by_horner(A: fmpz_mat) -> list[fmpz_mat]:
    """The coefficients of adj(x·I - A), from the highest power down."""
    n, layers = A.nrows(), []
    for c in reversed(A.charpoly().coeffs()[1:]):
        layers.append(A * layers[-1] if layers else fmpz_mat(n, n))
        for i in range(n):
            layers[-1][i, i] += c
    return layers


def _flint(case: Case, threads: int) -> Iterator[Contestant]:
    """It is handed A, and leaves its result as matrices: both conversions are off its clock."""

    def is_right(layers: list[fmpz_mat]) -> bool:
        value = layers[0] * 0
        for layer in layers:
            value = value * case.variables["x"] + layer
        return case.is_right(value)

    def prepare(count: int) -> Call:
        flint.ctx.threads = count
        A = fmpz_mat([[-f[0] for f in row] for row in case.matrix])
        if case.call == "det":
            return Call(A.charpoly, case.is_right)
        return Call(partial(_by_horner, A), is_right)

    if case.family == "poly-characteristic" and case.call in ("adjugate", "det"):
        for count in sorted({1, threads}):
            yield Contestant(on_threads("python-flint", count), partial(prepare, count))


PEERS = {"flint": _flint, "pari": _pari}
