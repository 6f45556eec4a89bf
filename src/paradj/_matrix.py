"""A matrix on its way through a call: dense or in compressed rows, as objects or in bulk.

Every kind gives its entries as objects in `rows`, so any domain can compute on any of them. One
that can use the bulk as it lies looks for a `FlintMatrix` or an `Array`, and takes its `held`.
No matrix is changed once it is made, since it may share its storage with the caller's.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import nullcontext
from functools import cached_property
from itertools import chain, pairwise
from typing import TYPE_CHECKING, Generic, NamedTuple, TypeAlias, TypeVar, cast

from flint import fmpq, fmpq_mat, fmpz_mat, fmpz_mod_mat, nmod_mat

import paradj._core as _core
from paradj._runtime import collector, memory_guard

if TYPE_CHECKING:  # NumPy takes longer to import than all the rest.
    from paradj._numpy_types import AnyArray

T = TypeVar("T")
U = TypeVar("U")

Rows: TypeAlias = list[list[T]]
SparseRow: TypeAlias = dict[int, T]  # From a column to its entry.
Flint: TypeAlias = fmpz_mat | fmpq_mat | nmod_mat | fmpz_mod_mat

# So many new lists set off the garbage collector.
_MANY_ROWS = 700


class Matrix(Generic[T]):
    """What all kinds of matrix share."""

    shape: tuple[int, int]
    rows: Rows[T]
    # For compressed rows, the rising columns of each row. The row then holds those entries only.
    pattern: list[list[int]] | None = None
    # For a stack of matrices, its leading axes. A stack has no `rows`.
    stack: tuple[int, ...] = ()

    def entries(self) -> Iterator[T]:
        """Yield the entries that are stored."""
        return chain.from_iterable(self.rows)

    def types(self) -> frozenset[type]:
        return _core.entry_types(self.rows)

    def with_rows(self, rows: Rows[U]) -> Matrix[U]:
        """Return a matrix of the same shape and pattern."""
        if self.pattern is None:
            return Dense(rows, self.shape[1])
        return Sparse(rows, self.pattern, self.shape[1])

    def map(self, convert: Callable[[T], U]) -> Matrix[U]:
        """Convert each stored entry. The function must take zero to zero."""
        return self.with_rows([list(map(convert, row)) for row in self.rows])

    def read(self, convert: Callable[[T], U], side: str = "") -> Matrix[U]:
        """As `map`, but a TypeError or ValueError is raised again with the entry's position."""
        rows: Rows[U] = []
        for i, row in enumerate(self.rows):
            values: list[U] = []
            try:
                for x in row:
                    values.append(convert(x))
            except (TypeError, ValueError) as error:
                kind = TypeError if isinstance(error, TypeError) else ValueError
                j = self.pattern[i][len(values)] if self.pattern else len(values)
                raise kind(f"entry {i, j}{side} of type {type(x).__name__}: {error}") from None
            rows.append(values)
        return self.with_rows(rows)

    def dense(self, zero: T) -> Matrix[T]:
        if self.pattern is None:
            return self
        height, width = self.shape
        memory_guard.require(8 * height * width)
        rows = [[zero] * width for _ in range(height)]
        for row, columns, values in zip(rows, self.pattern, self.rows, strict=True):
            for j, x in zip(columns, values, strict=True):
                row[j] = x
        return Dense(rows, width)

    def transposed(self) -> Matrix[T]:
        height, width = self.shape
        if self.pattern is None:
            columns = zip(*self.rows, strict=True) if height else [()] * width
            return Dense(list(map(list, columns)), height)
        rows: Rows[T] = [[] for _ in range(width)]
        pattern: list[list[int]] = [[] for _ in range(width)]
        for i, (places, values) in enumerate(zip(self.pattern, self.rows, strict=True)):
            for j, x in zip(places, values, strict=True):
                rows[j].append(x)
                pattern[j].append(i)
        return Sparse(rows, pattern, height)

    def nonzero_rows(self, is_zero: Callable[[T], object]) -> Iterator[SparseRow[T]]:
        pattern: Sequence[Iterable[int]] = self.pattern or [range(self.shape[1])] * self.shape[0]
        for columns, values in zip(pattern, self.rows, strict=True):
            yield {j: x for j, x in zip(columns, values, strict=True) if not is_zero(x)}

    def sparse_rows(
        self, is_zero: Callable[[T], object] | None, room: float
    ) -> list[SparseRow[T]] | None:
        """Return the entries that are not zero, or None as soon as there are more than `room`.

        With None for `is_zero`, an entry is zero if it is false.
        """
        rows = _core.nonzero_entries(self.rows, is_zero, room)
        if rows is None or self.pattern is None:
            return rows
        lines = zip(self.pattern, rows, strict=True)
        return [{columns[k]: x for k, x in row.items()} for columns, row in lines]


class Dense(Matrix[T]):
    """Lists of objects. The width must be given if there may be no rows to show it."""

    def __init__(self, rows: Rows[T], width: int = 0) -> None:
        self.rows, self.shape = rows, (len(rows), len(rows[0]) if rows else width)

    @staticmethod
    def of_flat(entries: list[U], height: int, width: int) -> Dense[U]:
        return Dense([entries[i * width : (i + 1) * width] for i in range(height)], width)


class Sparse(Matrix[T]):
    """Compressed rows of objects, square unless a width is given. A stored entry may be zero."""

    pattern: list[list[int]]

    def __init__(self, rows: Rows[T], pattern: list[list[int]], width: int | None = None) -> None:
        self.rows, self.pattern = rows, pattern
        self.shape = len(rows), len(rows) if width is None else width

    @staticmethod
    def of(rows: Iterable[SparseRow[U]], width: int | None = None) -> Sparse[U]:
        lines = [(row, sorted(row)) for row in rows]
        values = [[row[j] for j in columns] for row, columns in lines]
        return Sparse(values, [columns for _, columns in lines], width)


class CompressedArrays(NamedTuple):
    """Row i holds values[k] in columns[k], for starts[i] ≤ k < starts[i + 1]. Its columns rise."""

    starts: AnyArray
    columns: AnyArray
    values: AnyArray


class SparseArray(Sparse[T]):
    """A matrix whose compressed rows are NumPy arrays."""

    def __init__(self, arrays: CompressedArrays, width: int | None = None) -> None:
        height = len(arrays.starts) - 1
        self.arrays, self.shape = arrays, (height, height if width is None else width)
        self._values: Matrix[T] = Array(arrays.values.reshape(1, -1))

    @cached_property
    def rows(self) -> Rows[T]:  # type: ignore[override]
        return self._in_rows(self._values.rows[0])

    @cached_property
    def pattern(self) -> list[list[int]]:  # type: ignore[override]
        return self._in_rows(self.arrays.columns.tolist())

    def types(self) -> frozenset[type]:
        return self._values.types()

    def _in_rows(self, items: list[U]) -> Rows[U]:
        with collector.paused():
            return [items[a:b] for a, b in pairwise(self.arrays.starts.tolist())]


class FlintMatrix(Matrix[T]):
    """One of python-flint's matrices. Its entries are `fmpq` for an fmpq_mat, and else `int`."""

    def __init__(self, held: Flint) -> None:
        self.held, self.shape = held, (held.nrows(), held.ncols())

    @cached_property
    def rows(self) -> Rows[T]:  # type: ignore[override]
        if isinstance(self.held, fmpq_mat):
            return cast("Rows[T]", self.held.tolist())
        if _core.is_bound():
            with collector.paused() if self.shape[0] > _MANY_ROWS else nullcontext():
                return cast("Rows[T]", _core.rows_of(self.held))
        return cast("Rows[T]", [list(map(int, row)) for row in self.held.tolist()])

    def types(self) -> frozenset[type]:
        return frozenset([fmpq if isinstance(self.held, fmpq_mat) else int])


class Array(Matrix[T]):
    """A NumPy array of shape (..., rows, columns). Floats keep NumPy's types as entries."""

    def __init__(self, held: AnyArray) -> None:
        self.held, self.shape, self.stack = held, held.shape[-2:], held.shape[:-2]

    @cached_property
    def rows(self) -> Rows[T]:  # type: ignore[override]
        # `tolist` would turn every float type into Python's.
        is_float = self.held.dtype.kind in "fc"
        return cast("Rows[T]", list(map(list, self.held)) if is_float else self.held.tolist())

    def entries(self) -> Iterator[T]:
        return iter(self.held.flat) if self.stack else super().entries()

    def types(self) -> frozenset[type]:
        dtype = self.held.dtype
        if dtype.kind == "O" or 0 in self.shape:
            return frozenset(map(type, self.held.flat))
        return frozenset([dtype.type if dtype.kind in "fc" else bool if dtype.kind == "b" else int])


def as_fmpz_mat(matrix: Matrix[int]) -> fmpz_mat:
    if isinstance(matrix, FlintMatrix) and isinstance(matrix.held, fmpz_mat):
        return matrix.held
    if matrix.pattern is None and 0 not in matrix.shape and _core.is_bound():
        is_array = isinstance(matrix, Array) and matrix.held.dtype.kind in "iu"
        source = cast("Array[int]", matrix).held if is_array else matrix.rows
        if (held := _core.integers_from(source)) is not None:
            return held
    return fmpz_mat(*matrix.shape, list(matrix.dense(0).entries()))


def as_fmpq_mat(matrix: Matrix[fmpq] | Matrix[int]) -> fmpq_mat:
    if isinstance(matrix, FlintMatrix) and isinstance(matrix.held, (fmpz_mat, fmpq_mat)):
        return matrix.held if isinstance(matrix.held, fmpq_mat) else fmpq_mat(matrix.held)
    return fmpq_mat(*matrix.shape, list(cast("Matrix[int]", matrix).dense(0).entries()))
