"""Sparse systems of floats, against refinement that gets the same doubles but proves nothing."""

from collections.abc import Callable
from functools import partial
from itertools import pairwise, product
from math import fsum

import numpy as np
from scipy import sparse
from scipy.io import mmread
from scipy.sparse.linalg import splu

import paradj
from bench.duel import Case, Race
from bench.settings import Settings
from bench.targets import Target

System = tuple[sparse.csc_array, np.ndarray]

MOST_STEPS = 40


def crystal_growth(settings: Settings) -> System | None:
    """cryg2500 from the SuiteSparse collection, which is very badly scaled."""
    path = settings.public_file("cryg2500.mtx")
    return (sparse.csc_array(mmread(path)), np.ones(2500)) if path else None


def stiffness(shape: tuple[int, int, int], settings: Settings) -> System:
    """A truss with bars along the edges and face diagonals of a lattice, clamped at one end."""
    random = np.random.default_rng(shape)
    nodes = np.array(list(product(*map(range, shape))))
    places = nodes + random.uniform(-0.2, 0.2, nodes.shape)
    first, second = np.nonzero(np.triu(((nodes[:, None] - nodes) ** 2).sum(2) <= 2, 1))
    directions = (places[first] - places[second]) * 10 ** random.uniform(0, 2, (len(first), 1))
    columns = 3 * np.column_stack([first, second]).repeat(3, 1) + [0, 1, 2, 0, 1, 2]
    entries = np.hstack([directions, -directions]).ravel(), columns.ravel()
    strains = sparse.csr_array((*entries, 6 * np.arange(len(first) + 1)))
    free = strains[:, 3 * shape[1] * shape[2] :]
    K = free.T @ free
    return sparse.csc_array((K + K.T) / 2), random.normal(size=K.shape[0])


def supply_chain(n: int, settings: Settings) -> System:
    """Leontief's I - T, whose coefficients span six decades, and a demand for one product."""
    random = np.random.default_rng(1)
    places = (n * random.random(10 * n) ** 4).astype(int), np.repeat(np.arange(n), 10)
    T = sparse.coo_array((0.09 * 10.0 ** (-6 * random.random(10 * n)), places), shape=(n, n))
    return (sparse.eye_array(n) - T).tocsc(), (np.arange(n) == n // 2).astype(float)


def grid(k: int, settings: Settings) -> System:
    path = sparse.diags_array([-1.0, 2.0, -1.0], offsets=[-1, 0, 1], shape=(k, k))
    return sparse.kronsum(path, path).tocsc(), np.random.default_rng(k).normal(size=k * k)


def band(n: int, half_width: int, kind: type, settings: Settings) -> System:
    """Random entries, of which those on the diagonal are larger but do not dominate."""
    random, offsets = np.random.default_rng(n), range(-half_width, half_width + 1)

    def draw(count: int) -> np.ndarray:
        return random.normal(size=count * np.dtype(kind).itemsize // 8).view(kind)

    lines = [draw(n - abs(k)) + 4 * (k == 0) for k in offsets]
    return sparse.diags_array(lines, offsets=offsets).tocsc(), draw(n)


def refinement(A: sparse.csc_array, b: np.ndarray) -> np.ndarray:
    """Add corrections from `splu` and exact residuals, until the doubles no longer change.

    The products are split without error as Dekker does, and `fsum` adds each row.
    """
    factors, rows = splu(A), A.tocsr()
    if A.dtype.kind == "c":
        rows = sparse.kron(A.real, np.eye(2)) + sparse.kron(A.imag, [[0, -1], [1, 0]])
        rows = rows.tocsr()
    a, (a_high, a_low) = -rows.data, _halves(-rows.data)
    spans, right = list(pairwise((2 * rows.indptr).tolist())), b.view(float).tolist()
    x = factors.solve(b)
    for _ in range(MOST_STEPS):
        y = x.view(float)[rows.indices]
        (high, low), products = _halves(y), a * y
        errors = a_high * high - products + a_high * low + a_low * high + a_low * low
        terms = np.column_stack([products, errors]).ravel().tolist()
        r = [fsum([c, *terms[i:j]]) for c, (i, j) in zip(right, spans, strict=True)]
        before, x = x, x + factors.solve(np.array(r).view(b.dtype))
        if (x == before).all():
            break
    return x


def _halves(x: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    scaled = x * (2**27 + 1)
    high = scaled - (scaled - x)
    return high, x - high


def _race(build: Callable[[Settings], System | None], settings: Settings) -> Race | None:
    def agree(ours: np.ndarray, theirs: np.ndarray) -> bool:
        """Refinement in one word may leave a component that is near a tie on the wrong side."""
        return np.allclose(ours, theirs, rtol=1e-12, atol=0) and (ours == theirs).mean() > 0.99

    if (system := build(settings)) is None:
        return None
    ours = partial(paradj.solve, *system, threads=settings.threads)
    return Race(ours, partial(refinement, *system), agree)


CASES = [
    Case(f"solve, sparse floats, {name}", "refinement", target, partial(_race, build))
    for name, build, target in [
        ("crystal growth 2500", crystal_growth, Target(0.5)),
        ("stiffness 2016", partial(stiffness, (29, 6, 4)), Target(0.5)),
        ("supply chain 2000", partial(supply_chain, 2000), Target(1)),
        ("grid 200 × 200", partial(grid, 200), Target(1)),
        ("complex tridiagonal 500", partial(band, 500, 1, complex), None),
        ("band 100,000", partial(band, 100_000, 3, float), None),
    ]
]
