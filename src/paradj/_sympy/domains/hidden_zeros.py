"""Polynomials and fractions over EX, whose coefficients may hide zeros."""

from contextlib import suppress

from sympy.polys.domains.domain import Domain

from paradj import _driver
from paradj._errors import InconsistentSystemError, SingularMatrixError
from paradj._options import Options
from paradj._problem import PARTICULAR, RANK, Problem, Result
from paradj._sympy.domains.coefficients import Element
from paradj._sympy.domains.echelon import EchelonElements
from paradj._sympy.domains.expressions import EXPRESSIONS
from paradj._sympy.zeros.pivots import ZeroTest


def echelon_form(
    elements: EchelonElements,
    domain: Domain,
    field: Domain,
    problem: Problem[Element],
    options: Options,
) -> Result[Element]:
    """The domain's result holds if it has the expressions' pivots and divides by no hidden zero."""
    as_expressions = problem.map(domain.to_sympy)
    if problem.operation is RANK:
        return _driver.run(EXPRESSIONS, as_expressions, options)
    pivots = _driver.run(EXPRESSIONS, as_expressions, options.reporting_to(None)).pivots
    # The expressions have shown that there is a solution, so either error comes from a hidden zero.
    with suppress(InconsistentSystemError, SingularMatrixError):
        result = _driver.run(elements, problem, options)
        to_sympy = (field if problem.operation.divides else domain).to_sympy
        denominators = (to_sympy(x).as_numer_denom()[1] for x in result.matrix.entries())
        is_zero = ZeroTest(options.proved_only)
        agrees = list(result.pivots) == list(pivots)
        if problem.operation is PARTICULAR and not agrees:
            # Either may omit late pivots. Only one solution is zero outside the true ones.
            rest = (row for j, row in enumerate(result.matrix.rows) if j not in pivots)
            agrees = all(is_zero(to_sympy(x)) for row in rest for x in row)
        if agrees and not any(map(is_zero, denominators)):
            return result
    raise ValueError(
        f"the coefficients hide a zero that {domain} cannot see; "
        "simplify them, or pass a Matrix of expressions"
    )


def require_regular(domain: Domain, problem: Problem[Element], options: Options) -> None:
    """The domain would divide by a determinant whose coefficients only look non-zero."""
    as_expressions = Problem(RANK, problem.A.map(domain.to_sympy))
    rank = len(_driver.run(EXPRESSIONS, as_expressions, options.reporting_to(None)).pivots)
    if rank < problem.order:
        raise SingularMatrixError
