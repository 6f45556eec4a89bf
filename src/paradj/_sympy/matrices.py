"""SymPy's explicit matrices and `DomainMatrix`, which give their own class, domain and format."""

from fractions import Fraction
from typing import Any

from sympy import Matrix, MatrixBase, S
from sympy.matrices.exceptions import NonInvertibleMatrixError, NonSquareMatrixError, ShapeError
from sympy.matrices.repmatrix import RepMatrix
from sympy.polys.domains import EXRAW
from sympy.polys.matrices import DomainMatrix
from sympy.polys.matrices.exceptions import (
    DMNonInvertibleMatrixError,
    DMNonSquareMatrixError,
    DMShapeError,
)

from paradj import _rings
from paradj._containers.right_side import RightSide, result_shape
from paradj._errors import SingularMatrixError
from paradj._pure.ring import Rows
from paradj._question import Answer, Question, map_entries
from paradj._sympy import domains, expressions


def accepts(matrix: Any) -> bool:
    return isinstance(matrix, (MatrixBase, DomainMatrix))


def transpose(matrix: Any) -> Any:
    return matrix.transpose()


def shape_of(matrix: Any) -> tuple[int, int]:
    return matrix.shape[0], matrix.shape[1]


def rows_of(B: Any) -> Rows:
    """Numbers come as Python's, which leave the type of the result to the entries of A."""
    held = _held(B)
    rows: Rows = held.to_list()
    if held.domain.is_QQ:
        return map_entries(lambda x: Fraction(int(x.numerator), int(x.denominator)), rows)
    return map_entries(int, rows) if held.domain.is_ZZ else rows


def answer(A: Any, right: RightSide | None, divided: bool, request: _rings.Request) -> Answer:
    is_domain_matrix = isinstance(A, DomainMatrix)
    if A.shape[0] != A.shape[1]:
        error = DMNonSquareMatrixError if is_domain_matrix else NonSquareMatrixError
        raise error(f"expected a square matrix, got shape {A.shape}")
    if right:
        right.require_fit(A.shape[0], DMShapeError if is_domain_matrix else ShapeError)
    try:
        result, det = _answer_of_domain_matrix(_held(A), right, divided, request)
    except SingularMatrixError as singular:
        error = DMNonInvertibleMatrixError if is_domain_matrix else NonInvertibleMatrixError
        raise error(*singular.args) from None
    if is_domain_matrix:
        return Answer(result, det)
    matrix = A._fromrep(result) if isinstance(A, RepMatrix) else A._new(result.to_list())
    return Answer(matrix, lambda: result.domain.to_sympy(det()))


def _held(matrix: Any) -> Any:
    """A `RepMatrix` holds a DomainMatrix over ZZ, QQ or EXRAW, where numbers can stay."""
    if isinstance(matrix, DomainMatrix):
        return matrix
    if isinstance(matrix, RepMatrix):
        return matrix._rep
    return DomainMatrix(matrix.tolist(), matrix.shape, EXRAW)


def _answer_of_domain_matrix(
    A: Any, right: RightSide | None, divided: bool, request: _rings.Request
) -> Answer:
    B = right and right.rows(A.shape[0])
    if B:
        A, B = _unify(A, B)
    domain, shape = A.domain, result_shape(A.shape[0], right)
    question = Question(A.to_list(), B, divided)
    options, modulus, ring = request
    if domain.is_FiniteField and modulus not in (None, domain.mod):
        raise ValueError(f"the matrix has its own ring, {domain}")
    if ring is None and (modulus is None or domain.is_FiniteField):
        rows, det = domains.answer_in(domain, question, options)
        domain = domain.get_field() if divided else domain
    else:
        rows, det = _rings.answer(question, request).map(domain.convert)

    is_stored = (lambda x: x is not S.Zero) if domain.is_EXRAW else bool
    sparse = ({j: x for j, x in enumerate(row) if is_stored(x)} for row in rows)
    stored = {i: row for i, row in enumerate(sparse) if row}
    if domain == A.domain:
        # This keeps the representation as well as the format, and == compares that too.
        return Answer(A.from_rep(A.rep.from_dod(stored, shape, domain)), det)
    result = DomainMatrix.from_dod(stored, shape, domain)
    return Answer(result.to_dense() if A.rep.fmt == "dense" else result, det)


def _unify(A: Any, B: Rows) -> tuple[Any, Rows]:
    """Bring both into one domain, which among numbers and expressions is the one `Matrix` uses."""
    entries = Matrix(Question([], B).read(expressions.to_expression).B)
    is_plain = A.domain.is_EXRAW or A.domain.is_ZZ or A.domain.is_QQ
    held = entries._rep if is_plain else entries.to_DM()
    domain = A.domain if A.domain.is_FiniteField else A.domain.unify(held.domain)
    return A.convert_to(domain), held.convert_to(domain).to_list()
