"""A seeded family of structured symbolic matrices, on which form="auto" has to choose."""

from collections.abc import Callable, Iterator
from math import isqrt
from random import Random
from typing import Any, NamedTuple

from sympy import Matrix, Symbol, cos, diag, exp, eye, ones, sin, symbols, zeros

import paradj

a, b, c, d, t = symbols("a b c d t")


def _names(letter: str, n: int) -> Any:
    return symbols(f"{letter}:{n}")


def _band(n: int, width: int, entry: Callable[[int, int], Any]) -> Matrix:
    return Matrix(n, n, lambda i, j: entry(i, j) if abs(i - j) <= width else 0)


def _laplacian(n: int, edges: list[tuple[int, int]], weights: Any) -> Matrix:
    L = zeros(n)
    for (i, j), w in zip(edges, weights, strict=True):
        L[i, i], L[j, j], L[i, j], L[j, i] = L[i, i] + w, L[j, j] + w, L[i, j] - w, L[j, i] - w
    return L


def equicorrelated(n: int, rng: Random) -> Matrix:
    return a * eye(n) + b * ones(n) + diag(*rng.sample([c, d, *[0] * (n - 2)], n))


def diagonal_plus_rank_one(n: int, rng: Random) -> Matrix:
    return diag(*_names("x", n)) + rng.randint(1, 5) * a * ones(n)


def rank_two(n: int, rng: Random) -> Matrix:
    x, y = _names("x", n), _names("y", n)
    return Matrix(n, n, lambda i, j: x[i] + y[j])


def network(n: int, rng: Random) -> Matrix:
    """A Laplacian with a symbol on each edge, which is singular."""
    edges = [(i, j) for j in range(1, n) for i in rng.sample(range(j), min(j, 2))]
    return _laplacian(n, edges, _names("g", len(edges)))


def ladder(n: int, rng: Random) -> Matrix:
    edges = [(i, i + 1) for i in range(n - 1)]
    return _laplacian(n, edges, [1 / r for r in _names("r", n - 1)]) + t * diag(*_names("k", n))


def toeplitz_band(n: int, rng: Random) -> Matrix:
    values = rng.sample([a, b, c, d, 1], 5)
    return _band(n, 2, lambda i, j: values[i - j + 2])


def tridiagonal(n: int, rng: Random) -> Matrix:
    return _band(n, 1, lambda i, j: rng.choice([a, b, c]) + rng.randint(1, 5))


def generic(n: int, rng: Random) -> Matrix:
    return Matrix(n, n, _names("x", n * n))


def arrow(n: int, rng: Random) -> Matrix:
    x, y = _names("x", n), _names("y", n)
    return Matrix(n, n, lambda i, j: x[i] if i == j else 0 if i and j else y[i + j])


def vandermonde(n: int, rng: Random) -> Matrix:
    return Matrix([[x**j for j in range(n)] for x in _names("x", n)])


def walk(n: int, rng: Random) -> Matrix:
    """A random walk with two parameters, on a grid whose last row may be short."""
    k = isqrt(n - 1) + 1
    steps = {(1, 0): a, (-1, 0): 1 - a, (0, 1): b, (0, -1): 1 - b}
    return eye(n) - Matrix(n, n, lambda i, j: steps.get((j // k - i // k, j % k - i % k), 0)) / 2


def few_parameters(n: int, rng: Random) -> Matrix:
    A = Matrix(n, n, lambda i, j: rng.randint(-5, 5))
    for x in a, b, c, d, sin(t), cos(t):
        A[rng.randrange(n), rng.randrange(n)] += x
    return A


def numbers(n: int, rng: Random) -> Matrix:
    return Matrix(n, n, lambda i, j: rng.randint(-3, 3)) + 7 * eye(n)


def quotients(n: int, rng: Random) -> Matrix:
    return _band(n, 1, lambda i, j: rng.randint(1, 9) / rng.choice([a, a + 1, a + b])) + eye(n)


def decimals(n: int, rng: Random) -> Matrix:
    return _band(n, 1, lambda i, j: rng.randint(1, 99) / 100 * rng.choice([a, b, 1])) + eye(n)


def chain(n: int, rng: Random) -> Matrix:
    """The mass matrix of a chain of links."""
    q = _names("q", n)
    return Matrix(n, n, lambda i, j: (n - max(i, j)) * cos(q[i] - q[j]))


KINDS = (
    *(equicorrelated, diagonal_plus_rank_one, rank_two, network, ladder, toeplitz_band),
    *(tridiagonal, generic, arrow, vandermonde, walk, few_parameters, numbers, quotients),
    *(decimals, chain),
)
ORDERS = 3, 5, 8, 14, 24, 40
# Past this order a dense matrix with nothing to cancel takes long in either form.
MAX_DENSE_ORDER = 14


class Problem(NamedTuple):
    label: str
    call: str
    operands: tuple[Matrix, ...]

    def answer(self, form: str) -> list[Any]:
        result = getattr(paradj, self.call)(*self.operands, form=form, threads=1)
        return [result] if self.call == "det" else list(result.flat())


def problems(kind: Callable[[int, Random], Matrix], n: int, seed: int = 0) -> Iterator[Problem]:
    if n > MAX_DENSE_ORDER and kind in (generic, vandermonde, chain):
        return
    rng = Random(f"{kind.__name__} {n} {seed}")
    A, name = kind(n, rng), f"{kind.__name__} {n}"
    if kind is not numbers:
        yield Problem(f"det {name}", "det", (A,))
    if kind in (rank_two, network):
        return
    if kind is not numbers:
        yield Problem(f"inv {name}", "inv", (A,))
        yield Problem(f"solve {name}", "solve", (A, eye(n)[:, rng.randrange(n)]))
    if kind in (numbers, equicorrelated, walk, few_parameters):
        loads = [rng.choice([Symbol(f"f{k}"), exp(-k * Symbol("u"))]) for k in range(n)]
        yield Problem(f"solve {name}, symbolic load", "solve", (A, Matrix(loads)))
