"""Steps over each cut-off of each ring: one more row, bit, degree or symbol must cost little."""

from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise
from math import factorial
from typing import NamedTuple

from bench.contestants import ours
from bench.families import Point
from bench.report import Row, time_ratio
from bench.settings import Settings
from bench.targets import Target

STEP = Target(1.5, at_most=True)


def integer_work(point: Point) -> float:
    """n³ products for each word of the determinant, and a quadratic reconstruction."""
    return point.order**4 * point.bits**2


def residue_work(point: Point) -> float:
    """n³ products for each working prime."""
    return point.order**3 * (point.bits // 12 + 1)


def pencil_work(point: Point) -> float:
    return point.order * integer_work(point)


class Steps(NamedTuple):
    """Neighbouring inputs, in rising order. `work` grows as the cost of one algorithm would.

    Where a cut-off comes from a cost model, and so moves with the CPU, they span its range.
    """

    points: Sequence[Point]
    work: Callable[[Point], float] = integer_work


def orders(family: str, sizes: Sequence[int], bits: int = 8, call: str = "adjugate") -> list[Point]:
    return [Point(family, n, bits, call, int(call == "solve")) for n in sizes]


def lengths(family: str, n: int, sizes: Sequence[int], call: str = "adjugate") -> list[Point]:
    return [Point(family, n, bits, call, int(call == "solve")) for bits in sizes]


STEPS = [
    # Integers: words, minors, primes and lifting, by order and by length.
    Steps(orders("dense", range(4, 13))),
    Steps(orders("dense", range(4, 10), 256)),
    Steps(orders("dense", [*range(18, 23), *range(24, 88, 4)])),
    Steps(orders("rank-n-1", range(18, 23))),
    Steps(orders("dense", [*range(4, 18), *range(20, 44, 4)], call="det")),
    Steps(orders("dense", [*range(4, 18), *range(20, 44, 4)], call="solve")),
    Steps(lengths("dense", 5, [12, 14, 16, 20, 24, 28])),
    Steps(lengths("dense", 7, [76, 84])),
    Steps(lengths("dense", 7, [1000, 1050])),
    Steps(lengths("dense", 7, [49000, 51000])),
    Steps(lengths("dense", 8, [70000, 74000])),
    Steps(lengths("dense", 16, [46, 50, 54, 62, 66])),
    Steps(lengths("dense", 80, [152, 168])),
    Steps(lengths("dense", 8, [9000, 9400])),
    Steps(lengths("dense", 8, [24000, 25000])),
    Steps([Point("dense", 128, 8, "solve", k) for k in (1, 2, 3, 4, 6, 8)], lambda p: p.columns),
    # Dense polynomials: minors against evaluation, and the three kinds of points.
    Steps(orders("poly-degree-8", range(2, 11)), lambda p: p.order**4),
    Steps(orders("poly-degree-1000", range(3, 7)), lambda p: p.order**4),
    Steps(orders("poly-mod-prime", range(3, 13), 61), lambda p: p.order**4),
    Steps(lengths("poly-degree-8", 12, [48, 54, 60, 66])),
    Steps(lengths("poly-mod-prime", 16, [7, 8, 23, 25, 31, 61])),
    # Sparse polynomials: minors at once, minors after a forecast, and Kronecker's substitution.
    Steps(orders("mpoly-symbols", range(3, 8)), lambda p: factorial(p.order + 1)),
    Steps(orders("mpoly-linear-2", range(3, 11)), lambda p: p.order**5),
    Steps(orders("mpoly-linear-4", range(4, 11)), lambda p: p.order**8),
    # Algebraic numbers: polynomials against primes, and plain points against split primes.
    Steps(orders("square-roots", range(5, 11), 2), lambda p: p.order**2 * min(2**p.order, 256)),
    Steps(orders("quintic-field", [2, 3, 4, 5, *range(16, 41, 4)]), lambda p: p.order**4),
    # Finite fields: threads, shared elements, the look for sparsity, and prime fields as residues.
    Steps(orders("fq-2^8", [*range(6, 20, 2), 24, 32, 48, 64, 65]), lambda p: p.order**3),
    Steps(orders("fq-65521^2", [64, 65], call="det"), lambda p: p.order**3),
    Steps(orders("fq-65521", [48, 49]), lambda p: p.order**3),
    # Floats: a further panel of columns, other threads, and a second step of refinement.
    Steps(orders("float64", [*range(5, 11), 16, 17, 24, 25, 32, 33]), lambda p: p.order**3),
    Steps(orders("float64", range(96, 257, 32)), lambda p: p.order**3),
    Steps(orders("complex128", [*range(2, 11), 16, 17]), lambda p: p.order**3),
    # Residues: integers, scalars and planes by order; one plane, one limb and more by length.
    Steps(orders("mod-2^61-1", [*range(16, 72, 8), 128, 136]), residue_work),
    Steps(orders("mod-2^61-1", range(32, 112, 16), call="det"), residue_work),
    Steps(orders("mod-2^127-1", [4, 5, 6, *range(8, 40, 4), 322, 323]), residue_work),
    Steps(orders("mod-prime", [4, 5, 6, 8, 12, 16, 20, 24], 2000), residue_work),
    Steps(lengths("mod-prime", 128, [25, 31, 33, 43, 45, 62, 64, 65]), residue_work),
    # Stacks of floats: minors in lanes, then from a table, then one matrix at a time.
    Steps(orders("stack-float64", range(2, 11)), lambda p: p.order**4),
    # Pencils: evaluation gives way to the characteristic polynomial, and digits to primes.
    Steps(orders("poly-characteristic", range(5, 9)), pencil_work),
    Steps(orders("poly-pencil", range(5, 9), call="det")),
    Steps(orders("poly-pencil", [31, 32]), pencil_work),
    Steps(lengths("poly-characteristic", 32, [26, 28]), pencil_work),
]


def cliffs(settings: Settings) -> Iterator[Row]:
    """the worst step in time between neighbouring inputs, beyond the growth of the work"""
    for points, work in STEPS:
        if settings.families and points[0].family not in settings.families:
            continue
        timings = settings.referee.race(
            [ours(point.case(), "auto", settings.threads, str(point)) for point in points]
        )
        rows = []
        for (small, before), (large, after) in pairwise(zip(points, timings, strict=True)):
            row = time_ratio(f"{points[0]} to {points[-1]}", after, before, STEP, timings)
            if row.value:  # A fall is a cliff too, seen from the other side.
                row.value = max(row.value * work(small) / work(large), 1 / row.value)
            rows.append(row)
        yield max(rows, key=lambda row: row.value or float("inf"))
