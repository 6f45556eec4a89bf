"""Berkowitz's method and Cayley–Hamilton, as `division_free` has them, for nested expressions.

Powers come from squaring and meet in the middle. That takes a few more products, but the tree that
`lambdify` walks is far smaller. Only entries are negated: `cse` takes very long to decide the sign
of a deep sum of which half the terms have a minus.
"""

from collections.abc import Callable, Iterable
from functools import cache
from math import isqrt
from typing import Any

from sympy import S

from paradj._options import Progress
from paradj._pure.dense import column_count, transpose
from paradj._pure.meter import Meter
from paradj._pure.ring import Rows
from paradj._question import map_entries
from paradj._sympy.nodes import Nodes

# Below this order one square shortens the tree nearly as much as two.
MIN_ORDER_FOR_FOURTH_POWER = 11

_Powers = Callable[[int], Rows]


def cramer(A: Rows, B: Rows | None, progress: Progress | None) -> tuple[Rows, Any]:
    """Return adj(A)·B and det A. None is the identity, and [] asks for the determinant alone."""
    n, algebra = len(A), _Algebra()
    A, N = map_entries(algebra.shared, A), map_entries(lambda x: algebra.shared(-x), A)
    B = B and map_entries(algebra.shared, B)
    by_columns = B is not None and column_count(B) ** 2 <= n
    rest = n**3 * (column_count(B) if by_columns else 2 * isqrt(n))
    meter = Meter(progress, sum(k**3 for k in range(n)) + rest)

    # det(I + xA) = c₀ + c₁x + … + cₙxⁿ, and adj(A) is the sum of cₙ₋₁₋ₖ·Nᵏ, where N = -A.
    c = [S.One]
    for k in range(n):
        series = [S.One, A[k][k], *algebra.border(N, [row[k] for row in A[:k]])]
        c = [algebra.dot(zip(c, series[i::-1], strict=False)) for i in range(k + 2)]
        meter.advance(k**3)
    weights = c[-2::-1]
    if by_columns:
        X = B and algebra.combination(weights, algebra.krylov(algebra.squares(N), B, n))
    else:
        X = algebra.polynomial(weights, N)
        X = X if B is None else algebra.multiply(X, B)
    meter.finish()
    return X or [], c[n]


class _Algebra(Nodes):
    def __init__(self) -> None:
        super().__init__(distributes=False)

    def border(self, N: Rows, column: list[Any]) -> list[Any]:
        """Return row·Mⁱ·column for i < k, with M the leading block of order k and row the next."""
        k = len(column)
        powers = self.squares([row[:k] for row in N[:k]])
        right = self.krylov(powers, [[x] for x in column], k // 2 + 1)
        left = self.krylov(lambda e: transpose(powers(e)), [[x] for x in N[k][:k]], (k + 1) // 2)
        pairs = ((transpose(left[i // 2]), right[(i + 1) // 2]) for i in range(k))
        return [self.multiply(u, v)[0][0] for u, v in pairs]

    def squares(self, M: Rows) -> _Powers:
        @cache
        def power(e: int) -> Rows:
            return M if e == 1 else self.multiply(power(e // 2), power(e // 2))

        return power

    def krylov(self, powers: _Powers, B: Rows, count: int) -> list[Rows]:
        """Return B, M·B, M²·B and so on. A square is formed only once it saves a step."""
        blocks, longest = [B], 4 if len(B) >= MIN_ORDER_FOR_FOURTH_POWER else 2
        for i in range(1, count):
            step = min(longest, 1 << (max(i - 1, 1).bit_length() - 1))
            blocks.append(self.multiply(powers(step), blocks[i - step]))
        return blocks

    def polynomial(self, weights: list[Any], M: Rows) -> Rows:
        """Paterson and Stockmeyer's scheme, with 2√n products of matrices."""
        n, step = len(M), isqrt(len(M)) + 1
        powers = [[[S(int(i == j)) for j in range(n)] for i in range(n)], M]
        for k in range(2, step + 1):
            powers.append(self.multiply(powers[k // 2], powers[k - k // 2]))
        *parts, X = (self.combination(weights[k : k + step], powers) for k in range(0, n, step))
        for part in reversed(parts):
            X = self.combination([S.One, S.One], [part, self.multiply(powers[step], X)])
        return X

    def combination(self, weights: list[Any], matrices: list[Rows]) -> Rows:
        return [
            [self.dot(zip(weights, entries, strict=False)) for entries in zip(*rows, strict=True)]
            for rows in zip(*matrices, strict=True)
        ]

    def multiply(self, A: Rows, B: Rows) -> Rows:
        columns = transpose(B)
        return [[self.dot(zip(row, column, strict=True)) for column in columns] for row in A]

    def dot(self, pairs: Iterable[tuple[Any, Any]]) -> Any:
        return self.sum((False, a, b) for a, b in pairs)
