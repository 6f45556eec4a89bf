"""The integers modulo m, prime or not."""

from collections.abc import Callable, Iterable, Set
from functools import lru_cache, partial, reduce
from itertools import repeat
from math import gcd
from operator import not_
from typing import Any, NoReturn

from flint import fmpz, fmpz_mod, fmpz_mod_ctx, fmpz_mod_mat, nmod, nmod_mat

from paradj import _driver
from paradj._bridge import (
    binding,
    block_calls,
    integer_calls,
    pencil_calls,
    small_field_calls,
    sparse_field_calls,
    values,
)
from paradj._domains import bulk_echelon, flint_cramer, integers, rationals, small_fields
from paradj._domains.integers import INTEGERS
from paradj._driver import echelon
from paradj._driver.domain import SHARE_WORTH_ORDERING
from paradj._errors import SingularMatrixError
from paradj._matrix import Array, Dense, FlintMatrix, Matrix, Sparse, SparseRow, as_fmpz_mat
from paradj._options import Options
from paradj._problem import RANK, SOLUTION, Operation, Problem, Result
from paradj._pure import euclidean
from paradj._pure.echelon import work_within_profile
from paradj._pure.pivots import Pivots
from paradj._runtime import memory_guard
from paradj._runtime.meter import WHOLE, Meter
from paradj._subclasses import overrides_arithmetic

WORD = 2**64

# A block of this order is not worth a forecast.
SMALL_BLOCK = 8
_SAMPLED_ROWS = 32
# Up to this size, FLINT has eliminated before the kernel's arrays would be made.
_FLINT_ECHELON_ORDER = 56
# Up to this order FLINT's n⁴ products of words are too brief to need threads or Ctrl-C.
_FLINT_CHARPOLY_ORDER = 128
# So are its n³ products modulo a long prime, up to so many products of words.
_FLINT_CHARPOLY_PRODUCTS = 2**27
# Up to so many products of words, they are done before a search for blocks would be. FLINT first
# tests the modulus for a prime, which is quick up to so many words.
_SMALL_CHARPOLY_PRODUCTS, _QUICKLY_TESTED_WORDS = 2**17, 8
# Modulo a prime in a word, FLINT is quicker than the kernel up to the first order. Up to the
# second, the kernel is done before the blocks of a dense matrix would be read.
_FLINT_PRIME_CHARPOLY_ORDER, _UNSPLIT_CHARPOLY_ORDER = 48, 400


class Residues(_driver.Domain[int, int]):
    """The entries are any ints, and those of the result lie in 0..m-1."""

    name, zero, one = "residues", 0, 1
    has_exact_division, has_fractions = False, True
    is_field = True  # Where that is asked, the modulus has been found prime.

    def __init__(self, modulus: int) -> None:
        self.modulus = modulus

    def division_by(self, determinant: int) -> Callable[[int], int]:
        if gcd(determinant, modulus := self.modulus) != 1:
            _refuse_zero_divisor()
        inverse = pow(determinant, -1, modulus)
        return lambda x: x * inverse % modulus

    def negate(self, a: int) -> int:
        return -a % self.modulus

    negate_quotient = negate

    def product(self, factors: Iterable[int], options: Options) -> int:
        return reduce(lambda x, y: x * y % self.modulus, factors, 1)

    def nonzero_rows(self, problem: Problem[int]) -> list[SparseRow[int]] | None:
        if binding.AVAILABLE and self.modulus > 1:  # The kernel finds the zeros itself.
            return None
        return None if isinstance(problem.A, FlintMatrix) else super().nonzero_rows(problem)

    def route(self, problem: Problem[int], options: Options) -> _driver.Route[int, int] | None:
        if problem.order > 0 and self._fits_kernel(options):
            return self._in_arrays if self._stays_in_arrays(problem) else self._in_kernel
        if not binding.AVAILABLE and self._suits_flint(problem, options):
            return partial(flint_cramer.compute, self._in_flint)
        if problem.operation.divides:
            return None
        is_ordered = options.method == "auto" and not problem.operation.gives_whole_matrix
        if is_ordered and problem.A.pattern and self._profile_wins(problem):
            return partial(euclidean.cramer, self.modulus)
        return self._over_integers

    def unsplit_charpoly_route(self, problem: Problem[int]) -> _driver.Route[int, int] | None:
        n, modulus = problem.order, self.modulus
        if not binding.AVAILABLE or modulus == 1:
            return None
        words = modulus.bit_length() // 64 + 1
        if n**4 * words**2 <= _SMALL_CHARPOLY_PRODUCTS and words <= _QUICKLY_TESTED_WORDS:
            return self._by_flints_charpoly
        if not (modulus < WORD and _is_word_prime(modulus)):
            return None
        if n <= _FLINT_PRIME_CHARPOLY_ORDER:
            return self._by_flints_charpoly
        if problem.A.pattern is not None or n > _UNSPLIT_CHARPOLY_ORDER:
            return None
        # FLINT's elimination finds nothing to do below the diagonal.
        held = problem.A.held if isinstance(problem.A, FlintMatrix) else None
        if isinstance(held, nmod_mat) and block_calls.is_upper_triangular(held):
            return self._by_flints_charpoly
        return self._charpoly_in_words

    def charpoly_route(self, problem: Problem[int], options: Options) -> _driver.Route[int, int]:
        modulus = self.modulus
        if binding.AVAILABLE and modulus < WORD and _is_word_prime(modulus):
            return self._charpoly_in_words
        n, bits = problem.order, modulus.bit_length()
        if not binding.AVAILABLE and self._suits_flint(problem, options):
            return self._by_flints_charpoly
        if modulus < WORD:  # The shorter the modulus, the fewer primes the integers take.
            suits_flint = modulus > 1 and n <= min(_FLINT_CHARPOLY_ORDER, 4 * bits)
        else:
            is_brief = n**3 * (bits // 64 + 1) ** 2 <= _FLINT_CHARPOLY_PRODUCTS
            # The test for a prime takes a product for each bit.
            suits_flint = is_brief and n**3 > bits and _is_prime(modulus)
        return self._by_flints_charpoly if suits_flint else self._over_integers

    def _by_flints_charpoly(self, problem: Problem[int], options: Options) -> Result[int]:
        held, modulus = problem.A.held if isinstance(problem.A, FlintMatrix) else None, self.modulus
        if modulus < WORD and not isinstance(held, nmod_mat):
            held = nmod_mat(as_fmpz_mat(problem.A), modulus)
        elif not isinstance(held, (nmod_mat, fmpz_mod_mat)):
            held = fmpz_mod_mat(as_fmpz_mat(problem.A), _context(modulus))
        coefficients: list[Any] = held.charpoly().coeffs()
        if options.progress:
            Meter(options.progress, 1).finish()
        return Result.of_coefficients(map(int, reversed(coefficients)))

    def _charpoly_in_words(self, problem: Problem[int], options: Options) -> Result[int]:
        A = problem.A
        if isinstance(A, FlintMatrix) and isinstance(A.held, fmpz_mod_mat):
            A = A.with_rows(A.rows)
        found = pencil_calls.charpoly(A, options, self.modulus)
        assert found is not None
        return Result.of_coefficients([c % self.modulus for c in found])

    def polynomial_product(self, f: list[int], g: list[int], options: Options) -> list[int]:
        return [c % self.modulus for c in INTEGERS.polynomial_product(f, g, options)]

    def echelon_route(self, problem: Problem[int], options: Options) -> _driver.Route[int, int]:
        is_small = max(problem.A.shape) <= _FLINT_ECHELON_ORDER
        if binding.AVAILABLE and small_field_calls.is_working_modulus(self.modulus):
            if isinstance(problem.A, Array) or not is_small:
                return partial(
                    small_fields.echelon_form, small_field_calls.SmallField(self.modulus)
                )
        else:
            require_prime(self.modulus, problem.operation)
            if binding.AVAILABLE and isinstance(problem.A, Sparse) and not is_small:
                return self._sparse_echelon
        return self._by_flints_echelon

    def _sparse_echelon(self, problem: Problem[int], options: Options) -> Result[int]:
        """As `sparse_field_calls.reduced_form`, but the nullspace comes from a sparse solution."""
        whole, width, meter = problem.A, problem.A.shape[1], Meter(options.progress, WHOLE)
        if problem.B:
            pairs = zip(whole.nonzero_rows(not_), problem.B.nonzero_rows(not_), strict=True)
            rows = (row | {width + j: x for j, x in more.items()} for row, more in pairs)
            whole = Sparse.of(rows, width + problem.columns)
        first_half = options.reporting_to(meter.part(WHOLE // 2))
        found = sparse_field_calls.some_pivots(self.modulus, whole, first_half)
        options = options.reporting_to(meter.part(WHOLE - meter.done))
        if found and problem.operation is RANK:
            result = Result.of_echelon(Dense[int]([]), found.columns)
        elif found and 2 * len(found.columns) >= whole.shape[1]:
            pivots, rest = self._reduced_form(whole, found, options)
            result = echelon.assemble(problem, pivots, rest, 0, 1, self.negate)
        else:
            result = self._by_flints_echelon(problem, options)
        meter.finish()
        return result

    def _reduced_form(
        self, A: Matrix[int], found: Pivots, options: Options
    ) -> tuple[list[int], Matrix[int]]:
        """Return the pivots and the other columns, given any largest regular submatrix."""
        width, free = A.shape[1], echelon.free_columns(found.columns, A.shape[1])
        if not free:
            return found.columns, Dense([[] for _ in range(width)])
        memory_guard.require(4 * width * len(free) * (8 + self.modulus.bit_length() // 8))
        stored, places = list(A.nonzero_rows(not_)), {j: k for k, j in enumerate(found.columns)}
        rows = [stored[i] for i in found.rows]
        P = Sparse.of({places[j]: x for j, x in row.items() if j in places} for row in rows)
        C = Dense([[row.get(j, 0) for j in free] for row in rows])
        Y = _driver.solve(self, Problem(SOLUTION, P, C), options).matrix.rows
        # The columns of [Y; -I] are a basis of the nullspace. Its places are reversed here.
        basis = [Y[places[j]] if j in places else [-(j == k) for k in free] for j in range(width)]
        reduced, _ = self._in_flint(Dense(basis[::-1])).transpose().rref()
        last, rest = echelon.read_reduced(FlintMatrix[int](reduced).rows, width)
        pivots = echelon.free_columns([width - 1 - j for j in last], width)
        return pivots, Dense([row[::-1] for row in rest.rows[::-1]]).transposed().map(self.negate)

    def _by_flints_echelon(self, problem: Problem[int], options: Options) -> Result[int]:
        if binding.AVAILABLE:
            A = self._in_flint(problem.A)
            B = problem.B and as_matrix_like(A, problem.B)
            return bulk_echelon.by_flint(problem, A, B, options)
        held = self._in_flint(flint_cramer.dense_equations(problem))
        reduced, rank = held.rref()
        Meter(options.progress, 1).finish()
        if problem.operation is RANK:
            return Result.of_echelon(Dense([]), range(rank))
        pivots, rest = echelon.read_reduced(FlintMatrix[int](reduced).rows[:rank], held.ncols())
        return echelon.assemble(problem, pivots, rest, 0, 1, self.negate)

    def _in_flint(self, matrix: Matrix[int]) -> nmod_mat | fmpz_mod_mat:
        if isinstance(matrix, FlintMatrix) and isinstance(matrix.held, (nmod_mat, fmpz_mod_mat)):
            return matrix.held
        if self.modulus < WORD:
            return nmod_mat(as_fmpz_mat(matrix), self.modulus)
        return fmpz_mod_mat(as_fmpz_mat(matrix), _context(self.modulus))

    def _fits_kernel(self, options: Options) -> bool:
        if options.method == "multimodular":  # One word prime is a case of it.
            return binding.AVAILABLE and self.modulus < WORD and bool(fmpz(self.modulus).is_prime())
        return binding.AVAILABLE and self.modulus > 1 and options.method == "auto"

    def _suits_flint(self, problem: Problem[int], options: Options) -> bool:
        """FLINT needs a prime, and the test for a long one takes a product for each bit."""
        is_worth_a_test = self.modulus < WORD or problem.order**3 > self.modulus.bit_length()
        return is_worth_a_test and flint_cramer.suits(problem, options) and _is_prime(self.modulus)

    def _stays_in_arrays(self, problem: Problem[int]) -> bool:
        """Modulo a working prime an array is read where it lies, unless it is sparse."""
        A = small_field_calls.native_integers(problem.A)
        if A is None or not small_field_calls.is_working_modulus(self.modulus):
            return False
        if self.modulus == 2 or problem.operation.gives_whole_matrix:
            return True
        sample = A[:: problem.order // _SAMPLED_ROWS + 1]
        return bool(sample.astype(bool).sum() > SHARE_WORTH_ORDERING * sample.size)

    def _in_arrays(self, problem: Problem[int], options: Options) -> Result[int] | None:
        field = small_field_calls.SmallField(self.modulus)
        return small_field_calls.compute(field, problem, options)

    def _in_kernel(self, problem: Problem[int], options: Options) -> Result[int] | None:
        result, det = integer_calls.compute_modulo(self.modulus, problem, options)
        if result is None and det:
            _refuse_zero_divisor()
        return result

    def _over_integers(self, problem: Problem[int], options: Options) -> Result[int]:
        """Compute over the integers and reduce, so that nothing is divided by a zero divisor."""
        lifted = problem.map(lambda x: balanced(x, self.modulus))
        return _driver.cramer(INTEGERS, lifted, options).map(lambda x: x % self.modulus)

    def _profile_wins(self, problem: Problem[int]) -> bool:
        """Compare elimination in Python with the integers, counting products of the former."""
        n = problem.order
        if n <= SMALL_BLOCK:
            return True
        short_prime = n * n * (n / 3 + problem.columns) / 2000 + n * n / 20
        # The integers take a short prime for every 24 bits of the result.
        sizes = (abs(balanced(x, self.modulus)) for x in problem.A.entries())
        dense = short_prime * n * (max(sizes, default=0).bit_length() + 2) / 24
        return work_within_profile(problem) <= dense


class NumbersModulo(_driver.Reduction[Any]):
    """Serves `modulus=`: it reads integers and fractions as residues, and gives integers."""

    name = "numbers with modulus="

    def __init__(self, types: Set[type], modulus: int) -> None:
        self._types, self._residues = types, Residues(modulus)

    def reduce(self, problem: Problem[Any], options: Options) -> Result[Any]:
        residues, types = self._residues, self._types
        if types <= {int, bool} and bool in types:
            A, B = _as_numbers(problem.A), problem.B and _as_numbers(problem.B)
            problem, types = problem.with_matrices(A, B), {int}
        if types <= {int}:
            result = _driver.run(residues, problem, options)
            if not isinstance(result.matrix, Array):
                return result
            memory_guard.require((8 if residues.modulus <= 256 else 40) * result.matrix.held.size)
            return Result(
                Array(result.matrix.held.astype(object)), result.determinant, result.pivots
            )
        if integers.are_integers(types):
            return _driver.run(residues, problem.map(int), options).map(integers.result_type(types))
        return _driver.run(
            residues, problem.read(lambda x: residue_of(x, residues.modulus)), options
        )


# Each of these tests the modulus for primality, which takes longer than a small elimination.
_context = lru_cache(16)(fmpz_mod_ctx)


@lru_cache(16)
def _is_prime(modulus: int) -> bool:
    return bool(fmpz(modulus).is_probable_prime())


@lru_cache(16)
def _is_word_prime(modulus: int) -> bool:
    return bool(fmpz(modulus).is_prime())


def _as_numbers(matrix: Matrix[Any]) -> Matrix[int]:
    """Turn booleans into 0 and 1, in bulk if they are held so."""
    if isinstance(matrix, Array) and matrix.held.dtype.kind == "b":
        return Array(matrix.held.astype("uint8"))
    return matrix if matrix.types() <= {int} else matrix.map(int)


def residue_of(x: object, modulus: int) -> int:
    if overrides_arithmetic(type(x)):
        raise TypeError("it has arithmetic of its own; modulus= needs integers or fractions")
    if not rationals.is_rational(type(x)):
        raise TypeError("modulus= needs integers or fractions")
    fraction = rationals.to_fmpq(x)
    if fraction.q.gcd(modulus) != 1:
        raise ValueError("the denominator has no inverse for this modulus")
    return int(fraction.p) * pow(int(fraction.q), -1, modulus)


def require_prime(modulus: int, operation: Operation) -> None:
    if not _is_prime(modulus):
        raise ValueError(f"the {operation.value} needs a prime modulus, and this is not one")


def modulus_of(residue: nmod | fmpz_mod) -> int:
    return int(residue * 0 - 1) + 1  # An fmpz_mod does not tell its modulus.


def balanced(x: int, modulus: int) -> int:
    """Return the residue of least absolute value."""
    half = modulus // 2
    return (x + half) % modulus - half


def as_matrix_like(A: nmod_mat | fmpz_mod_mat, matrix: Matrix[int]) -> nmod_mat | fmpz_mod_mat:
    kind = nmod_mat if isinstance(A, nmod_mat) else fmpz_mod_mat
    if isinstance(matrix, FlintMatrix) and isinstance(matrix.held, kind):
        return matrix.held
    if isinstance(A, nmod_mat):
        return nmod_mat(as_fmpz_mat(matrix), A.modulus())
    return fmpz_mod_mat(as_fmpz_mat(matrix), values.context_of(A))


def as_entries_of(A: nmod_mat | fmpz_mod_mat, numbers: list[int]) -> list[nmod] | list[fmpz_mod]:
    if isinstance(A, nmod_mat):
        return list(map(nmod, numbers, repeat(A.modulus())))
    return list(map(values.context_of(A), numbers))


def _refuse_zero_divisor() -> NoReturn:
    raise SingularMatrixError("the determinant shares a factor with the modulus")
