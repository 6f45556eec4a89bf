"""Which calls on a matrix SymPy answers sooner than paradj could. Asking takes microseconds.

paradj needs about a millisecond to read expressions into polynomials and write them back.
"""

from math import prod
from typing import Any

from sympy.utilities.iterables import connected_components

# Up to this order SymPy has a formula for the determinant, which it expands. Beyond, it expands
# only with Bareiss's method, which cofactors do not use.
MAX_FORMULA_ORDER = 3
# The product of the lengths of the rows, which bounds the terms of that formula.
MAX_SHORT_PRODUCT = 1000
MAX_SHORT_ROW = 100
# The symbols and numbers in a matrix that SymPy inverts in about two milliseconds.
MAX_SHORT_MATRIX = 14
MAX_SHORT_GAUSSIAN_ORDER = 5
MAX_SHORT_FLOAT_ORDER = 4
# From this order on, writing the zeros of an inverse is slower than SymPy's sparse elimination.
MIN_SCATTERED_ORDER = 24
MAX_SCATTERED_BLOCK = 4
# Up to this order SymPy's shared minors are few.
MAX_LAPLACE_ORDER = 7


def has_short_det(held: Any) -> bool:
    if held.shape[0] > MAX_FORMULA_ORDER:
        return False
    lengths = [length(row.values(), MAX_SHORT_ROW) for row in held.to_sdm().values()]
    return max(lengths, default=0) <= MAX_SHORT_ROW and prod(lengths) <= MAX_SHORT_PRODUCT


def has_small_blocks(held: Any) -> bool:
    return max(map(len, held.scc())) <= MAX_FORMULA_ORDER


def is_scattered(held: Any) -> bool:
    """Whether the inverse is nearly all zeros, as that of a permutation or of small blocks is."""
    n, stored = held.shape[0], held.nnz()
    if stored <= n or stored > MAX_SCATTERED_BLOCK * n:
        return bool(stored <= n)
    edges = [(i, j) for i, row in held.to_sdm().items() for j in row]
    return max(map(len, connected_components((range(n), edges)))) <= MAX_SCATTERED_BLOCK


def has_short_inverse(n: int, entries: list[Any]) -> bool:
    """Take the entries that are not zero. SymPy is slow only where it needs the gcd of sums."""
    if length(entries, MAX_SHORT_MATRIX) <= MAX_SHORT_MATRIX:
        return True
    return len(entries) <= n and not any(map(_has_sum, entries))


def affordable_terms(held: Any) -> int:
    """Return how many terms paradj writes while SymPy would find the cofactors.

    Each is the product of n blocks at most, and a block of order m takes about m⁴ operations.
    """
    n = held.shape[0]
    if n <= MAX_FORMULA_ORDER + 1:
        return 10**9  # SymPy expands them too.
    m = max(map(len, held.scc()))
    return int(min(20 * n**3 + held.nnz() * m**4, max(10**5, n**4)))


def length(expressions: Any, limit: int) -> int:
    """Count the symbols and numbers, with powers written out, until they pass the limit."""
    count, waiting = 0, [(x, 1) for x in expressions]
    while waiting and count <= limit:
        x, times = waiting.pop()
        if not x.args:
            count += times
        elif x.is_Pow and x.base.is_Add and x.exp.is_Integer:
            waiting.append((x.base, times * abs(x.exp.p)))
        else:
            waiting += [(argument, times) for argument in x.args]
    return count


def _has_sum(x: Any) -> bool:
    return bool(x.is_Add or ((x.is_Mul or x.is_Pow) and any(map(_has_sum, x.args))))
