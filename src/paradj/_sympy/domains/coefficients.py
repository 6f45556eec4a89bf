"""The numbers at the bottom of a domain, and maps that replace them and keep the variables."""

from collections.abc import Callable
from typing import TypeAlias

from flint import fmpq
from sympy import QQ, QQ_I
from sympy.polys.domains.domain import Domain
from sympy.polys.domains.domainelement import DomainElement

from paradj._domains.floats.rounding import from_mpf, round_to_bits

# An element of one of SymPy's domains. Those of ZZ, QQ and GF(p) may be python-flint's or gmpy2's.
Element: TypeAlias = DomainElement
Convert: TypeAlias = Callable[[Element], Element]


def has_variables(domain: Domain) -> bool:
    """SymPy's older rings, of dense polynomials, are left to their own operators."""
    return bool(domain.is_Composite) and (hasattr(domain, "ring") or hasattr(domain, "field"))


def ground_of(domain: Domain) -> Domain:
    return ground_of(domain.domain) if has_variables(domain) else domain


def with_ground(domain: Domain, ground: Domain) -> Domain:
    if not has_variables(domain):
        return ground
    return type(domain)(with_ground(domain.domain, ground), domain.symbols, domain.order)


def mapping(target: Domain, convert: Convert) -> Convert:
    """Return the map into `target`, from a domain with its variables, that converts the numbers."""
    if not has_variables(target):
        return convert
    inner = mapping(target.domain, convert)
    ring = target.ring if target.is_PolynomialRing else target.field.ring

    def polynomial(x: Element) -> Element:
        return ring.zero.new({m: value for m, c in x.items() if (value := inner(c))})

    def fraction(x: Element) -> Element:
        if not (denominator := polynomial(x.denom)):
            raise ValueError(f"the denominator is zero in {target}")
        return target.field.raw_new(polynomial(x.numer), denominator)

    return polynomial if target.is_PolynomialRing else fraction


def to_exact(domain: Domain) -> tuple[Domain, Convert]:
    """Return the domain with QQ for RR and QQ_I for CC, and the map to it."""
    ground = ground_of(domain)

    def real(x: Element) -> Element:
        return from_fmpq(from_mpf(x._mpf_))

    exact = with_ground(domain, QQ if ground.is_RR else QQ_I)
    number = real if ground.is_RR else lambda z: QQ_I(real(z.real), real(z.imag))
    return exact, mapping(exact, number)


def rounding(target: Domain) -> Convert:
    """Return the map that rounds each number once. A denominator is made monic before."""
    ground = ground_of(target)

    def real(x: Element) -> Element:
        return round_to_bits(x, ground.precision)

    def number(x: Element) -> Element:
        if ground.is_RR:
            return ground.dtype(real(x))
        mpf = ground.zero.context.mpf
        return ground.dtype(mpf(real(x.x)), mpf(real(x.y)))

    rounded = mapping(target, number)
    if not target.is_FractionField:
        return rounded
    return lambda x: rounded(x.raw_new(x.numer.quo_ground(x.denom.LC), x.denom.monic()))


def from_fmpq(x: Element) -> Element:
    """Return an element of QQ, whichever library SymPy takes those from."""
    return QQ.dtype(x) if QQ.dtype is fmpq else QQ.dtype(int(x.numerator), int(x.denominator))
