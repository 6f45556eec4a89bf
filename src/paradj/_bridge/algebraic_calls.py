"""The kernel's call for polynomials whose variables may be algebraic."""

from typing import NamedTuple

import paradj._core as _core
from paradj._options import Options
from paradj._polynomial_types import Monomial, Terms
from paradj._problem import Problem
from paradj._runtime import supervise


class Axis(NamedTuple):
    """One variable, as kernel/algebraic/axis.h describes it."""

    length: int
    points: int
    relation: tuple[int, ...] = ()


def coefficients(
    problem: Problem[Terms],
    monomials: set[Monomial],
    axes: list[Axis],
    bits: int,
    cycles: float,
    options: Options,
) -> list[list[int]] | None:
    """For each reduced monomial, its coefficients in the result and then in the determinant.

    None if the relations split at too few primes.
    """
    numbered = {monomial: k for k, monomial in enumerate(monomials)}
    task = _core.AlgebraicTask(problem, numbered, axes, bits, cycles, options.threads)
    try:
        supervise.run(task, options.progress)
    except _core.TooLong:
        return None
    return task.result()
