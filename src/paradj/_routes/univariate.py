"""Dense polynomials in one variable, and the choice of a route for them."""

from math import inf
from typing import Any

from flint import fmpz_poly

from paradj._bridge import memory_guard
from paradj._bridge.univariate_calls import Evaluation
from paradj._options import Options
from paradj._pure import minors
from paradj._pure.dense import column_count
from paradj._question import Answer, Question
from paradj._routes import exact_division, packing, pencils
from paradj._routes.ordering import SPARSITY

# Minors on FLINT's polynomials take about n·2^n products, each of so many cycles, and of so many
# more for each bit of the determinant. They are not considered above the order given.
PRODUCT_CYCLES, BIT_CYCLES, MINORS_MAX_ORDER = 2e4, 2, 7
# A sparse matrix above this order is not written out in full, not even to find its bounds.
MAX_FILLED_ORDER = 256
# The integer kernel's cycles for each bit of a packed determinant and entry of a sparse matrix.
SPARSE_CYCLES = 1
# Evaluation may keep this many zero coefficients, and beyond that so many for each real one.
FEW_TERMS, MAX_PADDING = 2**24, 16


def answer(question: Question, options: Options) -> Answer:
    """Take and return one of `fmpz_poly`, `nmod_poly` and `fmpz_mod_poly`, of one modulus.

    The kernel serves, and nothing is divided.
    """
    first = next(question.entries(), fmpz_poly())
    zero, method = first - first, options.method
    if result := pencils.answer(question, zero, options):
        return result
    if method not in ("auto", "multimodular") or (
        question.pattern and len(question.A) > MAX_FILLED_ORDER
    ):
        return packing.answer(question, zero, options)

    question = question.dense(zero)
    evaluation = Evaluation(question, zero, options)
    n, bits = len(question.A), _product_bits(zero, evaluation)
    if method == "auto" and _minors_cycles(question, bits) < evaluation.cycles:
        # FLINT's product of long polynomials takes several times the room of its result.
        held = n * (n + column_count(question.B)) + 2**n + 8
        memory_guard.require(held * (8 * evaluation.length + bits // 8))
        ring = exact_division.FloorDivisionRing(zero)
        return Answer.of(*minors.cramer(question.A, question.B, ring, options.progress))
    if _packing_wins(question, evaluation, options):
        return packing.answer(question, zero, options)
    return evaluation.answer()


def _product_bits(zero: Any, evaluation: Evaluation) -> int:
    """The size of the longest product of polynomials that a minor takes."""
    if isinstance(zero, fmpz_poly):
        return evaluation.length * evaluation.bits
    return evaluation.length * (
        2 * int(zero.modulus()).bit_length() + evaluation.length.bit_length()
    )


def _minors_cycles(question: Question, bits: int) -> float:
    n = len(question.A)
    if n > MINORS_MAX_ORDER:
        return inf
    products = (n << n) / (3 if question.is_for_det else 1) + n * n * column_count(question.B)
    return products * (PRODUCT_CYCLES + BIT_CYCLES * bits)


def _packing_wins(question: Question, evaluation: Evaluation, options: Options) -> bool:
    """Evaluation makes nothing of zeros, and the integer kernel does."""
    n = len(question.A)
    if evaluation.cycles == inf:
        return True
    if evaluation.kept_terms > max(FEW_TERMS, MAX_PADDING * evaluation.terms):
        return True
    if options.method != "auto" or evaluation.nonzero * SPARSITY > n * n:
        return False
    cycles = SPARSE_CYCLES * evaluation.nonzero * evaluation.length * evaluation.bits
    return evaluation.cycles > cycles and (
        question.B is not None or _entries_in_components(question) * SPARSITY <= n * n
    )


def _entries_in_components(question: Question) -> int:
    """Bound the non-zero entries of the inverse."""
    components = [{i} for i in range(len(question.A))]
    for i, row in enumerate(question.A):
        for j in (j for j, x in enumerate(row) if x):
            if components[i] is not components[j]:
                smaller, larger = sorted((components[i], components[j]), key=len)
                larger |= smaller
                for k in smaller:
                    components[k] = larger
    return sum(map(len, components))
