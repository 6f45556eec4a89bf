"""Arrays of floats: large dense systems, and inverses whose entries decay below any double."""

from functools import partial

import numpy as np
from flint import acb_mat, arb_mat, ctx

import paradj
from bench.duel import Case, Race
from bench.settings import Settings
from bench.targets import Target

ARB_BITS = 200


def damped_chain(n: int, diagonal: complex) -> np.ndarray:
    """Each step away from the diagonal divides the inverse's entries by about `diagonal`."""
    return diagonal * np.eye(n) - np.eye(n, k=1) - np.eye(n, k=-1)


def _against_lapack(n: int, dtype: type, settings: Settings) -> Race:
    parts = np.random.default_rng(n).standard_normal((2, n + 1, n))
    rows = parts[0] + 1j * parts[1] if dtype is complex else parts[0]
    A, b = rows[:n], rows[n]
    ours = partial(paradj.solve, A, b, threads=settings.threads)
    return Race(ours, partial(np.linalg.solve, A, b), np.allclose)


def _against_arb(n: int, diagonal: complex, settings: Settings) -> Race:
    A = damped_chain(n, diagonal)
    balls = (acb_mat if A.dtype.kind == "c" else arb_mat)(A.tolist())

    def theirs() -> arb_mat | acb_mat:
        before = ctx.prec, ctx.threads
        ctx.prec, ctx.threads = ARB_BITS, settings.threads
        try:
            return balls.inv()
        finally:
            ctx.prec, ctx.threads = before

    def agree(X: np.ndarray, enclosure: arb_mat | acb_mat) -> bool:
        midpoints = [complex(x.mid()) for x in enclosure.entries()]
        return np.allclose(X.ravel(), midpoints, rtol=1e-15, atol=2.0**-150)

    return Race(partial(paradj.inv, A, threads=settings.threads), theirs, agree)


CASES = [
    *(
        Case(
            f"solve, dense {dtype.__name__}, {n}",
            "NumPy solve",
            Target(0.1),
            partial(_against_lapack, n, dtype),
        )
        for n, dtype in [(1000, float), (2000, float), (700, complex)]
    ),
    *(
        Case(
            f"inv, damped chain {n}, diagonal {diagonal}",
            f"Arb at {ARB_BITS} bits",
            Target(4),
            partial(_against_arb, n, diagonal),
        )
        for n, diagonal in [(300, 4.1), (300, 1000.1), (600, 4.1), (200, 30.1 + 7j)]
    ),
]
