"""The suite behind docs/benchmarks.md and the README's table: each line of theirs, and no other.

A line names `routes` only to leave out peers that the other suites show to be well behind on it,
or to start with the winner. That keeps the whole run to a few minutes.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import NamedTuple

from bench import suites
from bench.families import Point
from bench.internals import over_schur
from bench.limit import over_copy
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


def _raced(title: str, point: Point, *routes: str, headline: str = "") -> Line:
    return Line(title, peers, (point, *routes), headline)


def _dense(order: int, bits: int = 8, *routes: str, headline: str = "") -> Line:
    return _raced(f"{order} × {bits}", Point("dense", order, bits), *routes, headline=headline)


def _call(call: str, order: int, bits: int = 8, family: str = "dense", columns: int = 1) -> Point:
    return Point(family, order, bits, call, columns * (call == "solve"))


def _recursion(order: int, headline: str = "") -> Line:
    return Line(f"{order} × 8", suites.recursion_against_pari, (Point("dense", order),), headline)


def _inverse(title: str, name: str, *routes: str, headline: str = "") -> Line:
    return Line(title, symbolic, (name, "inv", *routes), headline)


FLINT, INVERSE, ADJOINT = "python-flint", "PARI A^-1", "PARI matadjoint"
DOMAIN, DENSE_DOMAIN = "SymPy DomainMatrix", "SymPy dense DomainMatrix"
_128 = Point("dense", 128)

BY_ORDER = {
    **{order: _dense(order) for order in (4, 8, 16)},
    32: _dense(32, 8, INVERSE, FLINT, "IML", DOMAIN, headline="8-bit integers, order 32"),
    64: _dense(64, 8, INVERSE, FLINT, "IML"),
    128: _dense(128, 8, INVERSE, FLINT, "IML"),
    256: _dense(256, 8, INVERSE),
    512: _dense(512, 8, INVERSE, headline="8-bit integers, order 512")._replace(slow=True),
}

# fmt: off
TABLES = {
    "dense": [
        *BY_ORDER.values(),
        _dense(128, 64, INVERSE),
        _dense(32, 1024, INVERSE, f"{ADJOINT}(A, 1)"),
        _dense(4, 262144, f"{ADJOINT}(A)", f"{ADJOINT}(A, 1)", FLINT,
               headline="262,144-bit integers, order 4"),
    ],
    "calls": [
        _raced("`det`, 8 × 8", _call("det", 8)),
        _raced("`det`, 128 × 8", _call("det", 128)),
        _raced("`det`, 512 × 8", _call("det", 512), FLINT,
               headline="`det`, 8-bit integers, order 512"),
        _raced("`det`, 16 × 16384", _call("det", 16, 16384), "PARI", FLINT),
        _raced("`solve`, 32 × 8", _call("solve", 32)),
        _raced("`solve`, 512 × 8", _call("solve", 512), FLINT,
               headline="`solve`, 8-bit integers, order 512"),
        _raced("`solve`, 256 × 8, 16 columns", _call("solve", 256, columns=16), FLINT, "IML"),
        _raced("`inv`, 128 × 8", _call("inv", 128), INVERSE, FLINT,
               headline="`inv`, 8-bit integers, order 128"),
    ],
    "recursion": [
        _recursion(64),
        _recursion(128, headline="the paper's recursion, order 128"),
        _recursion(256),
    ],
    "structured": [
        _raced("graph Laplacian, 128", Point("laplacian", 128), FLINT,
               headline="graph Laplacian (singular), order 128"),
        _raced("rank n - 1, 128", Point("rank-n-1", 128), FLINT),
        _raced("rank n/2, 128", Point("rank-half", 128), FLINT, headline="rank 64, order 128"),
        _raced("Pascal, 100", Point("pascal", 100), FLINT, INVERSE),
        _raced("Vandermonde, 60", Point("vandermonde", 60), FLINT, INVERSE),
        _raced("tridiagonal, 300", Point("tridiagonal", 300), FLINT, INVERSE),
        _raced("four diagonal blocks, 128", Point("block-diagonal", 128), INVERSE, FLINT),
        _raced("`det`, SciPy sparse with seven diagonals, 800", _call("det", 800, family="band"),
               headline="`det`, sparse band, order 800"),
    ],
    "rings": [
        _raced("random rationals, 40", Point("rational", 40), headline="rationals, order 40"),
        _raced("Hilbert, 64", Point("rational-hilbert", 64)),
        _raced("modulo 2⁶¹ - 1, 512", Point("mod-2^61-1", 512),
               headline="modulo 2⁶¹ - 1, order 512"),
        _raced("modulo 2¹²⁷ - 1, 256", Point("mod-2^127-1", 256)),
        _raced("modulo 2⁶⁴, 128", Point("mod-2^64", 128)),
        _raced("GF(2⁸), 128", Point("fq-2^8", 128), headline="GF(2⁸), order 128"),
        _raced("GF(65521²), 100", Point("fq-65521^2", 100)),
        _raced("GF(2¹²⁸), 60", Point("fq-2^128", 60)),
        _raced("GF(p²) for a 255-bit p, 40", Point("fq-p255^2", 40),
               headline="GF(p²), 255-bit p, order 40"),
        _raced("`x*I - A`, 48", Point("poly-characteristic", 48), FLINT,
               headline="polynomials: `x*I - A`, order 48"),
        _raced("degree 8 modulo 65521, 32", Point("poly-mod-65521", 32)),
        _raced("linear in three variables, 10", Point("mpoly-linear-3", 10)),
        _raced("a variable in each entry, 8", Point("mpoly-symbols", 8)),
        _raced("number field of degree 5, 24", Point("quintic-field", 24),
               headline="number field of degree 5, order 24"),
        _raced("seven square roots, 12", Point("square-roots", 12, 2)),
    ],
    "floats": [
        _raced("float64, 128", Point("float64", 128),
               headline="float64, correctly rounded, order 128"),
        _raced("complex128, 64", Point("complex128", 64)),
        _raced("100,000 of float64, 3", Point("stack-float64", 3)),
        _raced("`inv`, 100,000 of float64, 4", _call("inv", 4, family="stack-float64"),
               headline="`inv`, 100,000 float64 of order 4"),
    ],
    "sympy": [
        _raced("integers, 3", Point("sympy-integers", 3)),
        _raced("integers, 64", Point("sympy-integers", 64), "SymPy inv"),
        _raced("`inv`, integers, 64", _call("inv", 64, family="sympy-integers"),
               DENSE_DOMAIN, DOMAIN, "SymPy Matrix", headline="`inv`, SymPy integers, order 64"),
        _raced("`det`, rationals, 16", _call("det", 16, family="sympy-rationals")),
        _raced("Hilbert, 32", Point("sympy-hilbert", 32), "SymPy inv"),
        _raced("Gaussian integers, 16", Point("sympy-gaussian", 16), DOMAIN),
        _raced("a symbol in each entry, 3", Point("sympy-symbols", 3)),
        _raced("a symbol in each entry, 6", Point("sympy-symbols", 6), DOMAIN),
    ],
    "symbolic": [
        _inverse("`s*I - A`, 16", "resolvent-16", f"{DOMAIN}.inv_den", "SymPy Matrix", "SymPy LU",
                 headline="`inv`, SymPy `s*I - A`, order 16"),
        _inverse("`s*I - A`, 16", "resolvent-16", "SymEngine"),
        _inverse("pendulum of five links, 6", "pendulum-5", "SymPy"),
        _inverse("pendulum of five links, 6", "pendulum-5", "SymEngine",
                 headline="`inv`, symbolic pendulum, order 6"),
        _inverse("normal equations in 30 symbols, 3", "normal-equations", "SymPy",
                 headline="`inv`, 30 symbols, order 3"),
        _inverse("the same, against a plain `A.inv()`", "normal-equations", "SymPy Matrix"),
    ],
    "threads": [
        Line("one thread / two, 256 × 8", suites.one_thread_over_two,
             (Point("dense", 256), "auto")),
        Line("one thread / two, the recursion, 128 × 8", suites.one_thread_over_two,
             (_128, "paradj")),
        Line("default / all threads, idle machine, 128 × 8", default_over_explicit,
             (_128, "alone")),
        Line("default / one thread, in a full process pool", default_over_explicit,
             (_128, "forked pool")),
        Line("default / one thread, beside a busy program", default_over_explicit,
             (_128, "beside others")),
        Line("lists / `fmpz_mat`, 128 × 8", suites.lists_over_fmpz_mat, (_128,)),
        Line("adjugate / a copy of its result, 512 × 8", over_copy, (Point("dense", 512),)),
    ],
    "memory": [
        Line(f"{order} × 8", suites.peak_over_result, (Point("dense", order),))
        for order in (256, 512, 1024)
    ],
    "steps": [
        Line(f"{order} × {bits}", over_schur, (Point("dense", order, bits),))
        for order, bits in ((64, 8), (16, 1024), (4, 262144))
    ],
}
# fmt: on
LINES = [line for lines in TABLES.values() for line in lines]


def manual(settings: Settings) -> Iterator[Row]:
    """the lines of docs/benchmarks.md, which `python -m bench.page` then writes there"""
    # The README's lines go first, so that a run that is stopped early has them.
    for line in sorted(LINES, key=lambda line: not line.headline):
        limit = settings.referee.time_limit
        limit = limit if line.slow else min(limit, TIME_LIMIT_SECONDS)
        referee = Referee(settings.referee.repeats, limit, BUDGET_SECONDS)
        try:
            row = line.measure(replace(settings, referee=referee, methods=[]), *line.arguments)
        except Exception as error:
            failure = Timing("the harness", "failed", f"{type(error).__name__}: {error}")
            row = Row(line.key, "", None, timings=[failure])
        yield replace(row, label=line.key, target=None)
