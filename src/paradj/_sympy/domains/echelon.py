"""SymPy's polynomial rings, number fields and fraction fields, for the driver's echelon form."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import reduce
from itertools import islice
from math import prod
from random import Random

from flint import fmpq, fmpz, nmod, nmod_poly
from sympy.polys.domains.domain import Domain

from paradj import _driver
from paradj._bridge import small_field_calls
from paradj._domains.polynomials.terms import context_of, from_terms, terms_of
from paradj._options import Options
from paradj._problem import Problem, Result
from paradj._pure.pivots import Pivots
from paradj._sympy.domains import coefficients, lifts, sides
from paradj._sympy.domains.coefficients import Convert, Element

# After so many wrong guesses, or so many primes at which a relation has no root, elimination in the
# domain itself gives the pivots. A relation of degree d has a root at one prime in d, or at more.
MAX_GUESSES, MAX_PRIMES = 3, 256

_Cramer = Callable[[Problem[Element], Options], Result[Element]]


class EchelonElements(_driver.Domain[Element, Element]):
    """`cramer` serves Cramer's rule in `domain`, and its quotients lie in `field`."""

    has_fractions = True

    def __init__(self, domain: Domain, field: Domain, cramer: _Cramer) -> None:
        _require_no_zero_divisors(domain)
        self._domain, self._field, self._cramer = domain, field, cramer
        self.name, self.zero, self.one = f"SymPy's {domain}", domain.zero, domain.one
        self.is_field = domain == field

    def exact_div(self, a: Element, b: Element, /) -> Element:
        return a / b if self.is_field else self._domain.exquo(a, b)

    def division_by(self, determinant: Element) -> Convert:
        if self.is_field:
            return lambda x: x / determinant
        embed = sides.embed(self._domain, self._field)
        return lambda x: embed(x) / embed(determinant)

    def nonzero_rows(self, problem: Problem[Element]) -> None:
        """The domains below find the blocks for themselves."""

    def route(self, problem: Problem[Element], options: Options) -> _Cramer:
        return self._cramer

    def pivot_guesses(self, problem: Problem[Element], options: Options) -> Iterator[Pivots]:
        yield from islice(self._pivots_of_images(problem, options), MAX_GUESSES)
        yield from super().pivot_guesses(problem, options)

    def _pivots_of_images(self, problem: Problem[Element], options: Options) -> Iterator[Pivots]:
        """A minor is not zero if its image under a homomorphism is not."""
        primes, random = small_field_calls.working_primes(), Random(0)
        if p := sides.characteristic(self._domain):
            primes = iter([p] * MAX_GUESSES if small_field_calls.is_working_modulus(p) else [])
        for prime in islice(primes, MAX_PRIMES):
            with suppress(ZeroDivisionError):
                if image := _homomorphism(self._domain, prime, random):
                    A = problem.A.map(image).map(int)
                    yield small_field_calls.pivots_of(
                        small_field_calls.SmallField(prime), A, options
                    )

    def primitive(self, column: list[Element]) -> list[Element]:
        domain = self._domain
        if getattr(domain, "is_FiniteExtension", False):  # It need not have common divisors.
            return column
        column = _without_common_factor(column, domain)
        if coefficients.has_variables(domain) and domain.domain.is_Field:
            divisor = column[-1].LC
            if domain.domain.is_QQ:  # This leaves coprime integers.
                content = reduce(domain.domain.gcd, (x.content() for x in column))
                divisor = content if divisor > 0 else -content
            return [x.quo_ground(divisor) for x in column]
        unit = domain.canonical_unit(column[-1])
        return [x * unit for x in column]


def _without_common_factor(column: list[Element], domain: Domain) -> list[Element]:
    lift, modulus = lifts.lift_of(domain), sides.characteristic(domain)
    if lift is None or not coefficients.has_variables(domain) or not _is_plain(domain.domain):
        common = reduce(domain.gcd, filter(None, column))
        return [domain.exquo(x, common) for x in column]
    context = context_of(domain.ngens, modulus, has_fractions=domain.domain.is_QQ)
    polynomials = [from_terms(lift.split(x), context) for x in column]
    common = reduce(lambda a, b: a.gcd(b), polynomials)
    return [lift.join(terms_of(x // common)) for x in polynomials]


def _is_plain(ground: Domain) -> bool:
    return bool(ground.is_ZZ or ground.is_QQ or ground.is_FiniteField)


def _homomorphism(domain: Domain, p: int, random: Random) -> Callable[[Element], nmod] | None:
    """Send the symbols to random residues, and algebraic numbers to roots of their relations.

    The map raises ZeroDivisionError at a denominator that it sends to zero.
    """
    if domain.is_FractionField and coefficients.has_variables(domain):
        if (of_ring := _homomorphism(domain.get_ring(), p, random)) is None:
            return None
        return lambda x: of_ring(x.numer) / of_ring(x.denom)
    if (lift := lifts.lift_of(domain)) is None or _has_relation_unlisted(domain):
        return None

    def residue(c: int | fmpq) -> nmod:
        return nmod(int(c.numerator), p) / int(c.denominator)

    point = []
    for relation in lift.relations:
        if not relation:
            point.append(nmod(random.randrange(p), p))
        elif roots := nmod_poly([*map(residue, relation), 1], p).roots():
            point.append(roots[0][0])
        else:
            return None
    return lambda x: sum(
        (prod(map(pow, point, m), start=residue(c)) for m, c in lift.split(x).items()), nmod(0, p)
    )


def _layers(domain: Domain) -> Iterator[Domain]:
    """Yield the domain, that of its coefficients, and so on."""
    yield domain
    if domain.is_Composite or domain.is_FiniteExtension:
        yield from _layers(domain.domain)


def _has_relation_unlisted(domain: Domain) -> bool:
    """A `Lift` lists the modulus of an extension only if its coefficients are rational."""
    extensions = (K for K in _layers(domain) if K.is_FiniteExtension)
    return any(not (K.domain.is_ZZ or K.domain.is_QQ) for K in extensions)


def _require_no_zero_divisors(domain: Domain) -> None:
    for K in reversed(list(_layers(domain))):
        if K.is_FiniteField and not fmpz(int(K.mod)).is_probable_prime():
            raise ValueError(f"the echelon form needs a prime modulus, and {domain} has none")
        if K.is_FiniteExtension and [e for _, e in K.modulus.factor_list()[1]] != [1]:
            raise ValueError(f"the echelon form needs a ring with no zero divisors, not {domain}")
