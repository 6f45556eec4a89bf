"""Expressions multiplied out: as sums of terms, or as cancelled fractions of such."""

from collections.abc import Callable
from contextlib import suppress
from functools import cache, partial
from math import prod

from sympy import Expr, Mul, S
from sympy.utilities.iterables import connected_components

from paradj import _driver
from paradj._domains.algebraic.complex_numbers import COMPLEX_NUMBERS
from paradj._domains.algebraic.numbers import AlgebraicNumbers, AlgebraicPolynomials
from paradj._domains.rationals import RATIONALS
from paradj._errors import SingularMatrixError, TooManyTermsError
from paradj._matrix import Dense, Matrix, Sparse, SparseRow
from paradj._options import Options
from paradj._problem import ADJUGATE, DETERMINANT, Problem, Result
from paradj._runtime.meter import Meter, metered
from paradj._sympy.expressions import inner_floats, squares
from paradj._sympy.expressions.generators import Generators, to_fmpq
from paradj._sympy.expressions.unity import RootsOfUnity
from paradj._sympy.forms import budgets, cyclotomic, pencils, quotients
from paradj._sympy.forms.nodes import is_zero
from paradj._sympy.forms.operation_counts import OperationCounter
from paradj._sympy.zeros import singularity, unknowns

# Up to this order SymPy expands and cancels each cofactor. Above, it leaves products as they are.
MAX_SIMPLIFIED_ORDER = 4
# A sum of products keeps its widened floats in every factor, which a cancelled fraction does not.
# But it can have n! terms.
MAX_WIDE_SUM_ORDER = 6


def compute(problem: Problem[Expr], generators: Generators, options: Options) -> Result[Expr]:
    is_numeric = generators.index.keys() <= {S.ImaginaryUnit}
    if is_numeric and (problem.operation.divides or problem.A.pattern):
        return _of_numbers(problem, generators, options)
    needs_no_blocks = problem.operation.divides or problem.B
    is_rearranged = problem.order <= 2 and problem.operation is ADJUGATE
    has_one_form = not is_rearranged and all(x.is_number for x in generators.index)
    if (needs_no_blocks or has_one_form) and (found := _in_field(problem, generators, options)):
        return found
    if needs_no_blocks and (pencil := pencils.compute(problem, generators, options)):
        return pencil
    if problem.order <= MAX_SIMPLIFIED_ORDER:
        problem = problem.dense(S.Zero)
    if problem.operation.divides and (
        rationalized := _with_rational_denominators(problem, generators, options)
    ):
        return rationalized
    if generators.hold_floats:
        result = _widened(problem, options)
    else:
        result = _by_structure(problem, generators, options)
    # No relation is hidden among plain symbols, so there the division has found a zero.
    if problem.operation.divides and not all(map(_is_independent, generators.index)):
        require_regular(problem, generators, options)
    return result


def _in_field(
    problem: Problem[Expr], generators: Generators, options: Options
) -> Result[Expr] | None:
    """Return None unless there are roots of unity that one cyclotomic field can hold."""
    if options.keeps_roots_of_unity:
        return None
    if reciprocals := cyclotomic.sum_denominators(generators):
        sums = {x: y for x in reciprocals if (y := _rationalized(x.base)) is not None}
        if sums:
            problem = problem.map(lambda x: x.xreplace(sums))
            generators = scanned(problem)
    # The expanded form of a determinant or an adjugate is a polynomial in the cosines as given.
    reads_cosines = problem.operation.divides or options.form == "auto"
    if (field := RootsOfUnity.among(generators, reads_cosines=reads_cosines)) is None:
        return None
    if cyclotomic.sum_denominators(generators):
        own = scanned(problem.of_determinant())
        if not all(x.is_number for x in own.index) or cyclotomic.sum_denominators(own):
            return None  # Only a matrix of numbers leaves nothing to cancel.
    proof = partial(require_regular, problem, generators, options)
    return cyclotomic.compute(problem, field, options, proof)


def _rationalized(denominator: Expr) -> Expr | None:
    """Return the inverse of a sum of roots of unity, if that is such a sum."""
    generators = Generators()
    generators.scan(denominator)
    field = RootsOfUnity.among(generators)
    return cyclotomic.inverse(denominator, field) if field else None


def _widened(problem: Problem[Expr], options: Options) -> Result[Expr]:
    wide = inner_floats.widened(problem)
    result = _by_structure(wide, scanned(wide), options)
    if problem.operation is not ADJUGATE:
        return result
    rows = problem.A.rows
    if len(rows) == 2 and options.method == "auto":
        return Result(_rearranged(problem.A), result.determinant)
    return Result.of(Dense([[S.One]]), rows[0][0]) if len(rows) == 1 else result


def scanned(problem: Problem[Expr]) -> Generators:
    generators = Generators()
    problem.read(generators.scan)
    return generators


def _by_structure(problem: Problem[Expr], generators: Generators, options: Options) -> Result[Expr]:
    n = problem.order
    if problem.operation.divides:
        return _divided(problem, generators, options)
    if problem.B:
        return _simplified(problem, generators, options)
    if n <= 2 and options.method == "auto":
        return _by_rearranging(problem, generators, options)
    if n > MAX_SIMPLIFIED_ORDER and (generators.hold_floats or not generators.precision):
        rows = list(problem.A.nonzero_rows(is_zero))
        edges = [(i, j) for i, row in enumerate(rows) for j in row]
        blocks = connected_components((range(n), edges))
        is_multivariate = len(generators.index) - len(generators.roots) > 1
        if len(blocks) == n or (len(blocks) > 1 and is_multivariate):
            return _by_blocks(problem, rows, blocks, options)
    return _simplified(problem, generators, options)


def _of_numbers(problem: Problem[Expr], generators: Generators, options: Options) -> Result[Expr]:
    if generators.index:
        result = _driver.run(COMPLEX_NUMBERS, problem.map(generators.to_terms), options)
        return result.map(generators.from_terms)
    return _driver.run(RATIONALS, problem.map(to_fmpq), options).map(generators.to_number)


def _with_rational_denominators(
    problem: Problem[Expr], generators: Generators, options: Options
) -> Result[Expr] | None:
    """Divide sums of a few roots of rationals, so that the denominators are rational."""
    relations = generators.relations
    if (
        generators.precision
        or not 0 < prod(map(len, relations)) <= cyclotomic.MAX_RATIONALIZED_DEGREE
    ):
        return None
    numbers = AlgebraicNumbers(relations)
    result = _driver.cramer(numbers, problem.map(generators.to_terms), options)
    try:
        return numbers.divide(result, options).map(generators.from_terms)
    except SingularMatrixError:
        if result.determinant():  # A zero divisor, as √2 + (⁴√2)² is, need not be zero.
            return None
        raise


def _is_independent(x: Expr) -> bool:
    return x is S.ImaginaryUnit or unknowns.is_independent(x)


def require_regular(problem: Problem[Expr], generators: Generators, options: Options) -> None:
    has_right_side, problem = bool(problem.B), problem.of_determinant()
    if has_right_side:  # Its floats say nothing about the determinant.
        generators = scanned(problem)
    bounded = Options(threads=options.threads, budget=budgets.MAX_TERMS)

    def determinant() -> Expr:
        with suppress(TooManyTermsError):
            require_short_entries(problem, generators, budgets.MAX_TERMS)
            return _by_structure(problem, generators, bounded).determinant()
        return None

    singularity.require_regular(
        problem.A.dense(S.Zero).rows,
        max(generators.precision, inner_floats.precision_of(generators.index)),
        determinant,
        options.proved_only,
    )


def require_short_entries(problem: Problem[Expr], generators: Generators, budget: int) -> None:
    for x in problem.entries():
        if x.args:
            generators.require_short(x, budget)


def _divided(problem: Problem[Expr], generators: Generators, options: Options) -> Result[Expr]:
    """Return cancelled fractions, or else quotients of the forms that `adj_det` gives."""
    if not generators.hold_floats and (
        fractions := quotients.compute(problem, generators, options)
    ):
        return fractions
    result = _simplified(problem.undivided(), generators, options)
    if (det := result.determinant()) is S.Zero:
        raise SingularMatrixError
    reciprocal = S.One / det
    return result.map(lambda x: x * reciprocal)


def _by_rearranging(
    problem: Problem[Expr], generators: Generators, options: Options
) -> Result[Expr]:
    """At orders 1 and 2 the cofactors are the entries, which keep the form they were given."""
    Meter(options.progress, 1).finish()
    if problem.order == 1:
        return Result.of(Dense([[S.One]]), problem.A.rows[0][0])
    silent, det_alone = options.reporting_to(None), problem.of_determinant()
    return Result(
        Dense([]) if problem.operation is DETERMINANT else _rearranged(problem.A),
        lambda: _simplified(det_alone, generators, silent).determinant(),
    )


def _rearranged(A: Matrix[Expr]) -> Matrix[Expr]:
    (a, b), (c, d) = A.rows
    return Dense([[d, S.NegativeOne * b], [S.NegativeOne * c, a]])


def _block_of(
    problem: Problem[Expr], rows: list[SparseRow[Expr]], block: list[int]
) -> Problem[Expr]:
    places = {j: k for k, j in enumerate(block)}
    part = Problem(
        problem.operation, Sparse.of({places[j]: x for j, x in rows[i].items()} for i in block)
    )
    return part if problem.A.pattern and len(block) > MAX_SIMPLIFIED_ORDER else part.dense(S.Zero)


def _by_blocks(
    problem: Problem[Expr], rows: list[SparseRow[Expr]], blocks: list[list[int]], options: Options
) -> Result[Expr]:
    """Keep the blocks' determinants as factors: multiplied out they have exponential size."""
    silent = options.reporting_to(None)
    parts = (_block_of(problem, rows, block) for block in metered(blocks, options.progress))
    results = [_by_structure(part, scanned(part), silent) for part in parts]
    determinants = [result.determinant() for result in results]
    if problem.operation is DETERMINANT:
        return Result.of_determinant(Mul(*determinants))
    adj = [[S.Zero] * len(rows) for _ in rows]
    for k, (block, result) in enumerate(zip(blocks, results, strict=True)):
        others = determinants[:k] + determinants[k + 1 :]
        for i, row in zip(block, result.matrix.rows, strict=True):
            for j, x in zip(block, row, strict=True):
                adj[i][j] = Mul(x, *others)
    return Result(Dense(adj), lambda: Mul(*determinants))


def _simplified(problem: Problem[Expr], generators: Generators, options: Options) -> Result[Expr]:
    """Return expanded sums, or cancelled fractions where denominators make those better."""
    if found := _in_field(problem, generators, options):
        return found
    has_denominators = any(x.is_Pow and x.exp is S.NegativeOne for x in generators.index)
    if generators.hold_floats:
        prefers_sums = problem.order <= MAX_WIDE_SUM_ORDER
    else:
        prefers_sums = bool(generators.precision)
    if not has_denominators or prefers_sums:
        return _as_sums(problem, generators, options)
    if problem.order > MAX_SIMPLIFIED_ORDER:
        fractions = quotients.compute(problem, generators, options)
        return fractions or _as_sums(problem, generators, options)

    @cache
    def cancelled() -> Result[Expr] | None:
        try:
            return quotients.compute(problem, generators, options.reporting_to(None))
        except TooManyTermsError:
            if budgets.weighing(options):
                return None
            raise

    try:
        sums = _as_sums(problem, generators, options)
    except TooManyTermsError:
        if budgets.weighing(options) and (fractions := cancelled()):
            return fractions
        raise

    count = OperationCounter()

    def entry(i: int, j: int, other: Result[Expr]) -> Expr:
        return other.matrix.rows[i][j]

    def shorter(expr: Expr, select: Callable[[Result[Expr]], Expr]) -> Expr:
        fractions = cancelled() if expr.is_Add else None
        return expr if fractions is None else min(select(fractions), expr, key=count)

    adj = [
        [shorter(x, partial(entry, i, j)) for j, x in enumerate(row)]
        for i, row in enumerate(sums.matrix.rows)
    ]
    return Result(
        Dense(adj, problem.columns),
        lambda: shorter(sums.determinant(), lambda other: other.determinant()),
    )


def _as_sums(problem: Problem[Expr], generators: Generators, options: Options) -> Result[Expr]:
    if not generators.index:
        return _of_numbers(problem, generators, options)
    if pencil := pencils.compute(problem, generators, options):
        return pencil
    relations = generators.relations
    if all(relations):
        terms = problem.map(generators.to_terms)
        return _driver.cramer(AlgebraicNumbers(relations), terms, options).map(
            generators.from_terms
        )
    entries = problem.map(generators.to_reduced)
    result = _driver.cramer(AlgebraicPolynomials(generators.context, relations), entries, options)
    if weighing := budgets.weighing(options):
        if known := list(squares.identities(generators)):
            one = generators.context.constant(1)
            result = result.map(lambda x: squares.shortened(x, one, known)[0])
        result = Result.of(result.matrix, result.determinant())
        polynomials = [result.determinant(), *result.matrix.entries()]
        weighing.require_better(budgets.Scales(generators).cost(polynomials))
    return result.map(generators.to_expression)
