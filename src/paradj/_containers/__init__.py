"""From what the caller passes to square lists of rows, and back to the caller's kind.

A module named in `_CONTAINERS` has:

- `accepts(A)`, and `transpose(adjugate)`;
- `answer(A, right, divided, request)`, which puts the question to a ring and returns its `Answer`
  in the kind of A. `right` is a `RightSide`, or None for the identity;
- `shape_of(B)` and `rows_of(B)`, through which it serves as the right side of any other, and
  `to_numpy(B)` if it has stacks that are not NumPy's.
"""

import sys
from collections.abc import Sequence
from functools import cache
from importlib import import_module
from typing import Any

from paradj._containers.refusals import advice
from paradj._rings.subclasses import arithmetic_owner, library_base, library_of

# A module is imported only once its library is in use.
_CONTAINERS = (
    ("builtins", "_containers.sequences"),
    ("flint", "_containers.flint_matrices"),
    ("sympy", "_sympy.matrices"),
    ("galois", "_containers.galois_arrays"),
    ("numpy", "_containers.numpy_arrays"),
    ("scipy.sparse", "_containers.scipy_sparse"),
    ("builtins", "_containers.sparse_rows"),
    ("pandas", "_containers.pandas_frames"),
    ("symengine", "_containers.symengine_matrices"),
    ("sympy", "_sympy.arrays"),
    ("mpmath", "_containers.mpmath_matrices"),
)
_TO_PLAIN = {"numpy": "numpy.asarray(A)", "scipy": "A.toarray()", "flint": "A.tolist()"}


def container_of(matrix: Any) -> Any:
    """Return the module that serves this kind of matrix."""
    for library, name in _CONTAINERS:
        if sys.modules.get(library) and _load(name).accepts(matrix):
            return _load(name)
    raise TypeError(f"expected a matrix, got {type(matrix).__name__}; {advice(type(matrix))}")


def require_square(shape: tuple[int, ...]) -> None:
    if len(shape) < 2 or shape[-1] != shape[-2]:
        raise ValueError(f"expected a square matrix, got shape {shape}")


def require_plain_arithmetic(matrix: Any) -> None:
    """Refuse a matrix, or a row of a sequence, whose class overrides its entries' arithmetic."""
    parts = matrix if isinstance(matrix, Sequence) else [matrix]
    for kind in filter(arithmetic_owner, map(type, parts)):
        base = library_base(kind)
        if conversion := _TO_PLAIN.get(library_of(base)):
            raise TypeError(
                f"{kind.__name__} overrides the arithmetic of {base.__name__}; pass {conversion} "
                "to compute with the bare numbers, or lists of entries that have the arithmetic"
            )


@cache
def _load(name: str) -> Any:
    return import_module(f"paradj.{name}")
