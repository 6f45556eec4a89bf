"""python-flint's exact matrices, which give their own type."""

from typing import Any

from flint import fmpq, fmpq_mat, fmpz, fmpz_mat, fmpz_mod_ctx, fmpz_mod_mat, nmod, nmod_mat

from paradj import _rings
from paradj._bridge import binding, integer_calls
from paradj._containers import Answer, require_plain_arithmetic, require_square
from paradj._rings import modular, rationals
from paradj._rings.result import map_entries
from paradj._routes import long_primes


def accepts(matrix: Any) -> bool:
    return isinstance(matrix, (fmpz_mat, fmpq_mat, nmod_mat, fmpz_mod_mat))


def transpose(matrix: Any) -> Any:
    return matrix.transpose()


def adj_det(matrix: Any, request: _rings.Request) -> Answer:
    require_plain_arithmetic(matrix)
    require_square((matrix.nrows(), matrix.ncols()))
    options, modulus, ring = request
    if isinstance(matrix, (nmod_mat, fmpz_mod_mat)):
        if ring is not None or modulus not in (None, matrix.modulus()):
            raise ValueError(f"the matrix has its own ring, the integers modulo {matrix.modulus()}")
        return _adj_det_modular(matrix, request)

    as_it_is = modulus is None and ring is None
    if isinstance(matrix, fmpq_mat):
        rows = matrix.tolist()
        adj, det = (
            rationals.adj_det_of_fmpq(rows, options) if as_it_is else _rings.adj_det(rows, request)
        )
        return fmpq_mat(adj), lambda: fmpq(det())
    if as_it_is and binding.serves(options):
        pair = integer_calls.adj_det(matrix, options)
        assert pair is not None
        return pair[0], lambda: pair[1]
    adj, det = _rings.adj_det(matrix.tolist(), request)
    return fmpz_mat(adj), lambda: fmpz(det())


def _adj_det_modular(matrix: Any, request: _rings.Request) -> Answer:
    modulus = int(matrix.modulus())
    if isinstance(matrix, nmod_mat):
        adjugate, determinant = modular.adj_det_of_nmod_mat(matrix, request.options)
        return adjugate, lambda: nmod(determinant, modulus)
    context = fmpz_mod_ctx(modulus)
    if long_primes.suits(matrix.nrows(), modulus, request.options):
        result, residue = long_primes.adj_det(matrix, request.options)
        return result, lambda: context(residue)
    adj, det = modular.adj_det(map_entries(int, matrix.tolist()), modulus, request.options)
    return fmpz_mod_mat(fmpz_mat(adj), context), lambda: context(det())
