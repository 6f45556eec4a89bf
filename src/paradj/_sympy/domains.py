"""Elements of SymPy's polynomial domains: the entries of a `DomainMatrix`, and `Poly`."""

from typing import Any

from flint import fmpq
from sympy import Poly
from sympy.polys.domains import EXRAW, QQ, QQ_I
from sympy.polys.domains.domainelement import DomainElement
from sympy.polys.polyclasses import ANP

from paradj._errors import no_fractions
from paradj._options import Options
from paradj._question import Answer, Question
from paradj._rings import generic, integers, modular, rationals
from paradj._rings.entries import add_to, common_zero
from paradj._routes import algebraic, complex_numbers, polynomials
from paradj._sympy import (
    coefficients,
    expressions,
    extensions,
    finite_fields,
    fraction_fields,
    sides,
)
from paradj._sympy.lifts import Lift, lift_of
from paradj._sympy.sides import Side


def accepts(types: set[type]) -> bool:
    return any(issubclass(kind, (DomainElement, Poly, ANP)) for kind in types)


def answer(question: Question, types: set[type], options: Options) -> Answer:
    """Serve a list of domain elements, which tell their domain, or of `Poly`."""
    if ANP in types:  # An algebraic number does not know its field.
        result = generic.answer(question.undivided(), options)
        return extensions.divide(result) if question.divided else result
    if any(issubclass(kind, Poly) for kind in types):
        return _answer_of_polys(question, options)
    A = sides.left(question)
    B = sides.right(question.B) if question.B else None
    return answer_of_sides(question, A, B, options)[0]


def answer_of_sides(
    question: Question, A: Side, B: Side | None, options: Options
) -> tuple[Answer, Any]:
    """Answer the question with these entries in place of its own, and name the result's domain."""
    if B is None:
        question, domain, rounded = question._replace(A=A.rows), A.domain, None
    else:
        A, B, rounded = sides.unify(A, B)
        question, domain = question._replace(A=A.rows, B=B.rows), A.domain
    if rounded is not None:
        return _answer_rounded(domain, question, rounded, options)
    return answer_in(domain, question, options), field_of(domain) if question.divided else domain


def field_of(domain: Any) -> Any:
    if getattr(domain, "is_FiniteExtension", False):
        return domain if domain.is_Field else domain.set_domain(domain.domain.get_field())
    return domain if domain.is_Field else domain.get_field()


def answer_in(domain: Any, question: Question, options: Options) -> Answer:
    """Compute on elements of `domain`, and return such, or if divided those of its field."""
    if not question.A:
        return Answer.of([], domain.one)
    if domain.is_ZZ and not question.divided:
        return integers.answer_of_ints(question.map(int), options).map(domain.dtype)
    if domain.is_ZZ or domain.is_QQ:
        result = rationals.answer_of_fmpq(question.map(rationals.to_fmpq), options)
        return result if QQ.dtype is fmpq else result.map(coefficients.from_fmpq)
    if domain.is_FiniteField:
        return modular.answer(question.map(int), int(domain.mod), options).map(domain.dtype)
    if (found := finite_fields.answer_if_field(domain, question, options)) is not None:
        return found
    if domain.is_EXRAW:
        return expressions.answer(question, set(), options)
    if domain.is_EX:
        unwrapped = question.map(domain.to_sympy)
        result = answer_in(EXRAW, unwrapped, options)
        if expressions.has_inner_floats(unwrapped):
            return result.map(domain.dtype)  # Cancelling would round them.
        return result.map(lambda x: domain.zero.simplify(x))  # EX keeps its elements cancelled.
    if question.divided or (domain.is_FractionField and coefficients.has_variables(domain)):
        return _answer_in_field(domain, question, options)

    lift = lift_of(domain)
    if lift is None:
        return generic.answer(question, options)
    return answer_lifted(domain, lift, question, options)


def answer_lifted(domain: Any, lift: Lift, question: Question, options: Options) -> Answer:
    """Compute on polynomials, in the characteristic of `domain`. Nothing is divided."""
    lifted = question.read(lift.split)
    if any(lift.relations):
        return algebraic.answer(lifted, lift.relations, options).map(lift.join)
    variables, modulus = len(lift.relations), sides.characteristic(domain)
    return polynomials.answer_of_terms(lifted, variables, modulus, options).map(lift.join)


def _answer_in_field(domain: Any, question: Question, options: Options) -> Answer:
    ground = coefficients.ground_of(domain)
    if ground.is_RR or ground.is_CC:
        exact, convert = coefficients.to_exact(domain)
        return _answer_rounded(exact, question.read(convert), ground, options)[0]
    if domain.is_ZZ_I or domain.is_QQ_I:
        lift = lift_of(QQ_I)
        assert lift is not None
        return complex_numbers.answer(question.map(lift.split), options).map(lift.join)
    if coefficients.has_variables(domain):
        return fraction_fields.answer(domain, question, options, answer_in)
    result, field = answer_in(domain, question.undivided(), options), field_of(domain)
    return extensions.divide(result if field == domain else result.map(sides.embed(domain, field)))


def _answer_rounded(
    exact: Any, question: Question, ground: Any, options: Options
) -> tuple[Answer, Any]:
    target = coefficients.with_ground(field_of(exact) if question.divided else exact, ground)
    return answer_in(exact, question, options).map(coefficients.rounding(target)), target


def _answer_of_polys(question: Question, options: Options) -> Answer:
    if question.divided:
        raise no_fractions("Poly")
    zero = common_zero(question, lambda x: isinstance(x, Poly))
    # A second pass widens the domain for the coefficients of entries that are not Poly.
    question = question.read(lambda x: Poly(add_to(zero, x), *zero.gens))
    zero = common_zero(question, lambda x: True)
    domain = zero.domain.poly_ring(*zero.gens)
    elements = question.map(lambda x: domain.ring.from_dict((zero + x).rep.to_dict()))
    result = answer_in(domain, elements, options)
    return result.map(lambda x: Poly.from_dict(dict(x), *zero.gens, domain=zero.domain))
