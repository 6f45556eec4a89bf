"""Problems of so few products that the entries' own operators finish before a route is planned."""

from __future__ import annotations

from functools import partial
from typing import TypeVar

from paradj._core import Expansion
from paradj._driver.domain import Route
from paradj._matrix import Dense
from paradj._options import Options
from paradj._problem import DETERMINANT, Problem, Result
from paradj._runtime.meter import Meter

T = TypeVar("T")


def route_within(products: int, problem: Problem[T], zero: T, one: T) -> Route[T, T] | None:
    """For a problem that does not divide. An entry that is false must be zero."""
    is_det = problem.operation is DETERMINANT
    each = products // max(problem.columns, 1)
    if each < problem.order or problem.A.pattern or not (is_det or problem.columns):
        return None
    expansion = Expansion(problem.A.rows, not is_det, each)
    return partial(_expand, expansion, zero, one) if expansion.is_planned else None


def _expand(
    expansion: Expansion[T], zero: T, one: T, problem: Problem[T], options: Options
) -> Result[T]:
    if options.progress:
        Meter(options.progress, 1).finish()
    if problem.operation is DETERMINANT:
        return Result.of_determinant(expansion.evaluate(zero)[1])
    if problem.B:
        right = problem.B.transposed().rows
    else:
        right = [
            [zero] * k + [one] + [zero] * (problem.order - 1 - k) for k in range(problem.order)
        ]
    columns, determinants = zip(*[expansion.evaluate(zero, b) for b in right], strict=True)
    return Result.of(Dense(list(map(list, zip(*columns, strict=True)))), determinants[0])
