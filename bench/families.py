"""The inputs: families of matrices, each built from an order, an entry size and a fixed seed."""

from collections.abc import Callable
from math import comb
from pathlib import Path
from random import Random
from typing import Any, NamedTuple

import numpy as np
from flint import fmpq, fmpq_mat, fmpz_mat, fmpz_poly, nmod_mat

DEFAULT_BITS = 8
FACTOR_BITS = 64
LONG_BITS = 4096
BLOCKS = 4
STACK_HEIGHT = 100_000


class Point(NamedTuple):
    """One input. With `graph`, the matrix is the Laplacian of that Matrix Market file."""

    family: str
    order: int
    bits: int = DEFAULT_BITS
    graph: Path | None = None

    def __str__(self) -> str:
        name = self.graph.stem if self.graph else self.family
        show_bits = self.family == "dense" or self.bits != DEFAULT_BITS
        return f"{name} {self.order}" + (f" × {self.bits} bits" if show_bits else "")

    def build(self) -> Any:
        if self.graph:
            return laplacian(*read_graph(self.graph))
        return FAMILIES[self.family](Draw(self))


class Draw:
    """The random source of one point, the same in every run."""

    def __init__(self, point: Point) -> None:
        self.n, self.bits = point.order, point.bits
        self.random = Random(str(point))

    def entry(self, bits: int | None = None) -> int:
        """Uniform in -2^(bits-1) .. 2^(bits-1) - 1."""
        bits = bits or self.bits
        return self.random.getrandbits(bits) - (1 << bits - 1)

    def rows(self, entry: Callable[[int, int], Any]) -> list[list[Any]]:
        return [[entry(i, j) for j in range(self.n)] for i in range(self.n)]

    def integers(self, entry: Callable[[int, int], int]) -> fmpz_mat:
        return fmpz_mat(self.rows(entry))

    def sympy(self, entry: Callable[[Any, int, int], Any]) -> Any:
        """A SymPy matrix. SymPy is optional, so `entry` is handed the module."""
        import sympy

        return sympy.Matrix(self.rows(lambda i, j: entry(sympy, i, j)))

    def block(self, index: int) -> int:
        return index * BLOCKS // self.n


def read_graph(path: Path) -> tuple[int, list[tuple[int, int]]]:
    """The number of vertices, and an edge for each non-zero entry."""
    from scipy.io import mmread

    adjacency = mmread(path)
    rows, columns = adjacency.nonzero()
    return max(adjacency.shape), list(zip(rows.tolist(), columns.tolist(), strict=True))


def laplacian(order: int, edges: list[tuple[int, int]]) -> fmpz_mat:
    matrix = fmpz_mat(order, order)
    for i, j in edges:
        if i != j and not matrix[i, j]:
            matrix[i, j] = matrix[j, i] = -1
            matrix[i, i] += 1
            matrix[j, j] += 1
    return matrix


def random_laplacian(d: Draw) -> fmpz_mat:
    """A random tree, which keeps the rank at n-1, and 2n more edges."""
    tree = [(i, d.random.randrange(i)) for i in range(1, d.n)]
    more = [(d.random.randrange(d.n), d.random.randrange(d.n)) for _ in range(2 * d.n)]
    return laplacian(d.n, tree + more)


def dense(d: Draw) -> fmpz_mat:
    return d.integers(lambda i, j: d.entry())


def unimodular(d: Draw) -> fmpz_mat:
    def unit_triangular() -> fmpz_mat:
        return d.integers(lambda i, j: d.random.randint(-1, 1) if j < i else int(i == j))

    return unit_triangular() * unit_triangular().transpose()


def of_rank(d: Draw, rank: int) -> fmpz_mat:
    """A product of two factors with half-length entries, so neither kernel has short vectors."""

    def factor() -> fmpz_mat:
        return d.integers(lambda i, j: d.entry(d.bits // 2 or 1) if j < rank else 0)

    return factor() * factor().transpose()


def row_factors(d: Draw) -> fmpz_mat:
    factors = [d.entry(FACTOR_BITS) for _ in range(d.n)]
    return d.integers(lambda i, j: factors[i] * d.entry())


def symmetric(d: Draw) -> fmpz_mat:
    source = dense(d)
    return d.integers(lambda i, j: source[min(i, j), max(i, j)])


def trefethen(d: Draw) -> fmpz_mat:
    primes = [2]
    candidate = 3
    while len(primes) < d.n:
        if all(candidate % prime for prime in primes):
            primes.append(candidate)
        candidate += 2
    return d.integers(lambda i, j: primes[i] if i == j else int((i - j).bit_count() == 1))


def residues(d: Draw, prime: int) -> nmod_mat:
    return nmod_mat(d.integers(lambda i, j: d.random.randrange(prime)), prime)


def stack(d: Draw) -> np.ndarray:
    """Non-singular matrices only, since the peer can take no others."""
    layers = []
    while len(layers) < STACK_HEIGHT:
        rows = d.rows(lambda i, j: d.entry())
        if fmpz_mat(rows).det():
            layers.append(rows)
    return np.array(layers)


def symbols(d: Draw, present: Callable[[int, int], bool]) -> Any:
    return d.sympy(lambda s, i, j: s.Symbol(f"a{i}_{j}") if present(i, j) else 0)


INTEGER_FAMILIES: dict[str, Callable[[Draw], fmpz_mat]] = {
    "dense": dense,
    "pascal": lambda d: d.integers(lambda i, j: comb(i + j, i)),
    "unimodular": unimodular,
    "vandermonde": lambda d: d.integers(lambda i, j: (i + 1) ** j),
    "tridiagonal": lambda d: d.integers(lambda i, j: {0: 2, 1: -1}.get(abs(i - j), 0)),
    "laplacian": random_laplacian,
    "rank-n-1": lambda d: of_rank(d, d.n - 1),
    "rank-n-2": lambda d: of_rank(d, d.n - 2),
    "rank-half": lambda d: of_rank(d, d.n // 2),
    "row-factors": row_factors,
    "column-factors": lambda d: row_factors(d).transpose(),
    "six-times": lambda d: 6 * dense(d),
    # Sylvester's matrix when the order is a power of two, and its leading block otherwise.
    "hadamard": lambda d: d.integers(lambda i, j: (-1) ** (i & j).bit_count()),
    "long-entry": lambda d: d.integers(
        lambda i, j: d.entry(LONG_BITS if (i, j) == (d.n // 2, d.n // 3) else None)
    ),
    "long-row": lambda d: d.integers(lambda i, j: d.entry(LONG_BITS if i == d.n // 2 else None)),
    "block-triangular": lambda d: d.integers(lambda i, j: d.entry() * (d.block(i) <= d.block(j))),
    "block-diagonal": lambda d: d.integers(lambda i, j: d.entry() * (d.block(i) == d.block(j))),
    "symmetric": symmetric,
    "trefethen": trefethen,
}

FAMILIES: dict[str, Callable[[Draw], Any]] = {
    **INTEGER_FAMILIES,
    "sympy-integers": lambda d: d.sympy(lambda s, i, j: d.entry()),
    "sympy-hilbert": lambda d: d.sympy(lambda s, i, j: s.Rational(1, i + j + 1)),
    "sympy-characteristic": lambda d: d.sympy(
        lambda s, i, j: s.Symbol("x") * int(i == j) - d.entry()
    ),
    "sympy-gaussian": lambda d: d.sympy(lambda s, i, j: d.entry() + s.I * d.entry()),
    "sympy-linear-forms": lambda d: d.sympy(
        lambda s, i, j: sum(d.entry() * variable for variable in s.symbols("x y z"))
    ),
    "sympy-symbols": lambda d: symbols(d, lambda i, j: True),
    "sympy-diagonal": lambda d: symbols(d, lambda i, j: i == j),
    "sympy-block-diagonal": lambda d: symbols(d, lambda i, j: i // 2 == j // 2),
    "poly-characteristic": lambda d: d.rows(lambda i, j: fmpz_poly([-d.entry(), int(i == j)])),
    "mod-65521": lambda d: residues(d, 65521),
    "mod-2^61-1": lambda d: residues(d, 2**61 - 1),
    "rational": lambda d: fmpq_mat(d.rows(lambda i, j: fmpq(d.entry(), abs(d.entry()) + 1))),
    "rational-hilbert": lambda d: fmpq_mat.hilbert(d.n, d.n),
    "stack": stack,
}
