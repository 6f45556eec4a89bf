"""SymEngine's matrices, which give their own class. A vector gives one column."""

from typing import Any

from symengine import Basic, Rational
from symengine.lib.symengine_wrapper import ComplexDouble, DenseMatrixBase, RealDouble

from paradj._containers.container import Container, Reading, RightSide, pose, require_shape
from paradj._domains import rationals
from paradj._matrix import Dense, Matrix
from paradj._options import Request
from paradj._problem import OF_RIGHT_SIDE, Operation, Problem
from paradj._symengine.entries import to_entry


class SymEngineMatrices(Container):
    def accepts(self, matrix: object) -> bool:
        return isinstance(matrix, DenseMatrixBase)

    def shape(self, matrix: DenseMatrixBase) -> tuple[int, int]:
        return matrix.nrows(), matrix.ncols()

    def entries(self, matrix: DenseMatrixBase) -> Matrix[Any]:
        held = Dense(matrix.tolist(), matrix.ncols())
        are_numbers = all(
            isinstance(x, (Rational, RealDouble, ComplexDouble)) for x in held.entries()
        )
        return held.map(_to_python) if are_numbers else held

    def read(
        self, operation: Operation, A: DenseMatrixBase, right: RightSide | None, request: Request
    ) -> Reading:
        require_shape(operation, self.shape(A))
        problem = pose(operation, Dense(A.tolist(), A.ncols()), right)
        B = problem.B and problem.B.read(to_entry, OF_RIGHT_SIDE)
        return problem.with_matrices(problem.A, B), None

    def write(
        self, X: Matrix[Any], A: DenseMatrixBase, right: RightSide | None, problem: Problem[Any]
    ) -> DenseMatrixBase:
        return type(A)(*problem.shape_of(X), list(map(to_entry, X.entries())))

    def write_determinant(
        self, determinant: Any, A: DenseMatrixBase, problem: Problem[Any]
    ) -> Basic:
        return to_entry(determinant)


CONTAINER = SymEngineMatrices()


def _to_python(x: Basic) -> object:
    if isinstance(x, Rational):
        return rationals.to_python(x)
    return float(x) if isinstance(x, RealDouble) else complex(x)
