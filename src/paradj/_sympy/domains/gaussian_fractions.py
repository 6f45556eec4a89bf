"""Lowest terms of polynomials over the Gaussian integers, where SymPy's own gcd takes minutes.

A common factor of p and q divides both norms, which have integer coefficients and so a gcd in
FLINT. If that gcd is a constant, only a number is left to cancel.
"""

from functools import reduce

from flint import fmpz_mpoly, fmpz_mpoly_ctx
from sympy.polys.domains import ZZ_I
from sympy.polys.fields import FracElement, FracField
from sympy.polys.rings import PolyElement, PolyRing


def fraction(field: FracField, p: PolyElement, q: PolyElement) -> FracElement:
    """Return what `field.new(p, q)` does."""
    if len(p) <= 1 or len(q) <= 1:
        return field.new(p, q)
    ring = field.ring
    context = fmpz_mpoly_ctx.get(("x", ring.ngens))
    parts = [*_parts(p, context), *_parts(q, context)]
    real_factor = reduce(fmpz_mpoly.gcd, parts)
    a, b, c, d = (part / real_factor for part in parts)
    p, q = _joined(a, b, ring), _joined(c, d, ring)
    multiple = (a * a + b * b).gcd(c * c + d * d)
    if multiple.is_constant():
        common = reduce(
            ZZ_I.gcd, (*p.values(), *q.values()), ZZ_I(int(multiple.leading_coefficient()))
        )
        p, q = p.quo_ground(common), q.quo_ground(common)
    elif len(multiple) < min(len(p), len(q)):
        common = _joined(multiple, context.constant(0), ring).gcd(q).gcd(p)
        p, q = p.exquo(common), q.exquo(common)
    else:
        return field.new(p, q)
    unit = ZZ_I.canonical_unit(q.LC)
    return field.raw_new(p.mul_ground(unit), q.mul_ground(unit))


def _parts(p: PolyElement, context: fmpz_mpoly_ctx) -> tuple[fmpz_mpoly, fmpz_mpoly]:
    real = context.from_dict({m: int(c.x) for m, c in p.items() if c.x})
    return real, context.from_dict({m: int(c.y) for m, c in p.items() if c.y})


def _joined(real: fmpz_mpoly, imaginary: fmpz_mpoly, ring: PolyRing) -> PolyElement:
    x, y = real.to_dict(), imaginary.to_dict()
    terms = ((m, ZZ_I(int(x.get(m, 0)), int(y.get(m, 0)))) for m in x.keys() | y.keys())
    return ring.zero.new({tuple(map(int, m)): c for m, c in terms})
