"""What a domain is asked, and what it gives back."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from enum import Enum
from itertools import chain
from typing import Generic, NoReturn, TypeVar

from paradj._matrix import Dense, Matrix, Rows

T = TypeVar("T")
U = TypeVar("U")

OF_RIGHT_SIDE = " of the right side,"


class Operation(Enum):
    # Cramer's rule. The first three also give det A, and serve any commutative ring.
    DETERMINANT = "determinant"
    ADJUGATE = "adjugate"
    NUMERATORS = "numerators"  # adj(A)·B
    INVERSE = "inverse"
    SOLUTION = "solution"

    # One row with the coefficients of det(x·I - A), the leading 1 first, in any such ring.
    CHARPOLY = "characteristic polynomial"

    # The echelon form, of a matrix of any shape over a domain. These also give its pivots.
    RANK = "rank"  # There is no matrix, and only the number of the pivots counts.
    RREF = "reduced echelon form"
    NULLSPACE = "nullspace"  # Its columns stay in the ring.
    UNIT_NULLSPACE = "nullspace in fractions"  # Each column's free unknown is 1.
    PARTICULAR = "particular solution"  # The free unknowns are 0. Later pivots may be left out.

    def __init__(self, name: str) -> None:
        name = self._name_
        self.is_echelon = name in ("RANK", "RREF", "NULLSPACE", "UNIT_NULLSPACE", "PARTICULAR")
        self.is_cramers = not self.is_echelon and name != "CHARPOLY"
        self.divides = name in ("INVERSE", "SOLUTION", "RREF", "UNIT_NULLSPACE", "PARTICULAR")
        self.has_right_side = name in ("NUMERATORS", "SOLUTION", "PARTICULAR")
        # The result is then as large as a dense A, whatever the zeros of A.
        self.gives_whole_matrix = name in ("ADJUGATE", "INVERSE")


DETERMINANT, ADJUGATE, NUMERATORS, INVERSE, SOLUTION, CHARPOLY = list(Operation)[:6]
RANK, RREF, NULLSPACE, UNIT_NULLSPACE, PARTICULAR = list(Operation)[6:]


class Problem(Generic[T]):
    """An operation on a matrix A, with a dense B if the operation has a right side.

    A is square unless the operation is one of the echelon form; `order` counts its rows.
    If A or B is a stack, both are of the kind `Array`, and they broadcast to the axes `stack`.
    """

    __slots__ = "A", "B", "columns", "operation", "order", "stack"

    def __init__(
        self,
        operation: Operation,
        A: Matrix[T],
        B: Matrix[T] | None = None,
        stack: tuple[int, ...] = (),
    ) -> None:
        self.operation, self.A, self.B, self.stack = operation, A, B, stack
        self.order = n = A.shape[0]
        # Those of B, or of the identity that stands for it.
        self.columns = B.shape[1] if B else n if operation.gives_whole_matrix else 0

    @property
    def right_rows(self) -> Rows[T]:
        """The rows of B, which are empty if the operation has no right side."""
        return self.B.rows if self.B else [[] for _ in range(self.order)]

    def shape_of(self, X: Matrix[U]) -> tuple[int, int]:
        """Return the shape of the result X, which Cramer's rule knows beforehand."""
        return (self.order, self.columns) if self.operation.is_cramers else X.shape

    def entries(self) -> Iterator[T]:
        return chain(self.A.entries(), self.B.entries()) if self.B else self.A.entries()

    def types(self) -> frozenset[type]:
        return self.A.types() | self.B.types() if self.B else self.A.types()

    def with_matrices(self, A: Matrix[U], B: Matrix[U] | None) -> Problem[U]:
        return Problem(self.operation, A, B, self.stack)

    def map(self, convert: Callable[[T], U]) -> Problem[U]:
        return self.with_matrices(self.A.map(convert), self.B.map(convert) if self.B else None)

    def read(self, convert: Callable[[T], U]) -> Problem[U]:
        """As `map`, but a TypeError or ValueError is raised again with the entry's position."""
        A = self.A.read(convert)
        return self.with_matrices(A, self.B.read(convert, OF_RIGHT_SIDE) if self.B else None)

    def dense(self, zero: T) -> Problem[T]:
        return self if self.A.pattern is None else self.with_matrices(self.A.dense(zero), self.B)

    def undivided(self) -> Problem[T]:
        """Return the problem of the numerators and the determinant, if this one divides them."""
        if not (self.operation.divides and self.operation.is_cramers):
            return self
        return Problem(NUMERATORS if self.B else ADJUGATE, self.A, self.B, self.stack)

    def of_determinant(self) -> Problem[T]:
        return Problem(DETERMINANT, self.A, None, self.A.stack)


class Result(Generic[T]):
    """A dense matrix, and a function that gives det A if Cramer's rule was asked not to divide.

    `pivots` are the first independent columns of A, for an operation of the echelon form.
    A determinant nobody asked for is never converted: that can be slow, and it can overflow.
    For a stack, the matrix is an `Array`, and the function gives a NumPy array of that stack.
    """

    __slots__ = "determinant", "matrix", "pivots"

    def __init__(
        self, matrix: Matrix[T], determinant: Callable[[], T], pivots: Sequence[int] = ()
    ) -> None:
        self.matrix, self.determinant, self.pivots = matrix, determinant, pivots

    @staticmethod
    def of(matrix: Matrix[U], determinant: U) -> Result[U]:
        return Result(matrix, lambda: determinant)

    @staticmethod
    def of_determinant(determinant: U) -> Result[U]:
        """For DETERMINANT, whose matrix is empty and is never read."""
        return Result(Dense([]), lambda: determinant)

    @staticmethod
    def of_quotient(matrix: Matrix[U]) -> Result[U]:
        return Result(matrix, _unknown)

    @staticmethod
    def of_echelon(matrix: Matrix[U], pivots: Sequence[int]) -> Result[U]:
        return Result(matrix, _unknown, pivots)

    @staticmethod
    def of_coefficients(coefficients: Iterable[U]) -> Result[U]:
        """For CHARPOLY."""
        return Result(Dense([list(coefficients)]), _unknown)

    def coefficients(self) -> list[T]:
        return list(self.matrix.entries())

    def with_matrix(self, matrix: Matrix[U]) -> Result[U]:
        """For a result that has no determinant."""
        return Result(matrix, _unknown, self.pivots)

    def map(self, convert: Callable[[T], U]) -> Result[U]:
        determinant = self.determinant
        return Result(self.matrix.map(convert), lambda: convert(determinant()), self.pivots)


def _unknown() -> NoReturn:
    raise AssertionError("this operation does not give the determinant")
