"""Quotients of polynomials: block by block where that is possible, or by clearing denominators.

For clearing, the polynomials may be of any type with `gcd` and an exact `//`, such as SymPy's.
"""

from functools import partial, reduce
from operator import itemgetter
from typing import NamedTuple, NoReturn

from flint import fmpq

from paradj import _driver
from paradj._domains import clearing
from paradj._domains.polynomials import block_substitution
from paradj._errors import SingularMatrixError
from paradj._matrix import Dense
from paradj._options import Options
from paradj._polynomial_types import Mpoly, Quotient
from paradj._problem import Problem, Result
from paradj._runtime.meter import Meter

_STEPS = 1000


class Cancelled(NamedTuple):
    """A quotient whose parts are known to have no common factor but a constant."""

    numerator: Mpoly
    denominator: Mpoly


class RationalFunctions(_driver.Reduction[Quotient]):
    """Results are in lowest terms only if `Cancelled`. `numerators` is the polynomials' domain.

    `may_factor` says that they are FLINT's, over Q or a prime field, with no relations.
    """

    name = "rational functions"

    def __init__(
        self,
        numerators: _driver.Domain[Mpoly, NoReturn] | _driver.Reduction[Mpoly],
        one: Mpoly,
        *,
        may_factor: bool = False,
    ) -> None:
        self._numerators, self._may_factor = numerators, may_factor
        self._fractions = clearing.Fractions[Quotient, Mpoly, Mpoly](
            one, itemgetter(1), _lcm, lambda x, scale: x[0] * (scale // x[1])
        )

    def reduce(self, problem: Problem[Quotient], options: Options) -> Result[Quotient]:
        if not (blocks := self.blocks(problem, options)):
            return self._by_clearing(problem, options)
        route = partial(block_substitution.compute, blocks)
        _driver.report(self, problem, f"{len(blocks.diagonal)} irreducible blocks", route)
        meter = Meter(options.progress, _STEPS)  # A second attempt must not take the progress back.
        options = options.reporting_to(meter.part(_STEPS))
        result = route(problem, options)
        return result.map(Cancelled._make) if result else self._by_clearing(problem, options)

    def blocks(
        self, problem: Problem[Quotient], options: Options
    ) -> block_substitution.Blocks | None:
        """Return the blocks if the problem will be solved by them."""
        may_substitute = self._may_factor and options.method == "auto"
        return block_substitution.find(problem) if may_substitute else None

    def _by_clearing(self, problem: Problem[Quotient], options: Options) -> Result[Quotient]:
        cleared, factors, total = clearing.clear(problem, self._fractions)
        result = _driver.cramer(self._numerators, cleared, options)
        det = result.determinant
        if problem.operation.divides:
            if not (divisor := det()):
                raise SingularMatrixError
            factors = [(p, q * divisor) for p, q in factors]
        rows = result.matrix.rows
        pairs = [[(x * p, q) for x, (p, q) in zip(row, factors, strict=True)] for row in rows]
        return Result(Dense(pairs, problem.columns), lambda: (det(), total))


def cancel(p: Mpoly, q: Mpoly) -> Quotient:
    common = p.gcd(q)
    return p // common, q // common


def lowest_terms(x: Quotient) -> Quotient:
    return x if isinstance(x, Cancelled) else cancel(*x)


def content(p: Mpoly, q: Mpoly) -> fmpq:
    """For `fmpq_mpoly`: the divisor that leaves coprime integers, and q's leading one positive."""
    divisor: fmpq = reduce(fmpq.gcd, p.coeffs() + q.coeffs(), fmpq())
    return divisor if q.leading_coefficient() > 0 else -divisor


def _lcm(a: Mpoly, b: Mpoly) -> Mpoly:
    return a * (b // a.gcd(b))
