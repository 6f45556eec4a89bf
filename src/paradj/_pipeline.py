"""One call, from the caller's matrices to the result."""

from logging import DEBUG
from typing import Any

from paradj import _driver
from paradj._bridge import binding
from paradj._bridge.small_steps import Step
from paradj._containers.container import RightSide
from paradj._core import StandardState
from paradj._errors import SingularMatrixError
from paradj._options import Request
from paradj._problem import CHARPOLY, DETERMINANT, RANK, Operation, Problem
from paradj._registry import container_of, domain_of, small_steps


@binding.warns_if_not_built
def compute(
    operation: Operation, A: Any, B: Any, request: Request, with_determinant: bool = False
) -> tuple[Any, Any]:
    """Return the matrix that the operation gives, and its determinant, pivots or coefficients."""
    try:
        step = small_steps.get(type(A)) if request.is_plain and operation.is_cramers else None
        if step and (found := step(operation, A, B, with_determinant)):
            if _driver.log.isEnabledFor(DEBUG):
                _report_small_step(step, operation, A, request)
            return found
        container = container_of(A)
        with StandardState():
            right = RightSide.of(B, container_of) if operation.has_right_side else None
            problem, domain = container.read(operation, A, right, request)
            result = _driver.run(domain or domain_of(problem, request), problem, request.options)
            if operation is CHARPOLY:
                return None, container.write_coefficients(result.coefficients(), A, problem)
            has_matrix = operation is not DETERMINANT and operation is not RANK
            X = container.write(result.matrix, A, right, problem) if has_matrix else None
            if operation is DETERMINANT or with_determinant:
                return X, container.write_determinant(result.determinant(), A, problem)
            return X, result.pivots
    except SingularMatrixError as error:
        raise container_of(A).singular_error(error, A) from None


def _report_small_step(step: Step, operation: Operation, A: Any, request: Request) -> None:
    problem, domain = container_of(A).read(DETERMINANT, A, None, request)
    domain = domain or domain_of(problem, request)
    _driver.report(domain, Problem(operation, problem.A), "small", step)
