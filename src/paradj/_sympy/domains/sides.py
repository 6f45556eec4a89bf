"""The domains of A and of B, and the one that holds both. No entry is rounded on the way there."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import NamedTuple

from flint import fmpz_mod, nmod
from sympy import EX, EXRAW, GF, QQ, ZZ, Basic, Float, Rational, construct_domain
from sympy.polys.domains import ComplexField, RealField
from sympy.polys.domains.domain import Domain
from sympy.polys.domains.domainelement import DomainElement
from sympy.polys.domains.modularinteger import ModularInteger
from sympy.polys.polyclasses import ANP
from sympy.polys.polyerrors import BasePolynomialError

from paradj._domains import integers, rationals, residues
from paradj._domains.entries import add_to, common_zero
from paradj._matrix import Matrix
from paradj._problem import OF_RIGHT_SIDE
from paradj._sympy.domains import coefficients
from paradj._sympy.domains.coefficients import Convert, Element, ground_of
from paradj._sympy.domains.expressions import has_inner_floats
from paradj._sympy.expressions.conversion import to_expression

_RESIDUES = (ModularInteger, nmod, fmpz_mod)


class Side(NamedTuple):
    matrix: Matrix[Element]
    domain: Domain

    def to(self, domain: Domain, convert: Convert | None = None) -> "Side":
        if domain == self.domain:
            return self
        return Side(self.matrix.map(convert or embed(self.domain, domain)), domain)


def left(A: Matrix[Element]) -> Side:
    return _read(A, "", None)


def right(B: Matrix[Element], domain_of_A: Domain | None = None) -> Side:
    """The algebraic numbers of B can only be those of A."""
    return _read(B, OF_RIGHT_SIDE, domain_of_A)


def unify(A: Side, B: Side) -> tuple[Side, Side, Domain | None]:
    """Return both over one domain, and RR or CC if the result is to be rounded, or else None."""
    if A.domain == B.domain:
        return A, B, None
    try:
        if modulus := characteristic(A.domain) or characteristic(B.domain):
            ground = _numbers_of(A.domain if characteristic(A.domain) else B.domain)
            return *_embedded(*(_reduced(side, ground, modulus) for side in (A, B))), None
        return _unify_characteristic_zero(A, B)
    except (BasePolynomialError, NotImplementedError):
        raise TypeError(f"the right side, over {B.domain}, does not mix with {A.domain}") from None


def characteristic(domain: Domain) -> int:
    ground = _numbers_of(domain)
    return int(ground.mod) if ground.is_FiniteField else 0


def embed(source: Domain, target: Domain) -> Convert:
    if source.is_FiniteField:
        return lambda x: target.convert(int(x))
    if source.is_ZZ and target.is_QQ:
        return target.dtype  # type: ignore[no-any-return]

    def through_expressions(x: Element) -> Element:
        return target.from_sympy(source.to_sympy(x))

    def convert(x: Element) -> Element:
        try:
            return target.convert_from(x, source)
        except BasePolynomialError:
            return through_expressions(x)

    is_direct = not any(K.is_EXRAW or K.is_FiniteExtension for K in (source, target))
    return convert if is_direct else through_expressions


def _read(matrix: Matrix[Element], side: str, hint: Domain | None) -> Side:
    types = matrix.types()
    if ANP in types and hint is not None and hint.is_AlgebraicField:
        return Side(matrix.read(lambda x: add_to(hint.zero, x), side), hint)
    if any(issubclass(kind, _RESIDUES) for kind in types):
        matrix.read(_same_modulus(), side)
    if any(issubclass(kind, DomainElement) for kind in types):
        zero = common_zero(partial(matrix.read, side=side), lambda x: isinstance(x, DomainElement))
        return Side(matrix.read(lambda x: _element(zero, x), side), zero.parent())
    if types & {nmod, fmpz_mod}:
        modulus = residues.modulus_of(next(x for x in matrix.entries() if type(x) in _RESIDUES))
        ints = matrix.read(
            lambda x: int(x) if type(x) in _RESIDUES else residues.residue_of(x, modulus), side
        )
        field = GF(modulus)
        return Side(ints.map(field.dtype), field)
    if all(issubclass(kind, Rational) or not issubclass(kind, Basic) for kind in types):
        if integers.are_integers(types):
            return Side(matrix.map(lambda x: ZZ.dtype(int(x))), ZZ)
        if rationals.are_rationals(types):
            return Side(matrix.read(rationals.to_fmpq, side).map(coefficients.from_fmpq), QQ)
    return Side(matrix.read(to_expression, side), EXRAW)


def _element(zero: Element, x: Element) -> Element:
    domain, x = zero.parent(), add_to(zero, x)
    try:
        return x if domain.of_type(x) else domain.convert(x)
    except BasePolynomialError:
        raise TypeError(f"not an element of {domain}") from None


def _same_modulus() -> Callable[[Element], None]:
    """SymPy's own residues add across different moduli without complaint."""
    moduli = set()

    def check(x: Element) -> None:
        if isinstance(x, _RESIDUES):
            moduli.add(int(x.mod) if isinstance(x, ModularInteger) else residues.modulus_of(x))
        if len(moduli) > 1:
            raise TypeError("not in one ring with the residues before it")

    return check


def _numbers_of(domain: Domain) -> Domain:
    return (
        _numbers_of(domain.domain) if domain.is_Composite or domain.is_FiniteExtension else domain
    )


def _reduced(side: Side, ground: Domain, modulus: int) -> Side:
    """Map rational coefficients into the residues `ground`."""
    if own := characteristic(side.domain):
        if own != modulus:
            raise TypeError(f"the matrix is modulo {modulus}, but the right side is modulo {own}")
        return side
    side, precision = _exact(side, None)
    if precision or not (ground_of(side.domain).is_ZZ or ground_of(side.domain).is_QQ):
        raise TypeError(f"residues modulo {modulus} mix with rational coefficients only")
    domain = coefficients.with_ground(side.domain, ground)

    def residue(c: Element) -> Element:
        return ground.dtype(residues.residue_of(rationals.to_fmpq(c), modulus))

    return side.to(domain, coefficients.mapping(domain, residue))


def _unify_characteristic_zero(A: Side, B: Side) -> tuple[Side, Side, Domain | None]:
    if A.domain.is_EXRAW:
        return A, B.to(EXRAW), None
    if A.domain.is_EX or B.domain.is_EX:
        return _wrapped(A), _wrapped(B), None
    (exact_A, bits_A), (exact_B, bits_B) = _exact(A, B.domain), _exact(B, A.domain)
    precision = max(bits_A, bits_B)
    if not exact_A.domain.is_EX and not exact_B.domain.is_EX:
        exact_A, exact_B = _embedded(exact_A, exact_B)
        if not precision:
            return exact_A, exact_B, None
        ground = ground_of(exact_A.domain)
        is_real = ground.is_ZZ or ground.is_QQ
        if is_real or ground.is_ZZ_I or ground.is_QQ_I:
            domain = coefficients.with_ground(exact_A.domain, ground.get_field())
            rounded = (RealField if is_real else ComplexField)(prec=precision)
            return exact_A.to(domain), exact_B.to(domain), rounded
    return _wrapped(A), _wrapped(B), None


def _wrapped(side: Side) -> Side:
    return side.to(EX, lambda x: EX.dtype(side.domain.to_sympy(x)))


def _embedded(A: Side, B: Side) -> tuple[Side, Side]:
    for ours, other in (A.domain, B.domain), (B.domain, A.domain):
        # SymPy cannot unify an extension of GF(p) with its own coefficients or its own variable.
        if ours.is_FiniteExtension and characteristic(ours) and not other.is_FiniteExtension:
            return A.to(ours), B.to(ours)
    domain = A.domain.unify(B.domain)
    return A.to(domain), B.to(domain)


def _exact(side: Side, other: Domain) -> tuple[Side, int]:
    """Return the entries with fractions for their floats, and the precision of those or 0.

    Expressions go to the `other` domain if they lie in it, and else to the least that SymPy finds.
    """
    ground = ground_of(side.domain)
    if ground.is_RR or ground.is_CC:
        return side.to(*coefficients.to_exact(side.domain)), ground.precision
    if not side.domain.is_EXRAW:
        return side, 0
    if has_inner_floats(side.matrix.entries()):
        return _wrapped(side), 0
    floats = set().union(*(x.atoms(Float) for x in side.matrix.entries()))
    values = {x: Rational(x) for x in floats}
    matrix = side.matrix.map(lambda x: x.xreplace(values))
    precision = max((x._prec for x in floats), default=0)
    if other is not None and ground_of(other).is_Exact:
        with suppress(BasePolynomialError, ValueError):
            return Side(matrix.map(other.from_sympy), other), precision
    domain, flat = construct_domain(list(matrix.entries()), extension=True)
    elements = iter(flat)
    return Side(matrix.map(lambda _: next(elements)), domain), precision
