"""The patched characteristic polynomials of `DomainMatrix` and of SymPy's matrix classes."""

from functools import reduce

from sympy import Dummy, MatrixBase, Poly, PurePoly, eye
from sympy.core.symbol import uniquely_named_symbol
from sympy.matrices.utilities import _simplify
from sympy.polys.domains.domain import Domain
from sympy.polys.matrices import DomainMatrix

from paradj import _driver
from paradj._core import StandardState
from paradj._matrix import Dense, Rows
from paradj._options import Form, Options
from paradj._problem import DETERMINANT, SOLUTION, Problem
from paradj._sympy.domains import coefficients, lifts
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
    domain, n = A.domain, A.shape[0]
    if domain.is_ZZ or domain.is_QQ:
        return list(compute("charpoly", A))
    if domain.is_EX or domain.is_EXRAW:
        return _over_expressions(A)
    with StandardState():
        if domain.is_FractionField and coefficients.has_variables(domain):
            return _over_fractions(A.to_list(), domain)
        return _pencil_det([domain.one] * n, A.to_list(), domain)


def _over_expressions(A: DomainMatrix) -> list[Element]:
    x = Dummy()
    pencil = x * eye(A.shape[0]) - A.to_Matrix()
    top, bottom = compute("det", pencil, form="expanded").as_numer_denom()
    found = [c / bottom for c in Poly(top, x).all_coeffs()[1:]]
    normal = A.domain.zero.simplify if A.domain.is_EX else A.domain.from_sympy
    return [A.domain.one, *map(normal, found)]


def _over_fractions(rows: Rows[Element], field: Domain) -> list[Element] | None:
    """Clear each row on its own: one denominator for all would enter n times."""
    ring = field.get_ring()
    scales = [reduce(ring.lcm, {x.denom for x in row}) for row in rows]
    cleared = [
        [x.numer * scale.exquo(x.denom) for x in row]
        for row, scale in zip(rows, scales, strict=True)
    ]
    if (found := _pencil_det(scales, cleared, ring)) is None:
        return None
    # Dividing by the leading coefficient is a system of order 1.
    system = Problem(SOLUTION, Dense([found[:1]]), Dense([found]))
    return _driver.run(Elements(ring), system, Options()).matrix.rows[0]


def _pencil_det(
    diagonal: list[Element], rows: Rows[Element], domain: Domain
) -> list[Element] | None:
    """Return the coefficients of det(x·diag(diagonal) - rows)."""
    if (lift := lifts.with_variable(domain)) is None:
        return None
    pencil = [[[-x] if x else [] for x in row] for row in rows]
    for i, x in enumerate(diagonal):
        pencil[i][i] = [-rows[i][i], x]
    found = cramer_lifted(
        domain, lift, Problem(DETERMINANT, Dense(pencil)), Options()
    ).determinant()
    return [found.get((k,), domain.zero) for k in range(len(rows), -1, -1)]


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
