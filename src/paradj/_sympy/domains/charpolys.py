"""The characteristic polynomial over SymPy's domains, as a determinant with one variable more."""

from collections.abc import Callable
from functools import reduce

from sympy.polys.domains.domain import Domain

from paradj import _driver
from paradj._matrix import Dense, Sparse, SparseRow
from paradj._options import Options
from paradj._problem import DETERMINANT, SOLUTION, Problem, Result
from paradj._sympy.domains import coefficients, lifts
from paradj._sympy.domains.coefficients import Element

_Lifted = Callable[[Domain, lifts.Lift, Problem[Element], Options], Result[Element]]


def compute(
    domain: Domain,
    problem: Problem[Element],
    options: Options,
    elements_of: Callable[[Domain], _driver.Reduction[Element]],
    lifted: _Lifted,
) -> Result[Element] | None:
    """Return None if the domain is not one of polynomials or of their fractions."""
    rows = list(problem.A.nonzero_rows(lambda x: not x))
    if not (domain.is_FractionField and coefficients.has_variables(domain)):
        found = _pencil_det([domain.one] * len(rows), rows, domain, options, lifted)
        return Result.of_coefficients(found) if found else None
    # Each row is cleared on its own: one denominator for all would enter n times.
    ring = domain.get_ring()
    scales = [reduce(ring.lcm, {x.denom for x in row.values()}, ring.one) for row in rows]
    cleared = [
        {j: x.numer * scale.exquo(x.denom) for j, x in row.items()}
        for row, scale in zip(rows, scales, strict=True)
    ]
    if not (found := _pencil_det(scales, cleared, ring, options, lifted)):
        return None
    # Dividing by the leading coefficient is a system of order 1.
    system = Problem(SOLUTION, Dense([found[:1]]), Dense([found]))
    return _driver.run(elements_of(ring), system, options.reporting_to(None))


def _pencil_det(
    diagonal: list[Element],
    rows: list[SparseRow[Element]],
    domain: Domain,
    options: Options,
    lifted: _Lifted,
) -> list[Element] | None:
    """Return the falling coefficients of det(x·diag(diagonal) - rows)."""
    if not rows or (lift := lifts.with_variable(domain)) is None:
        return None
    pencil = [{j: [-x] for j, x in row.items()} for row in rows]
    for i, (row, x) in enumerate(zip(pencil, diagonal, strict=True)):
        row[i] = [*row.get(i, [domain.zero]), x]
    A = Sparse.of(pencil)
    problem = Problem(DETERMINANT, A.dense([]) if 4 * sum(map(len, rows)) > len(rows) ** 2 else A)
    det = lifted(domain, lift, problem, options).determinant()
    return [det.get((k,), domain.zero) for k in range(len(rows), -1, -1)]
