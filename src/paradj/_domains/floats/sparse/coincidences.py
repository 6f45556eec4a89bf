"""Reasons why a component of a solution is exactly known, as a zero or a tie must be."""

from fractions import Fraction
from functools import cached_property
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import breadth_first_order

from paradj._bridge import ordering
from paradj._bridge.sparse_float_calls import Csr, Doubles, Extended, Mask
from paradj._errors import SingularMatrixError


class Dependence:
    """Which equations each unknown depends on, by the pattern of A alone."""

    def __init__(self, A: Csr) -> None:
        """Raise SingularMatrixError if the zeros alone make the determinant zero."""
        self._A, self._row_of_unknown = A, np.arange(A.shape[0])
        if not A.diagonal().all():
            columns = A.indices.tolist()
            pattern = [columns[a:b] for a, b in pairwise(A.indptr.tolist())]
            if not (form := ordering.block_triangular_form(pattern)):
                raise SingularMatrixError
            self._row_of_unknown[form.columns] = form.rows

    @cached_property
    def _users(self) -> Csr:
        return self._A[self._row_of_unknown].T.tocsr()

    def untouched_by(self, r: Extended) -> Mask:
        """Mark the components of A⁻¹·r that are zero because they depend on zeros of r alone."""
        n, sources = len(r), np.flatnonzero(r["mantissa"][self._row_of_unknown])
        if len(sources) in (0, n):
            return np.full(n, not len(sources))
        # One more node leads to all the sources.
        targets = np.concatenate([self._users.indices, sources])
        starts = np.append(self._users.indptr, len(targets))
        graph = csr_matrix((np.ones(len(targets)), targets, starts), (n + 1, n + 1))
        untouched = np.ones(n + 1, bool)
        untouched[breadth_first_order(graph, n, return_predecessors=False)] = False
        return untouched[:n]


def has_symmetry(A: Csr, b: Doubles, classes: NDArray[np.intp], signs: Doubles) -> bool:
    """Prove that x = signs·z[classes] for some z, where A is regular and A·x = b.

    The equations for z have full rank, so they can be solved if no more of them differ than z has
    components. Where a sign is 0, so is x.
    """
    unknowns = len(np.unique(classes[signs != 0]))
    places, values = classes[A.indices].tolist(), (A.data * signs[A.indices]).tolist()
    equations = set()
    for (first, end), right in zip(pairwise(A.indptr.tolist()), b.tolist(), strict=True):
        sums: dict[int, float | Fraction] = {-1: right}
        for j, a in zip(places[first:end], values[first:end], strict=True):
            sums[j] = Fraction(sums[j]) + Fraction(a) if j in sums else a
        if terms := sorted(term for term in sums.items() if term[1]):
            equations.add(tuple(terms if terms[0][1] > 0 else ((j, -a) for j, a in terms)))
        if len(equations) > unknowns:
            return False
    return True
