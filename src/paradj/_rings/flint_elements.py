"""python-flint's residues, polynomials and finite fields, alone or mixed with numbers."""

from typing import Any

import flint
from flint import fmpq_mpoly, fmpq_poly, fmpz_mpoly, fmpz_poly, fq_default, fq_default_poly

from paradj._errors import no_fractions
from paradj._options import Options
from paradj._question import Answer, Question
from paradj._rings import finite_fields, flint_univariate, integers, modular, rationals
from paradj._rings.entries import add_to, common_zero
from paradj._routes import exact_division, polynomials

_RESIDUES = (flint.nmod, flint.fmpz_mod)
_UNIVARIATE = flint_univariate.KINDS
_MULTIVARIATE = (fmpz_mpoly, fmpq_mpoly, flint.nmod_mpoly, flint.fmpz_mod_mpoly)
_ELEMENTS = (*_RESIDUES, *_UNIVARIATE, *_MULTIVARIATE, fq_default, fq_default_poly)
_OVER_RATIONALS = (fmpz_poly, fmpq_poly, fmpz_mpoly, fmpq_mpoly)


def accepts(types: set[type]) -> bool:
    return any(issubclass(kind, _ELEMENTS) for kind in types)


def answer(question: Question, types: set[type], options: Options) -> Answer:
    zero = flint_univariate.zero_if_alike(question, types)
    if zero is None:
        question, zero = _unify(question, types)
    if isinstance(zero, _RESIDUES):
        result = modular.answer(question.map(int), modular.modulus_of(zero), options)
        return result.map(lambda x: zero + x)
    if isinstance(zero, fq_default):
        return finite_fields.answer(question, {fq_default}, options)
    if question.divided:
        raise no_fractions(type(zero).__name__)
    if isinstance(zero, _UNIVARIATE):
        return flint_univariate.answer(question, zero, options)
    if isinstance(zero, _MULTIVARIATE):
        return polynomials.answer(question, zero.context(), options)
    return exact_division.answer(question, exact_division.FloorDivisionRing(zero), options)


def _unify(question: Question, types: set[type]) -> tuple[Question, Any]:
    """Bring the entries into one ring, and return its zero with them."""
    has_fractions = any(
        issubclass(kind, (fmpq_poly, fmpq_mpoly))
        or (rationals.is_rational(kind) and not integers.is_integer(kind))
        for kind in types
    )
    has_modulus = any(
        issubclass(k, _ELEMENTS) and not issubclass(k, _OVER_RATIONALS) for k in types
    )

    def read(x: Any) -> Any:
        if integers.is_integer(type(x)):
            return int(x)
        is_number = rationals.is_rational(type(x))
        if not is_number and not isinstance(x, _ELEMENTS):
            raise TypeError("not in one ring with python-flint's polynomials or residues")
        if has_modulus and (is_number or isinstance(x, (fmpq_poly, fmpq_mpoly))):
            # FLINT would end the process on a denominator that has no inverse.
            raise TypeError("fractions are not in one ring with residues")
        if is_number:
            return rationals.to_fmpq(x)
        return _over_rationals(x) if has_fractions and not has_modulus else x

    if len(types) > 1:
        question = question.read(read)
    zero = common_zero(question, lambda x: isinstance(x, _ELEMENTS))
    return question.read(lambda x: add_to(zero, x)), zero


def _over_rationals(x: Any) -> Any:
    if isinstance(x, fmpz_mpoly):
        context = x.context()
        return flint.fmpq_mpoly_ctx.get(context.names(), context.ordering()).from_dict(x.to_dict())
    return fmpq_poly(x) if isinstance(x, fmpz_poly) else x
