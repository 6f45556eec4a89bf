"""rank, rref and nullspace of dense matrices, each against the fastest routine of its peers."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
from flint import fmpq_mat, fmpz_mat

import paradj
from bench.duel import Case, Race, measure
from bench.fields import can_race, rested
from bench.peers import iml, pari, specialists
from bench.peers.specialists import Field
from bench.report import Row
from bench.settings import Settings
from bench.stopwatch import sampler
from bench.targets import Target

CALLS = "rank", "nullspace", "rref"
# PARI and IML have no reduced form. Their nullspace, which holds the same numbers, stands for it.
_IN_PARI = {"rank": "matrank(A)", "nullspace": "matker(A, 1)", "rref": "matker(A)"}
TRIAL_SECONDS = 3


def integer_matrix(height: int, width: int, rank: int) -> np.ndarray:
    """Draw 4-bit entries, or for a lower rank the product of two such matrices."""
    draw = partial(np.random.default_rng(height).integers, -15, 16)
    if rank == min(height, width):
        return draw((height, width))
    return draw((height, rank)) @ draw((rank, width))


def agrees_with_flint(call: str, A: Any, ours: Any) -> bool:
    """For any of python-flint's matrices. A nullspace is checked by its product and its rank."""
    reduced, *scale, rank = A.rref()
    if call == "rank":
        return bool(ours == rank)
    if call == "rref":
        return bool(ours[0] == (fmpq_mat(reduced) / scale[0] if scale else reduced))
    return not any((A * ours).entries()) and ours.rank() == ours.ncols() == A.ncols() - rank


def _integers(call: str, shape: tuple[int, int, int], settings: Settings) -> Race:
    array = integer_matrix(*shape)
    A = fmpz_mat(array.tolist())
    peers = {f"python-flint {call}": sampler(getattr(A, call))}
    if "iml" in settings.peers and iml.version():
        peers["IML nullspaceLong"] = iml.nullspace_sampler(array, settings.threads)
    if "pari" in settings.peers and pari.version():
        gp = pari.Session(settings.threads)  # It ends when its input is closed, with the sampler.
        gp.run(pari.assignment("A", A), f"X = alarm({TRIAL_SECONDS}, {_IN_PARI[call]});")
        if gp.ask('print(type(X) == "t_ERROR")') == [0]:
            peers[f"PARI {_IN_PARI[call]}"] = partial(gp.seconds_of, _IN_PARI[call])
    best = min(peers, key=lambda name: peers[name](0.002))
    ours = partial(getattr(paradj, call), A, threads=settings.threads)
    return Race(ours, lambda: None, lambda x, _: agrees_with_flint(call, A, x), peers[best], best)


def _residues(peer: str, call: str, p: int, n: int, settings: Settings) -> Race | None:
    """The last tenth of the rows are sums of two others, so that there is a nullspace to find."""
    if not can_race(peer, settings, "galois"):
        return None
    import galois

    A, lost = np.random.default_rng(n).integers(0, p, (n, n)), n // 10
    A[-lost:] = (A[:lost] + A[lost : 2 * lost]) % p
    best = specialists.fastest(
        specialists.routes(peer, call, Field(p), A, threads=settings.threads)
    )

    def agree(ours: Any, _: None) -> bool:
        theirs = best.result()
        if call != "nullspace":
            return np.array_equal(
                ours if call == "rank" else np.asarray(ours[0])[: len(theirs)], theirs
            )
        N = np.asarray(ours).astype(float)  # The sums stay below n·p², and so are exact.
        return N.shape == theirs.shape and not (A @ N % p).any() and paradj.rank(ours) == N.shape[1]

    ours = partial(getattr(paradj, call), galois.GF(p)(A), threads=settings.threads)
    return Race(ours, best.run, agree, rested(best.run), best.name)


CASES = [
    *(
        Case(
            f"{call}, integers, {m} × {n} of rank {r}",
            "",
            Target(10),
            partial(_integers, call, (m, n, r)),
        )
        for m, n, r in [(400, 402, 400), (200, 300, 200), (200, 200, 100)]
        for call in CALLS
    ),
    *(
        Case(f"{call}, GF({p}), {n}", peer, Target(1.5), partial(_residues, peer, call, p, n))
        for p, n, peer in [(65521, 1000, "fflas"), (2, 4096, "m4ri")]
        for call in CALLS
    ),
]


def echelon(settings: Settings) -> Iterator[Row]:
    """rank, nullspace and rref against python-flint, PARI, IML, FFLAS-FFPACK and M4RI"""
    wanted = (case for case in CASES if all(word in case.label for word in settings.matching))
    return (measure(case, settings) for case in wanted)
