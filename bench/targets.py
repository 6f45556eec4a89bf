"""Every target, and the inputs of every suite. None marks a figure that has no target."""

from typing import NamedTuple

from bench.families import Point
from bench.rings import integers


class Target(NamedTuple):
    bound: float
    at_most: bool = False

    def is_met(self, value: float) -> bool:
        return value <= self.bound if self.at_most else value >= self.bound

    def __str__(self) -> str:
        return f"{'≤' if self.at_most else '≥'} {self.bound:g}"


# The fastest peer's time over that of "auto", on two threads.
DENSE = {
    Point("dense", 4): Target(1),
    Point("dense", 8): Target(1),
    Point("dense", 16): Target(3),
    Point("dense", 32): Target(10),
    Point("dense", 64): Target(15),
    Point("dense", 128): Target(20),
    Point("dense", 256): Target(25),
    Point("dense", 512): Target(35),
    Point("dense", 128, 64): Target(10),
    Point("dense", 32, 1024): Target(5),
    Point("dense", 16, 16384): Target(2),
    Point("dense", 4, 262144): Target(1),
}
ANY_FAMILY = Target(1)
_ORDERS = {"pascal": 100, "vandermonde": 60, "tridiagonal": 300, "long-entry": 64, "long-row": 64}
STRUCTURED = {
    Point(family, _ORDERS.get(family, 128)): ANY_FAMILY
    for family in integers.FAMILIES
    if family not in ("dense", "trefethen", "grid")
} | {Point("trefethen", 300): Target(3)}
RINGS = {
    **{Point("sympy-integers", order): Target(1) for order in (2, 3, 4)},
    Point("sympy-integers", 64): Target(100),
    Point("sympy-hilbert", 32): Target(50),
    Point("sympy-characteristic", 24): Target(10),
    Point("sympy-gaussian", 16): Target(5),
    Point("square-roots", 12, 2): Target(1),
    Point("square-roots", 22, 2): Target(2),
    Point("quintic-field", 24): Target(2),
    Point("octic-field", 24): Target(1),
    Point("sympy-linear-forms", 6): Target(2),
    **{Point("sympy-symbols", order): Target(1) for order in (2, 3, 4)},
    Point("sympy-symbols", 6): Target(2),
    Point("sympy-diagonal", 10): Target(1),
    Point("sympy-block-diagonal", 10): Target(1),
    Point("poly-characteristic", 48): Target(5),
    Point("poly-characteristic", 100): Target(8),
    Point("mod-65521", 512): Target(4),
    Point("poly-degree-8", 32): Target(8),
    Point("poly-mod-65521", 32): Target(50),
    Point("poly-mod-prime", 32, 61): Target(5),
    Point("poly-degree-1000", 4): Target(1),
    Point("mpoly-symbols", 8): Target(1),
    Point("mpoly-linear-3", 10): Target(3),
    **{Point(f"{kind}-2^8", 200): Target(3) for kind in ("fq", "galois")},
    **{Point(f"{kind}-65521^2", 100): Target(3) for kind in ("fq", "galois")},
    **{Point(f"fq-{name}", 100): Target(1) for name in ("3^5", "2^16")},
    **{Point(f"fq-{name}", 60): Target(1) for name in ("2^128", "p61^2", "p61^3")},
    **{Point(f"fq-{name}", 40): Target(1) for name in ("p255^2", "p255^3")},
    Point("fq-65521", 200): Target(1),
    Point("mod-2^31-1", 512): Target(5),
    Point("mod-2^61-1", 512): Target(4),
    Point("mod-2^127-1", 400): Target(4),
    Point("mod-2^255-19", 230): Target(3),
    Point("mod-2^64", 128): Target(3),
    Point("mod-10^40", 128): Target(3),
    Point("mod-10^40-no-inverse", 128): None,
    Point("rational", 64): Target(1),
    Point("rational-hilbert", 64): Target(1),
    **{Point("float64", order): Target(8) for order in (64, 200)},
    Point("complex128", 64): Target(8),
    Point("stack", 4): Target(3),
    Point("stack-float64", 3): Target(2),
    Point("stack-float64", 4): Target(1),
    **{Point(family, n): Target(1) for family in ("stack-float32", "stack-rigid") for n in (3, 4)},
    **{
        Point("stack-float64", 4, call=call, columns=int(call == "solve")): Target(1)
        for call in ("det", "inv", "solve")
    },
}


def _det(family: str, order: int, bits: int = 8) -> Point:
    return Point(family, order, bits, "det")


def _solve(order: int, bits: int = 8, columns: int = 1) -> Point:
    return Point("dense", order, bits, "solve", columns)


def _on_sympy(call: str) -> dict[Point, Target]:
    return {
        Point(family, order, call=call, columns=int(call == "solve")): Target(1)
        for family in ("sympy-integers", "sympy-rationals")
        for order in (2, 3, 4, 8, 16, 32, 64)
    }


OVER_BAND_ELIMINATION = Target(2)
DET = {
    _det("dense", 8): Target(0.8),
    _det("dense", 32): Target(2),
    _det("dense", 128): Target(8),
    _det("dense", 512): Target(10),
    _det("dense", 1024): Target(10),
    _det("dense", 128, 64): Target(5),
    _det("dense", 16, 16384): Target(2),
    **{_det(point.family, point.order): Target(2) for point in STRUCTURED},
    _det("grid", 900): Target(2),
    _det("band", 800): OVER_BAND_ELIMINATION,
    _det("band-shuffled", 800): OVER_BAND_ELIMINATION,
    **_on_sympy("det"),
}
SOLVE = {
    _solve(32): Target(2),
    _solve(128): Target(6),
    _solve(512): Target(12),
    _solve(128, 64): Target(6),
    **{_solve(256, columns=2**k): Target(6) for k in range(9)},
    **_on_sympy("solve"),
}
INV = {
    **{Point("dense", order, call="inv"): None for order in (128, 256)},
    **{point: Target(30 if point.order == 64 else 1) for point in _on_sympy("inv")},
}
# The time of the inverse over that of our own adjugate.
INV_OVER_ADJUGATE = {Point("dense", n, call="inv"): Target(2.5, at_most=True) for n in (128, 256)}

OVER_PEERS = DENSE | STRUCTURED | RINGS | DET | SOLVE | INV


def over_peers(point: Point) -> Target | None:
    if point.file:
        return OVER_BAND_ELIMINATION if point.call == "det" else ANY_FAMILY
    return OVER_PEERS.get(point)


QUICK = [
    *(Point("dense", order) for order in (4, 8, 16, 32, 64, 128)),
    Point("pascal", 32),
    Point("laplacian", 32),
    Point("sympy-gaussian", 16),
]

# The time of "auto" over that of the best named method. Most of the structured families have a
# short determinant or many invariant factors, where the outer product does not pay.
AUTO_OVER_BEST = Target(1.15, at_most=True)
METHOD_GRID = [
    *(point for point in DENSE if point.order <= 256),
    Point("dense", 7, 1024),
    Point("dense", 8, 1024),
    Point("dense", 8, 16384),
    Point("dense", 32, 64),
    *STRUCTURED,
]

# The seconds for each of adjugate, det, inv and solve under patch_sympy(form="auto").
SYMBOLIC = dict.fromkeys(
    (
        *("pendulum-5", "pendulum-8", "robot-arm", "long-entries", "normal-equations"),
        *("rlc-ladder-5", "gaussian-kernel", "resolvent-16", "spring-chain-8", "kerr-metric"),
        "inverse-distances",
    ),
    Target(5, at_most=True),
)
SYMBOLIC_TIME_LIMIT = 6
# The time of SymPy's own inv() over that under the patch.
INV_OVER_UNPATCHED = dict.fromkeys(("normal-equations", "rlc-ladder-5", "resolvent-16"), Target(50))

# Our own times against each other.
TWO_THREADS = {Point("dense", 128): Target(1.6)}
PADDING = {Point("dense", 64): Target(2, at_most=True)}
LISTS = {Point("dense", order): Target(1.3, at_most=True) for order in (64, 128, 256)}
SINGULAR = {Point("dense", order): Target(3) for order in (128, 256)}
SINGULAR_FAMILIES = ("laplacian", "rank-n-1", "rank-n-2", "rank-half")

# Default threads over one thread on busy cores, and over all threads on idle ones.
SHARING = [Point("dense", 64), Point("dense", 128)]
SHARED_OVER_ONE_THREAD = Target(1.5, at_most=True)
ALONE_OVER_ALL_THREADS = Target(1.15, at_most=True)

# Peak memory over the result's size.
MEMORY = {
    Point("dense", 256): None,
    Point("dense", 512): Target(2.5, at_most=True),
    Point("dense", 1024): Target(1.5, at_most=True),
}

# By kind of CPU: the time of commit 3a9ad35 over ours, and ours over that of copying the result.
_REBUILT = [Point("dense", n, bits) for n, bits in ((128, 8), (512, 8), (128, 64), (32, 1024))]
OVER_BASELINE: dict[str, dict[Point, Target | None]] = {
    # IFMA is not the default at the sizes of the last two.
    "ifma": dict.fromkeys(_REBUILT[:2], Target(1.8)) | dict.fromkeys(_REBUILT[2:], Target(1.15)),
    "other": dict.fromkeys(_REBUILT, Target(1.15)),
}
OVER_COPY: dict[str, dict[Point, Target | None]] = {
    "ifma": {Point("dense", 512): Target(3, at_most=True)},
    "other": {Point("dense", 512): None},
}

STAGES = [Point("dense", 128), Point("dense", 512), Point("dense", 32, 1024)]

# The time of PARI's A^-1 over that of method="paradj", on two threads.
RECURSION = {Point("dense", n): Target(ratio) for n, ratio in ((64, 3), (128, 3), (256, 2))}

STEPS = [
    *(Point("dense", order) for order in (16, 64, 128)),
    Point("dense", 16, 1024),
    Point("dense", 8, 16384),
    Point("dense", 4, 262144),
]

# Two one-thread Dask workers over two local threads, and a streamed result over a worker's memory.
CLUSTER = {Point("dense", 768): Target(1.5, at_most=True), Point("rank-n-1", 768): None}
STREAMED = {Point("dense", 1024): Target(3)}
WORKER_MEMORY_BYTES = 450 * 10**6
PROJECTED_ORDER, PROJECTED_WORKERS = 4096, (16, 64)
# The projected serial share on the most workers.
SERIAL_PERCENT = dict.fromkeys(CLUSTER, Target(20, at_most=True))
