"""Pencils: matrices A + x·E of degree one, such as x·I - A.

The determinant is a characteristic polynomial, and Horner's rule gives adj·B from it. A function
that returns None leaves the problem to the routes for any degree. A matrix of a higher degree has
the determinant of a larger pencil, which its block companion matrix gives.
"""

from itertools import chain
from math import inf
from typing import cast

from flint import fmpz, fmpz_mat, fmpz_poly, nmod, nmod_mat, nmod_poly

from paradj import _driver
from paradj._bridge import binding, pencil_calls
from paradj._bridge.univariate_calls import Evaluation
from paradj._domains.residues import Residues, as_matrix_like
from paradj._matrix import Dense, FlintMatrix
from paradj._options import Options
from paradj._polynomial_types import Poly, modulus_of
from paradj._problem import ADJUGATE, DETERMINANT, Problem, Result
from paradj._pure import echelon
from paradj._runtime import memory_guard
from paradj._runtime.meter import metered

# Below this order a dense image is cheap, whatever the pattern.
MIN_SPARSE_ORDER = 128
# A sparse elimination at one point costs, in dense products, this much for a row and for a product.
SPARSE_ROW_COST, SPARSE_PRODUCT_COST = 100, 4
# Evaluation wins below these orders: the first for few columns or Horner's rule on digits, the
# second for more columns than half the order.
MIN_ORDERS = {"integers": (7, 32), "short prime": (12, 96), "word prime": (12, inf)}
# A companion matrix is not planned below this order, or with more zeros for each coefficient.
MIN_COMPANION_ORDER, MAX_COMPANION_PADDING = 8, 64

_KINDS: tuple[type, ...] = fmpz_poly, nmod_poly


def suits(problem: Problem[Poly], zero: Poly, options: Options) -> bool:
    if type(zero) not in _KINDS or not _are_pencils([problem], options):
        return False
    prime = modulus_of(zero)
    return _pays(problem, prime) and (not prime or bool(fmpz(prime).is_prime()))


def cramer(problem: Problem[Poly], zero: Poly, options: Options) -> Result[Poly] | None:
    """For a problem that `suits`."""
    if (prime := modulus_of(zero)) >= pencil_calls.PRIME_LIMIT:
        return _modulo_word(problem, zero, options)
    results = _in_kernel([problem], zero, prime, options)
    return results[0] if results else None


def of_gaussian_parts(parts: list[Problem[Poly]], options: Options) -> list[Result[Poly]] | None:
    """For the real and the imaginary part of a problem over the Gaussian integers."""
    zero = cast("Poly", fmpz_poly())
    return _in_kernel(parts, zero, 0, options) if _are_pencils(parts, options) else None


def linearization(
    problem: Problem[Poly], zero: Poly, evaluation: Evaluation, options: Options
) -> pencil_calls.Companion | None:
    """Plan the determinant of a dense problem of any degree, if that is cheaper than evaluation."""
    n, prime = problem.order, modulus_of(zero)
    if problem.operation is not DETERMINANT or type(zero) not in _KINDS or n < MIN_COMPANION_ORDER:
        return None
    if prime >= pencil_calls.PRIME_LIMIT or (prime and not fmpz(prime).is_prime()):
        return None
    length = max(map(len, problem.A.entries()))
    if not 1 < length <= n or length * n * n > MAX_COMPANION_PADDING * evaluation.terms:
        return None
    memory_guard.require(8 * length * n * n + evaluation.terms * (evaluation.bits // (8 * n)))
    companion = pencil_calls.Companion(problem.A.rows, evaluation.bits, prime, options)
    return companion if companion.cycles < evaluation.cycles else None


def _are_pencils(parts: list[Problem[Poly]], options: Options) -> bool:
    if not binding.AVAILABLE or options.method not in ("auto", "multimodular"):
        return False
    if max(map(len, chain(*(part.A.entries() for part in parts))), default=0) != 2:
        return False
    length = _right_length(parts)
    return length <= 2 or length * parts[0].columns <= parts[0].order


def _right_length(parts: list[Problem[Poly]]) -> int:
    """Return the number of powers of x in B. Each is solved for as a column of its own."""
    return max([1, *(len(x) for part in parts if part.B for x in part.B.entries())])


def _pays(problem: Problem[Poly], prime: int) -> bool:
    n = problem.order
    kind = "word prime" if prime >= pencil_calls.PRIME_LIMIT else "short prime"
    for_few, for_many = MIN_ORDERS[kind if prime else "integers"]
    if n < for_few:
        return False
    if n < for_many and 2 * _right_length([problem]) * problem.columns > n:
        first_row = [f[1] for f in problem.A.rows[0] if len(f) > 1]
        return not prime and problem.operation is ADJUGATE and first_row in ([1], [-1])
    return not _is_narrow(problem)


def _is_narrow(problem: Problem[Poly]) -> bool:
    """Whether a sparse elimination at each of enough points costs less than a dense image."""
    n = problem.order
    if n < MIN_SPARSE_ORDER or not problem.A.pattern or problem.operation.gives_whole_matrix:
        return False
    points = 1 + sum(any(len(x) > 1 for x in row) for row in problem.A.rows)
    work = echelon.work_within_profile(problem)
    return points * (SPARSE_ROW_COST * n + SPARSE_PRODUCT_COST * work) < n**3


def _in_kernel(
    parts: list[Problem[Poly]], zero: Poly, prime: int, options: Options
) -> list[Result[Poly]] | None:
    first, length = parts[0], _right_length(parts)
    n, columns = first.order, first.columns
    memory_guard.require(32 * len(parts) * n * n)
    B = None
    if not first.operation.gives_whole_matrix:
        entries = (x for part in parts for row in part.right_rows for x in row)
        right = [int(x[k]) for x in entries for k in range(length)]
        B = fmpz_mat(len(parts) * n, length * columns, right)
    flat = pencil_calls.cramer([part.A.dense(zero).rows for part in parts], B, zero, prime, options)
    if flat is None:
        return None
    size = n * columns * length + 1
    return [
        _arranged(first, flat[start : start + size - 1], flat[start + size - 1], length)
        for start in range(0, len(flat), size)
    ]


def _arranged(problem: Problem[Poly], entries: list[Poly], det: Poly, length: int) -> Result[Poly]:
    """Join the columns that belong to the powers of x in B, and cut the entries into rows."""
    if problem.operation is DETERMINANT:
        return Result.of_determinant(det)
    joined = entries[::length] if length > 1 else entries
    for k in range(1, length):
        joined = [x + y.left_shift(k) for x, y in zip(joined, entries[k::length], strict=True)]
    return Result.of(Dense.of_flat(joined, problem.order, problem.columns), det)


def _modulo_word(problem: Problem[Poly], zero: Poly, options: Options) -> Result[Poly] | None:
    """The same expansion as the kernel's, for few columns. None if both points are singular."""
    n, prime, length = problem.order, modulus_of(zero), _right_length([problem])
    memory_guard.require(64 * n * n * (2 + length * problem.columns))
    entries = list(problem.A.dense(zero).entries())
    A, E = (nmod_mat(n, n, [x[k] for x in entries], prime) for k in (0, 1))
    for s in 0, prime // 3:
        at_point: Problem[int] = Problem(ADJUGATE, FlintMatrix(A + E * s))
        result = _driver.cramer(Residues(prime), at_point, options.reporting_to(None))
        if scale := nmod(result.determinant(), prime):
            break
    else:
        return None

    adjugate = cast("nmod_mat", as_matrix_like(A, result.matrix))
    N = adjugate * E * (-1 / scale)
    c, y = N.charpoly().coeffs()[::-1], nmod_poly([-s, 1], prime)
    right = [x[k] for row in problem.right_rows for x in row for k in range(length)]
    layers = [adjugate * nmod_mat(n, length * problem.columns, right, prime)]
    for k in metered(range(1, n), options.progress):
        layers.append(N * layers[-1] + layers[0] * c[k])
    series = zip(*(layer.entries() for layer in layers), strict=True)
    found = (nmod_poly(list(coefficients), prime) for coefficients in series)
    shifted = cast("list[Poly]", [f(y) if s else f for f in found])
    return _arranged(problem, shifted, cast("Poly", nmod_poly(c, prime)(y) * scale), length)
