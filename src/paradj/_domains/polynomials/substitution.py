"""Dense polynomials in many variables as polynomials in one, by Kronecker's substitution.

Putting powers of x for the variables is a ring homomorphism, so it commutes with the adjugate. It
can be undone if the exponents of the result are digits: each below the radix of its variable.
"""

from typing import cast

from flint import fmpz_mod_poly_ctx, fmpz_poly, nmod_mpoly_ctx, nmod_poly

from paradj import _driver
from paradj._bridge.mpoly_calls import Arithmetic
from paradj._core import MpolyRing
from paradj._domains.polynomials.allowances import ChargedArithmetic
from paradj._domains.polynomials.costs import PAIR_NS, Forecast
from paradj._domains.polynomials.univariate import Univariate
from paradj._options import Options
from paradj._polynomial_types import Mpoly, MpolyContext, Poly, modulus_of
from paradj._problem import Problem, Result
from paradj._runtime import memory_guard


def cramer(
    forecast: Forecast, problem: Problem[Mpoly], arithmetic: Arithmetic, options: Options
) -> Result[Mpoly]:
    radices = forecast.radices
    assert radices is not None
    if isinstance(arithmetic, ChargedArithmetic):
        arithmetic.allowance.spend(forecast.substitution_ns, arithmetic.outlook)
    else:
        arithmetic.spend(forecast.substitution_ns / PAIR_NS)
    context = arithmetic.zero.context()
    ring, entries, zero = MpolyRing(context), list(problem.entries()), _univariate_zero(context)
    memory_guard.require(8 * forecast.slots * len(entries))
    images = dict(zip(map(id, entries), ring.pack(entries, radices, zero), strict=True))

    def unpack(f: Poly) -> Mpoly:
        arithmetic.make_room(len(f))
        return ring.unpack(f, radices)

    packed = problem.map(lambda x: images[id(x)])
    return _driver.cramer(Univariate(zero), packed, options).map(unpack)


def _univariate_zero(context: MpolyContext) -> Poly:
    modulus = modulus_of(context)
    if issubclass(type(context), nmod_mpoly_ctx):
        return cast("Poly", nmod_poly([], modulus))
    return cast("Poly", fmpz_mod_poly_ctx(modulus)(0) if modulus else fmpz_poly())
