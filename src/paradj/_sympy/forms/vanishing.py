"""Determinants that may be zero, which a nested form would hide."""

from collections import defaultdict

from flint import fmpq, fmpq_mat
from sympy import Expr, S

from paradj._matrix import Rows
from paradj._polynomial_types import Terms
from paradj._problem import Problem
from paradj._sympy.expressions.generators import Generators
from paradj._sympy.zeros.balls import Point

# Above this order a dense determinant of balls takes longer than nesting a sparse matrix.
MAX_ORDER = 64


def is_likely(problem: Problem[Expr]) -> bool:
    """Whether the determinant cannot be told from zero at one point. That proves nothing."""
    if (n := problem.order) > MAX_ORDER:
        return False
    rows = problem.A.dense(S.Zero).rows
    balls = (Point(0, bits).determinant(rows) for bits in (128, 256 + 8 * n))
    return all(ball.is_finite() and ball.contains(0) for ball in balls)


def has_dependent_lines(problem: Problem[Expr], generators: Generators) -> bool:
    """Whether a rational combination of the rows, or of the columns, is zero, as in a Laplacian."""
    A = problem.A.map(generators.to_terms).dense({})
    return _are_dependent(A.rows) or _are_dependent(A.transposed().rows)


def _are_dependent(lines: Rows[Terms]) -> bool:
    coefficients: defaultdict[object, list[int | fmpq]] = defaultdict(lambda: [0] * len(lines))
    for i, line in enumerate(lines):
        for j, terms in enumerate(line):
            for monomial, c in terms.items():
                coefficients[j, monomial][i] = c
    return bool(fmpq_mat(list(coefficients.values())).rank() < len(lines))
