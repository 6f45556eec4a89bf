"""SymPy's and SymEngine's routes for symbolic matrices, the likeliest winner first."""

from collections.abc import Callable
from math import prod
from typing import Any

from bench.rings import sympy_matrices

Route = Callable[..., Any]


def _is_plainly_zero(x: Any) -> bool:
    """SymPy's own test of a pivot asks the assumptions, which can take longer than all the rest."""
    return bool(x == 0)


def _lu_det(A: Any) -> Any:
    factors, swaps = A.LUdecomposition_Simple(iszerofunc=_is_plainly_zero)
    return (-1) ** len(swaps) * prod(factors.diagonal())


def _lu_solve(A: Any, B: Any) -> Any:
    return A.LUsolve(B, iszerofunc=_is_plainly_zero)


def _lu_inverse(A: Any) -> Any:
    return _lu_solve(A, A.eye(A.rows))


def _laplace_inverse(A: Any) -> Any:
    adjugate = A.adjugate(method="laplace")
    return adjugate / A[0, :].dot(adjugate[:, 0])


def _inv_den(A: Any) -> Any:
    numerator, denominator = A.to_DM().inv_den()
    return numerator.to_Matrix() / numerator.domain.to_sympy(denominator)


_NESTED: dict[str, dict[str, Route]] = {
    "adjugate": {
        "LU": lambda A: _lu_inverse(A) * _lu_det(A),
        "laplace": lambda A: A.adjugate(method="laplace"),
    },
    "det": {
        "LU": _lu_det,
        "laplace": lambda A: A.det(method="laplace"),
        "berkowitz": lambda A: A.det(method="berkowitz"),
    },
    "inv": {"LU": _lu_inverse, "laplace": _laplace_inverse, "DomainMatrix.inv_den": _inv_den},
    "solve": {"LU": _lu_solve, "laplace": lambda A, B: A.cramer_solve(B, det_method="laplace")},
}
SYMPY = {call: routes | sympy_matrices.ROUTES[call] for call, routes in _NESTED.items()}

# These take and return SymEngine's own matrices. The suite adds the way from SymPy and back.
SYMENGINE: dict[str, dict[str, Route]] = {
    "adjugate": {m: lambda A, m=m: A.inv(m) * A.det() for m in ("LU", "FFLU", "GJ")},
    "det": {"det": lambda A: A.det()},
    "inv": {m: lambda A, m=m: A.inv(m) for m in ("LU", "FFLU", "GJ")},
    "solve": {m: lambda A, B, m=m: A.solve(B, m) for m in ("LU", "FFLU", "FFGJ")},
}
