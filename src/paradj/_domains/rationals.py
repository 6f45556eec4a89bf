"""The rationals, by clearing denominators. Inside the package a rational is an `fmpq`."""

from collections.abc import Callable, Set
from contextlib import suppress
from decimal import Decimal
from fractions import Fraction
from functools import partial, reduce
from numbers import Rational
from operator import mul
from typing import Any

from flint import fmpq, fmpq_mat, fmpq_poly, fmpz

from paradj import _driver
from paradj._bridge import binding, block_calls, fraction_calls, pencil_calls
from paradj._domains import bulk_echelon, clearing, fraction_types, integers, rationals_in_bulk
from paradj._domains.integers import INTEGERS
from paradj._driver import echelon
from paradj._libraries import library_of
from paradj._matrix import Dense, FlintMatrix, Matrix, Rows, as_fmpq_mat
from paradj._options import Options
from paradj._problem import CHARPOLY, DETERMINANT, Problem, Result
from paradj._pure.dense import transpose
from paradj._runtime.meter import Meter
from paradj._subclasses import arithmetic_owner, derives_from, library_base

# A few characters such as 1e999999999 must not ask for gigabytes.
MAX_DECIMAL_EXPONENT = 10**6

# Up to the work of this order, FLINT has eliminated before the kernel has cleared denominators.
_FLINT_ECHELON_ORDER = 30
# Up to this order there are too few denominators for their common multiple to take long.
_CHEAPLY_CLEARED_ORDER = 4

_FRACTIONS = clearing.Fractions(fmpz(1), fmpq.denom, fmpz.lcm, lambda x, s: int((x * s).p))


def is_rational(kind: type) -> bool:
    if arithmetic_owner(kind):
        return derives_from(kind, "symengine", "Rational")
    if library_of(library_base(kind)) == "numpy":
        return integers.is_integer(kind)
    return issubclass(kind, (int, fmpz, fmpq, Decimal, Rational)) or kind.__name__ == "PythonMPQ"


def are_rationals(types: Set[type]) -> bool:
    return all(map(is_rational, types))


def to_fmpq(x: Any) -> fmpq:
    if type(x) is fmpq:
        return x
    if isinstance(x, Decimal):
        if not x.is_finite():
            raise ValueError(f"{x} is not finite")
        if x and abs(x.adjusted()) > MAX_DECIMAL_EXPONENT:
            raise ValueError(f"the exponent is beyond ±{MAX_DECIMAL_EXPONENT}")
        return fmpq(*x.as_integer_ratio())
    if hasattr(x, "denominator"):
        return fmpq(int(x.numerator), int(x.denominator))
    if hasattr(x, "get_num_den"):  # SymEngine's
        return fmpq(*map(int, x.get_num_den()))
    return fmpq(int(x))


def to_python(x: Any) -> int | Fraction:
    fraction = to_fmpq(x)
    return int(fraction.p) if fraction.q == 1 else Fraction(int(fraction.p), int(fraction.q))


class Rationals(_driver.Reduction[fmpq]):
    name = "rationals"

    def reduce(self, problem: Problem[fmpq], options: Options) -> Result[fmpq]:
        if problem.operation.is_echelon:
            return _echelon(problem, options)
        if problem.operation is CHARPOLY:
            return _driver.run(_FlintRationals(), problem, options)
        if not _goes_in_bulk(problem, options):
            return _by_lines(problem, options)
        result = rationals_in_bulk.compute(problem, options)
        if isinstance(problem.A, FlintMatrix) or problem.operation is DETERMINANT:
            return result
        rows = fraction_calls.take_fractions(as_fmpq_mat(result.matrix))
        return Result(Dense(rows, problem.columns), result.determinant)


RATIONALS = Rationals()


class _FlintRationals(_driver.Domain[fmpq, fmpq]):
    """For the characteristic polynomial, which scaling a line would change."""

    name, zero, one = "rationals", fmpq(0), fmpq(1)

    def unsplit_charpoly_route(self, problem: Problem[fmpq]) -> _driver.Route[fmpq, fmpq] | None:
        """FLINT takes one denominator for all. That of the diagonal rules out most long ones."""
        n = problem.order
        if not binding.AVAILABLE or n > integers.SMALL_CHARPOLY_ORDER:
            return None
        A = as_fmpq_mat(problem.A)
        if n > _CHEAPLY_CLEARED_ORDER:
            common = _FRACTIONS.common_denominator([A[i, i] for i in range(n)])
            if not integers.suits_flints_charpoly(n, common.bit_length()):
                return None
        bits = pencil_calls.entry_bits(FlintMatrix(A.numer_denom()[0]))
        return partial(_by_flints_charpoly, A) if integers.suits_flints_charpoly(n, bits) else None

    def charpoly_route(self, problem: Problem[fmpq], options: Options) -> _driver.Route[fmpq, fmpq]:
        return _charpoly

    def polynomial_product(self, f: list[fmpq], g: list[fmpq], options: Options) -> list[fmpq]:
        return (fmpq_poly(f[::-1]) * fmpq_poly(g[::-1])).coeffs()[::-1]


def _by_flints_charpoly(A: fmpq_mat, problem: Problem[fmpq], options: Options) -> Result[fmpq]:
    coefficients = A.charpoly().coeffs()
    if options.progress:
        Meter(options.progress, 1).finish()
    return Result.of_coefficients(reversed(coefficients))


def _charpoly(problem: Problem[fmpq], options: Options) -> Result[fmpq]:
    """Take det(x·S - S·A) / det S. One denominator for all the lines would enter n times."""
    rows = problem.A.dense(fmpq(0)).rows
    lines = min(rows, transpose(rows), key=_weight)
    scales = list(map(_FRACTIONS.common_denominator, lines))
    cleared = [[int((x * s).p) for x in line] for line, s in zip(lines, scales, strict=True)]
    if binding.AVAILABLE and (found := pencil_calls.charpoly(Dense(cleared), options, 0, scales)):
        return Result.of_coefficients(_divide(found, fmpz(found[0])))
    return clearing.charpoly(problem, _FRACTIONS, INTEGERS, fmpq, options)


class RationalNumbers(_driver.Reduction[Any]):
    """The fractions of any library, which give their own type, or `Fraction` if they are mixed."""

    name = "the caller's fractions"

    def __init__(self, types: Set[type]) -> None:
        self._build = _builder(types)
        # Another class of fractions might not keep them in lowest terms.
        self._are_reduced = all(library_of(k) in ("builtins", "fractions") for k in types)

    def reduce(self, problem: Problem[Any], options: Options) -> Result[Any]:
        build = self._build
        if build is None:
            return _driver.run(RATIONALS, problem.read(to_fmpq), options)
        result = _driver.run(RATIONALS, _in_fmpq(problem, self._are_reduced, options), options)

        def convert(x: fmpq) -> object:
            return build(int(x.p), int(x.q))

        if not (binding.AVAILABLE and isinstance(result.matrix, FlintMatrix)):
            return result.map(convert)
        rows = fraction_calls.rationals_of(as_fmpq_mat(result.matrix), build)
        determinant = result.determinant
        return Result(
            Dense(rows, result.matrix.shape[1]), lambda: convert(determinant()), result.pivots
        )


def domain_for(types: Set[type]) -> RationalNumbers | None:
    return RationalNumbers(types) if are_rationals(types) else None


def _goes_in_bulk(problem: Problem[Any], options: Options) -> bool:
    """A sparse matrix keeps its pattern, unless the result is as large as the dense one."""
    is_dense = problem.A.pattern is None or problem.operation.gives_whole_matrix
    return (
        is_dense and problem.operation.is_cramers and problem.order > 0 and binding.serves(options)
    )


def _in_fmpq(problem: Problem[Any], are_reduced: bool, options: Options) -> Problem[fmpq]:
    if not _goes_in_bulk(problem, options):
        return problem.read(to_fmpq)

    def in_bulk(given: Problem[Any], convert: Callable[[Matrix[Any]], Any]) -> Problem[fmpq]:
        A, B = given.A.dense(0), given.B
        return given.with_matrices(FlintMatrix(convert(A)), B and FlintMatrix(convert(B)))

    if are_reduced:
        with suppress(TypeError):  # The numerators may not be Python's ints.
            return in_bulk(problem, lambda x: fraction_calls.matrix_of(x.rows, x.shape[1]))
    return in_bulk(problem.read(to_fmpq), as_fmpq_mat)


def _echelon(problem: Problem[fmpq], options: Options) -> Result[fmpq]:
    """Scaling the equations changes neither their echelon form nor their solutions."""
    if problem.A.pattern is not None or not binding.AVAILABLE or 0 in problem.A.shape:
        integral = clearing.clear_equations(problem, _FRACTIONS)
        return _driver.solve(INTEGERS, echelon.in_a_field(integral), options)
    A, B = as_fmpq_mat(problem.A), as_fmpq_mat(problem.B) if problem.B else None
    height, width = problem.A.shape
    if height * width * min(height, width) <= _FLINT_ECHELON_ORDER**3:
        return bulk_echelon.by_flint(problem, A, B, options)
    whole = A if B is None else block_calls.side_by_side(A, B)
    M = fraction_calls.cleared(whole.transpose(), options, by_columns=True)[0].transpose()
    if B is None:
        integral = problem.with_matrices(FlintMatrix[int](M), None)
    else:
        sides = range(width), range(width, M.ncols())
        left, right = (FlintMatrix[int](block_calls.block(M, range(height), s)) for s in sides)
        integral = problem.with_matrices(left, right)
    return _driver.solve(INTEGERS, echelon.in_a_field(integral), options)


def _by_lines(problem: Problem[fmpq], options: Options) -> Result[fmpq]:
    """Clear the denominators of the rows or of the columns, whichever gives shorter entries."""
    A = problem.A
    if problem.B or A.pattern or _weight(A.rows) <= _weight(transpose(A.rows)):
        return _by_rows(problem, options)
    result = _by_rows(problem.with_matrices(Dense(transpose(A.rows)), None), options)
    return Result(Dense(transpose(result.matrix.rows)), result.determinant)


def _weight(lines: Rows[fmpq]) -> int:
    return sum(_FRACTIONS.common_denominator(line).bit_length() for line in lines)


def _by_rows(problem: Problem[fmpq], options: Options) -> Result[fmpq]:
    cleared, factors, total = clearing.clear(problem, _FRACTIONS)
    if problem.operation.divides:
        quotients = _driver.solve(INTEGERS, cleared, options).matrix
        scales = [fmpq(*factor) for factor in factors]
        rows = [list(map(mul, row, scales)) for row in quotients.rows]
        return Result.of_quotient(Dense(rows, problem.columns))
    result = _driver.cramer(INTEGERS, cleared, options)
    det, rows = result.determinant, []
    if problem.columns and problem.order:
        lines = zip(transpose(result.matrix.rows), factors, strict=True)
        rows = transpose([_divide(column, divisor) for column, (_, divisor) in lines])
    return Result(Dense(rows, problem.columns), lambda: fmpq(det(), total))


def _divide(numerators: list[int], denominator: fmpz) -> list[fmpq]:
    """Reduce to lowest terms, the main cost, with the factor common to all taken out first."""
    values = list(map(fmpz, numerators))
    content = reduce(fmpz.gcd, values) or fmpz(1)
    factor = fmpq(content, denominator)
    return [factor * (x // content) for x in values]


def _builder(types: Set[type]) -> Callable[[int, int], object] | None:
    """Return the constructor of the entries' one rational type, or else of `Fraction`.

    `fmpq` needs none.
    """
    kinds = {kind for kind in types if not integers.is_integer(kind)}
    # SymPy's numbers take over whatever they are mixed with.
    kind = next((kind for kind in types if library_of(library_base(kind)) == "sympy"), None)
    if kind is None and kinds == {fmpq}:
        return None
    return fraction_types.builder(library_base(kind or (kinds.pop() if len(kinds) == 1 else int)))
