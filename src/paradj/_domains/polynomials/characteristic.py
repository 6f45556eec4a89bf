"""The characteristic polynomial as det(x·I - A), in the ring with one more variable."""

from paradj import _driver
from paradj._matrix import Matrix, Sparse
from paradj._options import Options
from paradj._polynomial_types import Terms
from paradj._problem import DETERMINANT, Problem, Result


def by_determinant(
    larger: _driver.Reduction[Terms], variables: int, problem: Problem[Terms], options: Options
) -> Result[Terms]:
    """The entries have so many `variables`, and the `larger` ring has x after those."""
    negated: Matrix[Terms] = problem.A.map(
        lambda f: {(*monomial, 0): -c for monomial, c in f.items()}
    )
    rows = list(negated.nonzero_rows(lambda f: not f))
    for i, row in enumerate(rows):
        row[i] = {**row.get(i, {}), (0,) * variables + (1,): 1}
    pencil = Sparse.of(rows) if problem.A.pattern else Sparse.of(rows).dense({})
    det = _driver.run(larger, Problem(DETERMINANT, pencil), options).determinant()
    coefficients: list[Terms] = [{} for _ in range(problem.order + 1)]
    for monomial, c in det.items():
        coefficients[problem.order - monomial[-1]][monomial[:-1]] = c
    return Result.of_coefficients(coefficients)
