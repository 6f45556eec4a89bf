"""SymPy's fields of rational functions, and division in its polynomial rings."""

from collections.abc import Callable
from typing import Any

from flint import fmpz

from paradj._errors import no_fractions
from paradj._options import Options
from paradj._question import Answer, Question
from paradj._rings import rationals
from paradj._routes import polynomials, rational_functions
from paradj._sympy.coefficients import from_fmpq, ground_of

AnswerIn = Callable[[Any, Question, Options], Answer]


def answer(domain: Any, question: Question, options: Options, answer_in: AnswerIn) -> Answer:
    """Return elements of the field of `domain`. `answer_in` serves the ring of the numerators."""
    field = domain.get_field().field
    ring, ground = field.ring, ground_of(domain)
    has_zero_divisors = ground.is_FiniteField and not fmpz(int(ground.mod)).is_probable_prime()
    if has_zero_divisors and question.divided:
        raise no_fractions(str(domain))
    one = ring.one
    pairs = question.map(lambda x: (x.numer, x.denom) if domain.is_FractionField else (x, one))
    if ring.domain.is_ZZ or ring.domain.is_QQ:
        return _answer_over_rationals(field, pairs, options)
    if ring.domain.is_FiniteField and not has_zero_divisors:
        return _answer_over_residues(field, pairs, options)
    # FLINT has no gcd over the other coefficients.
    numerators = ring.to_domain()
    result = rational_functions.answer(pairs, one, lambda q: answer_in(numerators, q, options))
    return result.map(lambda pair: field.new(*pair))


def _answer_over_rationals(field: Any, pairs: Question, options: Options) -> Answer:
    ring = field.ring
    context = polynomials.context_of(ring.ngens, has_fractions=True)
    coefficient = from_fmpq if ring.domain.is_QQ else lambda c: ring.domain.dtype(int(c))

    def read(x: Any) -> Any:
        return context.from_dict({m: rationals.to_fmpq(c) for m, c in x.items()})

    def solve(question: Question) -> Answer:
        return polynomials.answer(question, context, options)

    def write(x: Any) -> Any:
        return ring.zero.new({m: coefficient(c) for m, c in polynomials.terms_of(x).items()})

    write_denominator = rational_functions.memoized(write)

    def fraction(pair: tuple[Any, Any]) -> Any:
        p, q = rational_functions.cancel(*pair)
        unit = rational_functions.content(p, q)
        p, q = write(p / unit), write_denominator(q / unit)
        return field.raw_new(p, q) if q.LC > 0 else field.raw_new(-p, -q)  # In the ring's order.

    fractions = pairs.map(lambda pair: tuple(map(read, pair)))
    return rational_functions.answer(fractions, context.constant(1), solve).map(fraction)


def _answer_over_residues(field: Any, pairs: Question, options: Options) -> Answer:
    ring, modulus = field.ring, int(field.domain.mod)
    context = polynomials.context_of(ring.ngens, modulus)

    def read(x: Any) -> Any:
        return polynomials.from_terms({m: int(c) for m, c in x.items()}, context)

    def solve(question: Question) -> Answer:
        return polynomials.answer(question, context, options)

    def write(x: Any) -> Any:
        return ring.zero.new({m: ring.domain.dtype(c) for m, c in polynomials.terms_of(x).items()})

    def fraction(pair: tuple[Any, Any]) -> Any:
        p, q = map(write, rational_functions.cancel(*pair))
        unit = ring.domain.one / q.LC
        return field.raw_new(p.mul_ground(unit), q.mul_ground(unit))

    fractions = pairs.map(lambda pair: tuple(map(read, pair)))
    return rational_functions.answer(fractions, context.constant(1), solve).map(fraction)
