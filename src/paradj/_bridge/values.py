"""Ways into python-flint's matrices and out of them that are faster than its own."""

from flint import fmpz_mod_ctx, fmpz_mod_mat

import paradj._core as _core
from paradj._bridge import binding

matrix_from_rows = _core.matrix_from_rows


def context_of(matrix: fmpz_mod_mat) -> fmpz_mod_ctx:
    return _core.modular_context(matrix) if binding.AVAILABLE else fmpz_mod_ctx(matrix.modulus())
