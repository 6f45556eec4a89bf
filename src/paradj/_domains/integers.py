"""The integers, where the kernel is called. Most other rings are mapped into this one."""

from collections.abc import Callable, Iterator, Set
from functools import partial, reduce
from math import gcd
from numbers import Integral
from operator import mul, neg
from typing import Any

from flint import fmpq, fmpz, fmpz_poly

from paradj import _driver
from paradj._bridge import (
    binding,
    block_calls,
    integer_calls,
    pencil_calls,
    small_field_calls,
    sparse_field_calls,
)
from paradj._bridge.small_field_calls import SmallField
from paradj._domains import bulk_echelon, flint_cramer, fraction_types, integer_echelon
from paradj._driver import echelon
from paradj._libraries import library_of
from paradj._matrix import Dense, FlintMatrix, Sparse, SparseRow, as_fmpq_mat, as_fmpz_mat
from paradj._options import Options
from paradj._problem import ADJUGATE, RANK, SOLUTION, Problem, Result
from paradj._pure.pivots import Pivots
from paradj._runtime import memory_guard
from paradj._runtime.meter import Meter
from paradj._subclasses import arithmetic_owner, derives_from, library_base

# Up to the work of this order, or with so few rows or columns, FLINT's elimination is quicker than
# Cramer's rule.
_FLINT_ECHELON_ORDER, _FLINT_ECHELON_LINES = 26, 12
# Up to this order FLINT has formulas for the characteristic polynomial.
_FLINT_CHARPOLY_ORDER = 3
# It is also quicker up to this order, while n⁴ times the bits of an entry stay below this work.
SMALL_CHARPOLY_ORDER, _SMALL_CHARPOLY_WORK = 24, 2**25
# Up to this order and length, linear factors are best multiplied one by one.
_TRIANGULAR_CHARPOLY_ORDER, _TRIANGULAR_CHARPOLY_BITS = 200, 64
# Up to these sizes, Python has multiplied two polynomials before they would be converted.
_SCHOOLBOOK_LENGTH, _SCHOOLBOOK_BITS = 9, 2048
# So many columns of a nullspace are lifted one by one.
_LIFTED_COLUMNS = 8


def is_integer(kind: type) -> bool:
    if arithmetic_owner(kind):
        return derives_from(kind, "symengine", "Integer")
    base = library_base(kind)
    if library_of(base) == "numpy":  # Its timedelta claims to be integral, and its bool does not.
        return base.__name__.startswith(("bool", "int", "uint", "longlong", "ulonglong"))
    return issubclass(kind, (int, fmpz, Integral))


def are_integers(types: Set[type]) -> bool:
    return all(map(is_integer, types))


class Integers(_driver.Domain[int, fmpq]):
    """The entries are exactly `int`."""

    name, zero, one, has_fractions = "integers", 0, 1, True

    def division_by(self, determinant: int) -> Callable[[int], fmpq]:
        divisor = fmpz(determinant)
        return lambda x: fmpq(x, divisor)

    def nonzero_rows(self, problem: Problem[int]) -> list[SparseRow[int]] | None:
        """The kernel orders the matrix for itself. Without it, one of FLINT's goes there unread."""
        is_unread = binding.AVAILABLE or isinstance(problem.A, FlintMatrix)
        return None if is_unread else super().nonzero_rows(problem)

    def route(self, problem: Problem[int], options: Options) -> _driver.Route[int, fmpq] | None:
        if not problem.order:
            return _of_order_zero
        if binding.serves(options):
            return integer_calls.compute
        if flint_cramer.suits(problem, options):
            return _by_flints_cramer
        return None if problem.operation.divides else _in_fmpz

    def unsplit_charpoly_route(self, problem: Problem[int]) -> _driver.Route[int, fmpq] | None:
        n, A = problem.order, problem.A
        if not binding.AVAILABLE:
            return None
        if n <= SMALL_CHARPOLY_ORDER and suits_flints_charpoly(n, pencil_calls.entry_bits(A)):
            return _by_flints_charpoly
        if n <= _TRIANGULAR_CHARPOLY_ORDER and A.pattern is None:
            held = as_fmpz_mat(A)
            if any(map(block_calls.is_upper_triangular, (held, held.transpose()))):
                diagonal = [held[i, i] for i in range(n)]
                if max(x.bit_length() for x in diagonal) <= _TRIANGULAR_CHARPOLY_BITS:
                    return partial(_of_eigenvalues, diagonal)
        return None

    def charpoly_route(self, problem: Problem[int], options: Options) -> _driver.Route[int, fmpq]:
        return _charpoly

    def polynomial_product(self, f: list[int], g: list[int], options: Options) -> list[int]:
        """Read from the leading 1 up, the lists are the reversed polynomials."""
        length = len(f) + len(g) - 1
        bits = sum([max(map(abs, h)).bit_length() for h in (f, g)])
        if length <= _SCHOOLBOOK_LENGTH and bits <= _SCHOOLBOOK_BITS:
            return super().polynomial_product(f, g, options)
        memory_guard.require(length * bits)  # FLINT's product takes several times its own room.
        product = list(map(int, (fmpz_poly(f) * fmpz_poly(g)).coeffs()))
        return product + [0] * (length - len(product))

    def echelon_route(
        self, problem: Problem[int], options: Options
    ) -> _driver.Route[int, fmpq] | None:
        if not binding.AVAILABLE:
            return self._by_flints_echelon
        (height, width), is_sparse = problem.A.shape, isinstance(problem.A, Sparse)
        if is_sparse and height * width > _FLINT_ECHELON_ORDER**2:
            return None
        is_small = height * width * min(height, width) <= _FLINT_ECHELON_ORDER**3
        if is_small or min(height, width) <= _FLINT_ECHELON_LINES:
            return _in_fmpz_mat
        return partial(integer_echelon.compute, self)

    def _by_flints_echelon(
        self, problem: Problem[int], options: Options
    ) -> Result[int] | Result[fmpq]:
        """Without the kernel, the result is put together from objects."""
        whole = as_fmpz_mat(flint_cramer.dense_equations(problem))
        reduced, scale, rank = whole.rref()
        Meter(options.progress, 1).finish()
        if problem.operation is RANK:
            return Result.of_echelon(Dense[int]([]), range(rank))
        pivots, rest = echelon.read_reduced(FlintMatrix[int](reduced).rows[:rank], whole.ncols())
        if not problem.operation.divides:
            return echelon.assemble(problem, pivots, rest, 0, int(scale), neg, self.primitive)
        quotients = rest.map(lambda x: fmpq(x, scale))
        return echelon.assemble(problem, pivots, quotients, fmpq(0), fmpq(1), neg)

    def pivot_guesses(self, problem: Problem[int], options: Options) -> Iterator[Pivots]:
        """A minor that is not zero modulo a prime is not zero. Few primes can mislead."""
        are_first = problem.operation is not RANK
        for prime in small_field_calls.working_primes():
            yield sparse_field_calls.pivots_of(SmallField(prime), problem.A, options, are_first)
        yield from super().pivot_guesses(problem, options)

    def scaled_solution(self, problem: Problem[int], options: Options) -> Result[int] | None:
        """Lifting needs no determinant, and stops at the length of the solution."""
        if problem.columns > _LIFTED_COLUMNS and not isinstance(problem.A, Sparse):
            return None
        quotients = _driver.solve(self, Problem(SOLUTION, problem.A, problem.B), options).matrix
        numerators, denominator = as_fmpq_mat(quotients).numer_denom()
        return Result.of(FlintMatrix(numerators), int(denominator))

    def primitive(self, column: list[int]) -> list[int]:
        common = gcd(*column) * (1 if column[-1] > 0 else -1)
        return column if common == 1 else [x // common for x in column]


class _FlintIntegers(_driver.Domain[fmpz, fmpq]):
    """For the generic algorithms: FLINT multiplies long integers much faster than Python."""

    name, zero, one = "integers", fmpz(0), fmpz(1)


INTEGERS = Integers()


def _of_order_zero(problem: Problem[int], options: Options) -> Result[int]:
    Meter(options.progress, 1).finish()
    return Result.of(Dense([], problem.columns), 1)


def _charpoly(problem: Problem[int], options: Options) -> Result[int]:
    if binding.AVAILABLE and (found := pencil_calls.charpoly(problem.A, options)):
        return Result.of_coefficients(found)
    if binding.AVAILABLE and problem.order > _FLINT_CHARPOLY_ORDER:
        return _in_fmpz(problem, options)
    return _by_flints_charpoly(problem, options)


def suits_flints_charpoly(order: int, entry_bits: int) -> bool:
    return order**4 * entry_bits <= _SMALL_CHARPOLY_WORK


def _by_flints_charpoly(problem: Problem[int], options: Options) -> Result[int]:
    polynomial = as_fmpz_mat(problem.A).charpoly()
    if options.progress:
        Meter(options.progress, 1).finish()
    return Result.of_coefficients(map(int, reversed(polynomial.coeffs())))


def _of_eigenvalues(values: list[fmpz], problem: Problem[int], options: Options) -> Result[int]:
    polynomial = reduce(mul, (fmpz_poly([-x, 1]) for x in values))
    Meter(options.progress, 1).finish()
    return Result.of_coefficients(map(int, reversed(polynomial.coeffs())))


def _in_fmpz_mat(problem: Problem[int], options: Options) -> Result[Any]:
    B = problem.B and as_fmpz_mat(problem.B)
    return bulk_echelon.by_flint(problem, as_fmpz_mat(problem.A), B, options)


def _by_flints_cramer(problem: Problem[int], options: Options) -> Result[int] | None:
    if problem.operation is ADJUGATE:
        memory_guard.require_for_integers(problem.A.dense(0).rows, copies=3)
    return flint_cramer.compute(as_fmpz_mat, problem, options)


def _in_fmpz(problem: Problem[int], options: Options) -> Result[int]:
    if problem.operation is ADJUGATE:
        rows = problem.A.dense(0).rows
        memory_guard.require_for_integers(rows, copies=2)  # It is held as fmpz, and as int.
    return _driver.cramer(_FlintIntegers(), problem.map(fmpz), options).map(int)


class IntegerNumbers(_driver.Reduction[Any]):
    """The integers of any library. They give the one type that cannot overflow, or else `int`."""

    name = "the caller's integers"

    def __init__(self, types: Set[type]) -> None:
        self._are_ints, self._kind = types <= {int}, result_type(types)

    def reduce(self, problem: Problem[Any], options: Options) -> Result[Any]:
        ints = problem if self._are_ints else problem.map(int)
        if problem.operation.divides:
            quotients = _driver.solve(INTEGERS, ints, options)
            return quotients.with_matrix(fraction_types.in_type(quotients.matrix, self._kind))
        result = _driver.cramer(INTEGERS, ints, options)
        return result if self._kind is int else result.map(self._kind)

    def reduce_stack(self, problem: Problem[Any], options: Options) -> Result[Any] | None:
        from paradj._domains import integer_stacks  # It needs NumPy, which takes long to import.

        is_served = self._kind is int and binding.serves(options)
        return integer_stacks.compute(problem, options, self.reduce) if is_served else None


def domain_for(types: Set[type]) -> IntegerNumbers | None:
    return IntegerNumbers(types) if are_integers(types) else None


def result_type(types: Set[type]) -> type:
    """Return the one library type among the entries' that cannot overflow, or else `int`."""
    kinds = {_base(kind) for kind in types if library_of(kind) in ("flint", "gmpy2", "sympy")}
    return kinds.pop() if len(kinds) == 1 else int


def _base(kind: type) -> type:
    """SymPy's 0, 1 and -1 have classes of their own, below Integer."""
    return next((base for base in kind.__mro__ if base.__name__ == "Integer"), kind)
