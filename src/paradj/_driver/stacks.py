"""Stacks of shape (..., n, n), with right sides that broadcast against them."""

from collections.abc import Callable
from typing import NoReturn, TypeAlias, TypeVar, cast

import numpy as np
from numpy.typing import NDArray

from paradj._driver.domain import Reduction
from paradj._errors import SingularMatrixError
from paradj._matrix import Array, Matrix
from paradj._numpy_types import AnyArray
from paradj._options import Options
from paradj._problem import Problem, Result
from paradj._runtime.meter import metered

T = TypeVar("T")
Index: TypeAlias = tuple[int, ...]
Compute: TypeAlias = Callable[[Problem[T], Options], Result[T]]


def run(domain: object, problem: Problem[T], options: Options, compute: Compute[T]) -> Result[T]:
    """Return the stack of results, and one determinant for each matrix of A.

    `compute` is the driver in this domain.
    """
    whole = domain.reduce_stack(problem, options) if isinstance(domain, Reduction) else None
    result = whole or _one_by_one(problem, options, compute)
    own = problem.A.stack
    if own == problem.stack:
        return result

    def determinants() -> T:
        if 0 in problem.stack:  # No matrix of A has met a right side.
            found = compute(problem.of_determinant(), options.reporting_to(None)).determinant()
            return found if own else cast("T", objects([found], ()))
        repeated = np.asarray(result.determinant())
        first: list[int | slice[None, int, None]] = [0] * (repeated.ndim - len(own))
        return cast("T", repeated[(*first, *map(slice, own), ...)])

    return Result(result.matrix, determinants)


def held(matrix: Matrix[T]) -> AnyArray:
    assert isinstance(matrix, Array)
    return matrix.held


def broadcast(problem: Problem[T], matrix: Matrix[T]) -> AnyArray:
    """Return a view of A or B with the axes of the whole stack."""
    return np.broadcast_to(held(matrix), problem.stack + matrix.shape)


def result_shape(problem: Problem[T]) -> tuple[int, ...]:
    return (*problem.stack, problem.order, problem.columns)


def compute_at(
    index: Index, problem: Problem[T], options: Options, compute: Compute[T]
) -> Result[T]:
    """Compute on one matrix of the stack, with no progress. An error names its place."""
    A: Matrix[T] = Array(broadcast(problem, problem.A)[index])
    B: Matrix[T] | None = Array(broadcast(problem, problem.B)[index]) if problem.B else None
    try:
        return compute(Problem(problem.operation, A, B), options.reporting_to(None))
    except (TypeError, ValueError) as error:
        if not index or type(error) not in (TypeError, ValueError, SingularMatrixError):
            raise
        raise type(error)(f"matrix {index} of the stack: {error}") from None


def refuse(position: int, problem: Problem[T], options: Options, compute: Compute[T]) -> NoReturn:
    """Raise the error of the matrix at this flat position, which the kernel has refused."""
    index = tuple(map(int, np.unravel_index(position, problem.stack)))
    compute_at(index, problem, options, compute)
    raise AssertionError(f"the kernel refused matrix {index}, which has a result")


def objects(values: list[T], shape: tuple[int, ...]) -> NDArray[np.object_]:
    """Unlike `np.array`, this does not take a polynomial for a sequence of entries."""
    return np.fromiter(values, object, len(values)).reshape(shape)


def _one_by_one(problem: Problem[T], options: Options, compute: Compute[T]) -> Result[T]:
    indices = metered(list(np.ndindex(problem.stack)), options.progress)
    results = [compute_at(index, problem, options, compute) for index in indices]
    entries = [x for result in results for x in result.matrix.entries()] if problem.columns else []
    return Result(
        Array(objects(entries, result_shape(problem))),
        lambda: cast("T", objects([result.determinant() for result in results], problem.stack)),
    )
