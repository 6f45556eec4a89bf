"""Dense polynomials in one variable, and the choice of a route for them."""

from math import isinf
from typing import Any

from flint import fmpz_poly

from paradj._bridge import memory_guard
from paradj._bridge.univariate_calls import Evaluation
from paradj._options import Options
from paradj._pure import minors
from paradj._question import Answer, Question
from paradj._routes import exact_division, packing, pencils
from paradj._routes.ordering import SPARSITY

# Up to this order, FLINT's products of polynomials beat an evaluation of more cycles than these.
MINORS_MAX_ORDER, MINORS_MIN_CYCLES = 3, 1e5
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
    if method == "auto" and _minors_win(question, evaluation):
        return _answer_by_minors(question, zero, evaluation, options)
    if _packing_wins(question, evaluation, options):
        return packing.answer(question, zero, options)
    return evaluation.answer()


def _minors_win(question: Question, evaluation: Evaluation) -> bool:
    return len(question.A) <= MINORS_MAX_ORDER and evaluation.cycles > MINORS_MIN_CYCLES


def _answer_by_minors(
    question: Question, zero: Any, evaluation: Evaluation, options: Options
) -> Answer:
    # FLINT's product of long polynomials takes several times the room of its result.
    room = sum(1 for _ in question.entries()) + 8
    memory_guard.require(room * evaluation.length * (8 + evaluation.bits // 8))
    ring = exact_division.FloorDivisionRing(zero)
    return Answer.of(*minors.cramer(question.A, question.B, ring, options.progress))


def _packing_wins(question: Question, evaluation: Evaluation, options: Options) -> bool:
    """Evaluation makes nothing of zeros, and the integer kernel does."""
    n = len(question.A)
    if isinf(evaluation.cycles):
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
