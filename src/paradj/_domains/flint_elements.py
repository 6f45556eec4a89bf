"""python-flint's residues, polynomials and finite fields, alone or mixed with numbers."""

from collections.abc import Set
from typing import Any, NoReturn, cast

import flint
from flint import fmpq_mpoly, fmpq_poly, fmpz_mpoly, fmpz_poly, fq_default, fq_default_poly

from paradj import _driver
from paradj._domains import integers, rationals
from paradj._domains.entries import add_to, common_zero
from paradj._domains.finite_fields import FiniteField
from paradj._domains.polynomials import echelon, flint_univariate, multivariate
from paradj._domains.residues import Residues, modulus_of
from paradj._errors import no_fractions
from paradj._options import Options
from paradj._polynomial_types import Mpoly, Poly
from paradj._problem import Problem, Result

_RESIDUES = (flint.nmod, flint.fmpz_mod)
_UNIVARIATE = flint_univariate.KINDS
_MULTIVARIATE = multivariate.KINDS
_ELEMENTS = (*_RESIDUES, *_UNIVARIATE, *_MULTIVARIATE, fq_default, fq_default_poly)
_OVER_RATIONALS = (fmpz_poly, fmpq_poly, fmpz_mpoly, fmpq_mpoly)


class FlintElements(_driver.Reduction[Any]):
    """Finds the one ring of the entries, which their types alone do not tell."""

    name = "python-flint's elements"

    def __init__(self, types: Set[type]) -> None:
        self._types = types

    def reduce(self, problem: Problem[Any], options: Options) -> Result[Any]:
        context = multivariate.context_if_alike(problem, self._types)
        if context is not None and not problem.operation.divides:
            return _driver.run(multivariate.domain_of(context), problem, options)
        if self._types == {fq_default}:
            field = FiniteField(next(problem.entries()))
            if field.holds(problem):
                return _driver.run(field, problem, options)
        zero: Any = flint_univariate.zero_if_alike(problem, self._types)
        if zero is None:
            problem, zero = _unify(problem, self._types)
        if isinstance(zero, _RESIDUES):
            result = _driver.run(Residues(modulus_of(zero)), problem.map(int), options)
            return result.map(zero.__add__)
        if isinstance(zero, fq_default):
            return _driver.run(FiniteField(zero), problem, options)
        if problem.operation.divides:
            raise no_fractions(type(zero).__name__)
        if isinstance(zero, _UNIVARIATE):
            return _driver.run(
                flint_univariate.FlintUnivariate(cast("Poly", zero)), problem, options
            )
        if isinstance(zero, _MULTIVARIATE):
            context = cast("Mpoly", zero).context()
            return _driver.cramer(multivariate.domain_of(context), problem, options)
        return _driver.cramer(_FieldPolynomials(zero), problem, options)


class _FieldPolynomials(_driver.Domain[fq_default_poly, NoReturn]):
    name = "polynomials over a finite field"

    def __init__(self, zero: fq_default_poly) -> None:
        self.zero, self.one = zero, zero + 1

    def size(self, a: fq_default_poly) -> int:
        return max(a.degree(), 0)

    def primitive(self, column: list[fq_default_poly]) -> list[fq_default_poly]:
        return echelon.primitive(column, is_over_field=True)


def domain_for(types: Set[type]) -> FlintElements | None:
    return FlintElements(types) if any(issubclass(kind, _ELEMENTS) for kind in types) else None


def _unify(problem: Problem[Any], types: Set[type]) -> tuple[Problem[Any], Any]:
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
        problem = problem.read(read)
    zero = common_zero(problem.read, lambda x: isinstance(x, _ELEMENTS))
    return problem.read(lambda x: add_to(zero, x)), zero


def _over_rationals(x: Any) -> Any:
    if isinstance(x, fmpz_mpoly):
        context = x.context()
        return flint.fmpq_mpoly_ctx.get(context.names(), context.ordering()).from_dict(x.to_dict())
    return fmpq_poly(x) if isinstance(x, fmpz_poly) else x
