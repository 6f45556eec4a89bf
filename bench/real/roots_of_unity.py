"""Fourier matrices, whose entries are roots of unity over a square root, and cosine transforms."""

from collections.abc import Callable
from functools import partial

from sympy import Expr, I, Matrix, Rational, S, cos, exp, pi, sqrt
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


def _fourier(n: int, notation: str, settings: Settings) -> Race:
    return _inverse(fourier(n, notation, -1), fourier(n, notation, 1), settings)


def _cosine_transform(n: int, settings: Settings) -> Race:
    C = Matrix(n, n, lambda j, k: cos(pi * (j * (2 * k + 1) % (4 * n)) / (2 * n)))
    return _inverse(C, C.T * Matrix.diag(1, *[2] * (n - 1)) / n, settings)


def _inverse(A: Matrix, expected: Matrix, settings: Settings) -> Race:
    def ours() -> Matrix:
        clear_cache()
        return paradj.inv(A, threads=settings.threads)

    return Race(ours, None, lambda X, _: expected == X)


_SECONDS = Target(0.5, at_most=True)
CASES = [
    *(
        Case(f"inv, Fourier {n}, {notation}", "", _SECONDS, partial(_fourier, n, notation))
        for notation, orders in [("exp", (5, 7, 8, 9, 12, 15, 16, 24)), ("powers of -1", (12, 15))]
        for n in orders
    ),
    *(
        Case(f"inv, cosine transform {n}", "", _SECONDS, partial(_cosine_transform, n))
        for n in (8, 11, 16)
    ),
]
