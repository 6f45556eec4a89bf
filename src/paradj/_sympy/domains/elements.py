"""Elements of SymPy's polynomial domains: the entries of a `DomainMatrix`, and `Poly`."""

from collections.abc import Set

from flint import fmpq
from sympy import Dummy, Poly
from sympy.polys.agca.extensions import ExtensionElement, FiniteExtension
from sympy.polys.domains import QQ, QQ_I
from sympy.polys.domains.domain import Domain
from sympy.polys.domains.domainelement import DomainElement
from sympy.polys.polyclasses import ANP

from paradj import _driver
from paradj._domains import rationals
from paradj._domains.algebraic.complex_numbers import COMPLEX_NUMBERS
from paradj._domains.algebraic.numbers import AlgebraicNumbers
from paradj._domains.entries import add_to, common_zero
from paradj._domains.generic import OwnOperators
from paradj._domains.integers import INTEGERS
from paradj._domains.polynomials.multivariate import PolynomialTerms
from paradj._domains.residues import Residues
from paradj._driver import structure
from paradj._errors import no_fractions
from paradj._matrix import Dense
from paradj._options import Options
from paradj._problem import CHARPOLY, Operation, Problem, Result
from paradj._pure import division_free
from paradj._sympy.domains import (
    charpolys,
    coefficients,
    extensions,
    finite_fields,
    fraction_fields,
    gaussians,
    hidden_zeros,
    sides,
)
from paradj._sympy.domains.coefficients import Element
from paradj._sympy.domains.echelon import EchelonElements
from paradj._sympy.domains.expressions import EXPRESSIONS, has_inner_floats
from paradj._sympy.domains.lifts import Lift, lift_of
from paradj._sympy.domains.sides import Side


class Elements(_driver.Reduction[Element]):
    """Takes elements of one domain, and gives such, or if it divides those of its field."""

    def __init__(self, domain: Domain) -> None:
        self._domain = domain

    @property
    def name(self) -> str:  # type: ignore[override]
        return f"SymPy's {self._domain}"

    def reduce(self, problem: Problem[Element], options: Options) -> Result[Element]:
        domain, divides = self._domain, problem.operation.divides
        if not problem.order and problem.operation.is_cramers:
            return Result.of(Dense([], problem.columns), domain.one)
        if domain.is_ZZ and not divides:
            return _driver.cramer(INTEGERS, problem.map(int), options).map(domain.dtype)
        if domain.is_ZZ or domain.is_QQ:
            result = _driver.run(rationals.RATIONALS, problem.map(rationals.to_fmpq), options)
            return result if QQ.dtype is fmpq else result.map(coefficients.from_fmpq)
        if domain.is_FiniteField:
            residues = Residues(int(domain.mod))
            return _driver.run(residues, problem.map(int), options).map(domain.dtype)
        if found := finite_fields.compute_if_field(domain, problem, options):
            return found
        if (
            (domain.is_ZZ_I or domain.is_QQ_I)
            and problem.operation.is_cramers
            and (small := gaussians.compute_if_small(domain, problem, options))
        ):
            return small
        if domain.is_EXRAW:
            return _driver.run(EXPRESSIONS, problem, options)
        if domain.is_EX:
            unwrapped = problem.map(domain.to_sympy)
            expressions = _driver.run(EXPRESSIONS, unwrapped, options)
            if has_inner_floats(unwrapped.entries()):
                return expressions.map(domain.dtype)  # Cancelling would round them.
            return expressions.map(domain.zero.simplify)  # EX keeps its elements cancelled.
        if not problem.operation.is_cramers:
            return self._beyond_cramer(problem, options)
        if problem.order >= structure.MIN_COMPRESSED_ORDER and options.method == "auto":
            ground = coefficients.ground_of(domain)
            # Among floats and expressions, even an entry that cannot matter may be refused.
            if ground.is_Exact and not ground.is_EX:
                problem = structure.compressed(problem)
        if divides or (domain.is_FractionField and coefficients.has_variables(domain)):
            return self._in_field(problem, options)
        if (lift := lift_of(domain)) is None:
            return _driver.run(OwnOperators(), problem, options)
        return cramer_lifted(domain, lift, problem, options)

    def _beyond_cramer(self, problem: Problem[Element], options: Options) -> Result[Element]:
        domain = self._domain
        if rounded := self._if_floats(problem, options):
            return rounded
        if problem.operation is not CHARPOLY:
            field = field_of(domain)
            elements = EchelonElements(domain, field, self.reduce)
            if coefficients.ground_of(domain).is_EX:
                return hidden_zeros.echelon_form(elements, domain, field, problem, options)
            return _driver.run(elements, problem, options)
        if not problem.order:
            return Result.of_quotient(Dense([[domain.one]]))
        found = charpolys.compute(domain, problem, options, Elements, cramer_lifted)
        return found or division_free.charpoly(domain, problem, options)

    def _if_floats(self, problem: Problem[Element], options: Options) -> Result[Element] | None:
        ground = coefficients.ground_of(self._domain)
        if not (ground.is_RR or ground.is_CC):
            return None
        exact, convert = coefficients.to_exact(self._domain)
        return _driver.run(_Rounded(exact, ground), problem.read(convert), options)

    def _in_field(self, problem: Problem[Element], options: Options) -> Result[Element]:
        domain = self._domain
        if rounded := self._if_floats(problem, options):
            return rounded
        if domain.is_ZZ_I or domain.is_QQ_I:
            lift = lift_of(QQ_I)
            assert lift is not None
            return _driver.run(COMPLEX_NUMBERS, problem.map(lift.split), options).map(lift.join)
        if problem.operation.divides and coefficients.ground_of(domain).is_EX:
            hidden_zeros.require_regular(domain, problem, options)
        if coefficients.has_variables(domain):
            return fraction_fields.compute(domain, problem, options, Elements)
        result, field = _driver.cramer(self, problem, options), field_of(domain)
        return extensions.divide(
            result if field == domain else result.map(sides.embed(domain, field))
        )


class _Rounded(_driver.Reduction[Element]):
    """Computes in an exact domain, and rounds the coefficients to `ground`, which is RR or CC."""

    name = "SymPy's floats"

    def __init__(self, exact: Domain, ground: Domain) -> None:
        self._exact, self._ground = exact, ground

    def result_domain(self, operation: Operation) -> Domain:
        exact = field_of(self._exact) if operation.divides else self._exact
        return coefficients.with_ground(exact, self._ground)

    def reduce(self, problem: Problem[Element], options: Options) -> Result[Element]:
        rounding = coefficients.rounding(self.result_domain(problem.operation))
        return _driver.run(Elements(self._exact), problem, options).map(rounding)


class _LooseElements(_driver.Reduction[Element]):
    """Lists of domain elements, which tell their domain, or of `Poly`."""

    name = "elements of SymPy's domains"

    def __init__(self, types: Set[type]) -> None:
        self._types = types

    def reduce(self, problem: Problem[Element], options: Options) -> Result[Element]:
        if ANP in self._types:  # An algebraic number does not know its field.
            if not problem.operation.is_cramers:
                return _in_extension(problem, options)
            result = _driver.cramer(OwnOperators(), problem, options)
            return extensions.divide(result) if problem.operation.divides else result
        if any(issubclass(kind, Poly) for kind in self._types):
            return _of_polys(problem, options)
        A, B = sides.left(problem.A), sides.right(problem.B) if problem.B else None
        posed, reduction, _ = pose(problem.operation, A, B)
        return _driver.run(reduction, posed, options)


def domain_for(types: Set[type]) -> _driver.Reduction[Element] | None:
    is_served = any(issubclass(kind, (DomainElement, Poly, ANP)) for kind in types)
    return _LooseElements(types) if is_served else None


def pose(
    operation: Operation, A: Side, B: Side | None
) -> tuple[Problem[Element], _driver.Reduction[Element], Domain]:
    """Bring both sides into one domain. Return the problem, what serves it, and the result's."""
    rounded = None
    if B is not None:
        A, B, rounded = sides.unify(A, B)
    problem = Problem(operation, A.matrix, B.matrix if B else None)
    if rounded is not None:
        rounding = _Rounded(A.domain, rounded)
        return problem, rounding, rounding.result_domain(operation)
    return problem, Elements(A.domain), field_of(A.domain) if operation.divides else A.domain


def field_of(domain: Domain) -> Domain:
    if getattr(domain, "is_FiniteExtension", False):
        return domain if domain.is_Field else domain.set_domain(domain.domain.get_field())
    return domain if domain.is_Field else domain.get_field()


def cramer_lifted(
    domain: Domain, lift: Lift, problem: Problem[Element], options: Options
) -> Result[Element]:
    """Compute on polynomials, in the characteristic of `domain`."""
    polynomials = (
        AlgebraicNumbers(lift.relations)
        if any(lift.relations)
        else PolynomialTerms(len(lift.relations), sides.characteristic(domain))
    )
    return _driver.cramer(polynomials, problem.read(lift.split), options).map(lift.join)


def _in_extension(problem: Problem[ANP], options: Options) -> Result[ANP]:
    zero = common_zero(problem.read, lambda x: isinstance(x, ANP))
    field = FiniteExtension(Poly(zero.mod_to_list(), Dummy(), domain=zero.dom))

    def element(x: ANP) -> ExtensionElement:
        return ExtensionElement(field.ring.new(add_to(zero, x).to_list()), field)

    result = _driver.run(Elements(field), problem.read(element), options)
    return result.map(lambda x: ANP(x.rep.to_list(), zero.mod, zero.dom))


def _of_polys(problem: Problem[Element], options: Options) -> Result[Poly]:
    if problem.operation.divides:
        raise no_fractions("Poly")
    zero = common_zero(problem.read, lambda x: isinstance(x, Poly))
    # A second pass widens the domain for the coefficients of entries that are not Poly.
    problem = problem.read(lambda x: Poly(add_to(zero, x), *zero.gens))
    zero = common_zero(problem.read, lambda x: True)
    domain = zero.domain.poly_ring(*zero.gens)
    elements = problem.map(lambda x: domain.ring.from_dict((zero + x).rep.to_dict()))
    result = _driver.run(Elements(domain), elements, options)
    return result.map(lambda x: Poly.from_dict(dict(x), *zero.gens, domain=zero.domain))
