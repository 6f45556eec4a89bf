"""Dense polynomials in many variables as polynomials in one, by Kronecker's substitution.

Putting powers of x for the variables is a ring homomorphism, so it commutes with the adjugate. It
can be undone if the exponents of the result are digits: each below the radix of its variable.
"""

from typing import Any

from flint import fmpz_mod_poly_ctx, fmpz_poly, nmod_mpoly_ctx, nmod_poly

from paradj._bridge import memory_guard
from paradj._bridge.mpoly_calls import Arithmetic
from paradj._core import MpolyRing
from paradj._options import Options
from paradj._question import Answer, Question
from paradj._routes import univariate
from paradj._routes.polynomial_costs import PAIR_NS, Forecast


def answer(
    forecast: Forecast, question: Question, arithmetic: Arithmetic, options: Options
) -> Answer:
    radices = forecast.radices
    assert radices is not None
    arithmetic.spend(forecast.substitution_ns / PAIR_NS)
    context = arithmetic.zero.context()
    ring, entries = MpolyRing(context), list(question.entries())
    memory_guard.require(8 * forecast.slots * len(entries))
    packed = ring.pack(entries, radices, _univariate_zero(context))
    images = dict(zip(map(id, entries), packed, strict=True))

    def unpack(f: Any) -> Any:
        arithmetic.make_room(f.length())
        return ring.unpack(f, radices)

    return univariate.answer(question.map(lambda x: images[id(x)]), options).map(unpack)


def _univariate_zero(context: Any) -> Any:
    if isinstance(context, nmod_mpoly_ctx):
        return nmod_poly([], context.modulus())
    return fmpz_mod_poly_ctx(context.modulus())(0) if hasattr(context, "modulus") else fmpz_poly()
