"""The characteristic polynomial of a DomainMatrix, as det(x·I - A) in one more variable."""

from functools import reduce
from typing import Any

from flint import fmpq_poly, fmpz_poly
from sympy import Dummy, Poly, eye

from paradj._api import det
from paradj._core import StandardState
from paradj._options import Options
from paradj._pure.ring import Rows
from paradj._question import Question
from paradj._rings import rationals
from paradj._sympy import coefficients, domains, lifts


def charpoly(A: Any) -> list[Any] | None:
    """Return the coefficients, the highest first, or None if the domain has no route."""
    domain, n = A.domain, A.shape[0]
    if domain.is_ZZ:
        return [domain.dtype(int(c)) for c in _over_numbers(A, fmpz_poly, int)]
    if domain.is_QQ:
        return list(map(coefficients.from_fmpq, _over_numbers(A, fmpq_poly, rationals.to_fmpq)))
    if domain.is_EX or domain.is_EXRAW:
        return _over_expressions(A)
    with StandardState():
        if domain.is_FractionField and coefficients.has_variables(domain):
            return _over_fractions(A.to_list(), domain)
        return _pencil_det([domain.one] * n, A.to_list(), domain)


def _over_numbers(A: Any, polynomial: Any, number: Any) -> Any:
    rows = [[polynomial([-number(x)]) for x in row] for row in A.to_list()]
    for i, row in enumerate(rows):
        row[i][1] = 1
    return det(rows).coeffs()[::-1]


def _over_expressions(A: Any) -> list[Any]:
    x = Dummy()
    top, bottom = det(x * eye(A.shape[0]) - A.to_Matrix(), form="expanded").as_numer_denom()
    found = [c / bottom for c in Poly(top, x).all_coeffs()[1:]]
    normal = A.domain.zero.simplify if A.domain.is_EX else A.domain.from_sympy
    return [A.domain.one, *map(normal, found)]


def _over_fractions(rows: Rows, field: Any) -> list[Any] | None:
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
    quotients = domains.answer_in(ring, Question([found[:1]], [found], divided=True), Options())
    return list(quotients.matrix[0])


def _pencil_det(diagonal: list[Any], rows: Rows, domain: Any) -> list[Any] | None:
    """Return the coefficients of det(x·diag(diagonal) - rows)."""
    if (lift := lifts.with_variable(domain)) is None:
        return None
    pencil = [[[-x] if x else [] for x in row] for row in rows]
    for i, x in enumerate(diagonal):
        pencil[i][i] = [-rows[i][i], x]
    found = domains.answer_lifted(domain, lift, Question(pencil, []), Options()).determinant()
    return [found.get((k,), domain.zero) for k in range(len(rows), -1, -1)]
