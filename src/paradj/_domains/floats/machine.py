"""Floats and complex floats of Python and NumPy, and the choice of a route for them."""

from collections.abc import Set
from typing import Any

from paradj import _driver
from paradj._domains import rationals
from paradj._domains.floats import exact
from paradj._libraries import library_of
from paradj._matrix import Array, Dense
from paradj._options import Options
from paradj._problem import Problem, Result


def are_floats(types: Set[type]) -> bool:
    """Rationals may stand among them, but SymPy's numbers make the matrix SymPy's."""
    return all(
        exact.is_float(kind) or (rationals.is_rational(kind) and library_of(kind) != "sympy")
        for kind in types
    )


class Floats(_driver.Reduction[Any]):
    """Rounds to the widest float type among the entries. Exact entries are not rounded first."""

    name = "floats"

    def __init__(self, types: Set[type]) -> None:
        import numpy as np  # It takes long to import, so only floats bring it in.

        from paradj._domains.floats.arrays import InArrays

        floats = set(filter(exact.is_float, types))
        from_numpy = {kind for kind in floats if issubclass(kind, np.generic)}
        builtin = {complex if issubclass(kind, complex) else float for kind in floats - from_numpy}
        self._dtype, self._gives_numpy = np.result_type(*from_numpy, *builtin), bool(from_numpy)
        self._arrays = InArrays(types, self._dtype)

    def reduce(self, problem: Problem[Any], options: Options) -> Result[Any]:
        result = self._arrays.compute(problem, options) or exact.rounded(
            problem, options, self._dtype
        )
        if self._gives_numpy:
            return result
        X, determinant = result.matrix, result.determinant
        if isinstance(X, Array):
            return Result(
                Dense(X.held.tolist(), X.shape[-1]), lambda: determinant().item(), result.pivots
            )
        return result.map(self._dtype.type.item)

    def reduce_stack(self, problem: Problem[Any], options: Options) -> Result[Any] | None:
        return self._arrays.compute(problem, options)


def domain_for(types: Set[type]) -> Floats | None:
    return Floats(types) if are_floats(types) else None
