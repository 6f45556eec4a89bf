"""Finite fields, on python-flint's `fq_default`."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import cast

from flint import fq_default, fq_default_ctx

from paradj import _driver
from paradj._bridge import field_calls, small_field_calls
from paradj._bridge.small_field_calls import SmallField
from paradj._domains import small_fields
from paradj._domains.residues import Residues
from paradj._driver.domain import SHARE_WORTH_ORDERING
from paradj._matrix import Array, Dense, Matrix, SparseRow
from paradj._options import Options
from paradj._problem import DETERMINANT, Problem, Result
from paradj._pure import echelon, hessenberg
from paradj._pure.pivots import Pivots
from paradj._runtime import memory_guard

# Above this order GF(2^k) and the working primes are quicker as arrays of labels.
SMALL_FIELD_ORDER = 32
# Above this order any other prime field is quicker as residues.
PRIME_FIELD_ORDER = 48
# Up to this order the kernel has finished before Python could have ordered a sparse matrix.
DENSE_ORDER = 64
# With at most so many rows or columns, the pivots are found at once in Python.
_FEW_LINES = 4
# Up to this degree, a matrix of blocks over the prime field is eliminated faster than in Python.
_MAX_BLOCK_DEGREE = 12
# What a step of elimination in Python costs, beyond its products.
_PYTHON_STEP_CYCLES = 2000


class FiniteField(_driver.Domain[fq_default, fq_default]):
    name, has_fractions, is_field = "finite field", True, True

    def __init__(self, context: fq_default_ctx | fq_default) -> None:
        """An element can stand for its field, since python-flint does not give its context."""
        sample = context.one() if isinstance(context, fq_default_ctx) else context
        self.zero = sample - sample
        self.one = self._divisor = self._inverse = self.zero + 1
        known = field_calls.context_of(sample)
        self._packing = None if known is None else field_calls.field_of(known)

    def holds(self, problem: Problem[fq_default]) -> bool:
        """Tell quickly whether all entries are elements of this field. In doubt, say no."""
        packing = self._packing
        return packing is not None and all(
            packing.holds(x.rows) for x in (problem.A, problem.B) if x
        )

    def is_zero(self, a: fq_default, /) -> bool:
        return a.is_zero()  # The zero of fq_default is true.

    def exact_div(self, a: fq_default, b: fq_default, /) -> fq_default:
        """Many entries in turn share a divisor, which is inverted once."""
        if b is not self._divisor:
            self._divisor, self._inverse = b, b.inverse()
        return a * self._inverse

    def division_by(self, determinant: fq_default) -> Callable[[fq_default], fq_default]:
        return determinant.inverse().__mul__

    def nonzero_rows(self, problem: Problem[fq_default]) -> list[SparseRow[fq_default]] | None:
        if problem.A.pattern or self._packing is None:
            return super().nonzero_rows(problem)
        room = SHARE_WORTH_ORDERING * problem.order**2
        return (
            problem.A.sparse_rows(fq_default.is_zero, room) if problem.order > DENSE_ORDER else None
        )

    def route(
        self, problem: Problem[fq_default], options: Options
    ) -> _driver.Route[fq_default, fq_default] | None:
        packing = self._packing
        if packing is None or options.method != "auto" or not problem.order:
            return None
        if problem.A.pattern and not problem.operation.gives_whole_matrix:
            n, product = problem.order, packing.product_cycles
            dense = n * n * (n / 3 + problem.columns + 40) * product + 100 * n * n
            if echelon.work_within_profile(problem) * (_PYTHON_STEP_CYCLES + 10 * product) < dense:
                return None
        if problem.order > SMALL_FIELD_ORDER and (small := _small_field(packing.context)):
            return partial(self._in_small_field, small)
        is_large_and_prime = packing.degree == 1 and problem.order > PRIME_FIELD_ORDER
        return self._as_residues if is_large_and_prime else self._in_kernel

    def charpoly_route(
        self, problem: Problem[fq_default], options: Options
    ) -> _driver.Route[fq_default, fq_default]:
        if self._packing is not None and self._packing.degree == 1:
            return partial(_charpoly_of_residues, self._packing.context)
        return partial(hessenberg.charpoly, self)

    def echelon_route(
        self, problem: Problem[fq_default], options: Options
    ) -> _driver.Route[fq_default, fq_default] | None:
        packing = self._packing
        if packing is None or problem.A.pattern or 0 in problem.A.shape:
            return None
        return self._in_labels if packing.degree == 1 or _small_field(packing.context) else None

    def _in_labels(self, problem: Problem[fq_default], options: Options) -> Result[fq_default]:
        packing = self._packing
        assert packing is not None

        def labels(matrix: Matrix[fq_default]) -> Matrix[int]:
            if not (packed := packing.from_elements(matrix.rows)):
                return Dense([[] for _ in matrix.rows])
            return Dense(packing.to_labels(packed, matrix.shape[1]))

        posed = problem.with_matrices(labels(problem.A), labels(problem.B) if problem.B else None)
        if packing.degree > 1 and (field := _small_field(packing.context)):
            result = small_fields.echelon_form(field, posed, options)
        else:
            result = _driver.run(Residues(int(packing.context.prime())), posed, options)
        height, width = result.matrix.shape
        if not height * width:
            return result.map(packing.context)
        field_calls.require_room(packing, 0, height * width, field_calls.object_bytes(packing))
        rows = packing.to_elements(packing.from_labels(result.matrix.rows), width)
        return result.with_matrix(Dense(rows))

    def pivot_guesses(self, problem: Problem[fq_default], options: Options) -> Iterator[Pivots]:
        """The leading square is regular as a rule, and the kernel proves that quickly."""
        n = min(problem.A.shape)
        if self._packing is not None and n > _FEW_LINES and not problem.A.pattern:
            square = Problem(DETERMINANT, Dense([row[:n] for row in problem.A.rows[:n]]))
            if not _driver.run(self, square, options).determinant().is_zero():
                yield Pivots(list(range(n)), list(range(n)))
            if _has_small_blocks(self._packing.context):
                yield _pivots_over_prime_field(self._packing, problem.A, options)
        yield from super().pivot_guesses(problem, options)

    def _packed(
        self, problem: Problem[fq_default]
    ) -> tuple[field_calls.Field, bytearray, bytearray]:
        packing, n, columns = self._packing, problem.order, problem.columns
        assert packing is not None
        object_bytes = field_calls.object_bytes(packing)
        field_calls.require_room(packing, n * (n + columns), n * columns, object_bytes)
        A = packing.from_elements(problem.A.dense(self.zero).rows)
        B = packing.from_elements(problem.right_rows)
        assert A is not None and B is not None
        return packing, A, B

    def _in_kernel(
        self, problem: Problem[fq_default], options: Options
    ) -> Result[fq_default] | None:
        (packing, A, B), operation = self._packed(problem), problem.operation
        right = None if operation.gives_whole_matrix else B
        shape = problem.order, problem.columns
        X, det = field_calls.compute(packing, shape, A, right, operation.divides, options)
        if operation.divides and not any(det):
            return None
        rows = packing.to_elements(X, problem.columns) if problem.columns else problem.right_rows
        return Result(Dense(rows), lambda: packing.to_elements(det, 1)[0][0])

    def _in_small_field(
        self, field: SmallField, problem: Problem[fq_default], options: Options
    ) -> Result[fq_default] | None:
        import numpy as np  # It takes long to import.

        (packing, A, B), n, columns = self._packed(problem), problem.order, problem.columns

        def labels(packed: bytearray, width: int) -> Matrix[int]:
            packing.to_words(packed, words := np.empty(n * width, np.uint64))
            return Array(words.reshape(n, width))

        posed = problem.with_matrices(labels(A, n), labels(B, columns) if problem.B else None)
        if (result := small_field_calls.compute(field, posed, options)) is None:
            return None
        X = packing.from_words(cast("Array[int]", result.matrix).held.astype(np.uint64).ravel())
        det = packing.from_labels([[result.determinant()]])
        rows = packing.to_elements(X, columns) if columns else problem.right_rows
        return Result(Dense(rows), lambda: packing.to_elements(det, 1)[0][0])

    def _as_residues(self, problem: Problem[fq_default], options: Options) -> Result[fq_default]:
        (packing, A, B), columns = self._packed(problem), problem.columns
        labels = packing.to_labels(B, columns) or [[] for _ in range(problem.order)]
        right = Dense(labels) if problem.B else None
        residues = problem.with_matrices(Dense(packing.to_labels(A, problem.order)), right)
        result = _driver.run(Residues(int(packing.context.prime())), residues, options)
        packed = packing.from_labels(result.matrix.rows)
        rows = packing.to_elements(packed, columns) if columns else problem.right_rows
        return Result(Dense(rows), lambda: packing.context(result.determinant()))


def _charpoly_of_residues(
    context: fq_default_ctx, problem: Problem[fq_default], options: Options
) -> Result[fq_default]:
    return _driver.run(Residues(int(context.prime())), problem.map(int), options).map(context)


def _has_small_blocks(context: fq_default_ctx) -> bool:
    is_small = context.degree() <= _MAX_BLOCK_DEGREE and context.order() < 2**63
    return is_small and small_field_calls.is_working_modulus(int(context.prime()))


def _pivots_over_prime_field(
    packing: field_calls.Field, A: Matrix[fq_default], options: Options
) -> Pivots:
    """Replace each entry by the block that multiplies by it. Whole blocks are then pivots."""
    import numpy as np

    context, degree, (height, width) = packing.context, packing.degree, A.shape
    p, x, digits = int(context.prime()), context.gen(), range(degree)
    memory_guard.require(24 * height * width * degree**2)
    packed = packing.from_elements(A.rows)
    assert packed is not None
    packing.to_words(packed, labels := np.empty(height * width, np.uint64))
    entries = labels.astype(np.int64).reshape(height, width, 1) // p ** np.arange(degree) % p
    table = [[list(map(int, (x ** (k + m)).to_list())) for m in digits] for k in digits]
    # A sum has at most 12 products of working residues, so it is below 2^52.
    blocks = np.tensordot(entries, np.array(table, np.int64), 1) % p

    def first_columns(axes: tuple[int, ...]) -> list[int]:
        arranged = blocks.transpose(axes)
        image = Array[int](arranged.reshape(len(arranged) * degree, -1))
        pivots = small_field_calls.pivots_of(SmallField(p), image, options)
        return [j // degree for j in pivots.columns[::degree]]

    return Pivots(first_columns((1, 3, 0, 2)), first_columns((0, 3, 1, 2)))


def _small_field(context: fq_default_ctx) -> SmallField | None:
    p, degree = int(context.prime()), context.degree()
    if degree == 1:
        return SmallField(p) if small_field_calls.is_working_modulus(p) else None
    if p != 2 or degree > small_field_calls.MAX_BINARY_DEGREE:
        return None
    return SmallField(2, sum(int(c) << k for k, c in enumerate(context.modulus().coeffs())))
