"""From what the caller passes to square lists of rows, and back to the caller's kind.

A module named in `_CONTAINERS` has `accepts(A)`, `transpose(adjugate)` and `adj_det(A, request)`,
which returns the adjugate and, as a ring's `Result` does, a function that gives the determinant.
"""

import sys
from collections.abc import Callable
from functools import cache
from importlib import import_module
from typing import Any

Answer = tuple[Any, Callable[[], Any]]

# A module is imported only once its library is in use.
_CONTAINERS = (
    ("builtins", "sequences"),
    ("flint", "flint_matrices"),
    ("sympy", "sympy_matrices"),
    ("numpy", "numpy_arrays"),
    ("scipy.sparse", "scipy_sparse"),
)


def container_of(matrix: Any) -> Any:
    """Return the module that serves this kind of matrix."""
    for library, name in _CONTAINERS:
        if sys.modules.get(library) and _load(name).accepts(matrix):
            return _load(name)
    raise TypeError(
        "expected a sequence of rows, a NumPy array, a SciPy sparse matrix, or an explicit, exact "
        f"matrix of SymPy or python-flint; got {type(matrix).__name__}"
    )


def require_square(shape: tuple[int, ...]) -> None:
    if len(shape) < 2 or shape[-1] != shape[-2]:
        raise ValueError(f"expected a square matrix, got shape {shape}")


@cache
def _load(name: str) -> Any:
    return import_module(f"{__name__}.{name}")
