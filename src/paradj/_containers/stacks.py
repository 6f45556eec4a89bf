"""Arrays of shape (..., n, n), matrix by matrix, with right sides that broadcast against them."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple, NoReturn

import numpy as np

from paradj._containers.right_side import NO_COLUMNS, RightSide, result_shape
from paradj._errors import SingularMatrixError
from paradj._options import Options
from paradj._pure.meter import metered
from paradj._question import Answer

Compute = Callable[[Any, Any, Options], Answer]


class SingularArrayError(SingularMatrixError, np.linalg.LinAlgError):
    """What an array raises, so that code written for `numpy.linalg` catches it too."""


@contextmanager
def numpy_errors() -> Iterator[None]:
    try:
        yield
    except SingularMatrixError as error:
        raise SingularArrayError(*error.args) from None


class Stack(NamedTuple):
    """A of shape (..., n, n), and B of shape (..., n, k) or as `Question` has it."""

    A: Any
    B: Any
    leading: tuple[int, ...]
    shape: tuple[int, ...]  # of the result

    @classmethod
    def of(cls, A: Any, right: RightSide | None, to_array: Callable[[RightSide], Any]) -> "Stack":
        n = A.shape[-1]
        if right is None or right is NO_COLUMNS:
            return cls(A, right and [], A.shape[:-2], A.shape[:-2] + result_shape(n, right))
        right.require_fit(n, stack=True)
        try:
            leading = np.broadcast_shapes(A.shape[:-2], right.shape[:-2])
        except ValueError:
            raise ValueError(
                f"the right side of shape {right.shape} does not broadcast against {A.shape}"
            ) from None
        B = to_array(right).reshape(*right.shape[:-2], n, right.columns)
        return cls(A, B, leading, leading + right.shape[-2:])

    def answer(
        self,
        compute: Compute,
        options: Options,
        dtype_for: Callable[[list[Any]], Any],
    ) -> Answer:
        """Compute on each matrix, and gather the results and the determinants in arrays."""
        results = self._each(compute, options) if self.leading else [compute(*self[:2], options)]

        def gather(values: list[Any], shape: tuple[int, ...]) -> Any:
            # Unlike `np.array`, this does not take a polynomial for a sequence of entries.
            return np.fromiter(values, dtype_for(values), len(values)).reshape(shape)

        def determinants() -> Any:
            dets = gather([result.determinant() for result in results], self.leading)
            return self.for_each_A(dets)

        # Asked for the determinant alone, a ring may still give an adjugate that cost it nothing.
        matrices = [] if 0 in self.shape else [result.matrix for result in results]
        entries = [x for matrix in matrices for row in matrix for x in row]
        return Answer(gather(entries, self.shape), determinants)

    def for_each_A(self, dets: Any) -> Any:
        """Drop the repeats that broadcasting made."""
        own = self.A.shape[:-2]
        if own == self.leading or not dets.size:
            return dets
        return dets[(0,) * (dets.ndim - len(own)) + (*map(slice, own), ...)]

    def refuse(self, position: int, compute: Compute, options: Options) -> NoReturn:
        """Raise the error of the matrix at this flat position, which the kernel has refused."""
        index = tuple(map(int, np.unravel_index(position, self.leading)))
        self.answer_at(index, compute, options._replace(progress=None))
        raise AssertionError(f"the kernel refused matrix {index}, which has an answer")

    def answer_at(self, index: tuple[int, ...], compute: Compute, options: Options) -> Answer:
        """Compute on one matrix. An error names its place in the stack."""
        A, B = self[:2]
        try:
            return compute(
                _layer(A, index), _layer(B, index) if isinstance(B, np.ndarray) else B, options
            )
        except (TypeError, ValueError) as error:
            if not index or type(error) not in (TypeError, ValueError, SingularMatrixError):
                raise
            raise type(error)(f"matrix {index} of the stack: {error}") from None

    def _each(self, compute: Compute, options: Options) -> list[Answer]:
        silent = options._replace(progress=None)
        indices = metered(list(np.ndindex(self.leading)), options.progress)
        return [self.answer_at(index, compute, silent) for index in indices]


def _layer(array: Any, index: tuple[int, ...]) -> Any:
    """The matrix that broadcasting puts at this index."""
    own = array.shape[:-2]
    return array[
        tuple(i % size for i, size in zip(index[len(index) - len(own) :], own, strict=True))
    ]
