"""Finite fields against the specialists, each on its own matrix type and by its fastest route."""

from collections.abc import Callable, Iterator
from functools import cache, partial
from importlib.util import find_spec
from random import Random
from time import sleep
from typing import Any

import numpy as np
from flint import nmod_mat

import paradj
from bench.duel import Case, Race, measure
from bench.peers import specialists
from bench.peers.specialists import Field, Route
from bench.report import Row, show_bytes
from bench.rings.residues import prime_of, reduced
from bench.settings import Settings
from bench.stopwatch import Sampler, sampler
from bench.targets import Target
from bench.worker import Call, Contestant

LARGE_ORDER = 16_384
REST_SECONDS = 0.15
"""Idle threads spin for less than this, so after it they take no time from the other side."""


@cache
def _galois_field(order: int) -> tuple[Any, Field]:
    import galois

    GF = galois.GF(order)
    return GF, Field(order) if GF.degree == 1 else Field(int(GF.irreducible_poly), is_binary=True)


def invertible(order: int, n: int, det: Callable[[np.ndarray], object]) -> np.ndarray:
    """Draw uniform entries until the matrix is not singular."""
    random = np.random.default_rng(n)
    while True:
        A = random.integers(0, order, (n, n), np.min_scalar_type(order - 1))
        if det(A):
            return A


def lights_out(k: int) -> tuple[Any, np.ndarray]:
    """A press toggles a light of a k × k board and its neighbours. All the lights are on."""
    from scipy import sparse

    path = sparse.diags_array([1, 1], offsets=[-1, 1], shape=(k, k), dtype=int)
    A = sparse.kronsum(path, path) + sparse.eye_array(k * k, dtype=int)
    return A.tocsr(), np.ones(k * k, int)


def can_race(peer: str, settings: Settings, *modules: str) -> bool:
    return (
        peer in settings.peers and specialists.is_installed(peer) and all(map(find_spec, modules))
    )


def _peer_det(peer: str, field: Field, A: np.ndarray) -> int:
    route = specialists.routes(peer, "det", field, A)[0]
    route.run()
    return route.result()


def _integers(result: Any) -> np.ndarray:
    if hasattr(result, "entries"):
        return np.array([int(x) for x in result.entries()], object)
    return np.ravel(np.asarray(result) if np.ndim(result) else int(result))


def rested(run: Callable[[], None]) -> Sampler:
    def sample(duration: float) -> float:
        sleep(REST_SECONDS)
        seconds = sampler(run)(duration)
        sleep(REST_SECONDS)
        return seconds

    return sample


def _race(ours: Callable[[], Any], routes: list[Route]) -> Race:
    best = specialists.fastest(routes)

    def agree(result: Any, _: None) -> bool:
        return np.array_equal(_integers(result), _integers(best.result()))

    return Race(ours, best.run, agree, rested(best.run), best.name)


def _on_galois(peer: str, call: str, order: int, n: int, settings: Settings) -> Race | None:
    if not can_race(peer, settings, "galois"):
        return None
    GF, field = _galois_field(order)
    operands = [invertible(order, n, partial(_peer_det, peer, field))]
    if call == "solve":
        operands.append(np.random.default_rng(0).integers(0, order, (n, 1)))
    ours = partial(getattr(paradj, call), *map(GF, operands), threads=settings.threads)
    # Over GF(2), the adjugate of a non-singular matrix is its inverse.
    job = "inv" if (call, order) == ("adjugate", 2) else call
    return _race(ours, specialists.routes(peer, job, field, *operands, threads=settings.threads))


def _on_flint(call: str, bits: int, n: int, settings: Settings) -> Race | None:
    if not can_race("ntl", settings):
        return None
    p, random = prime_of(bits), Random(n)
    widths = (n, 1) if call == "solve" else (n,)
    lists = [[[random.randrange(p) for _ in range(k)] for _ in range(n)] for k in widths]
    ours = partial(getattr(paradj, call), *(reduced(M, p) for M in lists), threads=settings.threads)
    arrays = (np.array(M, object) for M in lists)
    return _race(ours, specialists.routes("ntl", call, Field(p), *arrays, threads=settings.threads))


def _lights_out(k: int, settings: Settings) -> Race | None:
    if not can_race("m4ri", settings, "scipy"):
        return None
    A, b = lights_out(k)
    ours = partial(paradj.solve, A, b, modulus=2, threads=settings.threads)
    dense = A.astype(np.uint8).toarray()
    return _race(ours, specialists.routes("m4ri", "solve", Field(2), dense, b[:, None]))


def _integer_array(p: int, n: int, settings: Settings) -> Race:
    A = np.random.default_rng(n).integers(0, p, (n, n))
    ours = partial(paradj.det, A, modulus=p, threads=settings.threads)
    theirs = partial(paradj.det, nmod_mat(A.tolist(), p), threads=settings.threads)
    return Race(ours, theirs, lambda x, y: int(x) == int(y))


def _large_inverse(label: str, n: int, settings: Settings) -> Iterator[Row]:
    """Measure in a process of its own, and check A·X·V = V on 64 random columns."""

    def prepare() -> Call:
        A = invertible(2, n, partial(_peer_det, "m4ri", Field(2)))
        V = np.random.default_rng().integers(0, 2**64, n, np.uint64)

        def times(M: np.ndarray, words: np.ndarray) -> np.ndarray:
            return np.array([np.bitwise_xor.reduce(words * row) for row in np.asarray(M)])

        run = partial(paradj.inv, A.view(_galois_field(2)[0]), threads=settings.threads)
        return Call(run, lambda X: np.array_equal(times(A, times(X, V)), V))

    if not can_race("m4ri", settings, "galois"):
        yield Row(label, "a peer is missing", None)
        return
    (timing,) = timings = settings.referee.race([Contestant("paradj", prepare)])
    if not timing.ok:
        yield Row(label, f"our time: {timing.status}", None, timings=timings)
        return
    yield Row(label, "our time", timing.seconds, timings=timings, unit=" s")
    if timing.peak_bytes is not None:
        what = f"peak memory: {show_bytes(timing.peak_bytes)} / result: {show_bytes(n * n)}"
        yield Row(label, what, timing.peak_bytes / n**2)


CASES = [
    *(
        Case(
            f"{call}, GF({name}), {n}",
            peer,
            Target(bound) if bound and call in ("inv", "adjugate") else None,
            partial(_on_galois, peer, call, order, n),
        )
        for name, order, n, peer, bound in [
            ("2", 2, 4096, "m4ri", 1.5),
            ("4", 4, 1000, "m4rie", 1.5),
            ("2^8", 2**8, 500, "m4rie", 4),
            ("251", 251, 1000, "fflas", 1.5),
            ("2^16", 2**16, 300, "m4rie", None),
            ("3", 3, 1000, "fflas", None),
            ("65521", 65521, 1000, "fflas", None),
        ]
        for call in ["adjugate"] * (order == 2) + ["inv", "det", "solve"]
    ),
    Case("solve, lights out 70 × 70", "m4ri", Target(1), partial(_lights_out, 70)),
    Case(
        "det, integer array mod 65521, 1000",
        "paradj on nmod_mat",
        Target(0.8),
        partial(_integer_array, 65521, 1000),
    ),
    *(
        Case(f"{call}, {bits}-bit prime, {n}", "ntl", None, partial(_on_flint, call, bits, n))
        for bits, n in [(60, 500), (256, 200)]
        for call in ("inv", "det", "solve")
    ),
]


def fields(settings: Settings) -> Iterator[Row]:
    """finite fields against M4RI, M4RIE, FFLAS-FFPACK and NTL"""

    def is_wanted(label: str) -> bool:
        return all(word in label for word in settings.matching)

    # This comes first, so that its process is forked before any threads have started.
    if is_wanted(label := f"inv, GF(2), {LARGE_ORDER}"):
        yield from _large_inverse(label, LARGE_ORDER, settings)
    yield from (measure(case, settings) for case in CASES if is_wanted(case.label))
