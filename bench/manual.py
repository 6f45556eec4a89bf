"""The suite behind docs/benchmarks.md and the README's table: each line of theirs, and no other.

A line names `routes` only to leave out peers that the other suites show to be well behind on it,
or to start with the winner. That keeps the whole run under five minutes.
"""

from collections.abc import Callable, Iterator
from contextlib import ExitStack
from dataclasses import replace
from importlib import import_module
from typing import NamedTuple

import flint

from bench import charpoly, suites
from bench.duel import Case, measure
from bench.families import Point
from bench.internals import over_schur
from bench.race import Referee, Timing
from bench.report import Row
from bench.settings import Settings
from bench.sharing import default_over_explicit
from bench.symbolic import against_routes

BUDGET_SECONDS = 1.0
TIME_LIMIT_SECONDS = 12.0
"""For one call, on every line but those that are `slow`."""


class Line(NamedTuple):
    """`measure(settings, *arguments)` gives its row. With a `headline` the README shows it too."""

    title: str
    measure: Callable[..., Row]
    arguments: tuple[object, ...]
    headline: str = ""
    slow: bool = False

    @property
    def key(self) -> str:
        """Its name in the results, which outlasts a change of title."""
        return f"{self.measure.__name__}: {', '.join(map(str, self.arguments))}"


def peers(settings: Settings, point: Point, *routes: str) -> Row:
    return next(suites.race_peers(settings, point, routes))


def symbolic(settings: Settings, name: str, call: str, *routes: str) -> Row:
    return against_routes(settings, name, call, routes)


def cases_of(suite: str, stack: ExitStack) -> dict[str, Case]:
    cases = charpoly.cases(stack) if suite == "charpoly" else import_module(f"bench.{suite}").CASES
    return {case.label: case for case in cases}


def duel(settings: Settings, suite: str, label: str) -> Row:
    """Measure a case of another suite, in this process."""
    with ExitStack() as stack:
        stack.callback(setattr, flint.ctx, "threads", flint.ctx.threads)
        flint.ctx.threads = settings.threads
        return measure(cases_of(suite, stack)[label], settings)


def _duel(title: str, suite: str, label: str, headline: str = "") -> Line:
    return Line(title, duel, (suite, label), headline)


def _raced(title: str, point: Point, *routes: str, headline: str = "") -> Line:
    return Line(title, peers, (point, *routes), headline)


def _dense(order: int, bits: int = 8, *routes: str, headline: str = "") -> Line:
    return _raced(f"{order} × {bits}", Point("dense", order, bits), *routes, headline=headline)


def _call(call: str, order: int, bits: int = 8, family: str = "dense", columns: int = 1) -> Point:
    return Point(family, order, bits, call, columns * (call == "solve"))


def _recursion(order: int) -> Line:
    return Line(f"{order} × 8", suites.recursion_against_pari, (Point("dense", order),))


def _inverse(title: str, name: str, *routes: str, headline: str = "") -> Line:
    return Line(title, symbolic, (name, "inv", *routes), headline)


FLINT, INVERSE, ADJOINT = "python-flint", "PARI A^-1", "PARI matadjoint"
DOMAIN, DENSE_DOMAIN = "SymPy DomainMatrix", "SymPy dense DomainMatrix"
UNCANCELLED = "SymPy LU", "SymPy laplace", "SymEngine"
_128 = Point("dense", 128)

BY_ORDER = {
    **{order: _dense(order, 8, FLINT, "PARI") for order in (4, 16)},
    32: _dense(32, 8, INVERSE, FLINT, "IML", headline="adjugate, 8-bit integers, order 32"),
    128: _dense(128, 8, INVERSE, FLINT, "IML"),
    512: _dense(512, 8, INVERSE, headline="adjugate, 8-bit integers, order 512")._replace(
        slow=True
    ),
}

# fmt: off
TABLES = {
    "dense": [
        *BY_ORDER.values(),
        _dense(32, 1024, INVERSE, f"{ADJOINT}(A, 1)"),
        _dense(4, 262144, f"{ADJOINT}(A)", f"{ADJOINT}(A, 1)", FLINT),
    ],
    "structured": [
        _raced("graph Laplacian, 128", Point("laplacian", 128), FLINT,
               headline="adjugate, graph Laplacian (singular), order 128"),
        _raced("rank n/2, 128", Point("rank-half", 128), FLINT),
        _raced("`det`, SciPy sparse with seven diagonals, 800", _call("det", 800, family="band")),
    ],
    "rings": [
        _raced("random rationals, 40", Point("rational", 40)),
        _raced("modulo 2⁶¹ - 1, 512", Point("mod-2^61-1", 512)),
        _raced("GF(p²) for a 255-bit p, 40", Point("fq-p255^2", 40)),
        _raced("`x*I - A`, 48", Point("poly-characteristic", 48), FLINT,
               headline="adjugate, polynomials `x*I - A`, order 48"),
        _raced("linear in three variables, 10", Point("mpoly-linear-3", 10)),
        _raced("number field of degree 5, 24", Point("quintic-field", 24)),
    ],
    "calls": [
        _raced("`det`, 512 × 8", _call("det", 512), FLINT,
               headline="`det`, 8-bit integers, order 512"),
        _raced("`solve`, 32 × 8", _call("solve", 32)),
        _raced("`solve`, 512 × 8", _call("solve", 512), FLINT),
        _raced("`inv`, 128 × 8", _call("inv", 128), INVERSE, FLINT),
    ],
    "echelon": [
        _duel("`nullspace`, integers, 200 × 300", "echelon",
              "nullspace, integers, 200 × 300 of rank 200", "`nullspace`, integers, 200 × 300"),
        _duel("`rank`, integers, 200 × 200 of rank 100", "echelon",
              "rank, integers, 200 × 200 of rank 100"),
        _duel("`rref`, GF(2), order 4096", "echelon", "rref, GF(2), 4096"),
        _duel("`charpoly`, 8-bit integers, order 200", "charpoly", "8-bit integers, 200"),
        _duel("`charpoly`, modulo 2⁶¹ - 1, order 200", "charpoly", "modulo 2^61 - 1, 200"),
    ],
    "fields": [
        _duel("`inv`, GF(2), 4096", "fields", "inv, GF(2), 4096", "`inv`, GF(2), order 4096"),
        _duel("`inv`, GF(2⁸), 500", "fields", "inv, GF(2^8), 500"),
        _duel("`inv`, GF(65521), 1000", "fields", "inv, GF(65521), 1000"),
        _duel("`inv`, a prime of 60 bits, 500", "fields", "inv, 60-bit prime, 500"),
    ],
    "floats": [
        _raced("float64, 128", Point("float64", 128)),
        _raced("`inv`, 100,000 of float64, 4", _call("inv", 4, family="stack-float64")),
    ],
    "real": [
        _duel("exact `solve`, sparse network, 2000", "real.exact_systems",
              "solve, exact, random network 2000", "`solve`, sparse integers, order 2000"),
        _duel("float `solve`, sparse truss, 2016", "real.sparse_floats",
              "solve, sparse floats, stiffness 2016"),
        _duel("float `solve`, dense, 1000", "real.dense_floats", "solve, dense float, 1000",
              "`solve`, float64, order 1000 (only paradj rounds correctly)"),
        _duel("`det`, 10,000 in-sphere tests, 5", "real.degenerate_stacks",
              "det, degenerate stack, in-sphere tests, 5"),
        _duel("nested `inv`, SymEngine's pendulum, 6", "real.symengine_nodes",
              "inv, SymEngine's pendulum 6, nested", "`inv`, SymEngine pendulum, nested, order 6"),
    ],
    "sympy": [
        _raced("`inv`, integers, 64", _call("inv", 64, family="sympy-integers"),
               DENSE_DOMAIN, DOMAIN, "SymPy Matrix", headline="`inv`, SymPy integers, order 64"),
        _raced("a symbol in each entry, 3", Point("sympy-symbols", 3)),
        _raced("a symbol in each entry, 6", Point("sympy-symbols", 6), DOMAIN),
    ],
    "symbolic": [
        _inverse("`s*I - A`, 16", "resolvent-16", f"{DOMAIN}.inv_den", "SymPy LU", "SymEngine LU",
                 headline="`inv`, SymPy `s*I - A`, order 16"),
        _inverse("pendulum of five links, 6", "pendulum-5", *UNCANCELLED, f"{DOMAIN}.inv_den",
                 headline="`inv`, SymPy pendulum, order 6"),
        _inverse("normal equations in 30 symbols, 3", "normal-equations", *UNCANCELLED),
    ],
    "recursion": [_recursion(128)],
    "steps": [
        Line(f"{order} × {bits}", over_schur, (Point("dense", order, bits),))
        for order, bits in ((64, 8), (16, 1024))
    ],
    "threads": [
        Line("one thread / two, 256 × 8", suites.one_thread_over_two,
             (Point("dense", 256), "auto")),
        Line("default / one thread, in a full process pool", default_over_explicit,
             (_128, "forked pool")),
        Line("lists / `fmpz_mat`, 128 × 8", suites.lists_over_fmpz_mat, (_128,)),
    ],
    "memory": [
        Line(f"{order} × 8", suites.peak_over_result, (Point("dense", order),))
        for order in (256, 512)
    ],
}
# fmt: on
LINES = [line for lines in TABLES.values() for line in lines]


def manual(settings: Settings) -> Iterator[Row]:
    """the lines of docs/benchmarks.md, which `python -m bench.page` then writes there"""
    # The duels start threads in this process, so they follow the lines that fork it.
    for line in sorted(LINES, key=lambda line: line.measure is duel):
        limit = settings.referee.time_limit
        limit = limit if line.slow else min(limit, TIME_LIMIT_SECONDS)
        referee = Referee(settings.referee.repeats, limit, BUDGET_SECONDS)
        try:
            row = line.measure(replace(settings, referee=referee, methods=[]), *line.arguments)
        except Exception as error:
            failure = Timing("the harness", "failed", f"{type(error).__name__}: {error}")
            row = Row(line.key, "", None, timings=[failure])
        yield replace(row, label=line.key, target=None)
