"""SymPy matrices, checked at random values of their symbols. Conversions count for everyone."""

from collections.abc import Callable, Iterator
from functools import partial
from math import prod
from operator import mul
from typing import Any

from flint import nmod

from bench.check import ModularCase
from bench.draw import Draw
from bench.worker import Call, Contestant


def matrix(d: Draw, entry: Callable[[Any, int, int], Any]) -> Any:
    """SymPy is optional, so `entry` is handed the module."""
    import sympy

    return sympy.Matrix(d.rows(lambda i, j: entry(sympy, i, j)))


def symbols(d: Draw, present: Callable[[int, int], bool]) -> Any:
    return matrix(d, lambda s, i, j: s.Symbol(f"a{i}_{j}") if present(i, j) else 0)


FAMILIES = {
    "sympy-integers": lambda d: matrix(d, lambda s, i, j: d.entry()),
    "sympy-hilbert": lambda d: matrix(d, lambda s, i, j: s.Rational(1, i + j + 1)),
    "sympy-characteristic": lambda d: matrix(
        d, lambda s, i, j: s.Symbol("x") * int(i == j) - d.entry()
    ),
    "sympy-gaussian": lambda d: matrix(d, lambda s, i, j: d.entry() + s.I * d.entry()),
    "sympy-linear-forms": lambda d: matrix(
        d, lambda s, i, j: sum(d.entry() * variable for variable in s.symbols("x y z"))
    ),
    "sympy-symbols": lambda d: symbols(d, lambda i, j: True),
    "sympy-diagonal": lambda d: symbols(d, lambda i, j: i == j),
    "sympy-block-diagonal": lambda d: symbols(d, lambda i, j: i // 2 == j // 2),
    "sympy-rationals": lambda d: matrix(
        d, lambda s, i, j: s.Rational(d.entry(), abs(d.entry()) + 1)
    ),
}


class Case(ModularCase):
    def right_side(self, rows: list[list[int]]) -> Any:
        return type(self.matrix)(rows)

    def residue(self, entry: Any) -> nmod:
        if entry.is_Rational:
            return nmod(entry.p, self.prime) / entry.q
        if entry.is_Symbol:
            return nmod(self.variables[entry], self.prime)
        if entry.is_Add or entry.is_Mul:
            return (sum if entry.is_Add else prod)(map(self.residue, entry.args))
        if entry.is_Pow and entry.exp.is_Integer:
            return self.residue(entry.base) ** int(entry.exp)
        if entry**2 == -1:
            return nmod(-1, self.prime).sqrt()
        raise TypeError(f"cannot reduce {entry!r} modulo a prime")


def _domain_det(A: Any) -> Any:
    converted = A.to_DM()
    return converted.domain.to_sympy(converted.det())


def _lu_solve(A: Any, B: Any) -> Any:
    """SymPy hands dense matrices of rationals to python-flint."""
    left, right = A.to_DM().to_field().unify(B.to_DM(), fmt="dense")
    return left.lu_solve(right).to_Matrix()


def _solve_den(A: Any, B: Any) -> Any:
    left, right = A.to_DM().unify(B.to_DM())
    numerator, denominator = left.solve_den(right)
    return (numerator.to_field() / denominator).to_Matrix()


def _inverse_times_det(A: Any) -> Any:
    """For numbers, where SymPy hands both to python-flint."""
    dense = A.to_DM().to_field().to_dense()
    return (dense.inv() * dense.det()).to_Matrix()


def _by_horner(A: Any) -> Any:
    """For x·I - C: the characteristic polynomial and Horner's rule, both in python-flint."""
    import sympy

    (x,), n = A.free_symbols, A.rows
    C = (-A.subs(x, 0)).to_DM().to_dense()
    layers = [identity := C.eye(n, C.domain).to_dense()]
    for c in C.charpoly()[1:-1]:
        layers.append(C * layers[-1] + identity * c)
    powers = [x**k for k in reversed(range(n))]
    entries = zip(*(layer.to_Matrix().flat() for layer in layers), strict=True)
    return sympy.Matrix(n, n, [sympy.Add(*map(mul, entry, powers)) for entry in entries])


SPECIAL_ADJUGATES = {
    "sympy-integers": {"inv() * det()": _inverse_times_det},
    "sympy-hilbert": {"inv() * det()": _inverse_times_det},
    "sympy-rationals": {"inv() * det()": _inverse_times_det},
    "sympy-characteristic": {"charpoly and Horner": _by_horner},
}
ROUTES = {
    "adjugate": {
        "DomainMatrix": lambda A: A.to_DM().adj_det()[0].to_Matrix(),
        "Matrix": lambda A: A.adjugate(),
    },
    "det": {"DomainMatrix": _domain_det, "Matrix": lambda A: A.det()},
    "inv": {
        "DomainMatrix": lambda A: A.to_DM().to_field().inv().to_Matrix(),
        "dense DomainMatrix": lambda A: A.to_DM().to_field().to_dense().inv().to_Matrix(),
        "Matrix": lambda A: A.inv(),
    },
    "solve": {
        "DomainMatrix.lu_solve": _lu_solve,
        "DomainMatrix.solve_den": _solve_den,
        "Matrix.LUsolve": lambda A, B: A.LUsolve(B),
        "Matrix.solve": lambda A, B: A.solve(B),
    },
}


def _sympy(case: Case, threads: int) -> Iterator[Contestant]:
    special = SPECIAL_ADJUGATES.get(case.family, {}) if case.call == "adjugate" else {}
    routes = special | ROUTES[case.call]
    for name, route in routes.items():
        run = partial(route, *case.operands)
        yield Contestant(f"SymPy {name}", partial(Call, run, case.is_right))


PEERS = {"sympy": _sympy}
