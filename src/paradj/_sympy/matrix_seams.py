"""The methods of SymPy's matrix classes that `patch_sympy` serves."""

from typing import Any

from sympy import MatrixBase

from paradj import _api
from paradj._options import Form
from paradj._sympy.patch import Seam


def adjugate(form: Form | None, matrix: Any, /, *args: Any, **kwargs: Any) -> Any:
    try:
        return _api.adjugate(matrix, *args, **kwargs)
    except (TypeError, ValueError):
        return NotImplemented  # SymPy gives its own answer, or its own error.


def cofactor_matrix(form: Form | None, matrix: Any, /, *args: Any, **kwargs: Any) -> Any:
    try:
        return _api.cofactor_matrix(matrix, *args, **kwargs)
    except (TypeError, ValueError):
        return NotImplemented  # SymPy gives its own answer, or its own error.


SEAMS: dict[tuple[type, str], Seam] = {
    (MatrixBase, "adjugate"): adjugate,
    (MatrixBase, "cofactor_matrix"): cofactor_matrix,
}
