"""The characteristic polynomial over a field, in n³ products; see kernel/pencil/hessenberg.c."""

from collections.abc import Iterable
from functools import reduce
from operator import add, mul

from paradj._matrix import Rows
from paradj._options import Options
from paradj._problem import Problem, Result
from paradj._ring import E, Ring
from paradj._runtime.meter import metered


def charpoly(field: Ring[E], problem: Problem[E], options: Options) -> Result[E]:
    """Solve A·L = L·H by columns, for a unit lower triangular L and a Hessenberg matrix H."""
    n, zero, one = problem.order, field.zero, field.one

    def dot(u: Iterable[E], v: Iterable[E]) -> E:
        return reduce(add, map(mul, u, v), zero)

    A = [list(row) for row in problem.A.dense(zero).rows]
    L: Rows[E] = [[] for _ in range(n)]
    # Row t holds the coefficients of x^t, for the leading blocks of H from order t on.
    polynomials, below, h = [[one]], [], [zero] * n
    for k in metered(range(n), options.progress):
        pivot = next((i for i in range(k, n) if not field.is_zero(h[i])), k)
        for rows in A, L:
            rows[k], rows[pivot] = rows[pivot], rows[k]
        for line in h, *A:
            line[k], line[pivot] = line[pivot], line[k]
        below.append(h[k])
        v = [one, *(x if field.is_zero(x) else field.exact_div(x, h[k]) for x in h[k + 1 :])]
        for row, x in zip(L[k + 1 :], v[1:], strict=True):
            row.append(x)
        h = []
        for row, lower in zip(A, L, strict=True):
            h.append(dot(row[k:], v) - dot(lower, h))
        chain, shifted = one, zero
        for j in range(k, -1, -1):
            h[j], chain = h[j] * chain, chain * below[j]
        for t, row in enumerate(polynomials):
            row.append(shifted - dot(row, h[t:]))
            shifted = row[-2]
        polynomials.append([one])
    return Result.of_coefficients(row[-1] for row in reversed(polynomials))
