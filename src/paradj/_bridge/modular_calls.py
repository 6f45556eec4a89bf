"""The kernel's calls for matrices modulo m."""

from typing import Any

from flint import fmpz_mod_ctx, fmpz_mod_mat

import paradj._core as _core
from paradj._bridge import binding, supervise
from paradj._options import Options
from paradj._question import Question


def answer(question: Question, modulus: int, options: Options) -> tuple[Any, int]:
    """For nmod_mat, fmpz_mod_mat or lists of ints, in the same kind, with an int.

    The matrix is None if it is to be divided by a determinant that is no unit.
    """
    task = _core.ModularTask(question.A, question.B, modulus, question.divided, options.threads)
    if options.progress is None and task.cycles < supervise.TRIVIAL_CYCLES:
        task.run()
    else:
        supervise.run(task, options.progress)
    return task.result()


def context_of(matrix: fmpz_mod_mat) -> Any:
    return _core.modular_context(matrix) if binding.AVAILABLE else fmpz_mod_ctx(matrix.modulus())


def sparse_rows(matrix: Any, room: int) -> list[dict[int, int]] | None:
    """The non-zero entries of an nmod_mat or fmpz_mod_mat; None if there are more than `room`."""
    return _core.sparse_residues(matrix, room)
