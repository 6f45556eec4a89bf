"""Polynomials of which few monomials occur: the algorithms in Python, on guarded arithmetic."""

from collections.abc import Callable
from typing import NoReturn, TypeAlias, TypeVar

from flint import fmpz

from paradj import _driver
from paradj._bridge.mpoly_calls import Arithmetic
from paradj._domains.polynomials.allowances import ChargedArithmetic, extrapolated
from paradj._domains.polynomials.terms import context_of, from_terms, terms_of
from paradj._driver import methods
from paradj._options import Options, Progress
from paradj._polynomial_types import Mpoly, MpolyContext, modulus_of
from paradj._problem import Problem, Result
from paradj._pure import minors

T = TypeVar("T")
# For a context, the map that applies some relations among its variables.
Relations: TypeAlias = Callable[[MpolyContext], Callable[[Mpoly], Mpoly]]


def by_minors(
    problem: Problem[Mpoly],
    arithmetic: Arithmetic,
    options: Options,
    relations: Relations | None = None,
) -> Result[Mpoly]:
    """Nothing is divided here, so each minor can be reduced as soon as it is made."""
    zero, n = arithmetic.zero, problem.order
    reduced = relations(zero.context()) if relations else None
    # A cofactor is taken to have a quarter of the determinant's terms.
    results = 1 + n * problem.columns / 4
    lengths: list[int] = []

    def evaluate(sums: list[minors.Sum[Mpoly]], progress: Progress | None) -> list[Mpoly]:
        values = arithmetic.sums(sums, progress)
        values = list(map(reduced, values)) if reduced else values
        if isinstance(arithmetic, ChargedArithmetic) and len(lengths) < n:
            lengths.append(max(map(len, values), default=0))
            arithmetic.outlook = extrapolated(lengths, n) * results
        return values

    return minors.cramer(_Plain(zero, zero + 1), problem, options, evaluate)


def by_elimination(
    problem: Problem[Mpoly], arithmetic: Arithmetic, options: Options
) -> Result[Mpoly]:
    """Run the generic algorithm of the named method, which for "auto" is an elimination."""
    zero = arithmetic.zero
    context = zero.context()
    modulus = modulus_of(context)
    if modulus and options.method != "division-free" and not fmpz(modulus).is_probable_prime():
        # With zero divisors an exact division has several results, so the residues are lifted.
        integers = context_of(context.nvars())
        lifted = problem.map(lambda x: from_terms(terms_of(x), integers))
        result = by_elimination(lifted, arithmetic.lifted(integers, problem.order), options)
        return result.map(lambda x: from_terms(terms_of(x), context))
    ring = _Plain(_Guarded(zero, arithmetic), _Guarded(zero + 1, arithmetic))
    entries = problem.map(lambda x: _Guarded(x, arithmetic))
    guarded = methods.algorithm(ring, options.method)(ring, entries, options)
    # A result may be an entry or another result, and python-flint's polynomials can be changed.
    return guarded.map(lambda x: (x + ring.zero).value)


class _Plain(_driver.Domain[T, NoReturn]):
    """A ring whose elements have `//` and a truth value."""

    name = "polynomials"

    def __init__(self, zero: T, one: T) -> None:
        self.zero, self.one = zero, one


class _Guarded:
    """A polynomial whose operators go through an `Arithmetic`."""

    __slots__ = "arithmetic", "value"

    def __init__(self, value: Mpoly, arithmetic: Arithmetic) -> None:
        self.value, self.arithmetic = value, arithmetic

    def __bool__(self) -> bool:
        return bool(self.value)

    def __add__(self, other: "_Guarded") -> "_Guarded":
        a, b = self.value, other.value
        self.arithmetic.make_room(len(a) + len(b))
        return _Guarded(a + b, self.arithmetic)

    def __sub__(self, other: "_Guarded") -> "_Guarded":
        a, b = self.value, other.value
        self.arithmetic.make_room(len(a) + len(b))
        return _Guarded(a - b, self.arithmetic)

    def __mul__(self, other: "_Guarded") -> "_Guarded":
        return _Guarded(self.arithmetic.multiply(self.value, other.value), self.arithmetic)

    def __floordiv__(self, other: "_Guarded") -> "_Guarded":
        return _Guarded(self.arithmetic.divide(self.value, other.value), self.arithmetic)
