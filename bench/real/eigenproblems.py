"""Determinants of polynomial eigenproblems, against integer determinants at enough points.

The peer is timed at SAMPLE evenly spaced points, and its time is scaled to all of them. It is not
charged for evaluating the matrix, or for interpolating.
"""

from functools import partial
from random import Random

from flint import fmpz, fmpz_mat, fmpz_poly

import paradj
from bench.duel import Case, Race
from bench.settings import Settings
from bench.stopwatch import sampler
from bench.targets import Target

SAMPLE = 12


def eigenproblem(n: int, degree: int, massless: int) -> list[list[fmpz_poly]]:
    """The last `massless` rows of the leading coefficient repeat its first."""
    random = Random(n)
    A = [
        [fmpz_poly([random.randrange(20) for _ in range(degree + 1)]) for _ in range(n)]
        for _ in range(n)
    ]
    for row in A[n - massless :]:
        for f, first in zip(row, A[0], strict=True):
            f[degree] = first[degree]
    return A


def _race(n: int, degree: int, massless: int, settings: Settings) -> Race:
    A, count = eigenproblem(n, degree, massless), degree * n + 1
    points = [(2 * k + 1) * count // (2 * SAMPLE) - count // 2 for k in range(SAMPLE)]
    values = [fmpz_mat([[f(x) for f in row] for row in A]) for x in points]

    def at_points() -> list[fmpz]:
        return [paradj.det(M, threads=settings.threads) for M in values]

    def agree(det: fmpz_poly, dets: list[fmpz]) -> bool:
        return [det(x) for x in points] == dets

    sample = sampler(at_points)
    ours = partial(paradj.det, A, threads=settings.threads)
    return Race(ours, at_points, agree, lambda duration: sample(duration) * count / SAMPLE)


CASES = [
    Case(
        f"det, eigenproblem, {name}, {n}",
        f"{degree * n + 1} integer determinants, from {SAMPLE}",
        Target(2),
        partial(_race, n, degree, massless),
    )
    for name, n, degree, massless in [
        ("quadratic", 120, 2, 0),
        ("quadratic", 318, 2, 0),
        ("quadratic, singular mass", 120, 2, 30),
        ("quartic", 100, 4, 0),
    ]
]
