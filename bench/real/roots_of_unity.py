"""Fourier matrices, whose entries are roots of unity over a square root."""

from collections.abc import Callable
from functools import partial

from sympy import Expr, I, Matrix, Rational, S, exp, pi, sqrt
from sympy.core.cache import clear_cache

import paradj
from bench.duel import Case, Race
from bench.settings import Settings
from bench.targets import Target

NOTATIONS: dict[str, Callable[[Rational], Expr]] = {
    "exp": lambda turn: exp(2 * pi * I * turn),
    "powers of -1": lambda turn: S.NegativeOne ** (2 * turn),
}


def fourier(n: int, notation: str, sign: int) -> Matrix:
    return Matrix(n, n, lambda i, j: NOTATIONS[notation](Rational(sign * i * j % n, n))) / sqrt(n)


def _inverse(n: int, notation: str, settings: Settings) -> Race:
    F = fourier(n, notation, -1)

    def ours() -> Matrix:
        clear_cache()
        return paradj.inv(F, threads=settings.threads)

    return Race(ours, None, lambda X, _: fourier(n, notation, 1) == X)


CASES = [
    Case(
        f"inv, Fourier {n}, {notation}",
        "",
        Target(0.5, at_most=True),
        partial(_inverse, n, notation),
    )
    for notation, orders in [("exp", (5, 7, 8, 9, 12, 15, 16, 24)), ("powers of -1", (12, 15))]
    for n in orders
]
