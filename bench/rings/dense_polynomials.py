"""Dense polynomials in one variable. `bits` are those of a coefficient, or of the modulus."""

from collections.abc import Callable
from typing import Any

from flint import fmpz, fmpz_poly, nmod, nmod_poly

from bench.check import ModularCase
from bench.draw import Draw
from bench.peers import flint_poly_mat


def over_integers(degree: int) -> Callable[[Draw], Any]:
    return lambda d: d.rows(lambda i, j: fmpz_poly([d.entry() for _ in range(degree + 1)]))


def modulo(d: Draw, prime: int) -> Any:
    return d.rows(lambda i, j: nmod_poly([d.random.randrange(prime) for _ in range(9)], prime))


def prime_of(bits: int) -> int:
    return next(p for p in range(2**bits - 1, 1, -1) if fmpz(p).is_prime())


FAMILIES = {
    **{f"poly-degree-{degree}": over_integers(degree) for degree in (8, 1000)},
    "poly-mod-65521": lambda d: modulo(d, 65521),
    "poly-mod-prime": lambda d: modulo(d, prime_of(d.bits)),
}


class Case(ModularCase):
    """Checked at a random point."""

    def choose_prime(self) -> int:
        first = self.matrix[0][0]
        return first.modulus() if isinstance(first, nmod_poly) else super().choose_prime()

    def residue(self, entry: Any) -> nmod:
        if isinstance(entry, fmpz_poly):
            entry = nmod_poly(entry, self.prime)
        is_polynomial = isinstance(entry, nmod_poly)
        return super().residue(entry(self.variables["x"]) if is_polynomial else entry)


PEERS = {"flint": flint_poly_mat.contestants}
