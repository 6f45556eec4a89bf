"""The methods of `DomainMatrix` that `patch_sympy` serves."""

from typing import Any

from sympy.polys.matrices import DomainMatrix

from paradj import _api
from paradj._options import Form
from paradj._sympy.patch import Seam


def adjugate(form: Form | None, matrix: Any, /, *args: Any, **kwargs: Any) -> Any:
    try:
        return _api.adjugate(matrix, *args, **kwargs)
    except (TypeError, ValueError):
        return NotImplemented  # SymPy gives its own answer, or its own error.


def adj_det(form: Form | None, matrix: Any, /, *args: Any, **kwargs: Any) -> Any:
    try:
        return _api.adj_det(matrix, *args, **kwargs)
    except (TypeError, ValueError):
        return NotImplemented  # SymPy gives its own answer, or its own error.


SEAMS: dict[tuple[type, str], Seam] = {
    (DomainMatrix, "adjugate"): adjugate,
    (DomainMatrix, "adj_det"): adj_det,
}
