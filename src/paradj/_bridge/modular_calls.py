"""The kernel's call for matrices modulo a word prime."""

from typing import Any

import paradj._core as _core
from paradj._bridge import supervise
from paradj._options import Options
from paradj._question import Question


def answer(question: Question, options: Options) -> tuple[Any, int] | None:
    """adj(A)·B and det A for nmod_mat, never divided; None if the modulus is composite."""
    task = _core.ModularTask(question.A, question.B, options.threads)
    supervise.run(task, options.progress)
    return task.result()


def sparse_rows(matrix: Any, room: int) -> list[dict[int, int]] | None:
    """The non-zero entries of an nmod_mat, or None if there are more than `room`."""
    return _core.sparse_residues(matrix, room)
