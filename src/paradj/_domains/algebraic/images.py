"""Guesses for the pivots of a matrix of algebraic numbers, or of polynomials over them."""

from collections.abc import Callable, Iterator, Sequence
from itertools import islice
from random import Random

from flint import fmpq, nmod, nmod_poly

from paradj import _driver
from paradj._bridge import binding, small_field_calls
from paradj._bridge.small_field_calls import SmallField
from paradj._domains.polynomials.echelon import POINTS, evaluation_of_terms
from paradj._domains.rationals import RATIONALS
from paradj._matrix import Dense, Matrix, Rows
from paradj._options import Options
from paradj._polynomial_types import Terms
from paradj._problem import RREF, Problem
from paradj._pure.pivots import Pivots

# Among so many primes, roots of the relations are sought.
_SEARCHED_PRIMES = 500


def at_roots(
    A: Matrix[Terms], relations: Sequence[Sequence[int | fmpq]], options: Options
) -> Iterator[Pivots]:
    """For int coefficients. A root of each relation modulo a prime gives a homomorphism."""
    for p, point in islice(_points(relations) if binding.AVAILABLE else (), POINTS):
        image = A.map(evaluation_of_terms(point)).map(int)
        yield small_field_calls.pivots_of(SmallField(p), image, options)


def _points(relations: Sequence[Sequence[int | fmpq]]) -> Iterator[tuple[int, list[nmod]]]:
    random = Random(0)
    for p in islice(small_field_calls.working_primes(), _SEARCHED_PRIMES):
        point = []
        for f in relations:
            if not f:
                point.append(nmod(random.randrange(p), p))
                continue
            if any(c.denominator % p == 0 for c in f):
                break
            residues = [int(c.numerator) * pow(int(c.denominator), -1, p) for c in f]
            if not (roots := nmod_poly([*residues, 1], p).roots()):
                break
            point.append(roots[0][0])
        else:
            yield p, point


def over_rationals(
    A: Matrix[Terms], degree: int, block: Callable[[Terms], Rows[fmpq]], options: Options
) -> Pivots | None:
    """Replace each entry by the `block` that multiplies by it. None reveals a zero divisor.

    In a field, a column depends on those before it just if all the columns of its blocks do.
    """

    def first_columns(blocks: Matrix[Rows[fmpq]]) -> list[int] | None:
        rows = [[c for x in row for c in x[k]] for row in blocks.rows for k in range(degree)]
        problem = Problem(RREF, Dense(rows, degree * blocks.shape[1]))
        pivots = _driver.run(RATIONALS, problem, options).pivots
        columns = sorted({j // degree for j in pivots})
        return columns if len(pivots) == degree * len(columns) else None

    blocks = A.dense({}).map(block)
    if (columns := first_columns(blocks)) is None:
        return None
    rows = first_columns(Dense([[row[j] for row in blocks.rows] for j in columns], A.shape[0]))
    return None if rows is None else Pivots(rows, columns)
