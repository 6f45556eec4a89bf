"""The adjugate from its definition, sharing no code with the library."""

from functools import cache


def adj_det(rows, zero=0, one=1):
    """Return (adjugate, determinant) by cofactor expansion, in any commutative ring.

    Minors are remembered, which makes orders up to about 12 practical.
    """
    n = len(rows)

    @cache
    def minor(row_indices, column_indices):
        if not row_indices:
            return one
        total = zero
        for k, j in enumerate(column_indices):
            rest = minor(row_indices[1:], column_indices[:k] + column_indices[k + 1 :])
            term = rows[row_indices[0]][j] * rest
            total = total - term if k % 2 else total + term
        return total

    def without(index):
        return tuple(k for k in range(n) if k != index)

    def cofactor(i, j):
        value = minor(without(i), without(j))
        return zero - value if (i + j) % 2 else value

    everything = tuple(range(n))
    return [[cofactor(j, i) for j in range(n)] for i in range(n)], minor(everything, everything)


def times(adjugate, B, zero=0):
    return [
        [
            sum((x * b for x, b in zip(row, column, strict=True)), zero)
            for column in zip(*B, strict=True)
        ]
        for row in adjugate
    ]
