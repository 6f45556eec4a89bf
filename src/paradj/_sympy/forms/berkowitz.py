"""Berkowitz's method and Cayley–Hamilton, as `division_free` has them, for nested expressions.

Powers come from squaring and meet in the middle. That takes a few more products, but the tree that
`lambdify` walks is far smaller. Only entries are negated: `cse` takes very long to decide the sign
of a deep sum of which half the terms have a minus.
"""

from collections.abc import Callable, Iterable
from functools import cache
from math import isqrt

from sympy import Expr

from paradj._matrix import Dense, Rows
from paradj._options import Options
from paradj._problem import Problem, Result
from paradj._pure.dense import transpose
from paradj._runtime.meter import Meter
from paradj._sympy.forms.nodes import Nodes

# Below this order one square shortens the tree nearly as much as two.
MIN_ORDER_FOR_FOURTH_POWER = 11

_Powers = Callable[[int], Rows[Expr]]


def cramer(problem: Problem[Expr], options: Options, nodes: Nodes) -> Result[Expr]:
    n, columns, algebra = problem.order, problem.columns, _Algebra(nodes)
    dense = problem.A.dense(nodes.zero)
    A, N = dense.map(nodes.shared).rows, dense.map(lambda x: nodes.shared(-x)).rows
    B = problem.B.map(nodes.shared).rows if problem.B else []
    by_columns = not problem.operation.gives_whole_matrix and columns**2 <= n
    rest = n**3 * (columns if by_columns else 2 * isqrt(n))
    meter = Meter(options.progress, sum(k**3 for k in range(n)) + rest)

    # det(I + xA) = c₀ + c₁x + … + cₙxⁿ, and adj(A) is the sum of cₙ₋₁₋ₖ·Nᵏ, where N = -A.
    c = algebra.coefficients(A, N, meter)
    weights = c[-2::-1]
    if by_columns:
        X = B and algebra.combination(weights, algebra.krylov(algebra.squares(N), B, n))
    else:
        X = algebra.polynomial(weights, N)
        X = algebra.multiply(X, B) if B else X
    meter.finish()
    return Result.of(Dense(X, columns), c[n])


def charpoly(problem: Problem[Expr], options: Options, nodes: Nodes) -> list[Expr]:
    """The coefficients of det(x·I - A), falling, are those of det(I - xA), rising."""
    dense = problem.A.dense(nodes.zero)
    A, N = dense.map(nodes.shared).rows, dense.map(lambda x: nodes.shared(-x)).rows
    meter = Meter(options.progress, 1 + sum(k**3 for k in range(problem.order)))
    coefficients = _Algebra(nodes).coefficients(N, A, meter)
    meter.finish()
    return coefficients


class _Algebra:
    def __init__(self, nodes: Nodes) -> None:
        self._nodes = nodes

    def coefficients(self, A: Rows[Expr], N: Rows[Expr], meter: Meter) -> list[Expr]:
        """Return those of det(I + xA), rising. N is -A."""
        c = [one := self._nodes.one]
        for k in range(len(A)):
            series = [one, A[k][k], *self.border(N, [row[k] for row in A[:k]])]
            c = [self.dot(zip(c, series[i::-1], strict=False)) for i in range(k + 2)]
            meter.advance(k**3)
        return c

    def border(self, N: Rows[Expr], column: list[Expr]) -> list[Expr]:
        """Return row·Mⁱ·column for i < k, with M the leading block of order k and row the next."""
        k = len(column)
        powers = self.squares([row[:k] for row in N[:k]])
        right = self.krylov(powers, [[x] for x in column], k // 2 + 1)
        left = self.krylov(lambda e: transpose(powers(e)), [[x] for x in N[k][:k]], (k + 1) // 2)
        pairs = ((transpose(left[i // 2]), right[(i + 1) // 2]) for i in range(k))
        return [self.multiply(u, v)[0][0] for u, v in pairs]

    def squares(self, M: Rows[Expr]) -> _Powers:
        @cache
        def power(e: int) -> Rows[Expr]:
            return M if e == 1 else self.multiply(power(e // 2), power(e // 2))

        return power

    def krylov(self, powers: _Powers, B: Rows[Expr], count: int) -> list[Rows[Expr]]:
        """Return B, M·B, M²·B and so on. A square is formed only once it saves a step."""
        blocks, longest = [B], 4 if len(B) >= MIN_ORDER_FOR_FOURTH_POWER else 2
        for i in range(1, count):
            step = min(longest, 1 << (max(i - 1, 1).bit_length() - 1))
            blocks.append(self.multiply(powers(step), blocks[i - step]))
        return blocks

    def polynomial(self, weights: list[Expr], M: Rows[Expr]) -> Rows[Expr]:
        """Paterson and Stockmeyer's scheme, with 2√n products of matrices."""
        n, step = len(M), isqrt(len(M)) + 1
        zero, one = self._nodes.zero, self._nodes.one
        powers = [[[one if i == j else zero for j in range(n)] for i in range(n)], M]
        for k in range(2, step + 1):
            powers.append(self.multiply(powers[k // 2], powers[k - k // 2]))
        *parts, X = (self.combination(weights[k : k + step], powers) for k in range(0, n, step))
        for part in reversed(parts):
            X = self.combination([one, one], [part, self.multiply(powers[step], X)])
        return X

    def combination(self, weights: list[Expr], matrices: list[Rows[Expr]]) -> Rows[Expr]:
        return [
            [self.dot(zip(weights, entries, strict=False)) for entries in zip(*rows, strict=True)]
            for rows in zip(*matrices, strict=True)
        ]

    def multiply(self, A: Rows[Expr], B: Rows[Expr]) -> Rows[Expr]:
        columns = transpose(B)
        return [[self.dot(zip(row, column, strict=True)) for column in columns] for row in A]

    def dot(self, pairs: Iterable[tuple[Expr, Expr]]) -> Expr:
        return self._nodes.sum((False, a, b) for a, b in pairs)
