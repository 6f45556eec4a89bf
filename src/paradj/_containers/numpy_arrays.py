"""NumPy arrays of shape (..., n, n). Floats keep their dtype; all else gives object arrays."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from paradj._containers.container import Container, Reading, RightSide, require_shape
from paradj._containers.refusals import require_plain_arithmetic
from paradj._driver.stacks import objects
from paradj._errors import SingularMatrixError
from paradj._matrix import Array, Matrix
from paradj._options import Request
from paradj._problem import Operation, Problem

_OBJECTS = np.dtype(object)


class SingularArrayError(SingularMatrixError, np.linalg.LinAlgError):
    """What an array raises, so that code written for `numpy.linalg` catches it too."""


class NumpyArrays(Container):
    def accepts(self, matrix: object) -> bool:
        return isinstance(matrix, np.ndarray)

    def shape(self, matrix: Any) -> tuple[int, ...]:
        if type(matrix) is not np.ndarray:
            if hasattr(matrix, "mask"):
                raise TypeError("a masked array has no adjugate; fill it first")
            require_plain_arithmetic(type(matrix))
        if (dtype := matrix.dtype).kind not in "biufcO":
            records = "for records, pass its tolist()"
            advice = records if dtype.names else "convert it with astype(int) or astype(float)"
            raise TypeError(f"expected an array of numbers or objects, got dtype {dtype}; {advice}")
        return tuple(matrix.shape)

    def entries(self, matrix: Any) -> Matrix[Any]:
        array = np.asarray(matrix)
        return Array(array[:, np.newaxis] if array.ndim == 1 else array)

    def read(
        self, operation: Operation, A: Any, right: RightSide | None, request: Request
    ) -> Reading:
        require_shape(operation, self.shape(A))
        return read_array(operation, np.asarray(A), right), None

    def write(self, X: Matrix[Any], A: Any, right: RightSide | None, problem: Problem[Any]) -> Any:
        array = write_array(X, right, problem, A.dtype)
        return array.view(np.matrix) if isinstance(A, np.matrix) and array.ndim == 2 else array

    def write_determinant(self, determinant: Any, A: Any, problem: Problem[Any]) -> Any:
        given = problem.A.held.dtype if isinstance(problem.A, Array) else A.dtype
        if problem.stack:
            return _narrowed(np.asarray(determinant), given)[()]
        if given.kind != "O" and type(determinant) in (float, complex):
            return np.array(determinant)[()]
        return determinant

    def transpose(self, matrix: Any) -> Any:
        return matrix.swapaxes(-1, -2)

    def singular_error(self, error: SingularMatrixError, A: Any) -> Exception:
        return SingularArrayError(*error.args)


CONTAINER = NumpyArrays()


def read_array(operation: Operation, array: NDArray[Any], right: RightSide | None) -> Problem[Any]:
    """Return the problem for an array or a stack, against which B must broadcast."""
    A: Matrix[Any] = Array(array)
    if right is None:
        return Problem(operation, A, None, A.stack)
    if len(right.shape) > 2 and not operation.is_cramers:
        raise ValueError(f"expected one right side, got a stack of shape {right.shape}")
    right.require_fit(A.shape[0], stack=True)
    stack, B = A.stack, right.entries()
    if B.stack:
        try:
            stack = np.broadcast_shapes(A.stack, B.stack)
        except ValueError:
            raise ValueError(
                f"the right side of shape {right.shape} does not broadcast against {array.shape}"
            ) from None
    if stack and not isinstance(B, Array):
        B = Array(objects(list(B.entries()), B.shape))
    return Problem(operation, A, B, stack)


def write_array(
    X: Matrix[Any], right: RightSide | None, problem: Problem[Any], given: np.dtype[Any] | None
) -> NDArray[Any]:
    """Floats give an array of their type, unless `given`, the dtype of A, is that of objects.

    With None for it, the dtype is that in which A was read.
    """
    if given is None:
        given = problem.A.held.dtype if isinstance(problem.A, Array) else _OBJECTS
    shape = problem.stack + problem.shape_of(X)
    if isinstance(X, Array) and (given.kind != "O" or X.held.dtype.kind == "O"):
        array = X.held
    else:
        array = objects(list(X.entries()), shape)
    array = _narrowed(array, given)
    if given.kind in "fc" and array.dtype.kind == "O" and 0 in problem.A.shape:
        array = array.astype(given)  # A has no entry to tell the domain that it is of floats.
    return array.reshape(shape[:-1]) if right and right.is_vector else array


def _narrowed(array: NDArray[Any], given: np.dtype[Any]) -> NDArray[Any]:
    """Give objects that are all floats their dtype, which a right side may have widened."""
    if array.dtype.kind != "O" or given.kind == "O":
        return array
    floats = np.inexact, float, complex
    if array.size and not isinstance(array.flat[0], floats):
        return array
    kinds = set(map(type, array.flat)) or {given.type}
    return (
        array.astype(np.result_type(*kinds)) if all(issubclass(k, floats) for k in kinds) else array
    )
