"""Problems and results on plain lists, for the tests of the layers below the containers."""

from paradj import _core
from paradj._bridge import integer_calls
from paradj._matrix import Dense, FlintMatrix, Sparse
from paradj._options import Options
from paradj._problem import ADJUGATE, DETERMINANT, INVERSE, NUMERATORS, SOLUTION, Problem


def problem_of(A, B=None, divided=False, pattern=None, sparse=False):
    """None for B stands for the identity, and [] asks for the determinant alone."""
    left = Sparse(A, pattern) if pattern else _matrix(A)
    if sparse:
        left = Sparse.of(left.nonzero_rows(lambda x: not x))
    if B is None:
        return Problem(INVERSE if divided else ADJUGATE, left)
    if isinstance(B, list) and not B:
        return Problem(DETERMINANT, left)
    return Problem(SOLUTION if divided else NUMERATORS, left, _matrix(B))


def _matrix(given):
    return Dense(given) if isinstance(given, list) else FlintMatrix(given)


def values_of(result, problem):
    """Return the matrix as it is held, and the determinant unless the problem divides."""
    if problem.operation is DETERMINANT:
        return [], result.determinant()
    matrix = getattr(result.matrix, "held", None)
    matrix = result.matrix.rows if matrix is None else matrix
    return matrix, None if problem.operation.divides else result.determinant()


def task_of(A, method="auto", threads=None, B=None, divided=False, pattern=None):
    return _core.ProblemTask(problem_of(A, B, divided, pattern), Options(method, threads))


def in_kernel(problem, options):
    """Return the values for a problem of integers, or None if it divides by zero."""
    result = integer_calls.compute(problem, options)
    return result and values_of(result, problem)
