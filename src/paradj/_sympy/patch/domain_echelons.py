"""The echelon forms of a `DomainMatrix`, which are also the way to `sympy.solve` and `linsolve`.

Programs import those two by name, so the patch stands in front of the eliminations that they call.
SymPy's own code makes a nullspace or a set of solutions from the reduced form, which is unique.
"""

from collections import defaultdict

from sympy.polys.matrices import DomainMatrix, linsolve, rref
from sympy.polys.matrices.sdm import SDM

from paradj._driver.echelon import free_columns
from paradj._options import Form
from paradj._sympy.domains.coefficients import Element
from paradj._sympy.patch import PatchedMethod, known_sources, pivot_signs
from paradj._sympy.patch.domain_cutoffs import is_echelon_served
from paradj._sympy.patch.domain_methods import declining
from paradj._sympy.patch.library_calls import compute


class _ReducedRows(dict[int, dict[int, Element]]):
    """The rows of a form that paradj has found: each pivot is 1, and each entry is cancelled."""


@declining
def reduced(form: Form | None, A: DomainMatrix, /, *, method: str = "auto") -> object:
    if method != "auto" or not is_echelon_served(A, form):
        return NotImplemented
    return compute("rref", A, form="expanded")


@declining
def rank(form: Form | None, A: DomainMatrix, /) -> object:
    """SymPy's way through `rref` is as quick unless there are more columns than rows."""
    is_served = A.shape[0] < A.shape[1] and is_echelon_served(A, form)
    return compute("rank", A) if is_served else NotImplemented


@declining
def fraction_free(form: Form | None, A: DomainMatrix, /) -> object:
    """SymPy sorts the rows by their first column, and keeps the first independent ones.

    Its denominator is their minor in the pivot columns, with the sign of `pivot_signs`.
    """
    if not is_echelon_served(A, form, divides=False):
        return NotImplemented
    if A.rep.fmt != "sparse" or not known_sources.is_unchanged("rref_den"):
        return NotImplemented
    rows, pivots = _first_minor(A)
    P, free = A.extract(rows, pivots), free_columns(pivots, A.shape[1])
    if (sign := pivot_signs.denominator_sign(P)) is None:
        return NotImplemented
    if free:
        rest, det = compute("adj_det", P, A.extract(rows, free), form="expanded")
    else:
        rest, det = A.zeros((len(rows), 0), A.domain), compute("det", P, form="expanded")
    if sign == -1:
        rest, det = -rest, -det
    stored = rest.to_sdm()
    lines = {
        i: {pivot: det} | {free[k]: x for k, x in stored.get(i, {}).items()}
        for i, pivot in enumerate(pivots)
    }
    return DomainMatrix(lines, A.shape, A.domain), det, tuple(pivots)


def _first_minor(A: DomainMatrix) -> tuple[list[int], list[int]]:
    """Return the rows in SymPy's order, and the columns. A full rank needs no reduced form."""
    order = sorted(A.rep, key=lambda i: (min(A.rep[i]), i))
    columns = sorted(set().union(*A.rep.values()))
    size = min(len(order), len(columns))
    if not pivot_signs.seems_singular(leading := A.extract(order[:size], columns[:size])) and (
        compute("rank", leading) == size
    ):
        return order[:size], columns[:size]
    pivots = list(compute("rref", A, form="expanded")[1])
    if len(pivots) < len(order):
        independent = compute("rref", A.extract(order, pivots).transpose(), form="expanded")[1]
        order = [order[k] for k in independent]
    return order, pivots


def reduced_equations(form: Form | None, system: SDM) -> object:
    """Return the rows, the pivots, and for each other column the rows that have an entry there."""
    if type(system) is not SDM:
        return NotImplemented
    if (found := reduced(form, DomainMatrix.from_rep(system))) is NotImplemented:
        return NotImplemented
    rows, pivots = _ReducedRows(found[0].to_sdm()), list(found[1])
    columns = defaultdict(set)
    for i, row in rows.items():
        for j in row.keys() - {pivots[i]}:
            columns[j].add(i)
    return rows, pivots, dict(columns)


def particular_solution(form: Form | None, rows: object, width: int, pivots: list[int]) -> object:
    """SymPy would divide by each pivot, and so look for a gcd again, which can take minutes."""
    if not isinstance(rows, _ReducedRows):
        return NotImplemented
    return {j: rows[i][width - 1] for i, j in enumerate(pivots) if width - 1 in rows[i]}


PATCHED_METHODS: dict[tuple[object, str], PatchedMethod] = {
    (DomainMatrix, "rref"): reduced,
    (DomainMatrix, "rank"): rank,
    # `rref_den` chooses between these two, and scales what they give.
    (rref, "_dm_rref_GJ"): reduced,
    (rref, "_dm_rref_den_FF"): fraction_free,
    (linsolve, "sdm_irref"): reduced_equations,
    (linsolve, "sdm_particular_from_rref"): particular_solution,
}
