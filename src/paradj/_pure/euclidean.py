"""Sparse elimination modulo any integer, within the profile, for a build without the kernel.

Adding a multiple of one row to another changes neither det A nor adj(A)·B, and such steps make A
triangular even where no pivot is a unit, as in Euclid's algorithm. The adjugate of a triangular
matrix needs no division.
"""

from collections import defaultdict
from math import gcd
from operator import not_

from paradj._matrix import Dense, Rows, SparseRow
from paradj._options import Options
from paradj._problem import Problem, Result
from paradj._pure.echelon import augmented
from paradj._pure.permutation import is_odd
from paradj._runtime.meter import Meter


def cramer(modulus: int, problem: Problem[int], options: Options) -> Result[int]:
    """Give the determinant, or the numerators for a right side, in 0..m-1."""
    n, width = problem.order, problem.columns
    meter = Meter(options.progress, 2 * n if width else n)
    rows = [
        {j: r for j, x in row.items() if (r := x % modulus)} for row in augmented(problem, not_)
    ]
    order = _triangulate(rows, modulus, meter)
    T = [rows[i] for i in order]

    leading_minors = [(-1 if is_odd(order) else 1) % modulus]
    for k, row in enumerate(T):
        leading_minors.append(leading_minors[-1] * row.get(k, 0) % modulus)
    det = leading_minors.pop()
    if not width:
        meter.finish()
        return Result.of_determinant(det)
    if det and gcd(det, modulus) == 1:
        return Result.of(Dense(_substitute(T, det, width, modulus, meter)), det)
    pairs = zip(_trailing_numerators(T, width, modulus, meter), leading_minors, strict=True)
    return Result.of(Dense([[z * minor % modulus for z in row] for row, minor in pairs]), det)


def _triangulate(rows: list[SparseRow[int]], modulus: int, meter: Meter) -> list[int]:
    """Eliminate in place, and return the order of the rows that is upper triangular."""
    n = len(rows)
    beginning_in = defaultdict(list)
    for i, row in enumerate(rows):
        beginning_in[min(row, default=n)].append(i)
    unused, order = set(range(n)), []
    for k in range(n):
        front = [i for i in beginning_in.pop(k, ()) if i in unused]
        front.sort(key=lambda i: (gcd(rows[i][k], modulus), len(rows[i])))
        # In a column of zeros, any row will do. The first disturbs the profile least.
        pivot = front[0] if front else min(unused)
        for other in front[1:]:
            pivot, cleared = _clear(rows, pivot, other, k, modulus)
            beginning_in[min(rows[cleared], default=n)].append(cleared)
        unused.remove(pivot)
        order.append(pivot)
        meter.advance()
    return order


def _clear(
    rows: list[SparseRow[int]], pivot: int, other: int, k: int, modulus: int
) -> tuple[int, int]:
    """Make one of two rows zero in column k. Return the one that is not, and then that one."""
    while True:
        a, b = rows[pivot][k], rows[other].get(k, 0)
        g = gcd(a, modulus)
        if b % g == 0:  # Then a divides b among the residues.
            _subtract(rows[other], b // g * pow(a // g, -1, modulus // g), rows[pivot], modulus)
            return pivot, other
        _subtract(rows[other], b // a, rows[pivot], modulus)
        pivot, other = other, pivot


def _subtract(row: SparseRow[int], factor: int, pivot_row: SparseRow[int], modulus: int) -> None:
    factor %= modulus
    for j, y in pivot_row.items():
        if x := (row.get(j, 0) - factor * y) % modulus:
            row[j] = x
        else:
            row.pop(j, None)


def _substitute(
    T: list[SparseRow[int]], det: int, width: int, modulus: int, meter: Meter
) -> Rows[int]:
    """Solve T·X = det·C for the triangular [T | C] with units on its diagonal."""
    n = len(T)
    X: Rows[int] = [[] for _ in T]
    for i in reversed(range(n)):
        sums = [T[i].get(n + k, 0) * det for k in range(width)]
        for j, t in T[i].items():
            if i < j < n:
                sums = [total - t * x for total, x in zip(sums, X[j], strict=True)]
        inverse = pow(T[i][i], -1, modulus)
        X[i] = [total * inverse % modulus for total in sums]
        meter.advance()
    return X


def _trailing_numerators(
    T: list[SparseRow[int]], width: int, modulus: int, meter: Meter
) -> Rows[int]:
    """Row i is the first of adj(T)·C for the rows and columns from i on of the triangular [T | C].

    With tₖ on the diagonal, it is C[i]·∏(tₖ, i < k) - Σⱼ T[i][j]·Z[j]·∏(tₖ, i < k < j).
    """
    n = len(T)
    diagonal = [row.get(k, 0) for k, row in enumerate(T)]
    Z: Rows[int] = [[] for _ in T]
    trailing_minor = 1
    for i in reversed(range(n)):
        sums = [T[i].get(n + k, 0) * trailing_minor for k in range(width)]
        between, reached = 1, i + 1
        for j in sorted(j for j in T[i] if i < j < n):
            for t in diagonal[reached:j]:
                between = between * t % modulus
            factor, reached = T[i][j] * between % modulus, j
            sums = [total - factor * z for total, z in zip(sums, Z[j], strict=True)]
        Z[i] = [total % modulus for total in sums]
        trailing_minor = trailing_minor * diagonal[i] % modulus
        meter.advance()
    return Z
