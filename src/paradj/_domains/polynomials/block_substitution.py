"""Block triangular matrices of rational functions, solved block by block and cancelled on the way.

Clearing all denominators would give each entry the degree of the whole determinant. See "Rational
functions" in docs/proofs/polynomials.md.
"""

from functools import reduce
from itertools import pairwise
from math import comb
from typing import NamedTuple, cast

from flint import fmpq_mpoly, fmpq_mpoly_ctx, fmpz_mpoly_ctx

from paradj import _driver
from paradj._bridge import binding, ordering
from paradj._core import MpolyRing
from paradj._domains.polynomials import costs, multivariate
from paradj._domains.polynomials.allowances import ChargedArithmetic, arithmetic_for
from paradj._domains.polynomials.factored_fractions import (
    FactoredFractions,
    Fraction,
    negated,
    reciprocal,
)
from paradj._driver.structure import MIN_ORDER
from paradj._errors import SingularMatrixError
from paradj._matrix import Dense, Rows, SparseRow
from paradj._options import Options
from paradj._polynomial_types import Mpoly, MpolyContext, Quotient
from paradj._problem import ADJUGATE, DETERMINANT, NUMERATORS, Problem, Result
from paradj._pure.permutation import Permutation
from paradj._runtime.meter import Meter

# Up to this order a block is inverted, however few columns the right side has.
MAX_INVERTED_ORDER = 4
# Up to so many monomials in the determinant, it is quicker to clear all denominators.
MIN_MONOMIALS, MIN_MONOMIALS_PER_ROW = 150, 6


class Block(NamedTuple):
    rows: list[int]
    columns: list[int]


class Blocks(NamedTuple):
    """The rows of each block have entries only in its own columns, and in those of earlier ones."""

    rows: list[SparseRow[Quotient]]
    diagonal: list[Block]
    is_odd: bool  # Whether det A is minus the product of the blocks' determinants.


def find(problem: Problem[Quotient]) -> Blocks | None:
    """Return the blocks if there are several, and substitution is the better way."""
    if problem.order < MIN_ORDER:
        return None
    rows = list(problem.A.nonzero_rows(lambda x: not x[0]))
    if not _may_gain(rows, problem.operation.divides):
        return None
    form = ordering.block_triangular_form(list(map(list, rows)))
    if form is None or len(form.block_ends) == 1:
        return None
    spans = reversed(list(pairwise([0, *form.block_ends])))
    diagonal = [Block(form.rows[a:b], form.columns[a:b]) for a, b in spans]
    return Blocks(rows, diagonal, Permutation.of(form.rows, form.columns).odd)


def _may_gain(rows: list[SparseRow[Quotient]], divides: bool) -> bool:
    """Estimate how many monomials the determinant has room for, once denominators are cleared."""
    above = below = 0
    for row in rows:
        line = [q for _, q in row.values() if not q.is_constant()]
        below += sum(int(q.total_degree()) for k, q in enumerate(line) if q not in line[:k])
        above += max((int(p.total_degree()) for p, _ in row.values()), default=0)
    degrees = zip(*(y.degrees() for row in rows for x in row.values() for y in x), strict=True)
    variables = sum(map(any, degrees))
    if not (below or (divides and variables > 1)):
        return False  # Nothing cancels, or evaluation and interpolation are quicker.
    room = comb(above + below + variables, variables)
    return room > max(MIN_MONOMIALS, MIN_MONOMIALS_PER_ROW * len(rows))


def compute(
    blocks: Blocks, problem: Problem[Quotient], options: Options
) -> Result[Quotient] | None:
    """The results are in lowest terms. Return None if A is singular, and adj(A) is wanted."""
    context = next(problem.entries())[0].context()
    if not (issubclass(type(context), fmpq_mpoly_ctx) and binding.AVAILABLE):
        return _Substitution(blocks, context, problem, options).result()
    # FLINT keeps an fmpq_mpoly primitive, which would cost a gcd in every sum.
    integral = cast("MpolyContext", fmpz_mpoly_ctx.get(context.names(), context.ordering()))
    fractions, integers = MpolyRing(context), MpolyRing(integral)
    zero = integral.constant(0), integral.constant(1)

    def over_integers(x: Quotient) -> Quotient:
        if not x[0]:
            return zero
        (a, p), (b, q) = (fractions.split_content(y, integers) for y in x)
        return p * (a / b).p, q * (a / b).q

    def over_rationals(x: Quotient) -> Quotient:
        p, q = (fmpq_mpoly(y, context) for y in x)  # type: ignore[arg-type]
        return cast("Quotient", (p, q))

    rows = [{j: over_integers(x) for j, x in row.items()} for row in blocks.rows]
    # From here on the entries of A are read from the blocks.
    sides = problem.with_matrices(problem.A, problem.B and problem.B.map(over_integers))
    result = _Substitution(blocks._replace(rows=rows), integral, sides, options).result()
    return result and result.map(over_rationals)


class _Substitution:
    def __init__(
        self, blocks: Blocks, context: MpolyContext, problem: Problem[Quotient], options: Options
    ) -> None:
        self._blocks, self._problem, self._options = blocks, problem, options
        lines = [[y for x in row.values() for y in x] for row in blocks.rows]
        term_bytes = costs.extent_of_products(lines, None, context).term_bytes
        self._arithmetic = arithmetic_for(context, term_bytes, options)
        self._polynomials = multivariate.domain_of(context)
        self._field = FactoredFractions(self._arithmetic)
        self._unknowns: dict[int, SparseRow[Fraction]] = {}  # The rows of A⁻¹·B, as they are found.
        self._terms = 0
        self._count(0)

    def result(self) -> Result[Quotient] | None:
        field, problem = self._field, self._problem
        meter = Meter(self._options.progress, problem.order)
        determinants = []
        for block in self._blocks.diagonal:
            options = self._options.reporting_to(meter.part(len(block.rows)))
            determinants.append(self._solve(block, options))
            meter.move_to(len(self._unknowns))
            if not determinants[-1].top:
                if problem.operation.divides:
                    raise SingularMatrixError
                if problem.operation is not DETERMINANT:
                    return None
                break
        meter.finish()
        if problem.operation.divides:
            return Result.of_quotient(Dense(self._matrix(None), problem.columns))
        det = field.cancelled(reduce(field.multiply, determinants))
        det = negated(det) if self._blocks.is_odd else det
        rows = [] if problem.operation is DETERMINANT else self._matrix(det)
        self._terms = 0
        return Result(Dense(rows, problem.columns), lambda: self._written(det))

    def _matrix(self, scale: Fraction | None) -> Rows[Quotient]:
        field, self._terms = self._field, 0
        zero, rows = field.to_quotient(field.zero), []
        for j in range(self._problem.order):
            rows.append(row := [zero] * self._problem.columns)
            for k, x in self._unknowns.pop(j).items():
                row[k] = self._written(field.cancelled(field.multiply(x, scale)) if scale else x)
        return rows

    def _written(self, x: Fraction) -> Quotient:
        p, q = self._field.to_quotient(x)
        self._count(len(p))
        return p, q

    def _count(self, terms: int) -> None:
        """Tell the budget how long the results have grown."""
        self._terms += terms
        self._arithmetic.check(self._terms)
        if isinstance(self._arithmetic, ChargedArithmetic):
            self._arithmetic.outlook = self._terms

    def _solve(self, block: Block, options: Options) -> Fraction:
        """Find the block's unknowns, unless it is singular. Return its determinant."""
        field = self._field
        scales, D = zip(*(self._cleared(i, block.columns) for i in block.rows), strict=True)
        R = [self._residual(i, reciprocal(s)) for i, s in zip(block.rows, scales, strict=True)]
        numerators, det = self._cramer(list(D), R, options)
        if not det:
            return field.zero
        divisor = reciprocal(factored := field.factored(det))
        for j, row in zip(block.columns, numerators, strict=True):
            found = self._unknowns[j] = {}
            for k, x in row.items():
                if x.top:
                    found[k] = field.cancelled(field.multiply(x, divisor))
                    self._count(len(found[k].top))
        if self._problem.operation.divides:
            return field.one  # Only whether it is zero is of use.
        return reduce(field.multiply, scales, factored)

    def _cleared(self, i: int, columns: list[int]) -> tuple[Fraction, list[Mpoly]]:
        field, row = self._field, self._blocks.rows[i]
        line = [field.of_quotient(*row[j]) if j in row else field.zero for j in columns]
        return field.aligned(line)

    def _residual(self, i: int, scale: Fraction) -> SparseRow[Fraction]:
        """Return row i of B, less what the known unknowns give, times the scale."""
        field, problem, row = self._field, self._problem, self._blocks.rows[i]
        if problem.B:
            sums = {k: field.of_quotient(*x) for k, x in enumerate(problem.B.rows[i]) if x[0]}
        else:
            sums = {i: field.one} if problem.columns else {}
        # Earlier unknowns have the shorter denominators, so in this order a sum grows by degrees.
        for j in [j for j in self._unknowns if j in row and self._unknowns[j]]:
            a = negated(field.of_quotient(*row[j]))
            for k, x in self._unknowns[j].items():
                sums[k] = field.add(sums.get(k, field.zero), field.multiply(a, x))
        return {k: field.multiply(x, scale) for k, x in sums.items() if x.top}

    def _cramer(
        self, D: Rows[Mpoly], R: list[SparseRow[Fraction]], options: Options
    ) -> tuple[list[SparseRow[Fraction]], Mpoly]:
        """Return adj(D)·R and det D."""
        if len(D) == 1:
            return R, D[0][0]
        field, used = self._field, sorted({k for row in R for k in row})
        if not used:
            return R, self._run(Problem(DETERMINANT, Dense(D)), options).determinant()
        if len(D) <= max(len(used), MAX_INVERTED_ORDER):
            result = self._run(Problem(ADJUGATE, Dense(D)), options)
            return [self._combination(row, R) for row in result.matrix.rows], result.determinant()
        scales, columns = zip(
            *(field.aligned([row.get(k, field.zero) for row in R]) for k in used), strict=True
        )
        B = Dense(list(columns)).transposed()
        result = self._run(Problem(NUMERATORS, Dense(D), B), options)
        rows = [
            {k: s._replace(top=p) for k, s, p in zip(used, scales, row, strict=True)}
            for row in result.matrix.rows
        ]
        return rows, result.determinant()

    def _combination(
        self, weights: list[Mpoly], R: list[SparseRow[Fraction]]
    ) -> SparseRow[Fraction]:
        field, sums = self._field, dict[int, Fraction]()
        for weight, row in zip(map(field.of_polynomial, weights), R, strict=True):
            for k, x in row.items():
                sums[k] = field.add(sums.get(k, field.zero), field.multiply(weight, x))
        return sums

    def _run(self, problem: Problem[Mpoly], options: Options) -> Result[Mpoly]:
        return _driver.cramer(self._polynomials, problem, options)
