"""Elements of SymPy's polynomial domains: the entries of a `DomainMatrix`, and `Poly`."""

from collections import defaultdict
from collections.abc import Callable
from typing import Any, NamedTuple

from sympy import Poly
from sympy.polys.agca.extensions import ExtensionElement
from sympy.polys.domains import EXRAW, RealField
from sympy.polys.domains.domainelement import DomainElement
from sympy.polys.domains.modularinteger import ModularInteger
from sympy.polys.polyclasses import ANP
from sympy.polys.polyerrors import BasePolynomialError

from paradj._options import Options
from paradj._pure.ring import Rows
from paradj._rings import floats, generic, integers, modular, rationals
from paradj._rings.entries import add_to, common_zero, read_entries
from paradj._rings.result import Result, map_entries
from paradj._routes import polynomials, rational_functions
from paradj._routes.polynomials import Terms
from paradj._sympy import expressions


def accepts(types: set[type]) -> bool:
    # An algebraic number does not know its field, and so is left to its own operators.
    return ANP not in types and any(issubclass(kind, (DomainElement, Poly)) for kind in types)


def adj_det(rows: Rows, types: set[type], options: Options) -> Result:
    """Serve a list of domain elements, which tell their domain, or of `Poly`."""
    if any(issubclass(kind, Poly) for kind in types):
        return _adj_det_of_polys(rows, options)
    if any(issubclass(kind, ModularInteger) for kind in types):
        read_entries(_same_modulus(), rows)
    zero = common_zero(rows, lambda x: isinstance(x, DomainElement))
    domain = zero.parent()

    def read(x: Any) -> Any:
        x = add_to(zero, x)
        try:
            return x if domain.of_type(x) else domain.convert(x)
        except BasePolynomialError:
            raise TypeError(f"not an element of {domain}") from None

    return adj_det_in(domain, read_entries(read, rows), options)


def adj_det_in(domain: Any, rows: Rows, options: Options) -> Result:
    """Compute on elements of `domain`, and return such."""
    if not rows:
        return Result.of([], domain.one)
    if domain.is_ZZ:
        return integers.adj_det_of_ints(map_entries(int, rows), options).map(domain.dtype)
    if domain.is_QQ:
        result = rationals.adj_det_of_fmpq(map_entries(rationals.to_fmpq, rows), options)
        return result.map(_ground_lift(domain)[1])
    if domain.is_FiniteField:
        return modular.adj_det(map_entries(int, rows), int(domain.mod), options).map(domain.dtype)
    if domain.is_EXRAW:
        return expressions.adj_det(rows, set(), options)
    if domain.is_EX:
        unwrapped = map_entries(domain.to_sympy, rows)
        result = adj_det_in(EXRAW, unwrapped, options)
        if expressions.has_inner_floats(unwrapped):
            return result.map(domain.dtype)  # Cancelling would round them.
        return result.map(lambda x: domain.zero.simplify(x))  # EX keeps its elements cancelled.
    if domain.is_FractionField and hasattr(domain, "field") and domain.is_Exact:
        ring = domain.field.ring.to_domain()
        pairs = map_entries(lambda x: (x.numer, x.denom), rows)
        result = rational_functions.adj_det(pairs, lambda rows: adj_det_in(ring, rows, options))
        return result.map(lambda pair: domain.field.new(*pair))

    lift = _lift(domain)
    if lift is None:
        return generic.adj_det(rows, options)
    imaginary = bool(domain.is_ZZ_I or domain.is_QQ_I or domain.is_CC)
    lifted = read_entries(lift.split, rows)
    return polynomials.adj_det(lifted, lift.variables, options, imaginary=imaginary).map(lift.join)


def _adj_det_of_polys(rows: Rows, options: Options) -> Result:
    zero = common_zero(rows, lambda x: isinstance(x, Poly))
    # A second pass widens the domain for the coefficients of entries that are not Poly.
    rows = read_entries(lambda x: Poly(add_to(zero, x), *zero.gens), rows)
    zero = common_zero(rows, lambda x: True)
    domain = zero.domain.poly_ring(*zero.gens)
    elements = map_entries(lambda x: domain.ring.from_dict((zero + x).rep.to_dict()), rows)
    result = adj_det_in(domain, elements, options)
    return result.map(lambda x: Poly.from_dict(dict(x), *zero.gens, domain=zero.domain))


def _same_modulus() -> Callable[[Any], None]:
    """SymPy's own residues add across different moduli without complaint."""
    moduli = set()

    def check(x: Any) -> None:
        if isinstance(x, ModularInteger):
            moduli.add(x.mod)
        if len(moduli) > 1:
            raise TypeError("not in one ring with the residues before it")

    return check


class _Lift(NamedTuple):
    """A domain seen as a quotient of the polynomials over QQ, or as a rounding of them."""

    variables: int
    split: Callable[[Any], Terms]
    join: Callable[[Terms], Any]


def _lift(domain: Any) -> _Lift | None:
    if domain.is_ZZ or domain.is_QQ or domain.is_FiniteField or domain.is_RR:
        read, write = _ground_lift(domain)
        return _Lift(0, lambda x: {(): read(x)} if x else {}, lambda x: write(x.get((), 0)))
    if domain.is_ZZ_I or domain.is_QQ_I or domain.is_CC:
        return _complex_lift(domain)
    if domain.is_AlgebraicField:
        return _extension_lift(domain.dom, lambda x: x.to_list(), lambda c: domain(c) * domain.one)
    if getattr(domain, "is_FiniteExtension", False):
        return _extension_lift(
            domain.domain,
            lambda x: x.rep.to_list(),
            lambda c: ExtensionElement(domain.ring.new(c) % domain.mod, domain),
        )
    if domain.is_PolynomialRing and hasattr(domain, "ring"):
        return _polynomial_lift(domain.domain, domain.ngens, dict.items, domain.ring.zero.new)
    return None


def _ground_lift(domain: Any) -> tuple[Callable[[Any], Any], Callable[[Any], Any]]:
    """Return the conversions of ZZ, QQ, GF(p) or RR to a rational and back."""
    if domain.is_ZZ:
        return int, domain.dtype
    if domain.is_FiniteField:
        modulus = int(domain.mod)
        return lambda x: modular.balanced(int(x), modulus), domain.dtype
    if domain.is_QQ:
        if domain.dtype is type(rationals.to_fmpq(0)):
            return domain.dtype, domain.dtype
        return rationals.to_fmpq, lambda x: domain.dtype(int(x.numerator), int(x.denominator))
    return (
        lambda x: floats.from_mpf(x._mpf_),
        lambda x: domain.dtype(floats.round_to_bits(x, domain.precision)),
    )


def _complex_lift(domain: Any) -> _Lift:
    if domain.is_CC:
        read, write = _ground_lift(RealField(domain.precision))
        names = "real", "imag"
    else:
        read, write = _ground_lift(domain.dom)
        names = "x", "y"

    def split(z: Any) -> Terms:
        return {(k,): c for k, name in enumerate(names) if (c := read(getattr(z, name)))}

    def join(terms: Terms) -> Any:
        terms = polynomials.reduce_roots(terms, {0: (2, -1)})
        return domain.dtype(write(terms.get((0,), 0)), write(terms.get((1,), 0)))

    return _Lift(1, split, join)


def _extension_lift(
    ground: Any, coefficients: Callable[[Any], list[Any]], reduced: Callable[[list[Any]], Any]
) -> _Lift | None:
    """Lift a simple extension, whose elements are lists of coefficients, the highest first."""

    def items(x: Any) -> Any:
        return (((k,), c) for k, c in enumerate(reversed(coefficients(x))))

    def build(terms: Terms) -> Any:
        degree = max(terms, default=(-1,))[0]
        return reduced([terms.get((k,), ground.zero) for k in range(degree, -1, -1)])

    return _polynomial_lift(ground, 1, items, build)


def _polynomial_lift(
    ground: Any, count: int, items: Callable[[Any], Any], build: Callable[[Terms], Any]
) -> _Lift | None:
    """Put `count` variables in front of those that the coefficients need."""
    inner = _lift(ground)
    if inner is None:
        return None

    def split(x: Any) -> Terms:
        return {outer + m: c for outer, value in items(x) for m, c in inner.split(value).items()}

    def join(terms: Terms) -> Any:
        groups: defaultdict[tuple[int, ...], Terms] = defaultdict(dict)
        for monomial, c in terms.items():
            groups[monomial[:count]][monomial[count:]] = c
        return build({outer: c for outer, group in groups.items() if (c := inner.join(group))})

    return _Lift(count + inner.variables, split, join)
