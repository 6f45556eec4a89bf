"""What the echelon form asks of a ring of polynomials: pivots at a point, and primitive columns."""

from collections.abc import Callable, Iterator, Sequence
from functools import cache, lru_cache
from itertools import islice
from math import prod
from random import Random
from typing import Protocol, Self, SupportsInt, TypeAlias, TypeVar, cast

from flint import fmpz_poly, fq_default, fq_default_ctx, nmod

from paradj._bridge import binding, small_field_calls
from paradj._bridge.small_field_calls import SmallField
from paradj._domains.finite_fields import FiniteField
from paradj._domains.residues import require_prime
from paradj._matrix import Matrix
from paradj._options import Options
from paradj._polynomial_types import Monomial, Terms
from paradj._problem import RANK, Problem
from paradj._pure.pivots import Pivots

T = TypeVar("T")

Value: TypeAlias = int | nmod | fq_default
Point: TypeAlias = Sequence[nmod] | Sequence[fq_default]


class _WithGcd(Protocol):
    def __len__(self) -> int: ...
    def __truediv__(self, other: Self, /) -> Self: ...
    def __mul__(self, other: int, /) -> Self: ...
    def gcd(self, other: Self, /) -> Self: ...
    def is_one(self) -> bool: ...
    def leading_coefficient(self) -> int: ...


# So many points are tried before the exact elimination.
POINTS = 3
# A minor often vanishes at a point of a smaller field, so such a field is extended.
LEAST_FIELD_ORDER = 2**12


def guesses(
    problem: Problem[T],
    modulus: int,
    variables: int,
    evaluation: Callable[[Point], Callable[[T], Value]],
    options: Options,
) -> Iterator[Pivots]:
    """A minor that is not zero at a point is not zero. A modulus of 0 stands for the integers."""
    if modulus:
        require_prime(modulus, problem.operation)
    if not binding.AVAILABLE:
        return
    random = Random(0)
    primes = [modulus] * POINTS if modulus else islice(small_field_calls.working_primes(), POINTS)
    for p in primes:
        if p >= LEAST_FIELD_ORDER and small_field_calls.is_working_modulus(p):
            residues = [nmod(random.randrange(p), p) for _ in range(variables)]
            image = problem.A.map(evaluation(residues)).map(lambda x: int(cast("SupportsInt", x)))
            yield small_field_calls.pivots_of(SmallField(p), image, options)
            continue
        field = _large_field(p)
        digits = range(field.degree())
        point = [field(fmpz_poly([random.randrange(p) for _ in digits])) for _ in range(variables)]
        values = Problem(
            RANK,
            cast("Matrix[fq_default]", problem.A.map(evaluation(point))).map(field.zero().__add__),
        )
        yield from FiniteField(field).pivot_guesses(values, options)


@lru_cache(16)
def _large_field(p: int) -> fq_default_ctx:
    degree = 1
    while p**degree < LEAST_FIELD_ORDER:
        degree += 1
    return fq_default_ctx(p, degree, check_prime=False)


def evaluation_of_terms(point: Point) -> Callable[[Terms], Value]:
    """For int coefficients. Powers are taken in the field, so a degree may be of any size."""
    coordinates = cast("Sequence[int]", point)  # They have the operators of ints.

    @cache
    def value(monomial: Monomial) -> int:
        return prod(x**k for x, k in zip(coordinates, monomial, strict=True) if k)

    return lambda terms: sum(value(monomial) * int(c) for monomial, c in terms.items())


def primitive(polynomials: list[T], is_over_field: bool) -> list[T]:
    """Divide by the gcd. The last entry becomes monic, or its leading coefficient positive."""
    column = cast("list[_WithGcd]", polynomials)
    common, *others = sorted(filter(None, column), key=len)
    for x in others:
        if common.is_one():
            break
        common = common.gcd(x)
    leading = (column[-1] / common).leading_coefficient()
    common *= leading if is_over_field else 1 if leading > 0 else -1
    return polynomials if common.is_one() else cast("list[T]", [x / common for x in column])
