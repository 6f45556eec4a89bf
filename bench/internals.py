"""The suites that look inside the compiled kernel, through its private profiling hooks."""

from collections import Counter
from collections.abc import Iterator
from functools import partial

import numpy as np

from bench import targets
from bench.check import ModularCase
from bench.report import Row, time_ratio
from bench.settings import Settings
from bench.worker import Call, Contestant, MissingError, on_threads
from paradj import _core
from paradj._bridge import binding, profiling


def _require_kernel() -> None:
    if not binding.AVAILABLE:
        raise MissingError("the compiled kernel is not built")


def _profiled(
    name: str, case: ModularCase, method: str, threads: int, schur: bool = False
) -> Contestant:
    def prepare() -> Call:
        _require_kernel()
        return Call(
            lambda: profiling.profile(case.matrix, method, threads, schur),
            lambda result: case.is_right(result.adjugate) and result.det % case.prime == case.det,
            lambda result: {key: getattr(result, key) for key in ("stages", "primes", "work")},
        )

    return Contestant(name, prepare)


def _panels(order: int) -> np.ndarray:
    """Three random matrices as the kernel lays them out: in panels, aligned to a cache line."""
    room = np.random.default_rng(0).integers(-(2**22), 2**22, 3 * order**2 + 8).astype(np.float64)
    return room[-room.ctypes.data % 64 // 8 :][: 3 * order**2].reshape(3, order // 8, order, 8)


def _products(order: int) -> list[Contestant]:
    def dgemm() -> Call:
        from threadpoolctl import threadpool_limits

        threadpool_limits(1)
        a, b, out = np.random.default_rng(0).random((3, order, order))
        return Call(
            lambda: np.matmul(a, b, out=out),
            lambda product: np.allclose(product.sum(1), a @ b.sum(1)),
        )

    def ours() -> Call:
        _require_kernel()
        panels = _panels(order)
        prime = _core.primes_covering(1, 1)[0]

        def is_right(_: None) -> bool:
            c, a, b = (np.hstack(matrix).astype(np.int64).astype(object) for matrix in panels)
            return not ((c.sum(1) - a @ b.sum(1)) % prime).any()

        return Call(partial(_core.multiply_panels, *panels), is_right)

    return [Contestant("dgemm", dgemm), Contestant("modular product", ours)]


def kernel(settings: Settings) -> Iterator[Row]:
    """each stage's share of the time, and the product's rate over that of dgemm"""
    for point in settings.select(targets.STAGES):
        case = point.case()
        for method in settings.methods or ["auto"]:
            (timing,) = settings.referee.race([_profiled(method, case, method, settings.threads)])
            primes = timing.notes[0]["primes"] if timing.ok else None
            yield Row(str(point), f"{method}: inversions", primes, timings=[timing], unit="")
            stages: Counter[str] = Counter()
            for notes in timing.notes if timing.ok else ():
                stages.update(notes["stages"])
            for stage, seconds in (+stages).items():
                share = 100 * seconds / stages.total()
                yield Row(str(point), f"{method}: {stage}", share, unit="%")

    # The product routine takes multiples of 8.
    for order in [-(-order // 8) * 8 for order in settings.orders] or targets.PRODUCT_RATE:
        pair = settings.referee.race(_products(order))
        yield time_ratio(f"product {order}, 1 thread", *pair, targets.PRODUCT_RATE.get(order))


def steps(settings: Settings) -> Iterator[Row]:
    """the paper's step over the Schur step, in work and in time on one and two threads"""
    for point in settings.select(targets.STEPS):
        case = point.case()
        timings = settings.referee.race(
            [
                _profiled(on_threads(step, threads), case, "paradj", threads, step == "Schur")
                for threads in (1, 2)
                for step in ("paper", "Schur")
            ]
        )
        yield time_ratio(point, *timings[:2], None, timings)
        yield time_ratio(point, *timings[2:], None, timings)
        if timings[0].ok and timings[1].ok:
            paper, schur = (timing.notes[0]["work"] for timing in timings[:2])
            what = f"word products: paper {paper:.3g} / Schur {schur:.3g}"
            yield Row(str(point), what, paper / schur if schur else None)
