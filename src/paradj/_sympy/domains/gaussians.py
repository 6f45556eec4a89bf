"""Small problems over ZZ_I and QQ_I, as real ones or by the entries' own operators.

The proofs are under "Algebraic numbers" in docs/proofs/polynomials.md.
"""

from __future__ import annotations

from math import prod

from flint import fmpq
from sympy.polys.domains import QQ, QQ_I, ZZ, ZZ_I
from sympy.polys.domains.domain import Domain

from paradj import _driver
from paradj._bridge import binding
from paradj._domains import rationals
from paradj._domains.integers import INTEGERS
from paradj._domains.residues import balanced
from paradj._driver import expansion
from paradj._matrix import Dense, Rows
from paradj._options import Options
from paradj._problem import DETERMINANT, SOLUTION, Problem, Result
from paradj._sympy.domains import extensions
from paradj._sympy.domains.coefficients import Element, from_fmpq

# Lifting Gaussian numbers costs as much as these products of them, and one for every two entries.
LIFTING_PRODUCTS, MAX_TINY_QUOTIENTS = 120, 12
# Packing them costs as much as these, and one for every four entries.
PACKING_PRODUCTS = 10
MAX_PACKED_ORDER, MAX_PACKED_BITS = 24, 512
MAX_REAL_ORDER, MAX_REAL_BITS = 100, 512


def compute_if_small(
    domain: Domain, problem: Problem[Element], options: Options
) -> Result[Element] | None:
    if options.method != "auto" or problem.A.pattern:
        return None
    n, found = problem.order, None
    if problem.operation.divides:
        found = _by_real_matrix(domain, problem, options)
    elif problem.operation is DETERMINANT and domain.is_ZZ_I and n <= MAX_PACKED_ORDER:
        found = _expanded(PACKING_PRODUCTS + n * n // 4, domain, problem, options)
        found = found or _packed_determinant(problem, options)
    return found or _expanded(LIFTING_PRODUCTS + n * n // 2, domain, problem, options)


def _expanded(
    products: int, domain: Domain, problem: Problem[Element], options: Options
) -> Result[Element] | None:
    """Use the entries' own operators, if so many products suffice."""
    if problem.order * problem.columns > MAX_TINY_QUOTIENTS:
        return None
    whole = problem.undivided()
    route = expansion.route_within(products, whole, domain.zero, domain.one)
    result = route and route(whole, options)
    if not result or not problem.operation.divides:
        return result
    return extensions.divide(result.map(lambda x: QQ_I(x.x, x.y)))


def _packed_determinant(problem: Problem[Element], options: Options) -> Result[Element] | None:
    """Put 2^k for √-1, which holds modulo 4^k + 1."""
    rows = [[(int(z.x), int(z.y)) for z in row] for row in problem.A.rows]
    squared_bound = prod([sum([x * x + y * y for x, y in row]) for row in rows])
    k = squared_bound.bit_length() // 2 + 3  # By Hadamard's bound, |det A| < 2^(k-2).
    if k > MAX_PACKED_BITS:
        return None
    packed = Dense([[x + (y << k) for x, y in row] for row in rows])
    det = _driver.cramer(INTEGERS, Problem(DETERMINANT, packed), options).determinant()
    value = balanced(det, (1 << 2 * k) + 1)
    x = balanced(value, 1 << k)
    return Result.of_determinant(ZZ_I.dtype.new(ZZ.dtype(x), ZZ.dtype((value - x) >> k)))


def _by_real_matrix(
    domain: Domain, problem: Problem[Element], options: Options
) -> Result[Element] | None:
    """With A = P + Q·√-1, solve for the real and imaginary parts with the matrix [P -Q; Q P]."""
    n = problem.order
    if n > MAX_REAL_ORDER or not problem.columns or not binding.serves(options):
        return None
    read = int if domain.is_ZZ_I else rationals.to_fmpq

    def parts(rows: Rows[Element]) -> tuple[Rows[Element], Rows[Element]]:
        real = [[read(z.x) for z in row] for row in rows]
        return real, [[read(z.y) for z in row] for row in rows]

    P, Q = parts(problem.A.rows)
    lower = [q + p for p, q in zip(P, Q, strict=True)]
    height = int.bit_length if domain.is_ZZ_I else fmpq.height_bits
    if max([max(map(height, row)) for row in lower]) > MAX_REAL_BITS:
        return None
    upper = [p + [-y for y in q] for p, q in zip(P, Q, strict=True)]
    if problem.B:
        U, V = parts(problem.B.rows)
    else:
        zero, one = read(0), read(1)
        U, V = [[zero] * k + [one] + [zero] * (n - 1 - k) for k in range(n)], [[zero] * n] * n
    real = Problem(SOLUTION, Dense(upper + lower), Dense(U + V))
    if domain.is_ZZ_I:
        X = _driver.solve(INTEGERS, real, options).matrix
    else:
        X = _driver.run(rationals.RATIONALS, real, options).matrix
    rows = (X if QQ.dtype is fmpq else X.map(from_fmpq)).rows
    new = QQ_I.dtype.new
    return Result.of_quotient(Dense([list(map(new, rows[i], rows[n + i])) for i in range(n)]))
