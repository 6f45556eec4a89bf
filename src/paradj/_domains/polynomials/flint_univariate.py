"""python-flint's polynomials in one variable, over the integers, the rationals or a modulus."""

from collections.abc import Sequence, Set
from math import lcm
from typing import NoReturn, cast

from flint import fmpq, fmpq_poly, fmpz_mod_poly, fmpz_poly, nmod_poly

from paradj import _driver
from paradj._bridge import binding
from paradj._domains import clearing
from paradj._domains.polynomials import multivariate
from paradj._domains.polynomials.terms import context_of
from paradj._domains.polynomials.univariate import Univariate
from paradj._options import Options
from paradj._polynomial_types import Mpoly, Poly, modulus_of
from paradj._problem import Problem, Result

KINDS: tuple[type, ...] = (fmpz_poly, fmpq_poly, nmod_poly, fmpz_mod_poly)

# The longest entry counts as dense if it has at most this many powers for each of its terms.
MAX_POWERS_PER_TERM = 8

_FRACTIONS = clearing.Fractions[fmpq_poly, Poly, int](
    1,
    lambda f: int(f.denom()),
    lcm,
    lambda f, scale: cast("Poly", f.numer() * (scale // f.denom())),
)


def zero_if_alike(problem: Problem[Poly], types: Set[type]) -> Poly | None:
    """Return the zero if the entries are polynomials of one ring as they stand, and else None."""
    kind = next(iter(types))
    if len(types) > 1 or kind not in KINDS:
        return None
    if hasattr(kind, "modulus") and len(set(map(kind.modulus, problem.entries()))) > 1:
        return None
    first = next(problem.entries())
    return first - first


class FlintUnivariate(Univariate):
    """Also serves fractions, polynomials with few terms, and a build without the kernel."""

    def __init__(self, zero: Poly) -> None:
        super().__init__(zero)
        self._has_fractions = issubclass(type(zero), fmpq_poly)

    def affordable_products(self, problem: Problem[Poly]) -> int:
        return super().affordable_products(problem) if binding.AVAILABLE else 0

    def route(self, problem: Problem[Poly], options: Options) -> _driver.Route[Poly, NoReturn]:
        if not binding.serves(options) or _is_sparse(max(problem.entries(), key=len)):
            return self._by_terms
        return self._by_clearing if self._has_fractions else super().route(problem, options)

    def echelon_route(
        self, problem: Problem[Poly], options: Options
    ) -> _driver.Route[Poly, NoReturn] | None:
        return _echelon_over_integers if self._has_fractions else None

    def charpoly_route(
        self, problem: Problem[Poly], options: Options
    ) -> _driver.Route[Poly, NoReturn] | None:
        if not binding.AVAILABLE or _is_sparse(max(problem.entries(), key=len)):
            return self._by_terms
        by_packing = super().charpoly_route(problem, options)
        return self._charpoly_by_clearing if by_packing and self._has_fractions else by_packing

    def _charpoly_by_clearing(self, problem: Problem[Poly], options: Options) -> Result[Poly]:
        def over(f: Poly, d: int) -> Poly:
            return cast("Poly", fmpq_poly(cast("fmpz_poly", f), d))

        fractions, integral = cast("Problem[fmpq_poly]", problem), cast("Poly", fmpz_poly())
        return clearing.charpoly(fractions, _FRACTIONS, Univariate(integral), over, options)

    def _by_clearing(self, problem: Problem[Poly], options: Options) -> Result[Poly]:
        cleared = clearing.clear(cast("Problem[fmpq_poly]", problem), _FRACTIONS)
        result = _driver.cramer(Univariate(cast("Poly", fmpz_poly())), cleared.problem, options)
        return cleared.restore(result, lambda f, d: cast("Poly", fmpq_poly(f, d)))  # type: ignore[arg-type]

    def _by_terms(self, problem: Problem[Poly], options: Options) -> Result[Poly]:
        """Compute as in many variables, where there are routes for polynomials with few terms."""
        zero, has_fractions = self.zero, self._has_fractions
        context = context_of(1, modulus_of(zero), has_fractions=has_fractions)

        def read(f: Poly) -> Mpoly:
            coefficients: Sequence[int | fmpq]
            coefficients = f.coeffs() if has_fractions else list(map(int, f.coeffs()))
            return context.from_dict({(k,): c for k, c in enumerate(coefficients) if c})

        def build(polynomial: Mpoly) -> Poly:
            f = -zero
            for (k,), c in zip(polynomial.monoms(), polynomial.coeffs(), strict=True):
                f[int(k)] = c if has_fractions else int(c)
            return f

        domain = multivariate.domain_of(context)
        return _driver.cramer(domain, problem.map(read), options).map(build)


def _echelon_over_integers(problem: Problem[Poly], options: Options) -> Result[Poly]:
    integral = clearing.clear_equations(cast("Problem[fmpq_poly]", problem), _FRACTIONS)
    result = _driver.cramer(FlintUnivariate(cast("Poly", fmpz_poly())), integral, options)
    return result.map(lambda f: cast("Poly", fmpq_poly(cast("fmpz_poly", f))))


def _is_sparse(f: Poly) -> bool:
    return len(f) > MAX_POWERS_PER_TERM * sum(1 for c in f.coeffs() if c != 0)
