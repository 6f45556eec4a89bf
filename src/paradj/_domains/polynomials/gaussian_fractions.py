"""Lowest terms for quotients of polynomials in one variable over the Gaussian integers.

FLINT has no gcd there. Modulo a prime p ≡ 1 (mod 4) the gcd has an image for each root of -1, of
at least its own degree. So a common divisor of the degree of an image is the gcd.
"""

from collections.abc import Iterator
from functools import cache, reduce
from itertools import count
from typing import Generic, NamedTuple, Protocol, Self, TypeVar

from flint import fmpz, fmpz_poly, nmod, nmod_poly

PRIME_BITS = 62


class _Arithmetic(Protocol):
    def __add__(self, other: Self, /) -> Self: ...
    def __sub__(self, other: Self, /) -> Self: ...
    def __mul__(self, other: Self | fmpz, /) -> Self: ...
    def __pow__(self, exponent: int, /) -> Self: ...


_Part = TypeVar("_Part", bound=_Arithmetic)


class Gaussian(NamedTuple, Generic[_Part]):
    """Two polynomials, or two integers."""

    real: _Part
    imaginary: _Part

    def times_conjugate(self, other: "Gaussian[_Part] | Gaussian[fmpz]") -> "Gaussian[_Part]":
        (a, b), (c, d) = self, other
        return Gaussian(a * c + b * d, b * c - a * d)

    def norm(self) -> _Part:
        return self.real**2 + self.imaginary**2

    # The rest is for polynomials. mypy wrongly refuses such a `self` in a NamedTuple.
    def degree(self: "Polynomial") -> int:  # type: ignore[misc]
        return max(len(self.real), len(self.imaginary)) - 1

    def coefficient(self: "Polynomial", k: int) -> "Gaussian[fmpz]":  # type: ignore[misc]
        return Gaussian(self.real[k], self.imaginary[k])

    def image(self: "Polynomial", root: nmod) -> nmod_poly:  # type: ignore[misc]
        p = root.modulus()
        return nmod_poly(self.real, p) + nmod_poly(self.imaginary, p) * root

    def quotient(self: "Polynomial", divisor: "Polynomial") -> "Polynomial | None":  # type: ignore[misc]
        """None unless the division is exact."""
        norm = divisor.norm()
        (a, rest), (b, other_rest) = (divmod(x, norm) for x in self.times_conjugate(divisor))
        return None if rest or other_rest else Gaussian(a, b)


Polynomial = Gaussian[fmpz_poly]


class Denominator:
    """Cancels numerators against one polynomial, whose few divisors recur."""

    def __init__(self, q: Polynomial) -> None:
        self._q = q
        self._known: dict[tuple[int, ...], tuple[Polynomial, Polynomial]] = {}

    def cancel(self, p: Polynomial) -> tuple[Polynomial, Polynomial]:
        """Return a numerator and a denominator whose gcd is a constant. p is not zero."""
        q = self._q
        if not p.imaginary and not q.imaginary:
            if (common := p.real.gcd(q.real)).degree() == 0:
                return p, q
            return p._replace(real=p.real // common), q._replace(real=q.real // common)
        image = next(self._gcd_images(p))[1]
        if image.degree() == 0:
            return p, q
        key = tuple(map(int, image.coeffs()))
        if key in self._known:
            divisor, cofactor = self._known[key]
            if numerator := p.quotient(divisor):
                return numerator, cofactor
        for divisor in self._candidates(p):
            if (numerator := p.quotient(divisor)) and (rest := q.quotient(divisor)):
                if divisor.degree() == image.degree():
                    self._known[key] = divisor, rest
                return numerator, rest
        raise AssertionError("only finitely many primes are unlucky")

    def _gcd_images(self, p: Polynomial) -> Iterator[tuple[nmod, nmod_poly]]:
        """At both roots of each prime that keeps q's degree, with q's leading coefficient."""
        q = self._q
        leading = q.coefficient(q.degree())
        for root in map(_root, count()):
            if leading.norm() % root.modulus():
                for r in root, -root:
                    yield r, p.image(r).gcd(q.image(r)) * (r * leading.imaginary + leading.real)

    def _candidates(self, p: Polynomial) -> Iterator[Polynomial]:
        """Rebuild from the images of the least degree so far, until one more changes nothing."""
        images, degree = self._gcd_images(p), self._q.degree() + 1
        for (root, plus), (_, minus) in zip(images, images, strict=True):
            if min(plus.degree(), minus.degree()) < degree:
                degree = min(plus.degree(), minus.degree())
                found, modulus = Gaussian(fmpz_poly(), fmpz_poly()), 1
            if not plus.degree() == minus.degree() == degree:
                continue
            real = _lifted(found.real, modulus, (plus + minus) * (1 / nmod(2, root.modulus())))
            imaginary = _lifted(found.imaginary, modulus, (plus - minus) * (1 / (2 * root)))
            if found == Gaussian(real, imaginary):
                yield _primitive(found)
            found, modulus = Gaussian(real, imaginary), modulus * root.modulus()


@cache
def _root(index: int) -> nmod:
    """A root of -1 modulo one of a falling sequence of primes. Indices are asked for in order."""
    start = _root(index - 1).modulus() - 4 if index else 2**PRIME_BITS - 3
    return nmod(-1, next(p for p in count(start, -4) if fmpz(p).is_prime())).sqrt()


def _lifted(f: fmpz_poly, modulus: int, image: nmod_poly) -> fmpz_poly:
    """The least polynomial that is f modulo `modulus`, and has this image."""
    p = image.modulus()
    digits = map(int, ((image - nmod_poly(f, p)) * (1 / nmod(modulus, p))).coeffs())
    return f + fmpz_poly([c - p if 2 * c > p else c for c in digits]) * modulus


def _primitive(f: Polynomial) -> Polynomial:
    content = reduce(_gcd, map(f.coefficient, range(f.degree(), -1, -1)))
    norm = content.norm()
    return Gaussian(*(x // norm for x in f.times_conjugate(content)))


def _gcd(a: Gaussian[fmpz], b: Gaussian[fmpz]) -> Gaussian[fmpz]:
    """Euclid's algorithm on Gaussian integers, with rounded quotients."""
    while norm := b.norm():
        x, y = ((2 * part + norm) // (2 * norm) for part in a.times_conjugate(b))
        multiple = b.times_conjugate(Gaussian(x, -y))
        a, b = b, Gaussian(a.real - multiple.real, a.imaginary - multiple.imaginary)
    return a
