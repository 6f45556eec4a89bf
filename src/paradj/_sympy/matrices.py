"""SymPy's explicit matrices and `DomainMatrix`, which give their own class, domain and format."""

from fractions import Fraction
from itertools import compress
from typing import Any

from sympy import MatrixBase, S
from sympy.matrices.exceptions import NonInvertibleMatrixError, NonSquareMatrixError, ShapeError
from sympy.matrices.repmatrix import RepMatrix
from sympy.polys.domains import EXRAW
from sympy.polys.matrices import DomainMatrix
from sympy.polys.matrices.dfm import DFM
from sympy.polys.matrices.exceptions import (
    DMNonInvertibleMatrixError,
    DMNonSquareMatrixError,
    DMShapeError,
)
from sympy.polys.matrices.sdm import SDM

from paradj import _rings
from paradj._bridge.fraction_calls import take_fractions
from paradj._containers.right_side import NO_COLUMNS, RightSide, result_shape
from paradj._errors import SingularMatrixError
from paradj._pure.ring import Rows
from paradj._question import Answer, Question, map_entries
from paradj._sympy import domains, flint_numbers, sides
from paradj._sympy.generators import to_rational
from paradj._sympy.sides import Side

# From this order on, a matrix with at most this share of non-zero entries is passed as sparse.
MIN_SPARSE_ORDER = 16
MAX_SPARSE_SHARE = 1 / 4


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
    held = _held(A)
    n, columns = held.shape
    if n != columns:
        error = DMNonSquareMatrixError if is_domain_matrix else NonSquareMatrixError
        raise error(f"expected a square matrix, got shape {A.shape}")
    if (
        right is NO_COLUMNS
        and _is_plain(request)
        and (small := flint_numbers.small_det(held)) is not None
    ):
        return Answer(None, lambda: small if is_domain_matrix else _to_sympy(held.domain, small))
    if right:
        right.require_fit(n, DMShapeError if is_domain_matrix else ShapeError)
    try:
        (entries, det), domain = _answer(held, is_domain_matrix, right, divided, request)
    except SingularMatrixError as singular:
        error = DMNonInvertibleMatrixError if is_domain_matrix else NonInvertibleMatrixError
        raise error(*singular.args) from None

    matrix = None if right is NO_COLUMNS else _like(held, entries, result_shape(n, right), domain)
    if is_domain_matrix:
        return Answer(matrix, det)
    if matrix is not None:
        matrix = A._fromrep(matrix) if isinstance(A, RepMatrix) else A._new(matrix.to_list())
    return Answer(matrix, lambda: _to_sympy(domain, det()))


def _held(matrix: Any) -> Any:
    """A `RepMatrix` holds a DomainMatrix over ZZ, QQ or EXRAW, where numbers can stay."""
    if isinstance(matrix, RepMatrix):
        return matrix._rep
    if isinstance(matrix, DomainMatrix):
        return matrix
    return DomainMatrix(matrix.tolist(), matrix.shape, EXRAW)


def _is_plain(request: _rings.Request) -> bool:
    options, modulus, ring = request
    method, _, progress = options[:3]
    return method == "auto" and progress is None and modulus is None and ring is None


def _to_sympy(domain: Any, x: Any) -> Any:
    return to_rational(x) if domain.is_QQ else domain.to_sympy(x)  # QQ would repeat the gcd.


def _answer(
    A: Any, has_domain: bool, right: RightSide | None, divided: bool, request: _rings.Request
) -> tuple[Answer, Any]:
    """Return lists of rows or one of FLINT's matrices, and the domain of their entries."""
    options, modulus, ring = request
    is_sparse = right is not None and _is_sparse(A.rep)
    B = None if right is None or right is NO_COLUMNS else _right_side(right, A)
    is_plain = ring is None and modulus is None
    if is_plain and not is_sparse and flint_numbers.suits(A, B):
        return flint_numbers.answer(A, [] if right is NO_COLUMNS else B, divided, options)

    rows, pattern = _stored(A.rep) if is_sparse else (A.to_list(), None)
    question = Question(rows, None if right is None else [], divided, pattern)
    left, other = Side(rows, A.domain), None if B is None else _as_side(B)
    if other and not has_domain:
        left, other = _among_expressions(left, other)
    if A.domain.is_FiniteField and modulus not in (None, A.domain.mod):
        raise ValueError(f"the matrix has its own ring, {A.domain}")
    if ring is None and (modulus is None or A.domain.is_FiniteField):
        return domains.answer_of_sides(question, left, other, options)
    if other:
        left, other, rounded = sides.unify(left, other)
        if rounded is not None:
            raise TypeError("modulus= and ring= do not mix floats with exact entries")
        question = question._replace(A=left.rows, B=other.rows)
    return _rings.answer(question, request).map(left.domain.convert), left.domain


def _right_side(right: RightSide, A: Any) -> Any:
    """Return a DomainMatrix or a `Side`."""
    if accepts(right.source):
        return _held(right.source)
    return sides.right(right.rows(A.shape[0]), A.domain)


def _as_side(B: Any) -> Side:
    return B if isinstance(B, Side) else Side(B.to_list(), B.domain)


def _among_expressions(A: Side, B: Side) -> tuple[Side, Side]:
    """Keep to the domains that a `Matrix` can hold."""
    if sides.characteristic(B.domain):
        raise TypeError(
            f"the right side is over {B.domain}, and a Matrix has no residues; "
            "pass A as a DomainMatrix, or integers with modulus="
        )
    return (A, B) if B.domain.is_ZZ or B.domain.is_QQ else (A.to(EXRAW), B.to(EXRAW))


def _is_sparse(rep: Any) -> bool:
    n = rep.shape[0]
    return bool(
        n >= MIN_SPARSE_ORDER and rep.fmt == "sparse" and rep.nnz() <= MAX_SPARSE_SHARE * n * n
    )


def _stored(rep: Any) -> tuple[Rows, list[list[int]]]:
    pattern = [sorted(rep.get(i, ())) for i in range(rep.shape[0])]
    return [[rep[i][j] for j in columns] for i, columns in enumerate(pattern)], pattern


def _like(A: Any, entries: Any, shape: tuple[int, int], domain: Any) -> Any:
    """Return a DomainMatrix in the format of A, and its representation too: == compares that."""
    if type(entries) is not list:
        if type(A.rep) is DFM:
            return DomainMatrix.from_rep(DFM._new(entries, shape, domain))
        entries = take_fractions(entries) if domain.is_QQ else entries.tolist()
    if A.rep.fmt == "sparse":
        # SDM would check the index of every entry.
        rep = SDM({}, shape, domain)
        rep.update(_nonzero(entries, domain))
        return DomainMatrix.from_rep(rep)
    if domain == A.domain:
        return DomainMatrix.from_rep(A.rep.from_list(entries, shape, domain))
    return DomainMatrix(entries, shape, domain)


def _nonzero(rows: Rows, domain: Any) -> dict[int, dict[int, Any]]:
    if domain.is_EXRAW:
        sparse = [{j: x for j, x in enumerate(row) if x is not S.Zero} for row in rows]
    else:
        sparse = [dict(compress(enumerate(row), row)) for row in rows]
    return {i: row for i, row in enumerate(sparse) if row}
