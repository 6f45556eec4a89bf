"""Sparse matrices with a narrow band: SciPy's of integers, and files of exact decimals."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

from flint import fmpq, nmod_mat

from bench.check import ModularCase
from bench.draw import Draw
from bench.worker import Call, Contestant
from paradj._cli.files.formats import read_matrix
from paradj._cli.files.wanted import Wanted

HALF_WIDTH = 3
Rows = list[dict[int, fmpq]]


def band(d: Draw, shuffled: bool) -> Any:
    from scipy.sparse import csr_array

    matrix = csr_array(d.rows(lambda i, j: d.entry() if abs(i - j) <= HALF_WIDTH else 0))
    order = d.random.sample(range(d.n), d.n)
    return matrix[order][:, order] if shuffled else matrix


def read(path: Path) -> Any:
    """The matrix as the command would hand it over."""
    with path.open("rb") as stream:
        return read_matrix(stream, path.name, Wanted(sparse=True))


FAMILIES = {"band": lambda d: band(d, False), "band-shuffled": lambda d: band(d, True)}


def rows_of(matrix: Any) -> Rows:
    if isinstance(matrix, list):
        rows = map(enumerate, matrix)
    elif hasattr(matrix, "toarray"):
        rows = map(enumerate, matrix.toarray().tolist())
    else:
        rows = map(zip, matrix.pattern, matrix.rows)
    return [{j: fmpq(x) for j, x in row if x} for row in rows]


class Case(ModularCase):
    def reduce(self, matrix: Any) -> nmod_mat:
        if matrix is not self.matrix:
            return super().reduce(matrix)
        rows = rows_of(matrix)
        image = nmod_mat(len(rows), len(rows), self.prime)
        for i, row in enumerate(rows):
            for j, x in row.items():
                image[i, j] = self.residue(x)
        return image


def band_det(rows: Rows) -> fmpq:
    """Gaussian elimination that looks only as far down as the band reaches."""
    reach = max(i - min(row, default=i) for i, row in enumerate(rows))
    rows, det = [row.copy() for row in rows], fmpq(1)
    for k in range(len(rows)):
        live = [(i, x) for i, row in enumerate(rows[k : k + reach + 1], k) if (x := row.pop(k, 0))]
        if not live:
            return fmpq(0)
        (top, pivot), *others = live
        rows[k], rows[top] = rows[top], rows[k]
        det *= pivot if top == k else -pivot
        for i, x in others:
            row, factor = rows[i], x / pivot
            for j, y in rows[k].items():
                row[j] = row.get(j, 0) - factor * y
    return det


def _elimination(case: Case, threads: int) -> Iterator[Contestant]:
    """The entries become fmpq off the clock."""

    def plain() -> Call:
        rows = rows_of(case.matrix)
        return Call(lambda: band_det(rows), case.is_right)

    def ordered() -> Call:
        from scipy.sparse.csgraph import reverse_cuthill_mckee

        rows = rows_of(case.matrix)

        def run() -> fmpq:
            order = reverse_cuthill_mckee(case.matrix).tolist()
            place = {old: new for new, old in enumerate(order)}
            return band_det([{place[j]: x for j, x in rows[i].items()} for i in order])

        return Call(run, case.is_right)

    if case.call == "det":
        yield Contestant("band elimination", ordered if case.family == "band-shuffled" else plain)


PEERS = {"flint": _elimination}
