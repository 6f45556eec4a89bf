"""SymPy's explicit matrices and `DomainMatrix`, which give their own class, domain and format."""

from fractions import Fraction
from itertools import compress
from typing import Any, TypeAlias

from flint import fmpq_mat, fmpz_mod_mat, nmod_mat
from sympy import MatrixBase, S
from sympy.matrices.exceptions import NonInvertibleMatrixError, NonSquareMatrixError, ShapeError
from sympy.matrices.repmatrix import RepMatrix
from sympy.polys.domains import EXRAW, QQ, ZZ
from sympy.polys.domains.domain import Domain
from sympy.polys.matrices import DomainMatrix
from sympy.polys.matrices.dfm import DFM
from sympy.polys.matrices.exceptions import (
    DMNonInvertibleMatrixError,
    DMNonSquareMatrixError,
    DMShapeError,
)
from sympy.polys.matrices.sdm import SDM

from paradj._bridge.fraction_calls import take_fractions
from paradj._containers.container import Container, Reading, RightSide
from paradj._domains import integers, rationals, residues
from paradj._driver.structure import MIN_COMPRESSED_ORDER, SHARE_WORTH_COMPRESSING
from paradj._errors import SingularMatrixError
from paradj._matrix import Dense, Flint, FlintMatrix, Matrix, Rows, Sparse, as_fmpq_mat, as_fmpz_mat
from paradj._options import Request
from paradj._problem import NULLSPACE, UNIT_NULLSPACE, Operation, Problem
from paradj._sympy.containers import flint_numbers
from paradj._sympy.domains import elements, sides
from paradj._sympy.domains.coefficients import Element
from paradj._sympy.domains.sides import Side
from paradj._sympy.expressions.generators import to_rational

SymPyMatrix: TypeAlias = MatrixBase | DomainMatrix


class _Posed(Problem[Element]):
    """A problem that remembers the SymPy domain of its result."""

    __slots__ = "gives_elements", "result_domain"

    def __init__(
        self, problem: Problem[Element], result_domain: Domain, gives_elements: bool = True
    ) -> None:
        super().__init__(problem.operation, problem.A, problem.B)
        self.result_domain, self.gives_elements = result_domain, gives_elements


class SymPyMatrices(Container):
    def accepts(self, matrix: object) -> bool:
        return isinstance(matrix, (MatrixBase, DomainMatrix))

    def shape(self, matrix: SymPyMatrix) -> tuple[int, int]:
        return matrix.shape[0], matrix.shape[1]

    def entries(self, matrix: SymPyMatrix) -> Matrix[Any]:
        held = _held(matrix)
        entries: Matrix[Element] = Dense(held.to_list(), held.shape[1])
        if held.domain.is_QQ:
            return entries.map(lambda x: Fraction(int(x.numerator), int(x.denominator)))
        return entries.map(int) if held.domain.is_ZZ else entries

    def read(
        self, operation: Operation, A: SymPyMatrix, right: RightSide | None, request: Request
    ) -> Reading:
        has_domain, held = isinstance(A, DomainMatrix), _held(A)
        if operation is NULLSPACE and not has_domain and request.ring is None:
            operation = UNIT_NULLSPACE
        if not (held.is_square or operation.is_echelon):
            error = DMNonSquareMatrixError if has_domain else NonSquareMatrixError
            raise error(f"expected a square matrix, got shape {A.shape}")
        B = None
        if right:
            right.require_fit(held.shape[0], DMShapeError if has_domain else ShapeError)
            is_sympys = right.container is self
            B = _held(right.source) if is_sympys else sides.right(right.entries(), held.domain)
        is_sparse = not operation.gives_whole_matrix and _is_sparse(held)
        if not request.names_a_ring and not is_sparse and flint_numbers.suits(held, B):
            return _in_flint(operation, held, B)

        left = Side(
            _stored(held) if is_sparse else Dense(held.to_list(), held.shape[1]), held.domain
        )
        other = B if B is None or isinstance(B, Side) else _as_side(B)
        if other and not has_domain:
            left, other = _among_expressions(left, other)
        if held.domain.is_FiniteField and request.modulus not in (None, held.domain.mod):
            raise ValueError(f"the matrix has its own ring, {held.domain}")
        if request.ring is None and (request.modulus is None or held.domain.is_FiniteField):
            problem, reduction, result_domain = elements.pose(operation, left, other)
            return _Posed(problem, result_domain), reduction
        if other:
            left, other, rounded = sides.unify(left, other)
            if rounded is not None:
                raise TypeError("modulus= and ring= do not mix floats with exact entries")
        problem = Problem(operation, left.matrix, other.matrix if other else None)
        return _Posed(problem, left.domain, gives_elements=False), None

    def write(
        self, X: Matrix[Any], A: SymPyMatrix, right: RightSide | None, problem: Problem[Any]
    ) -> SymPyMatrix:
        assert isinstance(problem, _Posed)
        domain, shape = problem.result_domain, problem.shape_of(X)
        if isinstance(problem.A, FlintMatrix):
            matrix = _from_flint(_held(A), _as_flint(X, problem.A.held, domain), domain)
        else:
            rows = (X if problem.gives_elements else X.map(domain.convert)).rows
            matrix = _from_rows(_held(A), rows, shape, domain)
        if isinstance(A, DomainMatrix):
            return matrix
        return A._fromrep(matrix) if isinstance(A, RepMatrix) else A._new(matrix.to_list())

    def write_determinant(self, determinant: Any, A: SymPyMatrix, problem: Problem[Any]) -> Any:
        assert isinstance(problem, _Posed)
        domain = problem.result_domain
        if isinstance(problem.A, FlintMatrix):
            determinant = domain.dtype(determinant)
        elif not problem.gives_elements:
            determinant = domain.convert(determinant)
        if isinstance(A, DomainMatrix):
            return determinant
        # QQ's own conversion would repeat the gcd.
        return to_rational(determinant) if domain.is_QQ else domain.to_sympy(determinant)

    def singular_error(self, error: SingularMatrixError, A: SymPyMatrix) -> Exception:
        has_domain = isinstance(A, DomainMatrix)
        kind: type[Exception] = (
            DMNonInvertibleMatrixError if has_domain else NonInvertibleMatrixError
        )
        return kind(*error.args)


CONTAINER = SymPyMatrices()


def _held(matrix: SymPyMatrix) -> DomainMatrix:
    """A `RepMatrix` holds a DomainMatrix over ZZ, QQ or EXRAW, where numbers can stay."""
    if isinstance(matrix, RepMatrix):
        return matrix._rep
    if isinstance(matrix, DomainMatrix):
        return matrix
    return DomainMatrix(matrix.tolist(), matrix.shape, EXRAW)


def _in_flint(operation: Operation, A: DomainMatrix, B: DomainMatrix | Side | None) -> Reading:
    domain = QQ if B is not None and B.domain.is_QQ else A.domain
    right = None if B is None else FlintMatrix[Element](flint_numbers.to_flint(B, domain))
    problem = Problem(operation, FlintMatrix(flint_numbers.to_flint(A, domain)), right)
    if domain.is_FiniteField:
        return _Posed(problem, domain), residues.Residues(int(domain.mod))
    if domain.is_ZZ:
        return _Posed(problem, QQ if operation.divides else ZZ), integers.INTEGERS
    return _Posed(problem, QQ), rationals.RATIONALS


def _as_side(B: DomainMatrix) -> Side:
    return Side(Dense(B.to_list(), B.shape[1]), B.domain)


def _among_expressions(A: Side, B: Side) -> tuple[Side, Side]:
    """Keep to the domains that a `Matrix` can hold."""
    if sides.characteristic(B.domain):
        raise TypeError(
            f"the right side is over {B.domain}, and a Matrix has no residues; "
            "pass A as a DomainMatrix, or integers with modulus="
        )
    return (A, B) if B.domain.is_ZZ or B.domain.is_QQ else (A.to(EXRAW), B.to(EXRAW))


def _is_sparse(matrix: DomainMatrix) -> bool:
    rep, (height, width) = matrix.rep, matrix.shape
    if height < MIN_COMPRESSED_ORDER or rep.fmt != "sparse":
        return False
    return bool(rep.nnz() <= SHARE_WORTH_COMPRESSING * height * width)


def _stored(matrix: DomainMatrix) -> Matrix[Element]:
    return Sparse.of((matrix.rep.get(i, {}) for i in range(matrix.shape[0])), matrix.shape[1])


def _as_flint(X: Matrix[Element], A: Flint, domain: Domain) -> Flint:
    if isinstance(A, (nmod_mat, fmpz_mod_mat)):
        return residues.as_matrix_like(A, X)
    return as_fmpz_mat(X) if domain.is_ZZ else as_fmpq_mat(X)


def _from_flint(A: DomainMatrix, X: Flint, domain: Domain) -> DomainMatrix:
    shape = X.nrows(), X.ncols()
    if type(A.rep) is DFM:
        return DomainMatrix.from_rep(DFM._new(X, shape, domain))
    return _from_rows(
        A, take_fractions(X) if isinstance(X, fmpq_mat) else X.tolist(), shape, domain
    )


def _from_rows(
    A: DomainMatrix, rows: Rows[Element], shape: tuple[int, int], domain: Domain
) -> DomainMatrix:
    """Return a DomainMatrix in the format of A, and its representation too: == compares that."""
    if A.rep.fmt == "sparse":
        # SDM would check the index of every entry.
        rep = SDM({}, shape, domain)
        rep.update(_nonzero(rows, domain))
        return DomainMatrix.from_rep(rep)
    if domain == A.domain:
        return DomainMatrix.from_rep(A.rep.from_list(rows, shape, domain))
    return DomainMatrix(rows, shape, domain)


def _nonzero(rows: Rows[Element], domain: Domain) -> dict[int, dict[int, Element]]:
    if domain.is_EXRAW:
        sparse = [{j: x for j, x in enumerate(row) if x is not S.Zero} for row in rows]
    else:
        sparse = [dict(compress(enumerate(row), row)) for row in rows]
    return {i: row for i, row in enumerate(sparse) if row}
