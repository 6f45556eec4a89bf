"""For the commonest containers, a small call is one compiled step, from reading to writing.

The layers in Python would cost several times the work. A step declines whatever is not small and
ordinary, so every special case, and every error but that of a singular matrix, is theirs.
"""

from collections.abc import Callable
from typing import TypeAlias

from flint import fmpz_mat

import paradj._core as _core
from paradj._bridge import binding
from paradj._problem import Operation

# Given an operation, A, B and whether the determinant is wanted, it returns the matrix and that.
Step: TypeAlias = Callable[[Operation, object, object, bool], tuple[object, object] | None]


def step_for(kind: type) -> Step | None:
    """The class must be the very one that the step knows, since a subclass may give other types."""
    if not binding.AVAILABLE or not _core.BUILDS_FRACTIONS:
        return None
    if (kind.__module__, kind.__name__) == ("numpy", "ndarray"):
        return _core.step_for_arrays
    return {list: _core.step_for_lists, fmpz_mat: _core.step_for_fmpz_mat}.get(kind)
