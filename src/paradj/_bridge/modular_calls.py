"""The kernel's call for matrices modulo a word prime."""

from typing import Any

import flint

import paradj._core as _core
from paradj._bridge import supervise
from paradj._options import Options
from paradj._question import Question


def adj_det(matrix: flint.nmod_mat, options: Options) -> tuple[flint.nmod_mat, int] | None:
    """For a square matrix modulo a word prime; None if the modulus is composite."""
    task = _core.ModularTask(matrix, options.threads)
    supervise.run(task, options.progress)
    return task.result()


def answer(question: Question, options: Options) -> tuple[Any, int] | None:
    """adj(A)·B and det A for nmod_mat, never divided; None if the modulus is composite."""
    pair = adj_det(question.A, options)
    if pair is None or question.B is None:
        return pair
    return ([] if question.is_for_det else pair[0] * question.B), pair[1]
