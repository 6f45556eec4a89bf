"""Right sides with variables that the matrix lacks, which need not take part in the elimination.

The result is linear in B. So if B = C·W, where C is free of those variables, it is (adj(A)·C)·W.
"""

from collections import defaultdict
from typing import TypeAlias

from paradj._bridge.mpoly_calls import Arithmetic
from paradj._domains.polynomials.terms import from_terms, terms_of
from paradj._matrix import Dense, Matrix
from paradj._polynomial_types import Monomial, Mpoly, MpolyContext, Terms
from paradj._problem import ADJUGATE, Problem, Result

Weights: TypeAlias = list[list[tuple[int, Mpoly]]]  # For each column of W, its rows and entries.


def factored(
    problem: Problem[Mpoly], context: MpolyContext
) -> tuple[Problem[Mpoly], Weights] | None:
    """Return the problem for C, and W; or None if B has no variable of its own.

    Where C would be wider than A, it is the identity.
    """
    own = _variables(problem.B) if problem.B else None
    if not own or not (own := own - _variables(problem.A)):
        return None
    parts: list[dict[int, Terms]] = []
    weights: Weights = []
    columns = list(zip(*problem.right_rows, strict=True))
    for column in columns:
        found: defaultdict[Monomial, dict[int, Terms]] = defaultdict(lambda: defaultdict(dict))
        for i, x in enumerate(column):
            for monomial, c in terms_of(x).items():
                outer = tuple(e if k in own else 0 for k, e in enumerate(monomial))
                found[outer][i][tuple(0 if k in own else e for k, e in enumerate(monomial))] = c
        weights.append([(k, from_terms({m: 1}, context)) for k, m in enumerate(found, len(parts))])
        parts += found.values()
        if len(parts) > problem.order:
            weights = [[(i, x) for i, x in enumerate(line) if x] for line in columns]
            return Problem(ADJUGATE, problem.A), weights
    C = [[from_terms(part.get(i, {}), context) for part in parts] for i in range(problem.order)]
    return problem.with_matrices(problem.A, Dense(C)), weights


def multiplied(result: Result[Mpoly], weights: Weights, arithmetic: Arithmetic) -> Result[Mpoly]:
    rows = result.matrix.rows
    sums = [[(0, row[k], w) for k, w in column] for row in rows for column in weights]
    return Result(Dense.of_flat(arithmetic.sums(sums), len(rows), len(weights)), result.determinant)


def _variables(matrix: Matrix[Mpoly]) -> set[int]:
    entries = (x for x in matrix.entries() if not x.is_constant())
    return {k for x in entries for k, degree in enumerate(x.degrees()) if degree > 0}
