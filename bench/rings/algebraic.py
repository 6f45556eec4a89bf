"""SymPy matrices of algebraic numbers, checked at a prime where their relations have roots."""

from collections.abc import Iterator
from copy import copy
from functools import partial
from math import prod
from typing import Any

from flint import fmpz_poly, nmod, nmod_mat, nmod_poly

from bench.check import ModularCase, fresh_prime
from bench.draw import Draw
from bench.peers import pari
from bench.worker import Contestant

RADICANDS = 2, 3, 5, 7, 11, 13, 17
# Lowest coefficient first. The first splits at one prime in 120, and the second at one in 40,320.
RELATIONS = {"quintic-field": [-1, -1, 0, 0, 0, 1], "octic-field": [-1, -1, *[0] * 6, 1]}


def square_roots(d: Draw) -> Any:
    """Three entries in ten have a root."""
    import sympy

    def entry(i: int, j: int) -> Any:
        has_root = d.random.random() < 0.3
        return d.entry() + (sympy.sqrt(d.random.choice(RADICANDS)) if has_root else 0)

    return sympy.Matrix(d.rows(entry))


def number_field(relation: list[int], d: Draw) -> Any:
    import sympy
    from sympy.polys.matrices import DomainMatrix

    polynomial = sympy.Poly(relation[::-1], sympy.Symbol("x"))
    field = sympy.QQ.algebraic_field((polynomial, sympy.CRootOf(polynomial, 0)))
    rows = d.rows(lambda i, j: field([d.entry() for _ in relation[1:]]))
    return DomainMatrix(rows, (d.n, d.n), field)


FAMILIES = {
    "square-roots": square_roots,
    **{name: partial(number_field, relation) for name, relation in RELATIONS.items()},
}


class Case(ModularCase):
    def right_side(self, rows: list[list[int]]) -> Any:
        import sympy

        return sympy.Matrix(rows)

    def choose_prime(self) -> int:
        is_field = self.family in RELATIONS
        relations = [RELATIONS[self.family]] if is_field else [[-a, 0, 1] for a in RADICANDS]
        while True:
            prime = fresh_prime()
            roots = [nmod_poly(relation, prime).roots() for relation in relations]
            if all(roots):
                self.roots = [found[0][0] for found in roots]
                return prime

    def reduce(self, matrix: Any) -> nmod_mat:
        return super().reduce(matrix.to_list() if hasattr(matrix, "domain") else matrix)

    def residue(self, entry: Any) -> nmod:
        if hasattr(entry, "to_list"):
            coefficients = [ModularCase.residue(self, c) for c in reversed(entry.to_list())]
            return nmod_poly(coefficients, self.prime)(self.roots[0])
        if entry.is_Rational:
            return nmod(entry.p, self.prime) / entry.q
        if entry.is_Add or entry.is_Mul:
            return (sum if entry.is_Add else prod)(map(self.residue, entry.args))
        radicand = int(entry**2)
        return prod(r for a, r in zip(RADICANDS, self.roots, strict=True) if radicand % a == 0)


def _pari(case: Case, threads: int) -> Iterator[Contestant]:
    """Division-free, on polmods; elimination on those is 30 times slower."""
    if case.call != "adjugate":
        return
    seen = copy(case)
    if case.family in RELATIONS:
        rows = case.matrix.to_list()
        encoded = [[fmpz_poly([int(c) for c in x.to_list()[::-1]]) for x in row] for row in rows]
        seen.variables = {"x": int(case.roots[0])}
        expression = f"lift(matadjoint(Mod(A, Polrev({RELATIONS[case.family]}))))"
    else:
        # The coefficient of x^k stands for the k-th root. They form a tower of extensions.
        encoded = [[_by_root(x) for x in row] for row in case.matrix.tolist()]
        names = [f"'r{a}" for a in RADICANDS]
        tower = ", ".join(f"Mod({r}, {r}^2 - {a})" for r, a in zip(names, RADICANDS, strict=True))
        entries = f"apply(e -> Vecrev(e, {len(names) + 1}) * [1, {tower}]~, A)"
        values = [int(root) for root in case.roots]
        expression = f"substvec(liftall(matadjoint({entries})), [{', '.join(names)}], {values})"
    seen.operands = (encoded,)
    yield Contestant("PARI matadjoint(A)", partial(pari.PariCall, seen, threads, expression))


def _by_root(entry: Any) -> fmpz_poly:
    by_square = {int(root**2): int(c) for root, c in entry.as_coefficients_dict().items()}
    return fmpz_poly([by_square.get(a, 0) for a in (1, *RADICANDS)])


PEERS = {"pari": _pari}
