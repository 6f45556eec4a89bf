"""The kernel's call for polynomials whose variables may be algebraic."""

from typing import NamedTuple

import paradj._core as _core
from paradj._bridge import supervise
from paradj._options import Options
from paradj._question import Question


class Axis(NamedTuple):
    """One variable, as kernel/algebraic/axis.h describes it."""

    length: int
    points: int
    relation: tuple[int, ...] = ()


def planes(
    question: Question,
    monomials: set[tuple[int, ...]],
    axes: list[Axis],
    bits: int,
    cycles: float,
    options: Options,
) -> list[list[int]] | None:
    """For each reduced monomial, its coefficients in the answer and then in the determinant.

    None if the relations split at too few primes.
    """
    numbered = {monomial: k for k, monomial in enumerate(monomials)}
    task = _core.AlgebraicTask(question, numbered, axes, bits, cycles, options.threads)
    try:
        supervise.run(task, options.progress)
    except _core.TooLong:
        return None
    return task.result()
