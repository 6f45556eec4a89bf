"""The kernel's call for matrices modulo a word prime."""

import flint

import paradj._core as _core
from paradj._bridge import supervise
from paradj._options import Options


def adj_det(matrix: flint.nmod_mat, options: Options) -> tuple[flint.nmod_mat, int] | None:
    """For a square matrix modulo a word prime; None if the modulus is composite."""
    task = _core.ModularTask(matrix, options.threads)
    supervise.run(task, options.progress)
    return task.result()
