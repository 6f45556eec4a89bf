"""One NumPy matrix of real or complex doubles.

Arb at a far higher precision gives the expected roundings. Ours must equal them, and the peer's
balls must overlap those that they come from.
"""

from collections.abc import Iterator
from fractions import Fraction
from functools import partial
from typing import Any

import flint
import numpy as np
from flint import acb, acb_mat, arb_mat

from bench import check
from bench.draw import Draw
from bench.worker import Call, Contestant, on_threads

PEER_BITS = 128
CHECK_BITS = 512


def normal(d: Draw) -> np.ndarray:
    return np.random.default_rng(d.random.getrandbits(64)).standard_normal((d.n, d.n))


FAMILIES = {"float64": normal, "complex128": lambda d: normal(d) + 1j * normal(d)}


def _nearest(ball: Any) -> complex:
    def part(x: Any) -> float:
        mantissa, exponent = map(int, x.mid().man_exp())
        return float(mantissa * Fraction(2) ** exponent)

    return complex(part(ball.real), part(ball.imag))


class Case(check.Case):
    def right_side(self, rows: list[list[int]]) -> np.ndarray:
        return np.array(rows, self.matrix.dtype)

    def prepare_check(self) -> None:
        with flint.ctx.workprec(CHECK_BITS):
            self._balls = _entries(self.answer(*self.in_balls()))
        self._expected = list(map(_nearest, self._balls))

    def is_right(self, result: Any) -> bool:
        return bool(np.ravel(result).tolist() == self._expected)

    def encloses(self, result: Any) -> bool:
        return all(acb(x).overlaps(y) for x, y in zip(_entries(result), self._balls, strict=True))

    def in_balls(self) -> list[Any]:
        kind = acb_mat if self.matrix.dtype.kind == "c" else arb_mat
        return [kind(x.tolist()) for x in self.operands]

    def answer(self, A: Any, *right: Any) -> Any:
        return A.inv() * A.det() if self.call == "adjugate" else getattr(A, self.call)(*right)


def _entries(result: Any) -> list[Any]:
    return list(result.entries()) if isinstance(result, (arb_mat, acb_mat)) else [result]


def _arb(case: Case, threads: int) -> Iterator[Contestant]:
    def prepare(count: int) -> Call:
        flint.ctx.threads, flint.ctx.prec = count, PEER_BITS
        return Call(partial(case.answer, *case.in_balls()), case.encloses)

    for count in sorted({1, threads}):
        yield Contestant(on_threads("Arb", count), partial(prepare, count))


PEERS = {"flint": _arb}
