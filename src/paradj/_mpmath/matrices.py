"""mpmath's matrices, which give a matrix of their own context. A vector gives one column."""

from typing import Any

from mpmath.ctx_fp import FPContext
from mpmath.matrices.matrices import _matrix

from paradj._containers.container import Container, Reading, RightSide
from paradj._matrix import Dense, Matrix
from paradj._mpmath.contexts import Rounded, WholeFloats
from paradj._options import Request
from paradj._problem import Operation, Problem


class MpmathMatrices(Container):
    def accepts(self, matrix: object) -> bool:
        return isinstance(matrix, _matrix)

    def shape(self, matrix: _matrix) -> tuple[int, int]:
        return matrix.rows, matrix.cols

    def entries(self, matrix: _matrix) -> Matrix[Any]:
        return Dense(matrix.tolist(), matrix.cols)

    def read(
        self, operation: Operation, A: _matrix, right: RightSide | None, request: Request
    ) -> Reading:
        problem, _ = super().read(operation, A, right, request)
        if request.modulus is not None:
            return problem, WholeFloats(A.ctx, request.modulus)
        are_pythons = isinstance(A.ctx, FPContext) and problem.types() <= {int, float, complex}
        is_empty = not problem.order and not operation.is_echelon
        if request.ring is not None or are_pythons or is_empty:
            return problem, None
        return problem, Rounded(A.ctx)

    def write(
        self, X: Matrix[Any], A: _matrix, right: RightSide | None, problem: Problem[Any]
    ) -> _matrix:
        matrix = A.ctx.matrix(*problem.shape_of(X))
        for i, row in enumerate(X.rows):
            for j, x in enumerate(row):
                matrix[i, j] = x
        return matrix

    def write_determinant(self, determinant: Any, A: _matrix, problem: Problem[Any]) -> Any:
        return A.ctx.convert(determinant)


CONTAINER = MpmathMatrices()
