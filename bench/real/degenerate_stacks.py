"""Stacks of small float matrices whose determinants vanish or nearly do, as in geometry."""

from collections.abc import Callable
from functools import partial

import numpy as np
from flint import fmpq, fmpq_mat

import paradj
from bench.duel import Case, Race
from bench.settings import Settings
from bench.targets import Target

COUNT = 10_000


def in_sphere(n: int, random: np.random.Generator) -> np.ndarray:
    """The test whether n corners of a cell, in a grid of step 0.1, lie on one sphere."""
    dimension = n - 2
    corners = random.random((COUNT, 2**dimension)).argsort()[:, :n]
    steps = corners[..., None] >> np.arange(dimension) & 1
    points = 0.1 * (random.integers(0, 1000, (COUNT, 1, dimension)) + steps)
    return np.dstack([points, np.square(points).sum(-1), np.ones((COUNT, n))])


def rounded_low_rank(n: int, random: np.random.Generator) -> np.ndarray:
    """Products of half the rank, which only their rounding errors make regular."""
    return random.normal(size=(COUNT, n, n // 2)) @ random.normal(size=(COUNT, n // 2, n))


def dependent_row(n: int, random: np.random.Generator) -> np.ndarray:
    """The last row is exactly the difference of two others, or for order 2 a copy."""
    A = 1 + random.random((COUNT, n, n))
    A[:, -1] = A[:, 0] - A[:, 1] if n > 2 else A[:, 0]
    return A


def loop_over_fmpq_mat(A: np.ndarray) -> list[float]:
    n, dets = A.shape[-1], []
    for entries in A.reshape(-1, n * n).tolist():
        det = fmpq_mat(n, n, [fmpq(*x.as_integer_ratio()) for x in entries]).det()
        dets.append(int(det.p) / int(det.q))
    return dets


def _race(
    build: Callable[[int, np.random.Generator], np.ndarray], n: int, settings: Settings
) -> Race:
    A = build(n, np.random.default_rng(n))
    ours = partial(paradj.det, A, threads=settings.threads)
    return Race(ours, partial(loop_over_fmpq_mat, A), np.array_equal)


CASES = [
    Case(
        f"det, degenerate stack, {name}, {n}",
        "a loop over fmpq_mat",
        Target(20),
        partial(_race, build, n),
    )
    for name, build, orders in [
        ("in-sphere tests", in_sphere, (4, 5, 6, 8)),
        ("rounded low rank", rounded_low_rank, (3, 6, 8)),
        ("a dependent row", dependent_row, (2, 3, 4, 7, 8)),
    ]
    for n in orders
]
