"""SymPy's domains as polynomials over the rationals, where the routes compute."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from typing import NamedTuple

from flint import fmpq
from sympy.polys.agca.extensions import ExtensionElement
from sympy.polys.domains import RealField
from sympy.polys.domains.domain import Domain
from sympy.polys.polyclasses import DMP

from paradj._domains import rationals, residues
from paradj._domains.algebraic.numbers import IMAGINARY, Relation
from paradj._domains.floats.rounding import from_mpf, round_to_bits
from paradj._polynomial_types import Monomial, Terms
from paradj._sympy.domains.coefficients import Element, from_fmpq


class Lift(NamedTuple):
    """A domain seen as a quotient of the polynomials over QQ, or as a rounding of them."""

    relations: list[Relation]  # One for each variable. `join` expects them to be applied.
    split: Callable[[Element], Terms]
    join: Callable[[Terms], Element]


def lift_of(domain: Domain) -> Lift | None:
    if domain.is_ZZ or domain.is_QQ or domain.is_FiniteField or domain.is_RR:
        read, write = _ground_lift(domain)
        return Lift([], lambda x: {(): read(x)} if x else {}, lambda x: write(x.get((), 0)))
    if domain.is_ZZ_I or domain.is_QQ_I or domain.is_CC:
        return _complex_lift(domain)
    if domain.is_AlgebraicField:
        return _number_field_lift(domain)
    if getattr(domain, "is_FiniteExtension", False):
        return _extension_lift(
            domain.domain,
            domain.mod,
            lambda x: x.rep.to_list(),
            lambda c: ExtensionElement(domain.ring.new(c) % domain.mod, domain),
        )
    if domain.is_PolynomialRing and hasattr(domain, "ring"):
        return _polynomial_lift(
            domain.domain, [()] * domain.ngens, dict.items, domain.ring.zero.new
        )
    return None


def with_variable(domain: Domain) -> Lift | None:
    """Lift polynomials over `domain`: from lists of rising coefficients, and back to terms."""
    return _polynomial_lift(domain, [()], lambda f: (((k,), c) for k, c in enumerate(f)), dict)


def _ground_lift(
    domain: Domain,
) -> tuple[Callable[[Element], int | fmpq], Callable[[int | fmpq], Element]]:
    """Return the conversions of ZZ, QQ, GF(p) or RR to a rational and back."""
    if domain.is_ZZ:
        return int, domain.dtype
    if domain.is_FiniteField:
        modulus = int(domain.mod)
        return lambda x: residues.balanced(int(x), modulus), domain.dtype
    if domain.is_QQ:
        return rationals.to_fmpq, from_fmpq
    return (
        lambda x: from_mpf(x._mpf_),
        lambda x: domain.dtype(round_to_bits(x, domain.precision)),
    )


def _complex_lift(domain: Domain) -> Lift:
    if domain.is_CC:
        read, write = _ground_lift(RealField(domain.precision))
        names = "real", "imag"
    else:
        read, write = _ground_lift(domain.dom)
        names = "x", "y"

    def split(z: Element) -> Terms:
        return {(k,): c for k, name in enumerate(names) if (c := read(getattr(z, name)))}

    # The constructor of Gaussian numbers would convert both parts again.
    build = domain.dtype if domain.is_CC else domain.dtype.new

    def join(terms: Terms) -> Element:
        return build(write(terms.get((0,), 0)), write(terms.get((1,), 0)))

    return Lift([IMAGINARY], split, join)


def _number_field_lift(field: Domain) -> Lift:
    one, relation = field.one, _relation(field.mod)
    powers = [(k,) for k in range(len(relation))]

    def split(x: Element) -> Terms:
        return {(k,): rationals.to_fmpq(c) for k, c in enumerate(reversed(x.to_list())) if c}

    def join(terms: Terms) -> Element:
        descending = powers[max(terms)[0] :: -1] if terms else []
        return one.per(DMP([from_fmpq(terms.get(k, 0)) for k in descending], field.dom, 0))

    return Lift([relation], split, join)


def _relation(modulus: DMP) -> Relation:
    leading, *others = map(rationals.to_fmpq, modulus.to_list())
    return tuple(c / leading for c in reversed(others))


def _extension_lift(
    ground: Domain,
    modulus: DMP,
    coefficients: Callable[[Element], list[Element]],
    reduced: Callable[[list[Element]], Element],
) -> Lift | None:
    """Lift a simple extension, whose elements are lists of coefficients, the highest first."""

    def items(x: Element) -> Iterable[tuple[Monomial, Element]]:
        return (((k,), c) for k, c in enumerate(reversed(coefficients(x))))

    def build(terms: Terms) -> Element:
        degree = max(terms, default=(-1,))[0]
        return reduced([terms.get((k,), ground.zero) for k in range(degree, -1, -1)])

    # Over other coefficients the relation is left to `reduced`.
    relation = _relation(modulus) if ground.is_ZZ or ground.is_QQ else ()
    return _polynomial_lift(ground, [relation], items, build)


def _polynomial_lift(
    ground: Domain,
    relations: list[Relation],
    items: Callable[[Element], Iterable[tuple[Monomial, Element]]],
    build: Callable[[Terms], Element],
) -> Lift | None:
    """Put variables with these relations in front of those that the coefficients need."""
    inner, count = lift_of(ground), len(relations)
    if inner is None:
        return None

    def split(x: Element) -> Terms:
        return {outer + m: c for outer, value in items(x) for m, c in inner.split(value).items()}

    def join(terms: Terms) -> Element:
        groups: defaultdict[tuple[int, ...], Terms] = defaultdict(dict)
        for monomial, c in terms.items():
            groups[monomial[:count]][monomial[count:]] = c
        return build({outer: c for outer, group in groups.items() if (c := inner.join(group))})

    return Lift(relations + inner.relations, split, join)
