"""Polynomials term by term, as other libraries hold them, to FLINT's and back."""

from collections import defaultdict
from collections.abc import Callable, Hashable
from contextlib import suppress
from functools import lru_cache
from typing import TypeVar, cast

from flint import fmpq_mpoly, fmpq_mpoly_ctx, fmpz_mod_mpoly_ctx, fmpz_mpoly_ctx, nmod_mpoly_ctx

from paradj._bridge import binding
from paradj._core import MpolyRing
from paradj._polynomial_types import Monomial, Mpoly, MpolyContext, Terms, modulus_of
from paradj._runtime import memory_guard

# Beside its exponents: a term here, and in the library that it is on its way to.
_TERM_BYTES = 400

_ring_of = lru_cache(16)(MpolyRing)

T = TypeVar("T")


def context_of(variables: int, modulus: int = 0, *, has_fractions: bool = False) -> MpolyContext:
    names = "x", variables
    if not modulus:
        numbers = fmpq_mpoly_ctx if has_fractions else fmpz_mpoly_ctx
        return cast("MpolyContext", numbers.get(names, "lex"))
    residues = nmod_mpoly_ctx if modulus < 2**64 else fmpz_mod_mpoly_ctx
    return cast("MpolyContext", residues.get(names, modulus=modulus, ordering="lex"))


def terms_of(polynomial: Mpoly) -> Terms:
    memory_guard.require(len(polynomial) * (_TERM_BYTES + 8 * polynomial.context().nvars()))
    monomials, coefficients = _monomials(polynomial), polynomial.coeffs()
    if issubclass(type(polynomial), fmpq_mpoly):
        return dict(zip(monomials, coefficients, strict=True))
    return dict(zip(monomials, map(int, coefficients), strict=True))


def from_terms(terms: Terms, context: MpolyContext) -> Mpoly:
    if modulus := modulus_of(context):
        # from_dict would keep a term whose coefficient is a multiple of the modulus.
        terms = {monomial: r for monomial, c in terms.items() if (r := int(c) % modulus)}
    return context.from_dict(terms)


def _monomials(polynomial: Mpoly) -> list[Monomial]:
    if binding.AVAILABLE:
        with suppress(OverflowError):
            return _ring_of(polynomial.context()).monomials(polynomial)
    return [tuple(map(int, monomial)) for monomial in polynomial.monoms()]


def memoized(convert: Callable[[Mpoly], T]) -> Callable[[Mpoly], T]:
    """For python-flint's polynomials, which have no hash. Most denominators recur."""
    known: defaultdict[Hashable, list[tuple[Mpoly, T]]] = defaultdict(list)

    def look_up(q: Mpoly) -> T:
        similar = known[len(q), tuple(q.degrees()), int(q.leading_coefficient()) if q else 0]
        for other, value in similar:
            if other == q:
                return value
        similar.append((q, convert(q)))
        return similar[-1][1]

    return look_up
