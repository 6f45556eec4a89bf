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

from paradj._errors import SingularMatrixError, no_fractions
from paradj._options import Options
from paradj._question import Answer, Question
from paradj._rings import floats, generic, integers, modular, rationals
from paradj._rings.entries import add_to, common_zero
from paradj._routes import polynomials, rational_functions
from paradj._routes.polynomials import Terms
from paradj._sympy import expressions


def accepts(types: set[type]) -> bool:
    # An algebraic number does not know its field, and so is left to its own operators.
    return ANP not in types and any(issubclass(kind, (DomainElement, Poly)) for kind in types)


def answer(question: Question, types: set[type], options: Options) -> Answer:
    """Serve a list of domain elements, which tell their domain, or of `Poly`."""
    if any(issubclass(kind, Poly) for kind in types):
        return _answer_of_polys(question, options)
    if any(issubclass(kind, ModularInteger) for kind in types):
        question.read(_same_modulus())
    zero = common_zero(question, lambda x: isinstance(x, DomainElement))
    domain = zero.parent()

    def read(x: Any) -> Any:
        x = add_to(zero, x)
        try:
            return x if domain.of_type(x) else domain.convert(x)
        except BasePolynomialError:
            raise TypeError(f"not an element of {domain}") from None

    return answer_in(domain, question.read(read), options)


def answer_in(domain: Any, question: Question, options: Options) -> Answer:
    """Compute on elements of `domain`, and return such, or if divided those of its field."""
    if not question.A:
        return Answer.of([], domain.one)
    if domain.is_ZZ and not question.divided:
        return integers.answer_of_ints(question.map(int), options).map(domain.dtype)
    if domain.is_ZZ or domain.is_QQ:
        result = rationals.answer_of_fmpq(question.map(rationals.to_fmpq), options)
        return result.map(_ground_lift(domain.get_field())[1])
    if domain.is_FiniteField:
        return modular.answer(question.map(int), int(domain.mod), options).map(domain.dtype)
    if domain.is_EXRAW:
        return expressions.answer(question, set(), options)
    if domain.is_EX:
        unwrapped = question.map(domain.to_sympy)
        result = answer_in(EXRAW, unwrapped, options)
        if expressions.has_inner_floats(unwrapped):
            return result.map(domain.dtype)  # Cancelling would round them.
        return result.map(lambda x: domain.zero.simplify(x))  # EX keeps its elements cancelled.
    if domain.is_FractionField and hasattr(domain, "field") and domain.is_Exact:
        ring = domain.field.ring.to_domain()
        pairs = question.map(lambda x: (x.numer, x.denom))
        result = rational_functions.answer(pairs, ring.one, lambda q: answer_in(ring, q, options))
        return result.map(lambda pair: domain.field.new(*pair))
    if question.divided:
        return _answer_divided(domain, question, options)

    lift = _lift(domain)
    if lift is None:
        return generic.answer(question, options)
    imaginary = bool(domain.is_ZZ_I or domain.is_QQ_I or domain.is_CC)
    lifted = question.read(lift.split)
    return polynomials.answer(lifted, lift.variables, options, imaginary=imaginary).map(lift.join)


def _answer_divided(domain: Any, question: Question, options: Options) -> Answer:
    result = answer_in(domain, question.undivided(), options)
    if not (det := result.determinant()):
        raise SingularMatrixError
    field = domain.get_field()
    return result.map(lambda x: field.convert_from(x, domain) / field.convert_from(det, domain))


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
