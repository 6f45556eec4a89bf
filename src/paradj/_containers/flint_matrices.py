"""python-flint's exact matrices, which give their own type. A vector gives one column."""

from fractions import Fraction
from typing import Any

from flint import fmpq, fmpq_mat, fmpz, fmpz_mat, fmpz_mod, fmpz_mod_mat, nmod, nmod_mat

from paradj._bridge import binding, block_calls
from paradj._containers.container import Container, Reading, RightSide, pose, require_shape
from paradj._containers.refusals import require_plain_arithmetic
from paradj._domains import fraction_types, integers, rationals, residues
from paradj._matrix import Dense, Flint, FlintMatrix, Matrix, as_fmpq_mat, as_fmpz_mat
from paradj._options import Request
from paradj._problem import OF_RIGHT_SIDE, Operation, Problem

_RESIDUES = (nmod_mat, fmpz_mod_mat)


class FlintMatrices(Container):
    def accepts(self, matrix: object) -> bool:
        return isinstance(matrix, (fmpz_mat, fmpq_mat, *_RESIDUES))

    def shape(self, matrix: Flint) -> tuple[int, int]:
        require_plain_arithmetic(type(matrix))
        return matrix.nrows(), matrix.ncols()

    def entries(self, matrix: Flint) -> Matrix[Any]:
        if isinstance(matrix, fmpq_mat):
            return fraction_types.in_type(FlintMatrix(matrix), Fraction)
        return FlintMatrix(matrix) if isinstance(matrix, fmpz_mat) else _objects(matrix)

    def read(
        self, operation: Operation, A: Flint, right: RightSide | None, request: Request
    ) -> Reading:
        require_shape(operation, self.shape(A))
        if right:
            right.require_fit(A.nrows())
        if isinstance(A, _RESIDUES):
            modulus = int(A.modulus())
            if request.ring is not None or request.modulus not in (None, modulus):
                raise ValueError(f"the matrix has its own ring, the integers modulo {modulus}")
            B = right and _residues(A, right)
            return Problem(operation, FlintMatrix(A), B), residues.Residues(modulus)
        if request.names_a_ring:
            return pose(
                operation, _objects(A) if request.modulus is None else FlintMatrix(A), right
            ), None
        numbers = None if right is None else _numbers(A, right)
        # An empty quotient has no entry to show that it is of fractions.
        is_empty = not A.nrows() or (numbers is not None and not numbers.ncols())
        needs_fractions = isinstance(numbers, fmpq_mat) or (is_empty and operation.divides)
        if isinstance(A, fmpz_mat) and not needs_fractions:
            B = None if numbers is None else FlintMatrix(numbers)
            return Problem(operation, FlintMatrix(A), B), integers.INTEGERS
        B = None if numbers is None else FlintMatrix(fmpq_mat(numbers))
        left = A if isinstance(A, fmpq_mat) else fmpq_mat(A)
        return Problem(operation, FlintMatrix(left), B), rationals.RATIONALS

    def write(
        self, X: Matrix[Any], A: Flint, right: RightSide | None, problem: Problem[Any]
    ) -> Flint:
        if isinstance(A, _RESIDUES):
            return residues.as_matrix_like(A, X)
        read = problem.A.held if isinstance(problem.A, FlintMatrix) else A
        if isinstance(read, fmpq_mat) or fmpq in X.types():
            return as_fmpq_mat(X)
        return as_fmpz_mat(X)

    def empty_nullspace(self, A: Flint, rank: int) -> Flint | None:
        is_served = binding.AVAILABLE and rank == A.ncols()
        return block_calls.zeros_like(A, rank, 0) if is_served else None

    def write_determinant(self, determinant: Any, A: Flint, problem: Problem[Any]) -> Any:
        return self.write_coefficients([determinant], A, problem)[0]

    def write_coefficients(self, values: list[Any], A: Flint, problem: Problem[Any]) -> list[Any]:
        if isinstance(A, _RESIDUES):
            return residues.as_entries_of(A, values)
        if isinstance(A, fmpq_mat):
            return list(map(fmpq, values))
        return [x.p if isinstance(x, fmpq) else fmpz(x) for x in values]


CONTAINER = FlintMatrices()


def _objects(matrix: Flint) -> Matrix[Any]:
    rows: list[list[Any]] = matrix.tolist()
    return Dense(rows, matrix.ncols())


def _numbers(A: Flint, right: RightSide) -> fmpz_mat | fmpq_mat:
    """Return the right side as an fmpz_mat if it is of integers."""
    if isinstance(right.source, (fmpz_mat, fmpq_mat)):
        return right.source

    def read(x: Any) -> fmpq:
        if not rationals.is_rational(type(x)):
            raise TypeError(f"an {type(A).__name__} cannot hold the result; pass A.tolist()")
        return rationals.to_fmpq(x)

    B = right.entries()
    if integers.are_integers(B.types()):
        return as_fmpz_mat(B.map(int))
    return as_fmpq_mat(B.read(read, OF_RIGHT_SIDE))


def _residues(A: nmod_mat | fmpz_mod_mat, right: RightSide) -> Matrix[int]:
    """Return the right side in the kind of A."""
    B, modulus = right.source, int(A.modulus())
    kind = nmod_mat if isinstance(A, nmod_mat) else fmpz_mod_mat
    if isinstance(B, kind) and B.modulus() == modulus:
        return FlintMatrix(B)

    def read(x: Any) -> int:
        if not isinstance(x, (nmod, fmpz_mod)):
            return residues.residue_of(x, modulus)
        if residues.modulus_of(x) != modulus:
            raise TypeError(f"not in one ring with the residues modulo {modulus}")
        return int(x)

    return FlintMatrix(residues.as_matrix_like(A, right.entries().read(read, OF_RIGHT_SIDE)))
