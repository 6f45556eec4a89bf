"""Expressions as a domain for the driver's echelon form, in which zeros may be hidden."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import chain

from sympy import Expr, Float, Rational, S

from paradj import _driver
from paradj._domains.rationals import RATIONALS
from paradj._driver import echelon
from paradj._errors import SingularMatrixError, UndecidedError
from paradj._matrix import Dense
from paradj._options import Options
from paradj._problem import DETERMINANT, SOLUTION, Problem, Result
from paradj._pure.pivots import Pivots
from paradj._sympy.expressions import inner_floats
from paradj._sympy.expressions.generators import Generators, to_fmpq
from paradj._sympy.forms import expanded
from paradj._sympy.zeros import pivots, unknowns

Cramer = Callable[[Problem[Expr], Options], Result[Expr]]


def compute(
    problem: Problem[Expr], generators: Generators, options: Options, cramer: Cramer
) -> Result[Expr]:
    if not generators.index:
        result = _driver.run(RATIONALS, problem.map(to_fmpq), options)
        return result.map(lambda c: S.One if c == 1 else generators.to_number(c))
    domain = _Expressions(generators, options, cramer)
    return _driver.run(domain, echelon.in_a_field(problem), options).map(domain.tidied)


class _Expressions(_driver.Domain[Expr, Expr]):
    """Serves one problem. Rounded results prove nothing, so each has an exact twin to be judged."""

    name = "expressions with a test for zero"
    zero, one = S.Zero, S.One
    has_fractions = is_field = True

    def __init__(self, generators: Generators, options: Options, cramer: Cramer) -> None:
        self._cramer, self._test = cramer, pivots.ZeroTest(options.proved_only)
        self._float_bits = max(generators.precision, inner_floats.precision_of(generators.index))
        self._may_hide_zeros = not all(map(unknowns.is_independent, generators.index))
        self._twins: dict[int, tuple[Expr, Expr]] = {}  # By id, with the result kept alive.

    def is_zero(self, a: Expr, /) -> bool:
        return self._test(self._twin(a))

    def tidied(self, a: Expr) -> Expr:
        """Write a zero as 0."""
        test = self._test.is_proved_zero if self._may_hide_zeros else self._test.is_known_zero
        return S.Zero if test(self._twin(a)) else a

    def negate_quotient(self, a: Expr) -> Expr:
        negated = -self.tidied(a)
        self._twins[id(negated)] = negated, self._twin(a)
        return negated

    def exact_div(self, a: Expr, b: Expr, /) -> Expr:
        return a / b

    def division_by(self, determinant: Expr) -> Callable[[Expr], Expr]:
        return lambda x: x / determinant

    def nonzero_rows(self, problem: Problem[Expr]) -> None:
        """The forms find the blocks for themselves."""

    def route(self, problem: Problem[Expr], options: Options) -> Cramer:
        return self._with_twins if self._float_bits else self._cramer

    def pivot_guesses(self, problem: Problem[Expr], options: Options) -> Iterator[Pivots]:
        at_points = pivots.guesses(problem.A, self._float_bits, options)
        # This elimination asks `is_zero` about every sum that it makes. Its pivots need the proof
        # too, since (|x| - x)·(|x| + x) is zero though neither factor is.
        by_verdicts = super().pivot_guesses(problem.map(self._exact), options)
        for guess in chain(at_points, by_verdicts):
            if self._is_regular(problem, guess, options):
                yield guess
        if options.proved_only:
            raise UndecidedError
        raise ValueError("the rank cannot be told: no choice of pivots could be proved right")

    def scaled_solution(self, problem: Problem[Expr], options: Options) -> Result[Expr] | None:
        """Among functions a factor det P could make zero what is not, so divide by it."""
        if not self._may_hide_zeros:
            return None
        system = Problem(SOLUTION, problem.A, problem.B)
        return Result.of(_driver.run(self, system, options).matrix, S.One)

    def _is_regular(self, problem: Problem[Expr], guess: Pivots, options: Options) -> bool:
        rows = problem.A.dense(S.Zero).rows
        P = Dense([[self._exact(rows[i][j]) for j in guess.columns] for i in guess.rows])
        minor = Problem(DETERMINANT, P)
        with suppress(SingularMatrixError):
            expanded.require_regular(minor, expanded.scanned(minor), options)
            return True
        return False

    def _with_twins(self, problem: Problem[Expr], options: Options) -> Result[Expr]:
        exact = self._cramer(problem.map(self._exact), options)
        if not problem.operation.divides:  # These are only ever judged.
            return exact
        rounded = self._cramer(problem, options.reporting_to(None)).matrix
        pairs = zip(rounded.entries(), exact.matrix.entries(), strict=True)
        entries = [self._paired(x, twin) for x, twin in pairs]
        return Result.of_quotient(Dense.of_flat(entries, *rounded.shape))

    def _paired(self, rounded: Expr, exact: Expr) -> Expr:
        if self._test.is_proved_zero(exact):
            return S.Zero
        if rounded.is_Number and exact.is_Rational and rounded:
            return rounded
        if rounded.is_Atom:  # It is shared with other results, and so cannot be told by its id.
            return exact
        self._twins[id(rounded)] = rounded, exact
        return rounded

    def _twin(self, a: Expr) -> Expr:
        if id(a) in self._twins:
            return self._twins[id(a)][1]
        return Rational(a) if a.is_Float else a

    def _exact(self, x: Expr) -> Expr:
        return x.xreplace({c: Rational(c) for c in x.atoms(Float)}) if self._float_bits else x
