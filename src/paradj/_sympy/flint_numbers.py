"""A DomainMatrix over ZZ, QQ or GF(p) as one of FLINT's, where its numbers are FLINT's already."""

from collections.abc import Iterator
from itertools import chain, repeat
from operator import index
from typing import Any

from flint import fmpq, fmpq_mat, fmpz, fmpz_mat
from sympy.polys.domains import QQ, ZZ
from sympy.polys.matrices.dfm import DFM

from paradj._bridge import binding
from paradj._core import matrix_from_rows
from paradj._options import Options
from paradj._question import Answer, Question
from paradj._rings import integers, modular, rationals
from paradj._sympy.sides import Side

# Up to this order and these bits, FLINT has a determinant before the kernel has set up its tasks.
MAX_SMALL_ORDER = 14
MAX_SMALL_BITS = 64


def has_flint_matrix(domain: Any) -> bool:
    """Whether SymPy itself holds a dense matrix over this domain in FLINT."""
    if ZZ.dtype is not fmpz:
        return False
    return bool(domain.is_ZZ or domain.is_QQ or DFM._supports_domain(domain))


def suits(A: Any, B: Any) -> bool:
    """B is a DomainMatrix, a `Side` or None."""
    if not (binding.AVAILABLE and A.shape[0] and has_flint_matrix(A.domain)):
        return False
    if B is None:
        return True
    if A.domain.is_FiniteField:
        return bool(not isinstance(B, Side) and B.domain == A.domain and B.shape[1])
    return bool(B.domain.is_ZZ or B.domain.is_QQ)


def small_det(A: Any) -> Any:
    """Return None unless A is a small matrix of short rational numbers."""
    n = A.shape[0]
    if n > MAX_SMALL_ORDER or A.domain.is_FiniteField or not suits(A, None):
        return None
    if n == 2:
        (a, b), (c, d) = A.rep.to_list()
        return a * d - b * c
    if A.domain.is_ZZ:
        rows = _ints(A.rep)
        bits = max(map(int.bit_length, chain.from_iterable(rows)))
        return matrix_from_rows(rows).det() if bits <= MAX_SMALL_BITS else None
    entries = list(chain.from_iterable(_rows(A.rep)))
    bits = max(map(fmpq.height_bits, entries))
    return fmpq_mat(n, n, entries).det() if bits <= MAX_SMALL_BITS else None


def answer(A: Any, B: Any, divided: bool, options: Options) -> tuple[Answer, Any]:
    """Return one of FLINT's matrices, and its domain. B may be None or [], as in a `Question`."""
    has_columns = B is not None and type(B) is not list
    if A.domain.is_FiniteField:
        question = Question(A.rep.to_dfm().rep, B.rep.to_dfm().rep if has_columns else B, divided)
        matrix, det = modular.answer_of_matrices(question, options)
        return Answer(matrix, lambda: A.domain.dtype(det())), A.domain
    is_integral = A.domain.is_ZZ and (not has_columns or B.domain.is_ZZ)
    kind = fmpz_mat if is_integral else fmpq_mat
    question = Question(_to_flint(A, kind), _to_flint(B, kind) if has_columns else B, divided)
    if is_integral:
        return integers.answer_of_fmpz_mat(question, options), QQ if divided else ZZ
    return rationals.answer_of_fmpq_mat(question, options), QQ


def _to_flint(matrix: Any, kind: Any) -> Any:
    if isinstance(matrix, Side):
        return kind(matrix.rows)
    if type(matrix.rep) is DFM:
        held = matrix.rep.rep
    elif matrix.domain.is_ZZ and matrix.is_square:
        held = matrix_from_rows(_ints(matrix.rep))
    else:  # Twice as fast as from rows.
        return kind(*matrix.shape, list(chain.from_iterable(_rows(matrix.rep))))
    return held if type(held) is kind else kind(held)


def _ints(rep: Any) -> list[list[int]]:
    return [list(map(index, row)) for row in _rows(rep)]


def _rows(rep: Any) -> list[Iterator[Any]]:
    """Read with no step in Python for each entry."""
    if rep.fmt == "dense":
        return list(map(iter, rep.to_list()))
    columns, zeros = range(rep.cols), repeat(rep.domain.zero)
    return [map(rep.get(i, {}).get, columns, zeros) for i in range(rep.rows)]
