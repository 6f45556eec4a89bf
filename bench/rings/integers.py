"""Integer matrices as fmpz_mat: dense and structured."""

from collections.abc import Callable, Iterator
from functools import partial
from math import comb, isqrt
from pathlib import Path

from flint import fmpz_mat

from bench.check import ModularCase
from bench.draw import Draw
from bench.peers import iml, pari, python_flint, singular
from bench.worker import Call, Contestant

FACTOR_BITS = 64
LONG_BITS = 4096
BLOCKS = 4


def read(path: Path) -> fmpz_mat:
    """The Laplacian of the graph that has an edge for each non-zero entry of the file."""
    from scipy.io import mmread

    adjacency = mmread(path)
    rows, columns = adjacency.nonzero()
    return laplacian(max(adjacency.shape), list(zip(rows.tolist(), columns.tolist(), strict=True)))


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


def grid(d: Draw) -> fmpz_mat:
    """The five-point Laplacian of a square grid with a fixed boundary, which is not singular."""
    side = isqrt(d.n)

    def entry(i: int, j: int) -> int:
        distance = abs(i // side - j // side) + abs(i % side - j % side)
        return {0: 4, 1: -1}.get(distance, 0)

    return d.integers(entry)


def block(d: Draw, index: int) -> int:
    return index * BLOCKS // d.n


FAMILIES: dict[str, Callable[[Draw], fmpz_mat]] = {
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
    "block-triangular": lambda d: d.integers(lambda i, j: d.entry() * (block(d, i) <= block(d, j))),
    "block-diagonal": lambda d: d.integers(lambda i, j: d.entry() * (block(d, i) == block(d, j))),
    "symmetric": symmetric,
    "trefethen": trefethen,
    "grid": grid,
}


class Case(ModularCase):
    def right_side(self, rows: list[list[int]]) -> fmpz_mat:
        return fmpz_mat(rows)


def _pari(case: Case, threads: int) -> Iterator[Contestant]:
    if case.call != "adjugate":
        yield pari.contestant(case, threads, pari.EXPRESSIONS[case.call])
        return
    if case.det and case.family == "dense":
        yield pari.contestant(case, threads, "A^-1", scale=case.det)
    elif case.det:
        yield pari.contestant(case, threads, "A^-1 * matdet(A)")
    yield pari.contestant(case, threads, "matadjoint(A, 1)")
    yield pari.contestant(case, threads, "matadjoint(A)")


def _flint(case: Case, threads: int) -> Iterator[Contestant]:
    yield from python_flint.contestants(case, threads)
    if case.call == "adjugate" and not case.det:
        for name, route in ("solves", singular.by_solving), ("nullspace", singular.by_null_spaces):
            call = partial(Call, partial(route, case.matrix), case.is_right)
            yield Contestant(f"python-flint, {name} and a minor", call)


def _iml(case: Case, threads: int) -> Iterator[Contestant]:
    if case.det and case.call != "det":
        with_det = case.call == "adjugate" and case.family != "dense"
        name = "IML and det" if with_det else "IML"
        yield Contestant(name, lambda: iml.prepare(case, threads, with_det))


def _sympy(case: Case, threads: int) -> Iterator[Contestant]:
    """Conversion is off the clock. The other calls have the families of SymPy's own matrices."""

    def prepare(on_domain: bool) -> Call:
        import sympy

        matrix = sympy.Matrix([[int(entry) for entry in row] for row in case.matrix.tolist()])
        if not on_domain:
            return Call(matrix.adjugate, case.is_right)
        converted = matrix.to_DM().to_dense()
        return Call(converted.adj_det, lambda result: case.is_right(result[0].to_Matrix()))

    if case.call == "adjugate":
        yield Contestant("SymPy DomainMatrix", lambda: prepare(on_domain=True))
        yield Contestant("SymPy Matrix", lambda: prepare(on_domain=False))


PEERS = {"flint": _flint, "pari": _pari, "iml": _iml, "sympy": _sympy}
