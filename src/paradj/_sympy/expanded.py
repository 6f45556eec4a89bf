"""Expressions multiplied out: as sums of terms, or as cancelled fractions of such."""

from contextlib import suppress
from functools import cache
from itertools import chain
from math import prod
from typing import Any

from sympy import Mul, S, Symbol
from sympy.utilities.iterables import connected_components

from paradj._errors import SingularMatrixError, TooManyTermsError
from paradj._options import Options
from paradj._pure.meter import Meter, metered
from paradj._pure.ring import Rows, SparseRow
from paradj._question import Answer, Question
from paradj._rings import rationals
from paradj._routes import algebraic, complex_numbers
from paradj._sympy import budgets, inner_floats, pencils, quotients, singularity, squares
from paradj._sympy.generators import Generators, to_fmpq
from paradj._sympy.operation_counts import OperationCounter

# Up to this order SymPy expands and cancels each cofactor. Above, it leaves products as they are.
MAX_SIMPLIFIED_ORDER = 4
# A sum of products keeps its widened floats in every factor, which a cancelled fraction does not.
# But it can have n! terms.
MAX_WIDE_SUM_ORDER = 6
# A rational denominator makes the numbers longer by the degree of the field.
MAX_RATIONALIZED_DEGREE = 32


def answer(question: Question, generators: Generators, options: Options) -> Answer:
    is_numeric = generators.index.keys() <= {S.ImaginaryUnit}
    if is_numeric and (question.divided or question.pattern):
        return _answer_of_numbers(question, generators, options)
    needs_no_blocks = question.divided or question.B
    if needs_no_blocks and (pencil := pencils.answer(question, generators, options)):
        return pencil
    if len(question.A) <= MAX_SIMPLIFIED_ORDER:
        question = question.dense(S.Zero)
    if question.divided and (rationalized := _answer_rationalized(question, generators, options)):
        return rationalized
    if generators.hold_floats:
        result = _answer_widened(question, options)
    else:
        result = _answer_scanned(question, generators, options)
    # No relation is hidden among plain symbols, so there the division has found a zero.
    if question.divided and not all(map(_is_independent, generators.index)):
        require_regular(question, generators, options)
    return result


def _answer_widened(question: Question, options: Options) -> Answer:
    wide = inner_floats.widened(question)
    result = _answer_scanned(wide, scanned(wide), options)
    if question.B is not None or question.divided:
        return result
    rows = question.A
    if len(rows) == 2 and options.method == "auto":
        return Answer(_rearranged(rows), result.determinant)
    return Answer.of([[S.One]], rows[0][0]) if len(rows) == 1 else result


def scanned(question: Question) -> Generators:
    generators = Generators()
    question.read(generators.scan)
    return generators


def _answer_scanned(question: Question, generators: Generators, options: Options) -> Answer:
    n = len(question.A)
    if question.divided:
        return _answer_divided(question, generators, options)
    if question.B:
        return _answer_simplified(question, generators, options)
    if n <= 2 and options.method == "auto":
        return _answer_by_rearranging(question, generators, options)
    if n > MAX_SIMPLIFIED_ORDER and (generators.hold_floats or not generators.precision):
        rows = question.nonzero_rows(lambda x: x is not S.Zero)
        edges = [(i, j) for i, row in enumerate(rows) for j in row]
        blocks = connected_components((range(n), edges))
        is_multivariate = len(generators.index) - len(generators.roots) > 1
        if len(blocks) == n or (len(blocks) > 1 and is_multivariate):
            return _answer_by_blocks(question, rows, blocks, options)
    return _answer_simplified(question, generators, options)


def _answer_of_numbers(question: Question, generators: Generators, options: Options) -> Answer:
    if generators.index:
        result = complex_numbers.answer(question.map(generators.to_terms), options)
        return result.map(generators.from_terms)
    return rationals.answer_of_fmpq(question.map(to_fmpq), options).map(generators.to_number)


def _answer_rationalized(
    question: Question, generators: Generators, options: Options
) -> Answer | None:
    """Divide sums of a few roots of rationals, so that the denominators are rational."""
    relations = generators.relations
    if generators.precision or not 0 < prod(map(len, relations)) <= MAX_RATIONALIZED_DEGREE:
        return None
    result = algebraic.answer(question.undivided().map(generators.to_terms), relations, options)
    try:
        return algebraic.divide(result, relations, options).map(generators.from_terms)
    except SingularMatrixError:
        if result.determinant():  # A zero divisor, as √2 + (⁴√2)² is, need not be zero.
            return None
        raise


def _is_independent(x: Any) -> bool:
    return x is S.ImaginaryUnit or (type(x) is Symbol and not x.is_zero)


def require_regular(question: Question, generators: Generators, options: Options) -> None:
    has_right_side, question = bool(question.B), Question(question.A, [], pattern=question.pattern)
    if has_right_side:  # Whose floats say nothing about the determinant.
        generators = scanned(question)
    bounded = Options(threads=options.threads, budget=budgets.MAX_TERMS)

    def determinant() -> Any:
        with suppress(TooManyTermsError):
            require_short_entries(question, generators, budgets.MAX_TERMS)
            return _answer_scanned(question, generators, bounded).determinant()
        return None

    singularity.require_regular(
        question.dense(S.Zero).A,
        max(generators.precision, inner_floats.precision_of(generators.index)),
        determinant,
    )


def require_short_entries(question: Question, generators: Generators, budget: int) -> None:
    for x in dict.fromkeys(question.entries()):
        if x.args:
            generators.require_short(x, budget)


def _answer_divided(question: Question, generators: Generators, options: Options) -> Answer:
    """Return cancelled fractions, or else quotients of the forms that `adj_det` gives."""
    if not generators.hold_floats and (
        fractions := quotients.answer(question, generators, options)
    ):
        return fractions
    result = _answer_simplified(question.undivided(), generators, options)
    if (det := result.determinant()) is S.Zero:
        raise SingularMatrixError
    reciprocal = S.One / det
    return result.map(lambda x: x * reciprocal)


def _answer_by_rearranging(question: Question, generators: Generators, options: Options) -> Answer:
    """At orders 1 and 2 the cofactors are the entries, which keep the form they were given."""
    Meter(options.progress, 1).finish()
    rows = question.A
    if len(rows) == 1:
        return Answer.of([[S.One]], rows[0][0])
    silent, det_alone = options._replace(progress=None), question._replace(B=[])
    return Answer(
        _rearranged(rows), lambda: _answer_simplified(det_alone, generators, silent).determinant()
    )


def _rearranged(rows: Rows) -> Rows:
    (a, b), (c, d) = rows
    return [[d, S.NegativeOne * b], [S.NegativeOne * c, a]]


def _block_of(question: Question, rows: list[SparseRow], block: list[int]) -> Question:
    places = {j: k for k, j in enumerate(block)}
    lines = [sorted((places[j], x) for j, x in rows[i].items()) for i in block]
    pattern = [[j for j, _ in line] for line in lines]
    part = question._replace(A=[[x for _, x in line] for line in lines], pattern=pattern)
    return part if question.pattern and len(block) > MAX_SIMPLIFIED_ORDER else part.dense(S.Zero)


def _answer_by_blocks(
    question: Question, rows: list[SparseRow], blocks: list[list[int]], options: Options
) -> Answer:
    """Keep the blocks' determinants as factors: multiplied out they have exponential size."""
    silent = options._replace(progress=None)
    parts = (_block_of(question, rows, block) for block in metered(blocks, options.progress))
    results = [_answer_scanned(part, scanned(part), silent) for part in parts]
    determinants = [result.determinant() for result in results]
    if question.is_for_det:
        return Answer.of([], Mul(*determinants))
    adj = [[S.Zero] * len(rows) for _ in rows]
    for k, (block, result) in enumerate(zip(blocks, results, strict=True)):
        others = determinants[:k] + determinants[k + 1 :]
        for i, row in zip(block, result.matrix, strict=True):
            for j, x in zip(block, row, strict=True):
                adj[i][j] = Mul(x, *others)
    return Answer(adj, lambda: Mul(*determinants))


def _answer_simplified(question: Question, generators: Generators, options: Options) -> Answer:
    """Return expanded sums, or cancelled fractions where denominators make those better."""
    has_denominators = any(x.is_Pow and x.exp is S.NegativeOne for x in generators.index)
    if generators.hold_floats:
        prefers_sums = len(question.A) <= MAX_WIDE_SUM_ORDER
    else:
        prefers_sums = bool(generators.precision)
    if not has_denominators or prefers_sums:
        return _answer_expanded(question, generators, options)
    if len(question.A) > MAX_SIMPLIFIED_ORDER:
        fractions = quotients.answer(question, generators, options)
        return fractions or _answer_expanded(question, generators, options)

    @cache
    def cancelled() -> Answer | None:
        try:
            return quotients.answer(question, generators, options._replace(progress=None))
        except TooManyTermsError:
            if budgets.wants_short(options):
                return None
            raise

    try:
        sums = _answer_expanded(question, generators, options)
    except TooManyTermsError:
        if budgets.wants_short(options) and (fractions := cancelled()):
            return fractions
        raise

    count = OperationCounter()

    def shorter(expr: Any, select: Any) -> Any:
        fractions = cancelled() if expr.is_Add else None
        return expr if fractions is None else min(select(fractions), expr, key=count)

    adj = [
        [shorter(x, lambda other, i=i, j=j: other.matrix[i][j]) for j, x in enumerate(row)]
        for i, row in enumerate(sums.matrix)
    ]
    return Answer(adj, lambda: shorter(sums.determinant(), lambda other: other.determinant()))


def _answer_expanded(question: Question, generators: Generators, options: Options) -> Answer:
    if not generators.index:
        return _answer_of_numbers(question, generators, options)
    if pencil := pencils.answer(question, generators, options):
        return pencil
    relations = generators.relations
    if all(relations):
        result = algebraic.answer(question.map(generators.to_terms), relations, options)
        return result.map(generators.from_terms)
    entries = question.map(generators.to_reduced)
    result = algebraic.answer_of_polynomials(entries, generators.context, relations, options)
    if budgets.wants_short(options):
        if known := list(squares.identities(generators)):
            one = generators.context.constant(1)
            result = result.map(lambda x: squares.shortened(x, one, known)[0])
        result = Answer.of(result.matrix, result.determinant())
        budgets.require_short(chain([result.determinant()], *result.matrix), question, generators)
    return result.map(generators.to_expression)
