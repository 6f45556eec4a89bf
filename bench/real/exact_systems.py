"""Exact solutions that are far shorter than Hadamard's bound, or of a matrix that fills in."""

from collections.abc import Callable
from fractions import Fraction
from functools import partial
from random import Random

import numpy as np
from flint import fmpz_mat
from scipy import sparse
from scipy.sparse.linalg import splu

import paradj
from bench.duel import Case, Race
from bench.settings import Settings
from bench.targets import Target

System = tuple[sparse.csc_array, np.ndarray]

STEP_BITS = 20


def simplex_basis(settings: Settings) -> System | None:
    """NSR8K from SPEX's examples: a size line, then triples counted from 1."""
    paths = [settings.public_file(f"NSR8K.{part}.txt") for part in ("mat", "rhs")]
    if not all(paths):
        return None
    lines = np.loadtxt(paths[0], dtype=np.int64)
    A = sparse.csc_array((lines[1:, 2], tuple(lines[1:, :2].T - 1)), shape=lines[0, :2])
    return A, np.loadtxt(paths[1], skiprows=1, dtype=np.int64)


def random_network(n: int, settings: Settings) -> System:
    """Each row has a heavy diagonal, and three more entries anywhere."""
    random = np.random.default_rng(n)
    places = np.repeat(np.arange(n), 3), random.integers(0, n, 3 * n)
    links = sparse.csc_array((random.choice([-1, 1], 3 * n), places), shape=(n, n))
    return (links + 4 * sparse.eye_array(n, dtype=np.int64)).tocsc(), random.integers(-9, 10, n)


def grid(k: int, settings: Settings) -> System:
    path = sparse.diags_array([-1, 2, -1], offsets=[-1, 0, 1], shape=(k, k), dtype=np.int64)
    return sparse.kronsum(path, path).tocsc(), np.random.default_rng(k).integers(-9, 10, k * k)


def numeric_lifting(A: sparse.csc_array, b: np.ndarray) -> tuple[np.ndarray, int]:
    """Return numerators and their denominator, from `splu` and integer residuals (Wan's method).

    The precision doubles until the fractions that it suggests solve the system.
    """
    factors, residual = splu(A.astype(float)), b
    scaled, bits, wanted = np.zeros(len(b), object), 0, 8 * STEP_BITS
    while True:
        digits = []
        while bits + STEP_BITS * len(digits) < wanted:
            digits.append(np.rint(factors.solve(residual * 2.0**STEP_BITS)).astype(np.int64))
            residual = (residual << STEP_BITS) - A @ digits[-1]
        scaled = (scaled << (wanted - bits)) + _joined(digits)
        bits, wanted = wanted, 2 * wanted
        if found := _as_fractions(A, b, scaled, bits):
            return found


def _joined(digits: list[np.ndarray]) -> np.ndarray:
    if len(digits) == 1:
        return digits[0].astype(object)
    half = len(digits) // 2
    return (_joined(digits[:-half]) << STEP_BITS * half) + _joined(digits[-half:])


def _as_fractions(
    A: sparse.csc_array, b: np.ndarray, scaled: np.ndarray, bits: int
) -> tuple[np.ndarray, int] | None:
    unit, longest, denominator = 1 << bits, 1 << (bits // 2 - STEP_BITS), 1
    for x in scaled:
        if (x * denominator + (longest << STEP_BITS)) % unit > longest << STEP_BITS + 1:
            fraction = Fraction(x * denominator, unit).limit_denominator(longest)
            if (denominator := denominator * fraction.denominator) > longest:
                return None
    numerators = (scaled * denominator + unit // 2) >> bits
    rows = A.tocsr()
    sums = np.add.reduceat(rows.data.astype(object) * numerators[rows.indices], rows.indptr[:-1])
    return (numerators, denominator) if (sums == b.astype(object) * denominator).all() else None


def _against_numeric_lifting(
    build: Callable[[Settings], System | None], settings: Settings
) -> Race | None:
    def agree(ours: np.ndarray, theirs: tuple[np.ndarray, int]) -> bool:
        pairs = zip(ours, theirs[0], strict=True)
        return all(x.numerator * theirs[1] == y * x.denominator for x, y in pairs)

    if (system := build(settings)) is None:
        return None
    ours = partial(paradj.solve, *system, threads=settings.threads)
    return Race(ours, partial(numeric_lifting, *system), agree)


def _short_solution(n: int, bits: int, settings: Settings) -> Race:
    random = Random(n)
    A = fmpz_mat(n, n, [random.getrandbits(bits) for _ in range(n * n)])
    b = A * fmpz_mat(n, 1, [random.randint(-99, 99) for _ in range(n)])
    ours = partial(paradj.solve, A, b, threads=settings.threads)
    return Race(ours, partial(A.solve, b), lambda x, y: x == y)


CASES = [
    *(
        Case(
            f"solve, exact, {name}",
            "numeric lifting",
            Target(2),
            partial(_against_numeric_lifting, build),
        )
        for name, build in [
            ("simplex basis 5387", simplex_basis),
            ("random network 2000", partial(random_network, 2000)),
            ("grid 50 × 50", partial(grid, 50)),
        ]
    ),
    *(
        Case(
            f"solve, short solution, {n}, {bits} bits",
            "python-flint",
            Target(2),
            partial(_short_solution, n, bits),
        )
        for n, bits in [(30, 10_000), (100, 1000), (8, 100_000)]
    ),
]
