"""FLINT's multivariate polynomials, over the integers, the rationals or a modulus.

Every other finitely generated ring is a quotient of such a ring, and is lifted to it.
"""

from itertools import chain
from math import lcm
from typing import Any

from flint import fmpq_mpoly, fmpq_mpoly_ctx, fmpz_mpoly_ctx

from paradj._bridge import binding, memory_guard
from paradj._core import MpolyRing
from paradj._errors import TooManyTermsError
from paradj._options import Options
from paradj._question import Answer, Question
from paradj._routes import clearing, polynomial_choice
from paradj._routes.sparse_polynomials import Reduction
from paradj._routes.terms import Terms, context_of, from_terms, terms_of

__all__ = ["Terms", "answer", "answer_of_terms", "context_of", "from_terms", "terms_of"]

# On pairs of an fmpq and an fmpz_mpoly.
_CONTENTS = clearing.Fractions(1, lambda x: int(x[0].q), lcm, lambda x, s: x[1] * (x[0] * s).p)


def answer(
    question: Question,
    context: Any,
    options: Options,
    budget: int | None = None,
    reduction: Reduction | None = None,
) -> Answer:
    """Take and return polynomials of `context`, of any of the four kinds. Nothing is divided.

    With a `budget`, raise TooManyTermsError as soon as the results, or those of one step, are seen
    to have more terms in all, or the work to be out of proportion to so many. With a `reduction`,
    the results need only be right modulo its relations.
    """
    if isinstance(context, fmpq_mpoly_ctx) and binding.AVAILABLE:
        return _answer_over_rationals(question, context, options, budget, reduction)
    result = polynomial_choice.answer(question, context, options, budget, reduction)
    if budget is None:
        return result
    det = result.determinant()
    if len(det) + sum(map(len, chain.from_iterable(result.matrix))) > budget:
        raise TooManyTermsError
    return Answer.of(result.matrix, det)


def _answer_over_rationals(
    question: Question,
    context: Any,
    options: Options,
    budget: int | None,
    reduction: Reduction | None,
) -> Answer:
    """FLINT keeps an fmpq_mpoly primitive, which would cost a gcd in every sum."""
    integral = fmpz_mpoly_ctx.get(context.names(), context.ordering())
    fractions, integers = MpolyRing(context), MpolyRing(integral)
    pairs = question.map(lambda x: fractions.split_content(x, integers))
    cleared, factors, total = clearing.clear(pairs, _CONTENTS)
    rows, det = answer(cleared, integral, options, budget, reduction)

    def divided(x: Any, divisor: int) -> Any:
        if len(x) > 2**12:  # Two copies.
            memory_guard.require(
                len(x) * (160 + 4 * context.nvars() + x.coefficient(0).bit_length() // 4)
            )
        quotient = fmpq_mpoly(x, context)
        return quotient if divisor == 1 else quotient / divisor

    for row in rows:  # In place, so that the result is not held twice.
        for j, (_, divisor) in enumerate(factors):
            row[j] = divided(row[j], divisor)
    return Answer(rows, lambda: divided(det(), total))


def answer_of_terms(question: Question, variables: int, modulus: int, options: Options) -> Answer:
    """As `answer`, with int coefficients if the entries have no others. The modulus may be 0."""
    has_fractions = any(type(c) is not int for x in question.entries() for c in x.values())
    context = context_of(variables, modulus, has_fractions=has_fractions)
    return answer(question.map(lambda x: from_terms(x, context)), context, options).map(terms_of)
