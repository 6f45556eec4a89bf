"""Who is timed: paradj through its public call, and the peers that can take a given input."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from importlib import import_module
from typing import Any

import flint

import paradj
from bench import iml
from bench.check import Case
from bench.families import Point
from bench.pari import PariCall
from bench.worker import Call, Contestant

PEERS = ("pari", "flint", "iml", "sympy")


def on_threads(name: str, threads: int) -> str:
    return f"{name}, {threads} thread{'s' * (threads > 1)}"


def ours(
    case: Case,
    method: str,
    threads: int,
    name: str | None = None,
    notes: Callable[[Any], dict[str, Any]] = lambda result: {},
) -> Contestant:
    def prepare() -> Call:
        adjugate, matrix = paradj.adjugate, case.matrix
        return Call(lambda: adjugate(matrix, method, threads=threads), case.is_adjugate, notes)

    return Contestant(name or method, prepare)


def peers(point: Point, case: Case, threads: int, wanted: list[str]) -> list[Contestant]:
    """The wanted peers that can take this input, the likeliest winner first."""
    routes = {"pari": _pari, "flint": _flint, "iml": _iml, "sympy": _sympy}
    return [c for peer in PEERS if peer in wanted for c in routes[peer](point, case, threads)]


def _pari(point: Point, case: Case, threads: int) -> Iterator[Contestant]:
    call = partial(PariCall, case, threads)
    is_integer = isinstance(case.matrix, flint.fmpz_mat)
    if is_integer and case.det:
        if point.family == "dense":
            yield Contestant("PARI A^-1", lambda: call("A^-1", scale=case.det))
        else:
            yield Contestant("PARI A^-1 * det", lambda: call("A^-1 * matdet(A)"))
    if is_integer or point.family == "poly-characteristic":
        expressions = ["matadjoint(A)", "matadjoint(A, 1)"]
        for expression in reversed(expressions) if is_integer else expressions:
            yield Contestant(f"PARI {expression}", partial(call, expression))


def _flint(point: Point, case: Case, threads: int) -> Iterator[Contestant]:
    matrix = case.matrix

    def prepare(count: int) -> Call:
        flint.ctx.threads = count
        return Call(lambda: matrix.inv() * matrix.det(), case.is_adjugate)

    def loop() -> list[flint.fmpq_mat]:
        return [layer.inv() * layer.det() for layer in map(flint.fmpz_mat, matrix.tolist())]

    if case.is_stack:
        yield Contestant("python-flint loop", lambda: Call(loop, case.is_adjugate))
    elif case.det and isinstance(matrix, flint.fmpz_mat | flint.fmpq_mat | flint.nmod_mat):
        for count in sorted({1, threads}):
            yield Contestant(on_threads("python-flint", count), partial(prepare, count))


def _iml(point: Point, case: Case, threads: int) -> Iterator[Contestant]:
    if case.det and isinstance(case.matrix, flint.fmpz_mat):
        with_det = point.family != "dense"
        name = "IML and det" if with_det else "IML"
        yield Contestant(name, lambda: iml.prepare(case, threads, with_det))


def _sympy(point: Point, case: Case, threads: int) -> Iterator[Contestant]:
    is_sympy = point.family.startswith("sympy")
    with suppress(ModuleNotFoundError):
        import_module("sympy")  # Once here, rather than in every worker.

    def as_matrix() -> Any:
        import sympy

        if is_sympy:
            return case.matrix
        return sympy.Matrix([[int(entry) for entry in row] for row in case.matrix.tolist()])

    def domain_matrix() -> Call:
        matrix = as_matrix()
        if is_sympy:
            return Call(lambda: matrix.to_DM().adj_det()[0].to_Matrix(), case.is_adjugate)
        converted = matrix.to_DM().to_dense()
        return Call(converted.adj_det, lambda result: case.is_adjugate(result[0].to_Matrix()))

    if is_sympy or isinstance(case.matrix, flint.fmpz_mat):
        yield Contestant("SymPy DomainMatrix", domain_matrix)
        # On other SymPy input the targets are set against the DomainMatrix route alone.
        if not is_sympy or point.order <= 4 or point.family.endswith("diagonal"):
            yield Contestant("SymPy Matrix", lambda: Call(as_matrix().adjugate, case.is_adjugate))
