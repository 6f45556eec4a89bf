"""Laplace's expansion along half of the rows, and so on within each half.

Expanding row by row shares the most, but written out as a tree it has n! leaves, and even for a
band exponentially many. This has under 4ⁿ, for a band polynomially many, and depth log n. That
counts because `lambdify`, `subs` and `free_symbols` walk the tree.

A set of columns is a bit mask, in which the columns of B follow those of A.
"""

from collections import defaultdict
from collections.abc import Mapping
from functools import cache
from itertools import accumulate
from operator import or_

from sympy import Expr

from paradj._matrix import Rows, SparseRow
from paradj._pure.permutation import is_odd

# Trying whether two minors fit together takes this much less time than SymPy's product of them.
PAIRS_PER_PRODUCT = 200


class Minor(list[tuple[int, "Minor | Expr", "Minor | Expr"]]):
    """A sum not yet formed: whether each product is negated, and its two minors or entries."""


class TooManyMinorsError(Exception):
    pass


class Plan:
    """For the rows of [A | B], taken in `order`. It ends once it passes `limit` products."""

    def __init__(
        self, rows: list[SparseRow[Expr]], order: list[int], spare: int, limit: int
    ) -> None:
        """`spare` is how many columns of A the results leave out."""
        self._rows, self._order = [rows[i] for i in order], order
        self._n, self._spare, self._limit = len(rows), spare, float(limit)
        self._everything, self._sign = (1 << len(rows)) - 1, int(is_odd(order))
        masks = [sum(1 << j for j in row) for row in self._rows]
        self._before = list(accumulate(masks, or_, initial=0))
        self._after = list(accumulate(reversed(masks), or_, initial=0))[::-1]
        self._minors = cache(self._minors_of)

    def determinant(self) -> Minor:
        return self._result(None, self._everything, 0)

    def adjugate(self) -> Rows[Minor]:
        columns = {
            i: [self._result(k, self._everything ^ 1 << j, k + j) for j in range(self._n)]
            for k, i in enumerate(self._order)
        }
        return [[columns[i][j] for i in range(self._n)] for j in range(self._n)]

    def numerators(self, width: int) -> Rows[Minor]:
        """Those of Cramer's rule."""
        n, everything = self._n, self._everything
        return [
            [self._result(None, everything ^ 1 << j | 1 << n + k, n - 1 - j) for k in range(width)]
            for j in range(n)
        ]

    def _result(self, omitted: int | None, columns: int, sign: int) -> Minor:
        """The sign goes to the products, so that no sum is formed twice. The order is above 2."""
        products = self._minors(0, self._n, omitted).get(columns, ())
        return Minor(((negated + sign + self._sign) % 2, a, b) for negated, a, b in products)

    def _minors_of(self, start: int, end: int, omitted: int | None) -> Mapping[int, Minor | Expr]:
        """Those of a range of rows, but for one, that the other rows can complete."""
        if end - start == 1:
            return {1 << j: x for j, x in self._rows[start].items()}
        middle = (start + end) // 2
        halves = [
            self._minors(a, b, omitted if omitted in range(a, b) else None)
            for a, b in ((start, middle), (middle, end))
            if (a, b - a) != (omitted, 1)
        ]
        if len(halves) == 1:
            return halves[0]
        upper, lower = halves
        self._spend(len(upper) * len(lower) / PAIRS_PER_PRODUCT)
        n, spare = self._n, self._spare
        closed = self._everything & ~(self._before[start] | self._after[end])
        minors: defaultdict[int, Minor] = defaultdict(Minor)
        for left, a in upper.items():
            crossed = _below_an_odd_number(left)
            for right in [mask for mask in lower if not mask & left]:
                both = left | right
                if (closed & ~both).bit_count() <= spare >= (both >> n).bit_count():
                    minors[both].append(((crossed & right).bit_count() % 2, a, lower[right]))
                    self._spend(1)
        return minors

    def _spend(self, products: float) -> None:
        self._limit -= products
        if self._limit < 0:
            raise TooManyMinorsError


def _below_an_odd_number(columns: int) -> int:
    """Return the columns that have an odd number of these to their right."""
    result = 0
    while columns:
        lowest = columns & -columns
        result ^= lowest - 1
        columns ^= lowest
    return result
