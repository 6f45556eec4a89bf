"""What the pipeline needs to know about a kind of matrix."""

from collections.abc import Callable
from typing import Any, NamedTuple, TypeAlias

from paradj._driver import Domain, Reduction
from paradj._errors import SingularMatrixError
from paradj._matrix import Matrix
from paradj._options import Request
from paradj._problem import Operation, Problem

AnyDomain: TypeAlias = Domain[Any, Any] | Reduction[Any]
# A container that knows its ring names the domain. With None, the entries decide.
Reading: TypeAlias = tuple[Problem[Any], AnyDomain | None]


class Container:
    """Reads the caller's matrices and writes results of their kind. It computes nothing.

    A subclass defines `accepts`, `shape`, `entries` and `write`. The rest have defaults, of which
    `transpose` calls the matrix's own, and `read` takes no stack.
    """

    def accepts(self, matrix: object) -> bool:
        """The answer must depend on the class alone, since it is remembered for the class."""
        raise NotImplementedError

    def shape(self, matrix: Any) -> tuple[int, ...]:
        """Return one axis for a vector, two for a matrix, and more for a stack."""
        raise NotImplementedError

    def entries(self, matrix: Any) -> Matrix[Any]:
        """Return a dense matrix, with a vector as one column.

        It may be the right side of another container. So numbers come as Python's where that loses
        nothing, which leaves the type of the result to the entries of A.
        """
        raise NotImplementedError

    def read(
        self, operation: Operation, A: Any, right: "RightSide | None", request: Request
    ) -> Reading:
        require_shape(operation, shape := self.shape(A))
        if len(shape) > 2:
            raise ValueError(
                f"expected one matrix, got shape {shape}; pass a stack as a NumPy array"
            )
        return pose(operation, self.entries(A), right), None

    def write(
        self, X: Matrix[Any], A: Any, right: "RightSide | None", problem: Problem[Any]
    ) -> Any:
        """Return X in the kind of A and, as far as that kind allows, in the shape of B."""
        raise NotImplementedError

    def empty_nullspace(self, A: Any, rank: int) -> Any:
        """Return the nullspace if this rank leaves it no columns and A tells its type, or None."""
        return None

    def write_determinant(self, determinant: Any, A: Any, problem: Problem[Any]) -> Any:
        return determinant

    def write_coefficients(self, values: list[Any], A: Any, problem: Problem[Any]) -> list[Any]:
        """Return those of the characteristic polynomial, each of the determinant's type."""
        return [self.write_determinant(c, A, problem) for c in values]

    def transpose(self, matrix: Any) -> Any:
        return matrix.transpose()

    def singular_error(self, error: SingularMatrixError, A: Any) -> Exception:
        """Return the exception that the users of this container expect."""
        return error


class RightSide(NamedTuple):
    """The B of `solve` and `times=`, which may be in another container than A."""

    source: Any
    container: Container
    shape: tuple[int, ...]

    @classmethod
    def of(cls, B: Any, container_of: Callable[[Any], Container]) -> "RightSide":
        try:
            container = container_of(B)
            return cls(B, container, container.shape(B))
        except (TypeError, ValueError) as error:
            kind = TypeError if isinstance(error, TypeError) else ValueError
            raise kind(f"the right side: {error}") from None

    @property
    def is_vector(self) -> bool:
        return len(self.shape) == 1

    def require_fit(self, n: int, error: type[Exception] = ValueError, stack: bool = False) -> None:
        if not self.shape or self.shape[0 if self.is_vector else -2] != n:
            raise error(f"the right side has shape {self.shape}; expected ({n},) or ({n}, k)")
        if len(self.shape) > 2 and not stack:
            raise error(f"the right side is a stack of shape {self.shape}; pass A as an array too")

    def entries(self) -> Matrix[Any]:
        return self.container.entries(self.source)


def pose(operation: Operation, A: Matrix[Any], right: RightSide | None) -> Problem[Any]:
    """Return the problem for one matrix, if the right side fits it."""
    if right is None:
        return Problem(operation, A)
    right.require_fit(A.shape[0])
    return Problem(operation, A, right.entries())


def require_shape(operation: Operation, shape: tuple[int, ...]) -> None:
    """Only Cramer's rule takes a stack, and only the echelon form a matrix that is not square."""
    if not operation.is_cramers and len(shape) != 2:
        raise ValueError(f"expected one matrix, with two axes, got shape {shape}")
    if len(shape) < 2 or (shape[-1] != shape[-2] and not operation.is_echelon):
        raise ValueError(f"expected a square matrix, got shape {shape}")
