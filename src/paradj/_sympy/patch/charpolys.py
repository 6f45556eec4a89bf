"""The patched characteristic polynomials of `DomainMatrix` and of SymPy's matrix classes."""

from sympy import Dummy, MatrixBase, Poly, PurePoly, eye
from sympy.core.symbol import uniquely_named_symbol
from sympy.matrices.utilities import _simplify
from sympy.polys.matrices import DomainMatrix

from paradj._core import StandardState
from paradj._matrix import Dense
from paradj._options import Form, Options
from paradj._problem import CHARPOLY, Problem
from paradj._sympy.domains import charpolys
from paradj._sympy.domains.coefficients import Element
from paradj._sympy.domains.elements import Elements, cramer_lifted
from paradj._sympy.expressions.graphs import has_only_symbols
from paradj._sympy.patch import costs
from paradj._sympy.patch.conditions import commutes, is_ordinary
from paradj._sympy.patch.entry_parts import has_floats
from paradj._sympy.patch.library_calls import REFUSALS, compute
from paradj._sympy.patch.own_forms import entries_of


def charpoly(A: DomainMatrix) -> list[Element] | None:
    """Return the coefficients, the highest first, or None if the domain has no route."""
    domain = A.domain
    if domain.is_ZZ or domain.is_QQ:
        return list(compute("charpoly", A))
    if domain.is_EX or domain.is_EXRAW:
        return _over_expressions(A)
    problem = Problem(CHARPOLY, Dense(A.to_list()))
    with StandardState():
        found = charpolys.compute(domain, problem, Options(), Elements, cramer_lifted)
        return found.coefficients() if found else None


def _over_expressions(A: DomainMatrix) -> list[Element]:
    x = Dummy()
    pencil = x * eye(A.shape[0]) - A.to_Matrix()
    top, bottom = compute("det", pencil, form="expanded").as_numer_denom()
    found = [c / bottom for c in Poly(top, x).all_coeffs()[1:]]
    normal = A.domain.zero.simplify if A.domain.is_EX else A.domain.from_sympy
    return [A.domain.one, *map(normal, found)]


def of_matrix(
    form: Form | None, matrix: MatrixBase, x: object = "lambda", simplify: object = _simplify
) -> PurePoly:
    """Serve the entries that SymPy finds no domain for, where it simplifies each coefficient."""
    if form is None or simplify is not _simplify or not is_ordinary(matrix):
        return NotImplemented
    if matrix.rows < costs.MIN_ECHELON_ORDER or not commutes(matrix):
        return NotImplemented
    if has_only_symbols(entries_of(matrix)) or has_floats(matrix):
        return NotImplemented
    held = matrix.to_DM()
    variable = uniquely_named_symbol(x, [matrix], modify=lambda name: f"_{name}")
    if not held.domain.is_EXRAW:  # Finding the domain again would double the time.
        return PurePoly(held.charpoly(), variable, domain=held.domain)
    try:
        return PurePoly(compute("charpoly", matrix, form=form), variable)
    except REFUSALS:
        return NotImplemented
