"""Blocks of python-flint's matrices, copied and multiplied with no object for any entry."""

from collections.abc import Sequence
from itertools import count
from operator import ge
from typing import TypeVar

from flint import fmpq_mat, fmpz, fmpz_mat, fmpz_mod_mat, nmod_mat

import paradj._core as _core
from paradj._matrix import Flint
from paradj._options import Options
from paradj._runtime import memory_guard, supervise

F = TypeVar("F", bound=Flint)

copy = _core.copy_block
leading_columns = _core.leading_columns
divide_by_contents = _core.divide_by_contents


def zeros_like(A: F, height: int, width: int) -> F:
    memory_guard.require((16 if isinstance(A, fmpq_mat) else 8) * height * width)
    zeros: Flint
    if isinstance(A, nmod_mat):
        zeros = nmod_mat(height, width, A.modulus())
    elif isinstance(A, fmpz_mod_mat):
        zeros = fmpz_mod_mat(height, width, _core.modular_context(A))
    else:
        zeros = (fmpq_mat if isinstance(A, fmpq_mat) else fmpz_mat)(height, width)
    return zeros  # type: ignore[return-value]


def block(A: F, rows: Sequence[int], columns: Sequence[int]) -> F:
    X = zeros_like(A, len(rows), len(columns))
    copy(X, range(len(rows)), range(len(columns)), A, rows, columns)
    return X


def side_by_side(A: F, B: F) -> F:
    rows, width, end = range(A.nrows()), A.ncols(), A.ncols() + B.ncols()
    X = zeros_like(A, len(rows), end)
    copy(X, rows, range(width), A, rows, range(width))
    copy(X, rows, range(width, end), B, rows, range(end - width))
    return X


def is_upper_triangular(A: Flint) -> bool:
    return all(map(ge, leading_columns(A), count()))


def negated(A: F) -> F:
    """A is used up."""
    if isinstance(A, fmpz_mat):
        _core.negate(A)
        return A
    return -A  # type: ignore[return-value]


def residual(R: fmpz_mat, Y: fmpz_mat, d: fmpz, D: fmpz_mat, options: Options) -> fmpz_mat:
    """Return R·Y - d·D, where D has rows and columns."""
    if not R.ncols():
        return D * -d
    task = _core.UpdateTask(-d, D, R, Y, options.threads)
    supervise.run(task, options.progress)
    return task.result()
