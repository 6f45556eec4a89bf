"""python-flint's residues, polynomials and finite fields, alone or mixed with numbers."""

from typing import Any

import flint
from flint import fmpq, fmpq_mpoly, fmpq_poly, fmpz_mpoly, fmpz_poly, fq_default, fq_default_poly

from paradj._options import Options
from paradj._pure.ring import Rows
from paradj._rings import integers, modular, rationals
from paradj._rings.entries import add_to, common_zero, read_entries
from paradj._rings.result import Result, map_entries
from paradj._routes import exact_division, polynomials

_RESIDUES = (flint.nmod, flint.fmpz_mod)
_UNIVARIATE = (fmpz_poly, fmpq_poly, flint.nmod_poly, flint.fmpz_mod_poly)
_MULTIVARIATE = (fmpz_mpoly, fmpq_mpoly, flint.nmod_mpoly, flint.fmpz_mod_mpoly)
_ELEMENTS = (*_RESIDUES, *_UNIVARIATE, *_MULTIVARIATE, fq_default, fq_default_poly)
_OVER_RATIONALS = (fmpz_poly, fmpq_poly, fmpz_mpoly, fmpq_mpoly)


def accepts(types: set[type]) -> bool:
    return any(issubclass(kind, _ELEMENTS) for kind in types)


def adj_det(rows: Rows, types: set[type], options: Options) -> Result:
    rows, zero = _unify(rows, types)
    if isinstance(zero, _RESIDUES):
        modulus = int(zero - 1) + 1  # An fmpz_mod does not tell its modulus.
        return modular.adj_det(map_entries(int, rows), modulus, options).map(lambda x: zero + x)
    if isinstance(zero, _UNIVARIATE):
        return _adj_det_univariate(rows, zero, options)
    if isinstance(zero, _MULTIVARIATE):
        return _adj_det_multivariate(rows, zero.context(), options)
    if isinstance(zero, fq_default):
        return exact_division.adj_det(rows, _FiniteField(zero), options)
    return exact_division.adj_det(rows, exact_division.FloorDivisionRing(zero), options)


def _unify(rows: Rows, types: set[type]) -> tuple[Rows, Any]:
    """Bring the entries into one ring, and return its zero with them."""
    has_fractions = any(
        issubclass(kind, (fmpq_poly, fmpq_mpoly))
        or (rationals.is_rational(kind) and not integers.is_integer(kind))
        for kind in types
    )
    has_modulus = any(
        issubclass(k, _ELEMENTS) and not issubclass(k, _OVER_RATIONALS) for k in types
    )

    def read(x: Any) -> Any:
        if integers.is_integer(type(x)):
            return int(x)
        is_number = rationals.is_rational(type(x))
        if not is_number and not isinstance(x, _ELEMENTS):
            raise TypeError("not in one ring with python-flint's polynomials or residues")
        if has_modulus and (is_number or isinstance(x, (fmpq_poly, fmpq_mpoly))):
            # FLINT would end the process on a denominator that has no inverse.
            raise TypeError("fractions are not in one ring with residues")
        if is_number:
            return rationals.to_fmpq(x)
        return _over_rationals(x) if has_fractions and not has_modulus else x

    if len(types) > 1:
        rows = read_entries(read, rows)
    zero = common_zero(rows, lambda x: isinstance(x, _ELEMENTS))
    return read_entries(lambda x: add_to(zero, x), rows), zero


def _over_rationals(x: Any) -> Any:
    if isinstance(x, fmpz_mpoly):
        context = x.context()
        return flint.fmpq_mpoly_ctx.get(context.names(), context.ordering()).from_dict(x.to_dict())
    return fmpq_poly(x) if isinstance(x, fmpz_poly) else x


def _coefficient_reader(ring: Any) -> Any:
    if hasattr(ring, "modulus"):
        modulus = int(ring.modulus())
        return lambda c: modular.balanced(int(c), modulus)
    return fmpq if isinstance(ring, (fmpq_poly, flint.fmpq_mpoly_ctx)) else int


def _adj_det_univariate(rows: Rows, zero: Any, options: Options) -> Result:
    read = _coefficient_reader(zero)
    make = fmpq_poly if isinstance(zero, fmpq_poly) else fmpz_poly

    def build(terms: polynomials.Terms) -> Any:
        coefficients = [0] * (max(terms, default=(0,))[0] + 1)
        for (k,), c in terms.items():
            coefficients[k] = c
        return zero + make(coefficients)

    lifted = map_entries(lambda x: {(k,): read(c) for k, c in enumerate(x.coeffs()) if c}, rows)
    return polynomials.adj_det(lifted, 1, options).map(build)


def _adj_det_multivariate(rows: Rows, context: Any, options: Options) -> Result:
    read = _coefficient_reader(context)
    lifted = map_entries(lambda x: polynomials.terms_of(x, read), rows)
    result = polynomials.adj_det(lifted, context.nvars(), options)
    if hasattr(context, "modulus"):
        # from_dict would keep a term whose coefficient is a multiple of the modulus.
        modulus = int(context.modulus())
        result = result.map(lambda x: {m: r for m, c in x.items() if (r := c % modulus)})
    return result.map(context.from_dict)


class _FiniteField:
    """A `Ring` for `fq_default`. Many entries in turn share a divisor, which is inverted once."""

    is_zero = staticmethod(fq_default.is_zero)  # Its zero is true.

    def __init__(self, zero: Any) -> None:
        self.zero, self.one = zero, zero + 1
        self._divisor = self._inverse = self.one

    def exact_div(self, a: Any, b: Any) -> Any:
        if b is not self._divisor:
            self._divisor, self._inverse = b, b.inverse()
        return a * self._inverse
