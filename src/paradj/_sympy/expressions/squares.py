"""The identities cos² + sin² = 1, cosh² - sinh² = 1 and (√a)² = a, in polynomials."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from sympy import Expr, S, cos, cosh, sin, sinh

from paradj._domains.polynomials.rational_functions import cancel
from paradj._polynomial_types import Mpoly
from paradj._sympy.expressions.generators import Generators

# Each trial takes a gcd, and a longer fraction does not become a short one.
MAX_SHORTENED_TERMS = 2000
MAX_RADICAND_DEGREE = 4


class Square(NamedTuple):
    """The square of the variable at `place` is `value`, which is free of that variable."""

    place: int
    value: Mpoly

    def eliminated(self, polynomial: Mpoly) -> Mpoly:
        """Return an equal polynomial, of degree at most 1 in the variable."""
        square = polynomial.context().gen(self.place) ** 2
        high, low = divmod(polynomial, square)
        total, power = low, self.value
        while high:
            high, low = divmod(high, square)
            total, power = total + low * power, power * self.value
        return total


def identities(generators: Generators) -> Iterator[tuple[Square, ...]]:
    """Yield each solved for the even function, and for the odd one."""
    places = {(type(x), x.args): k for x, k in generators.index.items()}
    for x, j in generators.index.items():
        for even, odd, sign in (cos, sin, 1), (cosh, sinh, -1):
            if isinstance(x, even) and (k := places.get((odd, x.args))) is not None:
                c, s = map(generators.context.gen, (j, k))
                yield Square(j, 1 - sign * s**2), Square(k, sign * (1 - c**2))


def radicals(generators: Generators) -> list[Expr]:
    """Return the square roots of short polynomials in symbols, such as the length of a bar."""
    roots = (x for x in generators.index if x.is_Pow and x.exp is S.Half and x.base.is_Add)
    return [x for x in roots if all(map(_is_monomial, x.base.args))]


def of_radicals(generators: Generators) -> list[tuple[Square]]:
    """Their radicands must have been scanned."""
    places = generators.index
    return [(Square(places[x], generators.to_reduced(x.base)),) for x in radicals(generators)]


def _is_monomial(term: Expr) -> bool:
    powers = (x.as_base_exp() for x in term.as_coeff_mul()[1])
    return all(b.is_Symbol and e.is_Integer and 0 < e <= MAX_RADICAND_DEGREE for b, e in powers)


def shortened(p: Mpoly, q: Mpoly, known: Iterable[tuple[Square, ...]]) -> tuple[Mpoly, Mpoly]:
    """Apply to a cancelled fraction each identity that leaves it no more terms."""
    for ways in known:
        if len(p) + len(q) > MAX_SHORTENED_TERMS:
            break
        pairs = [(way.eliminated(p), way.eliminated(q)) for way in ways]
        others = [cancel(a, b) for a, b in pairs if b and (a != p or b != q)]
        p, q = min([*others, (p, q)], key=lambda pair: sum(map(len, pair)))
    return p, q
