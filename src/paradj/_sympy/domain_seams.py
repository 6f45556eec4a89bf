"""The methods of `DomainMatrix` that `patch_sympy` serves.

`inv_den` is served through `solve_den`, and `charpoly` through `charpoly_base`, which SymPy calls
for each irreducible block. An error is always left to SymPy to raise.
"""

from functools import wraps
from typing import Any

import sympy
from sympy.polys.matrices import DomainMatrix, rref
from sympy.polys.matrices.dfm import DFM
from sympy.polys.matrices.exceptions import DMError

from paradj import _api
from paradj._options import Form
from paradj._sympy import charpolys, pivot_signs
from paradj._sympy.domain_cutoffs import Call, is_served
from paradj._sympy.flint_numbers import has_flint_matrix
from paradj._sympy.patch import Seam

# The denominator of `solve_den` is not documented: it follows from these versions' elimination.
_KNOWS_DENOMINATOR = sympy.__version__.startswith(("1.13", "1.14"))


def _declining(seam: Seam) -> Seam:
    """Leave to SymPy a subclass, and what paradj refuses or the seam has no argument for."""

    @wraps(seam)
    def guarded(form: Form | None, A: Any, /, *args: Any, **kwargs: Any) -> Any:
        if type(A) is not DomainMatrix:
            return NotImplemented
        try:
            return seam(form, A, *args, **kwargs)
        except (TypeError, ValueError, DMError):
            return NotImplemented

    return guarded


def adjugate(form: Form | None, A: Any, /) -> Any:
    if not is_served("adjugate", A, form):
        return NotImplemented
    return _api.adjugate(A, form=form or "expanded")


def adj_det(form: Form | None, A: Any, /) -> Any:
    if not is_served("adjugate", A, form):
        return NotImplemented
    return _api.adj_det(A, form=form or "expanded")


def det(form: Form | None, A: Any, /) -> Any:
    if not is_served("det", A, form):
        return NotImplemented
    return _api.det(A, form=form or "expanded")


def inv(form: Form | None, A: Any, /) -> Any:
    if not is_served("inv", A, form) or not A.domain.is_Field:
        return NotImplemented
    # FLINT gives up on a singular matrix too soon for a look at each entry to be affordable.
    is_worth_a_guess = not has_flint_matrix(A.domain) or (A.domain.is_QQ and A.rep.fmt == "dense")
    if is_worth_a_guess and pivot_signs.seems_singular(A):
        return NotImplemented
    return _api.inv(A, form=form or "expanded")


def charpoly_base(form: Form | None, A: Any, /) -> Any:
    return (is_served("charpoly", A, form) and charpolys.charpoly(A)) or NotImplemented


def solve_den(form: Form | None, A: Any, /, b: Any, method: Any = None) -> Any:
    if type(b) is not DomainMatrix or b.shape[0] != A.shape[0] or not b.shape[1]:
        return NotImplemented
    if method == "charpoly":
        return _solve_by_adjugate(form, A, b)
    if method not in (None, "rref") or not (form or _KNOWS_DENOMINATOR):
        return NotImplemented
    if b.domain != A.domain:
        A, b = A.unify(b)
    if not is_served(_call_for(b), A, form):
        return NotImplemented
    return _solve_as_by_elimination(form, A, b)


def _solve_as_by_elimination(form: Form | None, A: Any, b: Any) -> Any:
    # The search for the pivots finds a singular matrix too, where no image is quicker.
    is_rational = A.domain.is_ZZ or A.domain.is_QQ
    if (form or is_rational or type(A.rep) is DFM) and pivot_signs.seems_singular(A):
        return NotImplemented
    if not is_rational or _is_fraction_free(A, b):
        if (sign := 1 if form else pivot_signs.denominator_sign(A)) is None:
            return NotImplemented
        top, bottom = _cramer(form, A, b)
        if not bottom:
            return NotImplemented
        return (-top, -bottom) if sign == -1 else (top, bottom)
    if A.domain.is_QQ:
        return _api.inv(A) if _is_identity(b) else _api.solve(A, b), A.domain.one
    return _in_lowest_terms(*_cramer(form, A, b))


def _solve_by_adjugate(form: Form | None, A: Any, b: Any) -> Any:
    if b.domain != A.domain or not is_served(_call_for(b), A, form):
        return NotImplemented
    top, bottom = _cramer(form, A, b)
    if not bottom:
        return NotImplemented
    return top.to_dense() if b.rep.fmt == "dense" else top, bottom


def _is_fraction_free(A: Any, b: Any) -> bool:
    """Ask SymPy. Over ZZ and QQ it has other eliminations too, which cancel their result."""
    if not _KNOWS_DENOMINATOR:
        return True
    return bool(rref._dm_rref_choose_method(A.hstack(b), "auto", denominator=True)[0] == "FF")


def _call_for(b: Any) -> Call:
    return "inv_den" if b.shape[1] >= b.shape[0] else "solve_den"


def _is_identity(b: Any) -> bool:
    return bool(b.is_square and b.rep == b.eye(b.shape, b.domain).rep)


def _cramer(form: Form | None, A: Any, b: Any) -> tuple[Any, Any]:
    return _api.adj_det(A, times=None if _is_identity(b) else b, form=form or "expanded")


def _in_lowest_terms(top: Any, bottom: Any) -> Any:
    """Over ZZ, with a positive denominator."""
    if not bottom:
        return NotImplemented
    common = abs(bottom)
    for x in top.iter_values():
        if (common := top.domain.gcd(common, x)) == 1:
            break
    divisor = common if bottom > 0 else -common
    if abs(divisor) == 1:
        return top if divisor == 1 else -top, bottom // divisor
    return top.applyfunc(lambda x: x // divisor), bottom // divisor


SEAMS: dict[tuple[type, str], Seam] = {
    (DomainMatrix, seam.__name__): _declining(seam)
    for seam in (adjugate, adj_det, det, inv, solve_den, charpoly_base)
}
