"""Which calls on a matrix SymPy answers sooner than paradj could. Asking takes microseconds.

paradj needs about a millisecond to read expressions into polynomials and write them back.
"""

from collections.abc import Collection, Iterable
from math import comb, prod

from sympy import Expr
from sympy.polys.matrices import DomainMatrix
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
# Up to this order SymPy inverts over RR or CC sooner than paradj, which needs two results.
MAX_QUICK_FLOAT_DOMAIN_ORDER = 32
# From this order on, writing the zeros of an inverse is slower than SymPy's sparse elimination.
MIN_SCATTERED_ORDER = 24
MAX_SCATTERED_BLOCK = 4
# With fewer rows or columns, SymPy's elimination has at most one step.
MIN_ECHELON_ORDER = 3
# Below this `depth`, a matrix is nearly in echelon form as it is.
MIN_DEPTH = 0.5
# Up to this order SymPy's shared minors are few.
MAX_LAPLACE_ORDER = 7
# The terms of one step that SymPy needs about a minute for: in expanding its formula, in Bareiss's
# method, which cancels a fraction for each entry of each step, and in cancelling an inverse.
REACHABLE_TERMS_BY_FORMULA = 10**5
REACHABLE_TERMS_BY_ELIMINATION = 2 * 10**4
REACHABLE_TERMS_OF_QUOTIENT = 2 * 10**4
# The same for the quotients in a sum that it brings over one denominator.
REACHABLE_TERMS_OF_SUM = 4000
# The terms of a function's argument, or of a high power, that SymPy expands in a moment.
MAX_EXPANDED_PART = 300


def has_short_det(held: DomainMatrix) -> bool:
    if held.shape[0] > MAX_FORMULA_ORDER:
        return False
    lengths = [length(row.values(), MAX_SHORT_ROW) for row in held.to_sdm().values()]
    return max(lengths, default=0) <= MAX_SHORT_ROW and prod(lengths) <= MAX_SHORT_PRODUCT


def has_small_blocks(held: DomainMatrix) -> bool:
    return max(map(len, held.scc())) <= MAX_FORMULA_ORDER


def is_scattered(held: DomainMatrix) -> bool:
    """Whether the inverse is nearly all zeros, as that of a permutation or of small blocks is."""
    n, stored = held.shape[0], held.nnz()
    if stored <= n or stored > MAX_SCATTERED_BLOCK * n:
        return bool(stored <= n)
    edges = [(i, j) for i, row in held.to_sdm().items() for j in row]
    return max(map(len, connected_components((range(n), edges)))) <= MAX_SCATTERED_BLOCK


def has_short_inverse(n: int, entries: list[Expr]) -> bool:
    """Take the entries that are not zero. SymPy is slow only where it needs the gcd of sums."""
    if length(entries, MAX_SHORT_MATRIX) <= MAX_SHORT_MATRIX:
        return True
    return len(entries) <= n and not any(map(_has_sum, entries))


def has_short_elimination(held: DomainMatrix, clears_above: bool) -> bool:
    """Whether SymPy combines few rows of expressions. It expands and cancels after each step."""
    rows = held.to_sdm().values()
    if min(len(rows), held.shape[1]) < MIN_ECHELON_ORDER:
        return True
    if depth(rows) < MIN_DEPTH and (not clears_above or held.nnz() <= 2 * len(rows)):
        return True
    if len(rows) > MAX_FORMULA_ORDER + 1:
        return False
    entries = [x for row in rows for x in row.values() if not getattr(x, "is_Number", True)]
    return length(entries, len(rows)) <= len(rows)


def depth(rows: Collection[dict[int, object]]) -> float:
    """Estimate how many rows are subtracted from the mean row: (n - 1)/2 if the matrix is full.

    A triangle gives 0, and a band or a chain of blocks about its width.
    """
    firsts = list(map(min, rows))
    if len(set(firsts)) == len(firsts):
        return 0
    places = {j: k for k, j in enumerate(sorted(set().union(*rows)))}
    starts = sorted(places[j] for j in firsts)
    return sum(max(min(i, len(places)) - k, 0) for i, k in enumerate(starts)) / len(rows)


def affordable_terms(held: DomainMatrix) -> int | None:
    """Return how many terms paradj writes while SymPy would find the cofactors.

    Each is the product of n blocks at most, and a block of order m takes about m⁴ operations.
    """
    n = held.shape[0]
    if n <= MAX_FORMULA_ORDER + 1:
        return None  # SymPy expands them too.
    m = max(map(len, held.scc()))
    return int(min(20 * n**3 + held.nnz() * m**4, max(10**5, n**4)))


def length(expressions: Iterable[Expr], limit: int) -> int:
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


def expanded_terms(x: Expr) -> int:
    """Bound the terms that expanding gives, inside functions too, up to `MAX_EXPANDED_PART`."""
    counts = [min(expanded_terms(argument), MAX_EXPANDED_PART + 1) for argument in x.args]
    if x.is_Pow and x.exp.is_Rational and (power := abs(x.exp.p) // x.exp.q):
        return comb(counts[0] + power - 1, power) if power <= MAX_EXPANDED_PART else power
    return prod(counts) if x.is_Mul else sum(counts) or 1


def _has_sum(x: Expr) -> bool:
    return bool(x.is_Add or ((x.is_Mul or x.is_Pow) and any(map(_has_sum, x.args))))
