"""The characteristic polynomial of expressions, with its coefficients expanded or nested."""

from contextlib import suppress

from sympy import Dummy, Expr, S

from paradj import _driver
from paradj._domains.algebraic.numbers import AlgebraicPolynomials
from paradj._domains.polynomials.terms import terms_of
from paradj._domains.rationals import RATIONALS
from paradj._errors import TooManyTermsError
from paradj._matrix import Dense, Sparse
from paradj._options import Options
from paradj._polynomial_types import Terms
from paradj._problem import DETERMINANT, Problem, Result
from paradj._runtime.meter import WHOLE, Meter
from paradj._sympy.expressions import inner_floats, squares
from paradj._sympy.expressions.generators import Generators, to_fmpq
from paradj._sympy.forms import berkowitz, budgets, expanded, quotients
from paradj._sympy.forms.nodes import Nodes, is_zero
from paradj._sympy.forms.operation_counts import OperationCounter


def compute(problem: Problem[Expr], generators: Generators, options: Options) -> Result[Expr]:
    if not generators.index:
        numbers = _driver.run(RATIONALS, problem.map(to_fmpq), options).matrix.entries()
        coefficients = list(map(generators.to_number, numbers))
    elif all(generators.relations) or options.form == "expanded":
        coefficients = _expanded(problem, generators, options)
    else:
        coefficients = _in_better_form(problem, generators, options)
    return Result.of_coefficients([S.One, *coefficients[1:]])


def _in_better_form(problem: Problem[Expr], generators: Generators, options: Options) -> list[Expr]:
    meter = Meter(options.progress, WHOLE)  # A second attempt must not take the progress back.
    options = options.reporting_to(meter.part(WHOLE))
    if options.form == "auto":
        if options.budget is not None:
            return _expanded(problem, generators, options)
        with suppress(TooManyTermsError):
            return _expanded(problem, generators, options._replace(budget=budgets.MAX_SILENT_TERMS))
    has_floats = generators.hold_floats or generators.precision
    return berkowitz.charpoly(
        inner_floats.widened(problem) if has_floats else problem, options, Nodes()
    )


def _expanded(problem: Problem[Expr], given: Generators, options: Options) -> list[Expr]:
    """Expand det(x·I - A), where x is the last variable, and sort its terms by their power of x."""
    problem = inner_floats.widened(problem) if given.hold_floats else problem
    generators, n = expanded.scanned(problem), problem.order
    generators.scan(x := Dummy())
    if options.budget is not None:
        expanded.require_short_entries(problem, generators, options.budget)
    context, variable = generators.context, generators.to_polynomial(x)
    rows = [
        {j: -generators.to_reduced(a) for j, a in row.items()}
        for row in problem.A.nonzero_rows(is_zero)
    ]
    for i, row in enumerate(rows):
        row[i] = variable + row.get(i, 0)
    pencil = Problem(DETERMINANT, Sparse.of(rows))
    pencil = pencil if problem.A.pattern else pencil.dense(context.constant(0))
    domain = AlgebraicPolynomials(context, generators.relations)
    parts: list[Terms] = [{} for _ in range(n + 1)]
    for monomial, c in terms_of(_driver.cramer(domain, pencil, options).determinant()).items():
        parts[n - monomial[-1]][*monomial[:-1], 0] = c
    polynomials = list(map(context.from_dict, parts))
    if options.form == "auto" and (known := list(squares.identities(generators))):
        polynomials = [squares.shortened(p, context.constant(1), known)[0] for p in polynomials]
    sums = list(map(generators.to_expression, polynomials))
    has_denominators = any(v.is_Pow and v.exp.is_Rational and v.exp < 0 for v in generators.index)
    if not has_denominators or generators.precision or generators.hold_floats:
        return sums
    return [_shorter(c, options.reporting_to(None)) for c in sums]


def _shorter(total: Expr, options: Options) -> Expr:
    """Return the sum as one cancelled fraction, if that is shorter, as a determinant would be."""
    problem = Problem(DETERMINANT, Dense([[total]]))
    with suppress(TooManyTermsError):
        if total.is_Add and (
            found := quotients.compute(problem, expanded.scanned(problem), options)
        ):
            return min(found.determinant(), total, key=OperationCounter())
    return total
