"""Dense polynomials in one variable, and the choice of a route for them."""

from collections.abc import Callable, Iterator
from functools import partial
from math import inf
from typing import NoReturn, cast

from flint import fmpz_poly, nmod, nmod_poly

from paradj import _driver
from paradj._bridge.univariate_calls import Evaluation, total_words
from paradj._domains.polynomials import echelon, packing, pencils
from paradj._driver.domain import SHARE_WORTH_ORDERING
from paradj._options import Options
from paradj._polynomial_types import Poly, modulus_of
from paradj._problem import DETERMINANT, Problem, Result
from paradj._pure import minors
from paradj._pure.pivots import Pivots
from paradj._runtime import memory_guard

# Minors on FLINT's polynomials take about n·2^n products, each of so many cycles, and of so many
# more for each bit of the determinant. They are not considered above the order given.
PRODUCT_CYCLES, BIT_CYCLES, MINORS_MAX_ORDER = 2e4, 2, 7
# Up to this order a characteristic polynomial is quicker in FLINT's products than packed.
BERKOWITZ_MAX_ORDER = 7
# A sparse matrix above this order is not written out in full, not even to find its bounds.
MAX_FILLED_ORDER = 256
# The integer kernel's cycles for each bit of a packed determinant and entry of a sparse matrix.
SPARSE_CYCLES = 1
# Evaluation may keep this many zero coefficients, and beyond that so many for each real one.
FEW_TERMS, MAX_PADDING = 2**24, 16
# The polynomials' own operators serve for so many products, up to this order and total length.
AFFORDABLE_PRODUCTS, MAX_EXPANDED_ORDER, MAX_EXPANDED_WORDS = 300, 40, 5000


class Univariate(_driver.Domain[Poly, NoReturn]):
    """One of `fmpz_poly`, `nmod_poly` and `fmpz_mod_poly`, of one modulus. It needs the kernel."""

    name = "polynomials in one variable"

    def __init__(self, zero: Poly) -> None:
        self.zero, self.one = zero, zero + 1

    def size(self, a: Poly) -> int:
        return max(len(a) - 1, 0)

    def affordable_products(self, problem: Problem[Poly]) -> int:
        if problem.order > MAX_EXPANDED_ORDER:
            return 0
        return AFFORDABLE_PRODUCTS if total_words(problem) <= MAX_EXPANDED_WORDS else 0

    def route(self, problem: Problem[Poly], options: Options) -> _driver.Route[Poly, NoReturn]:
        if pencils.suits(problem, self.zero, options):
            return self._as_pencil
        return self._route_for_any_degree(problem, options)

    def pivot_guesses(self, problem: Problem[Poly], options: Options) -> Iterator[Pivots]:
        yield from echelon.guesses(problem, modulus_of(self.zero), 1, _evaluation_at, options)
        yield from super().pivot_guesses(problem, options)

    def primitive(self, column: list[Poly]) -> list[Poly]:
        return echelon.primitive(column, modulus_of(self.zero) > 0)

    def charpoly_route(
        self, problem: Problem[Poly], options: Options
    ) -> _driver.Route[Poly, NoReturn] | None:
        return partial(packing.cramer, self.zero) if problem.order > BERKOWITZ_MAX_ORDER else None

    def _as_pencil(self, problem: Problem[Poly], options: Options) -> Result[Poly] | None:
        result = pencils.cramer(problem, self.zero, options)
        return result or self._route_for_any_degree(problem, options)(problem, options)

    def _route_for_any_degree(
        self, problem: Problem[Poly], options: Options
    ) -> _driver.Route[Poly, Poly]:
        by_packing = partial(packing.cramer, self.zero)
        is_too_sparse = problem.A.pattern and problem.order > MAX_FILLED_ORDER
        if is_too_sparse or options.method not in ("auto", "multimodular"):
            return by_packing
        problem = problem.dense(self.zero)
        evaluation = Evaluation(problem, self.zero, options)
        n, bits = problem.order, _product_bits(self.zero, evaluation)
        if options.method == "auto" and _minors_cycles(problem, bits) < evaluation.cycles:
            # FLINT's product of long polynomials takes several times the room of its result.
            held = n * (n + problem.columns) + 2**n + 8
            memory_guard.require(held * (8 * evaluation.length + bits // 8))
            return partial(minors.cramer, self)
        otherwise = by_packing if _packing_wins(problem, evaluation, options) else evaluation.cramer
        companion = pencils.linearization(problem, self.zero, evaluation, options)
        if companion is None or _packing_is_cheaper(problem, evaluation, companion.cycles, options):
            return otherwise

        def by_companion(problem: Problem[Poly], options: Options) -> Result[Poly]:
            det = companion.determinant(self.zero, options)
            return otherwise(problem, options) if det is None else Result.of_determinant(det)

        return by_companion


def _evaluation_at(point: echelon.Point) -> Callable[[Poly], echelon.Value]:
    x = point[0]

    def by_horner(f: Poly) -> echelon.Value:
        value: echelon.Value = 0
        for c in reversed(f.coeffs()):
            value = cast("int", value) * x + int(c)
        return value

    def in_words(f: Poly) -> nmod:
        residue = cast("nmod", x)
        g = nmod_poly(f, residue.modulus()) if isinstance(f, fmpz_poly) else cast("nmod_poly", f)
        return g(int(residue))

    return in_words if isinstance(x, nmod) else by_horner


def _product_bits(zero: Poly, evaluation: Evaluation) -> int:
    """The size of the longest product of polynomials that a minor takes."""
    length, modulus = evaluation.length, modulus_of(zero)
    return length * (2 * modulus.bit_length() + length.bit_length() if modulus else evaluation.bits)


def _minors_cycles(problem: Problem[Poly], bits: int) -> float:
    n = problem.order
    if n > MINORS_MAX_ORDER:
        return inf
    products = (n << n) / (3 if problem.operation is DETERMINANT else 1)
    products += n * n * problem.columns if problem.B else 0
    return products * (PRODUCT_CYCLES + BIT_CYCLES * bits)


def _packing_wins(problem: Problem[Poly], evaluation: Evaluation, options: Options) -> bool:
    """Evaluation takes as long for a zero as for any entry, whereas the integer kernel skips it."""
    if evaluation.cycles == inf:
        return True
    if evaluation.kept_terms > max(FEW_TERMS, MAX_PADDING * evaluation.terms):
        return True
    return _packing_is_cheaper(problem, evaluation, evaluation.cycles, options)


def _packing_is_cheaper(
    problem: Problem[Poly], evaluation: Evaluation, rival_cycles: float, options: Options
) -> bool:
    few = SHARE_WORTH_ORDERING * problem.order**2
    if options.method != "auto" or evaluation.nonzero > few:
        return False
    cycles = SPARSE_CYCLES * evaluation.nonzero * evaluation.length * evaluation.bits
    return rival_cycles > cycles and (
        not problem.operation.gives_whole_matrix or _entries_in_components(problem) <= few
    )


def _entries_in_components(problem: Problem[Poly]) -> int:
    """Bound the non-zero entries of the inverse."""
    components = [{i} for i in range(problem.order)]
    for i, row in enumerate(problem.A.rows):
        for j in (j for j, x in enumerate(row) if x):
            if components[i] is not components[j]:
                smaller, larger = sorted((components[i], components[j]), key=len)
                larger |= smaller
                for k in smaller:
                    components[k] = larger
    return sum(map(len, components))
