"""The one question that every ring answers: adj(A)·B and det A.

The identity for B gives the adjugate, and no columns give the determinant. The inverse and the
solution of A·X = B are that answer divided by the determinant.
"""

from collections.abc import Callable, Iterator
from itertools import chain
from typing import Any, NamedTuple

from paradj._bridge import memory_guard
from paradj._pure.ring import Rows, SparseRow

Convert = Callable[[Any], Any]


class Question(NamedTuple):
    """A and B are lists of rows, or FLINT's matrices on their way to the kernel."""

    A: Any
    B: Any = None  # None is the identity, and [] asks for the determinant alone.
    divided: bool = False
    # If A is sparse, the rising columns of its rows, which then hold those entries only.
    pattern: list[list[int]] | None = None

    @property
    def is_for_det(self) -> bool:
        return type(self.B) is list and not self.B

    def entries(self) -> Iterator[Any]:
        return chain.from_iterable(chain(self.A, self.B or ()))

    def types(self) -> set[type]:
        return set(map(type, self.entries()))

    def map(self, convert: Convert) -> "Question":
        B = self.B and map_entries(convert, self.B)
        return Question(map_entries(convert, self.A), B, self.divided, self.pattern)

    def read(self, convert: Convert) -> "Question":
        """As `map`, where a TypeError or ValueError refuses an entry and is told its position."""
        A = _read(convert, self.A, self.pattern, "")
        B = self.B and _read(convert, self.B, None, " of the right side,")
        return Question(A, B, self.divided, self.pattern)

    def dense(self, zero: Any) -> "Question":
        if self.pattern is None:
            return self
        memory_guard.require(8 * len(self.A) ** 2)
        A = [[zero] * len(self.A) for _ in self.A]
        for row, columns, values in zip(A, self.pattern, self.A, strict=True):
            for j, x in zip(columns, values, strict=True):
                row[j] = x
        return Question(A, self.B, self.divided)

    def nonzero_rows(self, is_nonzero: Callable[[Any], bool]) -> list[SparseRow]:
        pattern = self.pattern or [list(range(len(self.A)))] * len(self.A)
        lines = zip(pattern, self.A, strict=True)
        return [{j: x for j, x in zip(*line, strict=True) if is_nonzero(x)} for line in lines]

    def in_lists(self) -> "Question":
        """For FLINT's matrices."""
        B = self.B if self.B is None or self.is_for_det else self.B.tolist()
        return Question(self.A.tolist(), B, self.divided)

    def matrix_like(self, kind: Any, rows: Rows) -> Any:
        """For FLINT's matrices: the rows of the answer in one of this kind, even if it is empty."""
        columns = 0 if self.is_for_det else (self.A if self.B is None else self.B).ncols()
        return kind(len(rows), columns, [x for row in rows for x in row])

    def undivided(self) -> "Question":
        return self._replace(divided=False)


class Answer(NamedTuple):
    """The matrix that was asked for, and a function that gives the determinant.

    A determinant nobody asked for is never converted: that can be slow, and it can overflow.
    A divided answer need not know it.
    """

    matrix: Any
    determinant: Callable[[], Any]

    @classmethod
    def of(cls, matrix: Any, determinant: Any) -> "Answer":
        return cls(matrix, lambda: determinant)

    def map(self, convert: Convert) -> "Answer":
        determinant = self.determinant
        return Answer(map_entries(convert, self.matrix), lambda: convert(determinant()))


def map_entries(convert: Convert, rows: Rows) -> Rows:
    return [[convert(x) for x in row] for row in rows]


def _read(convert: Convert, rows: Rows, pattern: list[list[int]] | None, side: str) -> Rows:
    result: Rows = []
    for i, row in enumerate(rows):
        values: list[Any] = []
        try:
            for x in row:
                values.append(convert(x))
        except (TypeError, ValueError) as error:
            kind = TypeError if isinstance(error, TypeError) else ValueError
            j = pattern[i][len(values)] if pattern else len(values)
            raise kind(f"entry {i, j}{side} of type {type(x).__name__}: {error}") from None
        result.append(values)
    return result
