"""Common factors that hold I or a square root, which a gcd over the rationals cannot see.

They are guessed modulo a prime, and proved by multiplying back.
"""

from functools import lru_cache
from itertools import count

from flint import fmpz

from paradj._domains.polynomials.rational_functions import content
from paradj._domains.polynomials.terms import context_of, terms_of
from paradj._polynomial_types import Mpoly, Quotient
from paradj._sympy.expressions.generators import Generators

# Longer fractions or coefficients are left as they are, since the guess would take long.
MAX_TERMS, MAX_BITS = 20_000, 1024


def cancelled(p: Mpoly, q: Mpoly, generators: Generators) -> Quotient:
    """Take polynomials that are reduced by the relations. Only a single square root is served."""
    degrees = list(zip(p.degrees(), q.degrees(), strict=True))
    present = [k for k in generators.roots if max(degrees[k]) > 0]
    shares_variable = any(min(d) > 0 for k, d in enumerate(degrees) if k not in present)
    if len(present) != 1 or not shares_variable or len(p) + len(q) > MAX_TERMS:
        return p, q
    degree, square = generators.roots[k := present[0]]
    unit, context, reduced = content(p, q), generators.context, generators.reduced
    top, bottom = p / unit, q / unit
    bits = max(int(c.numerator).bit_length() for c in top.coeffs() + bottom.coeffs())
    if degree != 2 or bits > MAX_BITS:
        return p, q
    prime, root = _split_prime(square, (bits + 10) // 32)
    ring = context_of(context.nvars(), modulus=prime)
    a, b = (ring.from_dict({m: int(c) for m, c in terms_of(x).items()}) for x in (top, bottom))
    images = []
    for value in root, prime - root:
        x, y = a.subs({k: value}), b.subs({k: value})
        if (common := x.gcd(y)).is_constant():
            return p, q
        lead = y.leading_coefficient()
        images.append((x / common, y / common, common * lead, ring.constant(lead)))

    def lifted(plus: Mpoly, minus: Mpoly) -> Mpoly:
        twice = plus + minus + (plus - minus) * ring.gen(k) * pow(root, -1, prime)
        terms, half = terms_of(twice * pow(2, -1, prime)), prime // 2
        return context.from_dict({m: (int(c) + half) % prime - half for m, c in terms.items()})

    u, v, factor, scale = map(lifted, *images)
    if not scale or reduced(u * factor - top * scale) or reduced(v * factor - bottom * scale):
        return p, q
    conjugate = 2 * scale.subs({k: 0}) - scale  # It makes the leading coefficient rational.
    return reduced(u * conjugate), reduced(v * conjugate)


@lru_cache(maxsize=64)
def _split_prime(square: int, words: int) -> tuple[int, int]:
    """Return a prime that nearly fills a word and so many more, and a square root modulo it."""
    step = 2 ** (64 * words + 54)  # FLINT proves its moduli prime, which is quick for this form.
    candidates = map(fmpz, count(step + 1, step))
    prime = next(n for n in candidates if fmpz(square).jacobi(n) == 1 and n.is_probable_prime())
    return int(prime), int((square % prime).sqrtmod(prime))
