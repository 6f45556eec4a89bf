"""A DomainMatrix over ZZ, QQ or GF(p) as one of FLINT's, where its numbers are FLINT's already."""

from collections.abc import Iterator
from itertools import chain, repeat
from operator import index

from flint import fmpq_mat, fmpz, fmpz_mat
from sympy.polys.domains import ZZ
from sympy.polys.domains.domain import Domain
from sympy.polys.matrices import DomainMatrix
from sympy.polys.matrices.dfm import DFM

from paradj._bridge import binding, values
from paradj._matrix import Flint
from paradj._sympy.domains.sides import Side


def has_flint_matrix(domain: Domain) -> bool:
    """Whether SymPy itself holds a dense matrix over this domain in FLINT."""
    if ZZ.dtype is not fmpz:
        return False
    return bool(domain.is_ZZ or domain.is_QQ or DFM._supports_domain(domain))


def suits(A: DomainMatrix, B: DomainMatrix | Side | None) -> bool:
    if not (binding.AVAILABLE and A.shape[0] and has_flint_matrix(A.domain)):
        return False
    if B is None:
        return True
    if A.domain.is_FiniteField:
        return bool(not isinstance(B, Side) and B.domain == A.domain and B.shape[1])
    return bool(B.domain.is_ZZ or B.domain.is_QQ)


def to_flint(matrix: DomainMatrix | Side, domain: Domain) -> Flint:
    """Return the matrix over `domain`, which is its own or else QQ."""
    kind = fmpz_mat if domain.is_ZZ else fmpq_mat
    if isinstance(matrix, Side):
        return kind(*matrix.matrix.shape, list(matrix.matrix.entries()))
    held: Flint
    if domain.is_FiniteField:
        held = matrix.rep.to_dfm().rep
        return held
    if type(matrix.rep) is DFM:
        held = matrix.rep.rep
    elif matrix.domain.is_ZZ and matrix.is_square:
        held = values.matrix_from_rows([list(map(index, row)) for row in _rows(matrix)])
    else:  # This is twice as fast as from rows.
        height, width = matrix.shape
        return kind(height, width, list(chain.from_iterable(_rows(matrix))))
    return fmpq_mat(held) if isinstance(held, fmpz_mat) and not domain.is_ZZ else held


def _rows(matrix: DomainMatrix) -> list[Iterator[fmpz]]:
    """Read with no step in Python for each entry."""
    rep = matrix.rep
    if rep.fmt == "dense":
        return list(map(iter, rep.to_list()))
    columns, zeros = range(rep.cols), repeat(rep.domain.zero)
    return [map(rep.get(i, {}).get, columns, zeros) for i in range(rep.rows)]
