"""The choice between the expanded and the nested form of a result.

A caller with another way to the result sets `Options.budget`. That gives the expanded result, or
soon raises TooManyTermsError, with no warning. So may its determinant.
"""

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from warnings import warn

from sympy import Add, Expr, Mul, S

from paradj._errors import SingularMatrixError, TooManyTermsError
from paradj._matrix import Dense
from paradj._options import Options
from paradj._problem import ADJUGATE, CHARPOLY, Problem, Result
from paradj._runtime.meter import Meter
from paradj._sympy.expressions import inner_floats
from paradj._sympy.expressions.generators import Generators
from paradj._sympy.forms import budgets, charpolys, echelon, expanded, nested, quotients, vanishing
from paradj._sympy.forms.nodes import Nodes, division_by
from paradj._sympy.zeros import singularity

_STEPS = 1000

Route = Callable[[Problem[Expr], Generators, Options], Result[Expr]]


def compute(problem: Problem[Expr], options: Options, nest: Route | None = None) -> Result[Expr]:
    """`nest` makes the nested form, if that is to have the nodes of another library."""
    generators, nest = expanded.scanned(problem), nest or in_nested_form
    if problem.operation.is_echelon:
        return echelon.compute(problem, generators, options, compute)
    if problem.operation is CHARPOLY:
        return charpolys.compute(problem, generators, options)
    if all(generators.relations) or (options.method != "auto" and options.form != "nested"):
        return expanded.compute(problem, generators, options)
    if options.form == "nested":
        return nest(problem, generators, options)
    if options.budget is not None:
        return _within(options.budget, problem, generators, options)

    meter = Meter(options.progress, _STEPS)  # A second attempt must not take the progress back.
    options = options.reporting_to(meter.part(_STEPS))
    choose: Route = (
        partial(_in_better_form, nest) if options.form == "auto" else _expanded_with_care
    )
    result = choose(problem, generators, options)
    meter.finish()
    return result


def _in_better_form(
    nest: Route, problem: Problem[Expr], generators: Generators, options: Options
) -> Result[Expr]:
    weighing = budgets.Weighing(problem, generators)
    with suppress(TooManyTermsError):
        return _weighed(weighing, problem, generators, options)
    with suppress(TooManyTermsError):
        if weighing.seems_zero:
            return _vanishing(weighing, problem, generators, options)
        if any(x.args for row in problem.right_rows for x in row):
            return _by_superposition(weighing, problem, options)
    return nest(problem, generators, options)


def _weighed(
    weighing: budgets.Weighing, problem: Problem[Expr], generators: Generators, options: Options
) -> Result[Expr]:
    result = _within(weighing, problem, generators, options)
    return result if problem.operation.divides else Result.of(result.matrix, result.determinant())


def _vanishing(
    weighing: budgets.Weighing, problem: Problem[Expr], generators: Generators, options: Options
) -> Result[Expr]:
    """Try hard to prove the determinant zero."""
    square = problem.of_determinant()
    own = expanded.scanned(square)
    expanded.require_short_entries(square, own, budgets.MAX_TERMS)
    if not vanishing.has_dependent_lines(square, own):
        weighing.is_insistent = True
        return _weighed(weighing, problem, generators, options)
    if problem.operation.divides:
        raise SingularMatrixError
    return Result.of_determinant(S.Zero)


def _by_superposition(
    weighing: budgets.Weighing, problem: Problem[Expr], options: Options
) -> Result[Expr]:
    """Expand the results for unit vectors, and combine them with the right side as it is given."""
    used = [i for i, row in enumerate(problem.right_rows) if any(x is not S.Zero for x in row)]
    units = problem.with_matrices(
        problem.A, Dense([[S(int(i == k)) for k in used] for i in range(problem.order)])
    )
    result = _weighed(weighing, units, expanded.scanned(units), options)
    columns = list(zip(*(problem.right_rows[i] for i in used), strict=True))
    X = [[Add(*map(Mul, row, column)) for column in columns] for row in result.matrix.rows]
    return Result(Dense(X), result.determinant)


def _within(
    budget: int, problem: Problem[Expr], generators: Generators, options: Options
) -> Result[Expr]:
    is_rearranged = problem.order <= 2 and problem.operation is ADJUGATE
    if is_rearranged and options.form == "expanded":
        return expanded.compute(problem, generators, options)  # Nothing need be expanded.
    terms = budgets.MAX_TERMS if options.form == "auto" else budget
    options = options._replace(budget=budget)
    if fractions := quotients.divide_in_symbols(problem, generators, options, terms):
        return fractions
    expanded.require_short_entries(problem, generators, terms)
    return expanded.compute(problem, generators, options)


def _expanded_with_care(
    problem: Problem[Expr], generators: Generators, options: Options
) -> Result[Expr]:
    try:
        result = _within(budgets.of_silence(problem), problem, generators, options)
    except TooManyTermsError:
        return _with_warning(problem, generators, options)

    def determinant() -> Expr:
        try:
            return result.determinant()
        except TooManyTermsError:
            silent = options.reporting_to(None)
            return _with_warning(problem, generators, silent).determinant()

    return result if problem.operation.divides else Result(result.matrix, determinant)


def _with_warning(problem: Problem[Expr], generators: Generators, options: Options) -> Result[Expr]:
    warn(
        "expanding this result will take very many terms; form='nested' avoids that",
        RuntimeWarning,
        stacklevel=singularity.depth_in_package(),
    )
    return expanded.compute(problem, generators, options)


def in_nested_form(
    problem: Problem[Expr], generators: Generators, options: Options
) -> Result[Expr]:
    # SymPy rounds wherever two floats meet, and the terms of a minor then cancel.
    has_floats = generators.hold_floats or generators.precision
    entries = inner_floats.widened(problem) if has_floats else problem
    result = nested.cramer(entries.undivided(), options, Nodes())
    if not problem.operation.divides:
        return result
    if (det := result.determinant()) is S.Zero:
        raise SingularMatrixError
    expanded.require_regular(problem, generators, options)
    return result.map(division_by(det))
