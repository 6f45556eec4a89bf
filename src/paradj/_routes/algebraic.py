"""Rational polynomials in variables of which some are algebraic, and the choice of their route.

A variable has one monic relation with rational coefficients, or none. The relations need not be
irreducible or independent: putting the numbers back is a ring homomorphism all the same.
"""

from collections.abc import Sequence
from functools import lru_cache, partial
from itertools import product
from math import lcm, prod
from typing import Any

from flint import fmpq

from paradj._bridge import binding
from paradj._errors import SingularMatrixError
from paradj._options import Options
from paradj._question import Answer, Convert, Question
from paradj._rings import rationals
from paradj._routes import clearing, polynomials, sparse_quadratic
from paradj._routes.embeddings import Plan
from paradj._routes.embeddings import Relation as Relation
from paradj._routes.polynomials import Terms

IMAGINARY: Relation = 1, 0

_FRACTIONS = clearing.Fractions(
    1,
    lambda x: lcm(*[int(c.denominator) for c in x.values()]),
    lcm,
    lambda x, scale: {monomial: int(c * scale if scale > 1 else c) for monomial, c in x.items()},
)


def answer(question: Question, relations: Sequence[Relation], options: Options) -> Answer:
    """Take reduced `Terms` and return such, with ints if nothing has a denominator.

    A divided question needs a relation for every variable.
    """
    if question.divided:
        return divide(answer(question.undivided(), relations, options), relations, options)
    scales, integral = zip(*map(_made_integral, relations), strict=True)
    if max(scales) > 1:
        rescaled = question.map(_substitution([fmpq(1, s) for s in scales]))
        return answer(rescaled, integral, options).map(_substitution(scales))

    cleared = clearing.clear(question, _FRACTIONS)
    result = _by_primes(cleared.question, integral, options)
    if result is None:
        context = polynomials.context_of(len(relations))
        entries = cleared.question.dense({}).map(context.from_dict)
        result = _by_polynomials(entries, context, integral, options).map(polynomials.terms_of)
    return _restored(result, cleared)


def answer_of_polynomials(
    question: Question, context: Any, relations: Sequence[Relation], options: Options
) -> Answer:
    """As `answer`, for FLINT's polynomials and integer relations. Nothing is divided."""
    if not any(relations):
        return polynomials.answer(question, context, options, options.budget)
    cleared = clearing.clear(question.map(polynomials.terms_of), _FRACTIONS)
    if result := _by_primes(cleared.question, relations, options):
        return _restored(result, cleared).map(context.from_dict)
    return _by_polynomials(question, context, relations, options)


def divide(result: Answer, relations: Sequence[Relation], options: Options) -> Answer:
    """Solve for the quotients' coefficients, with the matrix that multiplies by the determinant."""
    if not (det := result.determinant()):
        raise SingularMatrixError
    context = polynomials.context_of(len(relations), has_fractions=True)
    reduced, divisor = _reduction(context, relations), context.from_dict(det)
    basis = list(product(*(range(len(f)) for f in relations)))
    multiples = [polynomials.terms_of(reduced(divisor * context.from_dict({m: 1}))) for m in basis]
    flat = [x for row in result.matrix for x in row]
    M, B = ([[fmpq(x.get(m, 0)) for x in columns] for m in basis] for columns in (multiples, flat))
    if not flat:
        B = [[fmpq(0)] for _ in basis]  # A zero divisor is refused all the same.
    try:
        planes, _ = rationals.answer_of_fmpq(Question(M, B, True), Options(threads=options.threads))
    except SingularMatrixError:
        raise SingularMatrixError("the determinant is a zero divisor") from None
    quotients = (
        {m: c for m, c in zip(basis, x, strict=True) if c} for x in zip(*planes, strict=True)
    )
    return Answer.of([[next(quotients) for _ in row] for row in result.matrix], None)


def _by_primes(
    question: Question, relations: Sequence[Relation], options: Options
) -> Answer | None:
    if not (question.A and binding.AVAILABLE and options.method in ("auto", "multimodular")):
        return None
    plan = Plan(question, relations)
    if plan.cycles == float("inf") or not (all(relations) or plan.reduces):
        return None
    is_square_root = [(len(f), f[-1:]) for f in relations] == [(2, (0,))] and relations[0][0]
    if is_square_root and sparse_quadratic.wins(question, plan.image_cycles()):
        return sparse_quadratic.answer(question, -relations[0][0], plan.bits, options)
    return plan.answer(options) if plan.cycles <= plan.rival_cycles() else None


def _by_polynomials(
    question: Question, context: Any, relations: Sequence[Relation], options: Options
) -> Answer:
    reduction = partial(_reduction, relations=relations)
    return polynomials.answer(question, context, options, options.budget, reduction).map(
        reduction(context)
    )


def _reduction(context: Any, relations: Sequence[Relation]) -> Convert:
    moduli = [
        (k, len(f), x ** len(f) + sum(c * x**i for i, c in enumerate(f) if c))
        for k, (x, f) in enumerate(zip(context.gens(), relations, strict=True))
        if f
    ]

    def reduced(polynomial: Any) -> Any:
        degrees = polynomial.degrees()
        for k, degree, modulus in moduli:
            if degrees[k] >= degree:
                polynomial %= modulus
        return polynomial

    return reduced


@lru_cache(256)
def _made_integral(f: Relation) -> tuple[int, Relation]:
    """Return s such that s·x is an algebraic integer, and its relation."""
    s = lcm(*(int(c.denominator) for c in f))
    return s, tuple(int(c * s ** (len(f) - i)) for i, c in enumerate(f))


def _substitution(factors: Sequence[Any]) -> Convert:
    return lambda x: {m: c * prod(map(pow, factors, m)) for m, c in x.items()}


def _restored(result: Answer, cleared: clearing.Cleared) -> Answer:
    divisors, total = [divisor for _, divisor in cleared.factors], cleared.det_divisor
    if {total, *divisors} == {1}:
        return result

    def over(x: Terms, divisor: int) -> Terms:
        return {monomial: fmpq(c, divisor) for monomial, c in x.items()}

    rows, det = result
    return Answer([list(map(over, row, divisors)) for row in rows], lambda: over(det(), total))
