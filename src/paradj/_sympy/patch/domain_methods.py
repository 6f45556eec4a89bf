"""The methods of `DomainMatrix` that `patch_sympy` serves.

`inv_den` is served through `solve_den`, and `charpoly` through `charpoly_base`, which SymPy calls
for each irreducible block. An error is always left to SymPy to raise.
"""

from functools import wraps

from sympy.polys.matrices import DomainMatrix, rref
from sympy.polys.matrices.dfm import DFM
from sympy.polys.matrices.exceptions import DMError

from paradj._options import Form
from paradj._sympy.containers.flint_numbers import has_flint_matrix
from paradj._sympy.domains.coefficients import Element
from paradj._sympy.patch import PatchedMethod, charpolys, known_sources, pivot_signs
from paradj._sympy.patch.domain_cutoffs import Call, holds_floats, is_served
from paradj._sympy.patch.library_calls import REFUSALS, Operation, compute


def declining(method: PatchedMethod) -> PatchedMethod:
    """Leave to SymPy a subclass, and what paradj refuses or the method has no argument for."""

    @wraps(method)
    def guarded(form: Form | None, A: DomainMatrix, /, *args: object, **kwargs: object) -> object:
        if type(A) is not DomainMatrix:
            return NotImplemented
        try:
            return method(form, A, *args, **kwargs)
        except (*REFUSALS, DMError):
            return NotImplemented

    return guarded


def adjugate(form: Form | None, A: DomainMatrix, /) -> DomainMatrix:
    if not is_served("adjugate", A, form):
        return NotImplemented
    return _computed("adjugate", form, A)


def adj_det(form: Form | None, A: DomainMatrix, /) -> object:
    if not is_served("adjugate", A, form):
        return NotImplemented
    return _computed("adj_det", form, A)


def det(form: Form | None, A: DomainMatrix, /) -> Element:
    if not is_served("det", A, form):
        return NotImplemented
    return _computed("det", form, A)


def inv(form: Form | None, A: DomainMatrix, /) -> DomainMatrix:
    if not is_served("inv", A, form) or not A.domain.is_Field:
        return NotImplemented
    # FLINT gives up on a singular matrix too soon for a look at each entry to be affordable.
    is_worth_a_guess = not has_flint_matrix(A.domain) or (A.domain.is_QQ and A.rep.fmt == "dense")
    if is_worth_a_guess and pivot_signs.seems_singular(A):
        return NotImplemented
    return _computed("inv", form, A)


def charpoly_base(form: Form | None, A: DomainMatrix, /) -> list[Element]:
    return (is_served("charpoly", A, form) and charpolys.charpoly(A)) or NotImplemented


def solve_den(
    form: Form | None, A: DomainMatrix, /, b: DomainMatrix, method: str | None = None
) -> object:
    if type(b) is not DomainMatrix or b.shape[0] != A.shape[0] or not b.shape[1]:
        return NotImplemented
    if method == "charpoly":
        return _solve_by_adjugate(form, A, b)
    if method not in (None, "rref") or not (form or known_sources.is_unchanged("solve_den")):
        return NotImplemented
    if b.domain != A.domain:
        A, b = A.unify(b)
    if not is_served(_call_for(b), A, form) or holds_floats(b):
        return NotImplemented
    return _solve_as_by_elimination(form, A, b)


def _solve_as_by_elimination(form: Form | None, A: DomainMatrix, b: DomainMatrix) -> object:
    # The search for the pivots finds a singular matrix too, where no image is quicker.
    is_rational = A.domain.is_ZZ or A.domain.is_QQ
    if (form or is_rational or type(A.rep) is DFM) and pivot_signs.seems_singular(A):
        return NotImplemented
    if not is_rational or _is_fraction_free(A, b):
        has_known_sign = known_sources.is_unchanged("solve_den") and is_served(
            _call_for(b), A, None
        )
        sign = pivot_signs.denominator_sign(A) if has_known_sign else None
        if sign is None and not form:
            return NotImplemented
        top, bottom = _cramer(form, A, b)
        if not bottom:
            return NotImplemented
        return (-top, -bottom) if sign == -1 else (top, bottom)
    if A.domain.is_QQ:
        return compute("inv", A) if _is_identity(b) else compute("solve", A, b), A.domain.one
    return _in_lowest_terms(*_cramer(form, A, b))


def _solve_by_adjugate(form: Form | None, A: DomainMatrix, b: DomainMatrix) -> object:
    if b.domain != A.domain or not is_served(_call_for(b), A, form) or holds_floats(b):
        return NotImplemented
    top, bottom = _cramer(form, A, b)
    if not bottom:
        return NotImplemented
    return top.to_dense() if b.rep.fmt == "dense" else top, bottom


def _is_fraction_free(A: DomainMatrix, b: DomainMatrix) -> bool:
    """Ask SymPy. Over ZZ and QQ it has other eliminations too, which cancel their result."""
    if not known_sources.is_unchanged("solve_den"):
        return True
    return bool(rref._dm_rref_choose_method(A.hstack(b), "auto", denominator=True)[0] == "FF")


def _call_for(b: DomainMatrix) -> Call:
    return "inv_den" if b.shape[1] >= b.shape[0] else "solve_den"


def _is_identity(b: DomainMatrix) -> bool:
    return bool(b.is_square and b.rep == b.eye(b.shape, b.domain).rep)


def _cramer(form: Form | None, A: DomainMatrix, b: DomainMatrix) -> tuple[DomainMatrix, Element]:
    """Return adj(A)·b and det A."""
    top, bottom = _computed("adj_det", form, A, None if _is_identity(b) else b)
    return top, bottom


def _computed(
    operation: Operation, form: Form | None, A: DomainMatrix, b: DomainMatrix | None = None
) -> DomainMatrix | Element:
    """Only raw expressions can stay nested: every other domain keeps its elements cancelled."""
    return compute(operation, A, b, form=form if form and A.domain.is_EXRAW else "expanded")


def _in_lowest_terms(top: DomainMatrix, bottom: Element) -> object:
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


PATCHED_METHODS: dict[tuple[type, str], PatchedMethod] = {
    (DomainMatrix, method.__name__): declining(method)
    for method in (adjugate, adj_det, det, inv, solve_den, charpoly_base)
}
