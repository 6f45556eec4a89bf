"""Polynomials term by term, as other libraries hold them, to FLINT's and back."""

from contextlib import suppress
from functools import lru_cache
from typing import Any

from flint import fmpq_mpoly, fmpq_mpoly_ctx, fmpz_mod_mpoly_ctx, fmpz_mpoly_ctx, nmod_mpoly_ctx

from paradj._bridge import binding, memory_guard
from paradj._core import MpolyRing

# From exponents to non-zero coefficients, each an int or an `fmpq`.
Terms = dict[tuple[int, ...], Any]

# Beside its exponents: a term here, and in the library that it is on its way to.
_TERM_BYTES = 400

_ring_of = lru_cache(16)(MpolyRing)


def context_of(variables: int, modulus: int = 0, *, has_fractions: bool = False) -> Any:
    names = "x", variables
    if not modulus:
        return (fmpq_mpoly_ctx if has_fractions else fmpz_mpoly_ctx).get(names, "lex")
    kind = nmod_mpoly_ctx if modulus < 2**64 else fmpz_mod_mpoly_ctx
    return kind.get(names, modulus=modulus, ordering="lex")


def terms_of(polynomial: Any) -> Terms:
    memory_guard.require(len(polynomial) * (_TERM_BYTES + 8 * polynomial.context().nvars()))
    coefficients = polynomial.coeffs()
    if not isinstance(polynomial, fmpq_mpoly):
        coefficients = map(int, coefficients)
    return dict(zip(_monomials(polynomial), coefficients, strict=True))


def from_terms(terms: Terms, context: Any) -> Any:
    if hasattr(context, "modulus"):
        # from_dict would keep a term whose coefficient is a multiple of the modulus.
        modulus = int(context.modulus())
        terms = {monomial: r for monomial, c in terms.items() if (r := c % modulus)}
    return context.from_dict(terms)


def _monomials(polynomial: Any) -> list[tuple[int, ...]]:
    if binding.AVAILABLE:
        with suppress(OverflowError):
            return _ring_of(polynomial.context()).monomials(polynomial)
    return [tuple(map(int, monomial)) for monomial in polynomial.monoms()]
