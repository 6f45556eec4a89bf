"""Sparse elimination modulo any integer, within the profile of the matrix.

Adding a multiple of one row to another changes neither det A nor adj(A)·B, and such steps make A
triangular even where no pivot is a unit, as in Euclid's algorithm. The adjugate of a triangular
matrix needs no division.
"""

from collections import defaultdict
from math import gcd

from paradj._options import Progress
from paradj._pure.dense import column_count
from paradj._pure.meter import Meter
from paradj._pure.permutation import is_odd
from paradj._pure.ring import Rows, SparseRow


def cramer(
    A: list[SparseRow], B: Rows, modulus: int, progress: Progress | None = None
) -> tuple[Rows, int]:
    """Return adj(A)·B and det A in 0..m-1, where [] asks for the determinant alone."""
    n = len(A)
    meter = Meter(progress, 2 * n if B else n)
    augmented = [row | dict(enumerate(B[i], n)) for i, row in enumerate(A)] if B else A
    rows = [{j: r for j, x in row.items() if (r := x % modulus)} for row in augmented]
    order = _triangulate(rows, modulus, meter)
    T = [rows[i] for i in order]

    leading_minors = [(-1 if is_odd(order) else 1) % modulus]
    for k, row in enumerate(T):
        leading_minors.append(leading_minors[-1] * row.get(k, 0) % modulus)
    det = leading_minors.pop()
    if not B:
        meter.finish()
        return [], det
    if det and gcd(det, modulus) == 1:
        return _substitute(T, det, column_count(B), modulus, meter), det
    pairs = zip(
        _trailing_numerators(T, column_count(B), modulus, meter), leading_minors, strict=True
    )
    return [[z * minor % modulus for z in row] for row, minor in pairs], det


def _triangulate(rows: list[SparseRow], modulus: int, meter: Meter) -> list[int]:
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


def _clear(rows: list[SparseRow], pivot: int, other: int, k: int, modulus: int) -> tuple[int, int]:
    """Make one of two rows zero in column k. Return the one that is not, and then that one."""
    while True:
        a, b = rows[pivot][k], rows[other].get(k, 0)
        g = gcd(a, modulus)
        if b % g == 0:  # Then a divides b among the residues.
            _subtract(rows[other], b // g * pow(a // g, -1, modulus // g), rows[pivot], modulus)
            return pivot, other
        _subtract(rows[other], b // a, rows[pivot], modulus)
        pivot, other = other, pivot


def _subtract(row: SparseRow, factor: int, pivot_row: SparseRow, modulus: int) -> None:
    factor %= modulus
    for j, y in pivot_row.items():
        if x := (row.get(j, 0) - factor * y) % modulus:
            row[j] = x
        else:
            row.pop(j, None)


def _substitute(T: list[SparseRow], det: int, width: int, modulus: int, meter: Meter) -> Rows:
    """Solve T·X = det·C for the triangular [T | C] with units on its diagonal."""
    n = len(T)
    X: Rows = [[] for _ in T]
    for i in reversed(range(n)):
        sums = [T[i].get(n + k, 0) * det for k in range(width)]
        for j, t in T[i].items():
            if i < j < n:
                sums = [total - t * x for total, x in zip(sums, X[j], strict=True)]
        inverse = pow(T[i][i], -1, modulus)
        X[i] = [total * inverse % modulus for total in sums]
        meter.advance()
    return X


def _trailing_numerators(T: list[SparseRow], width: int, modulus: int, meter: Meter) -> Rows:
    """Row i is the first of adj(T)·C for the rows and columns from i on of the triangular [T | C].

    With tₖ on the diagonal, it is C[i]·∏(tₖ, i < k) - Σⱼ T[i][j]·Z[j]·∏(tₖ, i < k < j).
    """
    n = len(T)
    diagonal = [row.get(k, 0) for k, row in enumerate(T)]
    Z: Rows = [[] for _ in T]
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
