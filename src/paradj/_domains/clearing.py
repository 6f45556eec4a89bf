"""Clearing denominators, of numbers or of polynomials.

With diagonal S and T such that S·A and S·B·T have no denominators,

    adj(A)·B = adj(S·A)·(S·B·T) / (T·det S),    det A = det(S·A) / det S.

The identity is left as it is, and so stands for S·B·T with T = 1/S.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import reduce
from itertools import accumulate, repeat
from operator import mul
from typing import Generic, NamedTuple, Protocol, Self, TypeVar

from paradj import _driver
from paradj._matrix import Dense
from paradj._options import Options
from paradj._problem import Problem, Result


class Denominator(Protocol):
    def __mul__(self, other: Self, /) -> Self: ...
    def __floordiv__(self, other: Self, /) -> Self: ...


F = TypeVar("F")
N = TypeVar("N")
Q = TypeVar("Q")
U = TypeVar("U")
D = TypeVar("D", bound=Denominator)


@dataclass(frozen=True)
class Fractions(Generic[F, N, D]):
    """How fractions of type F, whose denominators have type D, are cleared to type N."""

    one: D
    denominator: Callable[[F], D]
    lcm: Callable[[D, D], D]
    cleared: Callable[[F, D], N]  # A fraction times a multiple of its denominator.

    def common_denominator(self, line: Iterable[F]) -> D:
        return reduce(self.lcm, map(self.denominator, line), self.one)


class Cleared(NamedTuple, Generic[N, D]):
    problem: Problem[N]
    factors: list[tuple[D, D]]  # For each column of the result, a multiplier and a divisor.
    det_divisor: D

    def restore(self, result: Result[N], over: Callable[[N, D], F]) -> Result[F]:
        """Put the denominators back into a result that is not divided."""
        divisors, det, total = [d for _, d in self.factors], result.determinant, self.det_divisor
        rows = [list(map(over, row, divisors)) for row in result.matrix.rows]
        return Result(Dense(rows, len(divisors)), lambda: over(det(), total))


def clear(problem: Problem[F], fractions: Fractions[F, N, D]) -> Cleared[N, D]:
    one, cleared, divides = fractions.one, fractions.cleared, problem.operation.divides
    S = list(map(fractions.common_denominator, problem.A.rows))
    lines = zip(problem.A.rows, S, strict=True)
    A = problem.A.with_rows([[cleared(x, s) for x in row] for row, s in lines])
    total = one if divides else _product(S, one)
    if problem.B is None:
        scales = S if problem.columns else []
        factors = [(s, one) if divides else (one, total // s) for s in scales]
        return Cleared(problem.with_matrices(A, None), factors, total)

    columns = range(problem.columns)
    T = [fractions.common_denominator(row[j] for row in problem.B.rows) for j in columns]
    rows = [
        [cleared(x, s * t) for x, t in zip(row, T, strict=True)]
        for row, s in zip(problem.B.rows, S, strict=True)
    ]
    B = Dense(rows, problem.columns)
    return Cleared(problem.with_matrices(A, B), [(one, total * t) for t in T], total)


def clear_equations(problem: Problem[F], fractions: Fractions[F, N, D]) -> Problem[N]:
    """Multiply each row of [A | B] by its common denominator."""
    A, B = [], []
    for left, right in zip(problem.A.rows, problem.right_rows, strict=True):
        scale = fractions.common_denominator(left + right)
        A.append([fractions.cleared(x, scale) for x in left])
        B.append([fractions.cleared(x, scale) for x in right])
    return problem.with_matrices(
        problem.A.with_rows(A), problem.B.with_rows(B) if problem.B else None
    )


def charpoly(
    problem: Problem[F],
    fractions: Fractions[F, N, D],
    domain: _driver.Domain[N, Q] | _driver.Reduction[N],
    over: Callable[[N, D], U],
    options: Options,
) -> Result[U]:
    """Multiplying A by d multiplies coefficient k of its characteristic polynomial by d^k."""
    d = fractions.common_denominator(problem.entries())
    found = _driver.cramer(domain, problem.map(lambda x: fractions.cleared(x, d)), options)
    powers = accumulate(repeat(d), mul, initial=fractions.one)
    return Result.of_coefficients(map(over, found.coefficients(), powers))


def _product(values: list[D], one: D) -> D:
    """By halves, since a sparse matrix can have very many rows."""
    if len(values) < 16:
        return reduce(mul, values, one)
    return _product(values[::2], one) * _product(values[1::2], one)
