"""The domains of A and of B, and the one that holds both. No entry is rounded on the way there."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any, NamedTuple

from flint import fmpz_mod, nmod
from sympy import EX, EXRAW, GF, QQ, ZZ, Basic, Float, Rational, construct_domain
from sympy.polys.domains import ComplexField, RealField
from sympy.polys.domains.domainelement import DomainElement
from sympy.polys.domains.modularinteger import ModularInteger
from sympy.polys.polyclasses import ANP
from sympy.polys.polyerrors import BasePolynomialError

from paradj._pure.ring import Rows
from paradj._question import Convert, Question, map_entries
from paradj._rings import integers, modular, rationals
from paradj._rings.entries import add_to, common_zero
from paradj._sympy import coefficients, expressions
from paradj._sympy.coefficients import ground_of

_RESIDUES = (ModularInteger, nmod, fmpz_mod)


class Side(NamedTuple):
    rows: Rows
    domain: Any

    def to(self, domain: Any, convert: Convert | None = None) -> "Side":
        if domain == self.domain:
            return self
        return Side(map_entries(convert or embed(self.domain, domain), self.rows), domain)


def left(question: Question) -> Side:
    """Read a list of rows for A."""
    entries, domain = _read(Question(question.A, pattern=question.pattern), None)
    return Side(entries.A, domain)


def right(rows: Rows, domain_of_A: Any = None) -> Side:
    """Read a list of rows for B, whose algebraic numbers can only be those of A."""
    entries, domain = _read(Question([], rows), domain_of_A)
    return Side(entries.B, domain)


def unify(A: Side, B: Side) -> tuple[Side, Side, Any]:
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


def characteristic(domain: Any) -> int:
    ground = _numbers_of(domain)
    return int(ground.mod) if ground.is_FiniteField else 0


def embed(source: Any, target: Any) -> Convert:
    if source.is_FiniteField:
        return lambda x: target.convert(int(x))
    if source.is_ZZ and target.is_QQ:
        return target.dtype  # type: ignore[no-any-return]

    def through_expressions(x: Any) -> Any:
        return target.from_sympy(source.to_sympy(x))

    def convert(x: Any) -> Any:
        try:
            return target.convert_from(x, source)
        except BasePolynomialError:
            return through_expressions(x)

    is_direct = not any(K.is_EXRAW or K.is_FiniteExtension for K in (source, target))
    return convert if is_direct else through_expressions


def _read(question: Question, hint: Any) -> tuple[Question, Any]:
    types = question.types()
    if ANP in types and hint is not None and hint.is_AlgebraicField:
        return question.read(lambda x: add_to(hint.zero, x)), hint
    if any(issubclass(kind, _RESIDUES) for kind in types):
        question.read(_same_modulus())
    if any(issubclass(kind, DomainElement) for kind in types):
        zero = common_zero(question, lambda x: isinstance(x, DomainElement))
        return question.read(lambda x: _element(zero, x)), zero.parent()
    if types & {nmod, fmpz_mod}:
        modulus = modular.modulus_of(next(x for x in question.entries() if type(x) in _RESIDUES))
        residues = question.read(
            lambda x: int(x) if type(x) in _RESIDUES else modular.residue_of(x, modulus)
        )
        field = GF(modulus)
        return residues.map(field.dtype), field
    if all(issubclass(kind, Rational) or not issubclass(kind, Basic) for kind in types):
        if integers.accepts(types):
            return question.map(lambda x: ZZ.dtype(int(x))), ZZ
        if rationals.accepts(types):
            return question.read(rationals.to_fmpq).map(coefficients.from_fmpq), QQ
    return question.read(expressions.to_expression), EXRAW


def _element(zero: Any, x: Any) -> Any:
    domain, x = zero.parent(), add_to(zero, x)
    try:
        return x if domain.of_type(x) else domain.convert(x)
    except BasePolynomialError:
        raise TypeError(f"not an element of {domain}") from None


def _same_modulus() -> Callable[[Any], None]:
    """SymPy's own residues add across different moduli without complaint."""
    moduli = set()

    def check(x: Any) -> None:
        if isinstance(x, _RESIDUES):
            moduli.add(int(x.mod) if isinstance(x, ModularInteger) else modular.modulus_of(x))
        if len(moduli) > 1:
            raise TypeError("not in one ring with the residues before it")

    return check


def _numbers_of(domain: Any) -> Any:
    return (
        _numbers_of(domain.domain) if domain.is_Composite or domain.is_FiniteExtension else domain
    )


def _reduced(side: Side, ground: Any, modulus: int) -> Side:
    """Map rational coefficients into the residues `ground`."""
    if own := characteristic(side.domain):
        if own != modulus:
            raise TypeError(f"the matrix is modulo {modulus}, but the right side is modulo {own}")
        return side
    side, precision = _exact(side, None)
    if precision or not (ground_of(side.domain).is_ZZ or ground_of(side.domain).is_QQ):
        raise TypeError(f"residues modulo {modulus} mix with rational coefficients only")
    domain = coefficients.with_ground(side.domain, ground)

    def residue(c: Any) -> Any:
        return ground.dtype(modular.residue_of(rationals.to_fmpq(c), modulus))

    return side.to(domain, coefficients.mapping(domain, residue))


def _unify_characteristic_zero(A: Side, B: Side) -> tuple[Side, Side, Any]:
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


def _exact(side: Side, other: Any) -> tuple[Side, int]:
    """Return the entries with fractions for their floats, and the precision of those or 0.

    Expressions go to the `other` domain if they lie in it, and else to the least that SymPy finds.
    """
    ground = ground_of(side.domain)
    if ground.is_RR or ground.is_CC:
        return side.to(*coefficients.to_exact(side.domain)), ground.precision
    if not side.domain.is_EXRAW:
        return side, 0
    if expressions.has_inner_floats(Question([], side.rows)):
        return _wrapped(side), 0
    floats = set().union(*(x.atoms(Float) for row in side.rows for x in row))
    values = {x: Rational(x) for x in floats}
    rows = map_entries(lambda x: x.xreplace(values), side.rows)
    precision = max((x._prec for x in floats), default=0)
    if other is not None and ground_of(other).is_Exact:
        with suppress(BasePolynomialError, ValueError):
            return Side(map_entries(other.from_sympy, rows), other), precision
    domain, flat = construct_domain([x for row in rows for x in row], extension=True)
    elements = iter(flat)
    return Side(map_entries(lambda _: next(elements), rows), domain), precision
