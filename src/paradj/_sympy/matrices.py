"""SymPy's explicit matrices and `DomainMatrix`, which give their own class, domain and format."""

from typing import Any

from sympy import MatrixBase, S
from sympy.matrices.exceptions import NonSquareMatrixError
from sympy.matrices.repmatrix import RepMatrix
from sympy.polys.domains import EXRAW
from sympy.polys.matrices import DomainMatrix
from sympy.polys.matrices.exceptions import DMNonSquareMatrixError

from paradj import _rings
from paradj._containers import Answer
from paradj._rings import overriders
from paradj._rings.result import Result
from paradj._sympy import domains


def accepts(matrix: Any) -> bool:
    return isinstance(matrix, (MatrixBase, DomainMatrix))


def transpose(matrix: Any) -> Any:
    return matrix.transpose()


def adj_det(matrix: Any, request: _rings.Request) -> Answer:
    shape = matrix.shape
    if shape[0] != shape[1]:
        error = DMNonSquareMatrixError if isinstance(matrix, DomainMatrix) else NonSquareMatrixError
        raise error(f"expected a square matrix, got shape {shape}")
    if isinstance(matrix, DomainMatrix):
        return _adj_det_of_domain_matrix(matrix, request)
    if isinstance(matrix, RepMatrix):
        # It holds a sparse DomainMatrix over ZZ, QQ or EXRAW, and numbers can stay in that form.
        rep, det = _adj_det_of_domain_matrix(matrix._rep, request)
        return matrix._fromrep(rep), lambda: rep.domain.to_sympy(det())
    adj, det = _adj_det_in(EXRAW, matrix.tolist(), request)
    return matrix._new(*shape, [x for row in adj for x in row]), det


def _adj_det_of_domain_matrix(matrix: Any, request: _rings.Request) -> Answer:
    domain = matrix.domain
    adj, det = _adj_det_in(domain, matrix.to_list(), request)
    is_stored = (lambda x: x is not S.Zero) if domain.is_EXRAW else bool
    sparse = ({j: x for j, x in enumerate(row) if is_stored(x)} for row in adj)
    # This keeps the representation as well as the format, and == compares that too.
    return matrix.from_dod_like({i: row for i, row in enumerate(sparse) if row}), det


def _adj_det_in(domain: Any, rows: Any, request: _rings.Request) -> Result:
    options, modulus, ring = request
    if domain.is_FiniteField and modulus not in (None, domain.mod):
        raise ValueError(f"the matrix has its own ring, {domain}")
    is_own = domain.is_EXRAW and overriders.accepts({type(x) for row in rows for x in row})
    if ring is None and (modulus is None or domain.is_FiniteField) and not is_own:
        return domains.adj_det_in(domain, rows, options)
    return _rings.adj_det(rows, request).map(domain.convert)
