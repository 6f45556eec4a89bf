"""Programs that call SymPy's linear algebra, timed without the patch and with each form of it.

Run `python -m bench.clients`. Lcapy and EinsteinPy are skipped unless they are installed.
"""

import argparse
import multiprocessing
import sys
from collections.abc import Callable
from functools import partial
from importlib import import_module
from importlib.util import find_spec
from multiprocessing.connection import Connection
from random import Random
from statistics import median
from time import perf_counter
from typing import Any, NamedTuple

import mpmath
from sympy import Matrix, Tuple, eye, flatten, lambdify, symbols, zeros
from sympy.physics.control import StateSpace, TransferFunction

import paradj

PATCHES = {"no patch": None, "patch_sympy()": {}, 'form="auto"': {"form": "auto"}}
DIGITS = 60
LONG_SECONDS = 2  # A run that takes longer is not repeated.


def ladder(sections: int, symbolic: bool) -> Any:
    """A source, a resistor, then a series L and a shunt C in each section, and a load."""
    from lcapy import Circuit

    parts = ["Rs in 1", f"Rl {sections + 1} 0"]
    for k in range(1, sections + 1):
        parts += [f"L{k} {k} {k + 1}", f"C{k} {k + 1} 0"]
    if not symbolic:
        parts = [f"{part} {value}" for value, part in enumerate(parts, 2)]
    return Circuit("\n".join(["V1 in 0 s 1", *parts]))


def lcapy_voltage(sections: int, symbolic: bool) -> list[Any]:
    from lcapy import s

    return [ladder(sections, symbolic)[sections + 1].V(s).sympy]


def lcapy_transfer(sections: int, symbolic: bool) -> list[Any]:
    circuit = ladder(sections, symbolic)
    circuit.remove("V1")
    return [circuit.transfer("in", 0, sections + 1, 0).sympy]


def lcapy_state_space(sections: int, symbolic: bool) -> list[Any]:
    return list(ladder(sections, symbolic).ss.G.sympy)


def transfer_function(A: Matrix) -> list[Any]:
    identity = eye(A.rows)
    [[G]] = StateSpace(A, identity[:, -1], identity[0, :]).rewrite(TransferFunction)
    return [G.num / G.den]


def dense_system(order: int) -> list[Any]:
    random = Random(order)
    return transfer_function(Matrix(order, order, lambda i, j: random.randint(-9, 9)))


def spring_chain(masses: int) -> list[Any]:
    """Each mass has a spring to the one before it, and a damper to the ground."""
    m, k, c = (symbols(f"{name}:{masses}") for name in "mkc")
    stretch = Matrix(masses, masses, lambda i, j: int(i == j) - int(i == j + 1))
    K, C, M = stretch.T * Matrix.diag(*k) * stretch, Matrix.diag(*c), Matrix.diag(*m)
    inverse = M.applyfunc(lambda x: x and 1 / x)
    return transfer_function(Matrix([[zeros(masses), eye(masses)], [-inverse * K, -inverse * C]]))


def kerr_inverse() -> list[Any]:
    from einsteinpy.symbolic.predefined import Kerr

    return flatten(Kerr().inv().tensor())


def kerr_christoffel() -> list[Any]:
    from einsteinpy.symbolic import ChristoffelSymbols
    from einsteinpy.symbolic.predefined import Kerr

    return flatten(ChristoffelSymbols.from_metric(Kerr()).tensor())


class Program(NamedTuple):
    name: str
    module: str
    run: Callable[[], list[Any]]


PROGRAMS = [
    *(
        Program(f"Lcapy {name}, {n} {kind} sections", "lcapy", partial(run, n, kind == "symbolic"))
        for name, run, lengths in [
            ("voltage", lcapy_voltage, {"numeric": (1, 4, 8), "symbolic": (1, 3, 4)}),
            ("transfer", lcapy_transfer, {"numeric": (4,), "symbolic": (3,)}),
            ("state space", lcapy_state_space, {"numeric": (4,), "symbolic": (2, 3)}),
        ]
        for kind in lengths
        for n in lengths[kind]
    ),
    *(Program(f"StateSpace, order {n}", "sympy", partial(dense_system, n)) for n in (2, 4, 16)),
    *(Program(f"StateSpace, {n} masses", "sympy", partial(spring_chain, n)) for n in (1, 2, 4)),
    Program("EinsteinPy Kerr, inverse", "einsteinpy.symbolic.predefined", kerr_inverse),
    Program("EinsteinPy Kerr, Christoffel", "einsteinpy.symbolic.predefined", kerr_christoffel),
]


class Outcome(NamedTuple):
    seconds: float
    values: list[Any]
    text: str


def at_a_point(expressions: list[Any]) -> list[Any]:
    """A symbol's value depends on its name alone, so that every process takes the same point."""
    variables = list(Tuple(*expressions).free_symbols)
    point = [mpmath.mpf(Random(x.name).uniform(1, 2)) for x in variables]
    with mpmath.workdps(DIGITS):
        return lambdify(variables, expressions, "mpmath", cse=True, docstring_limit=0)(*point)


def work(program: Program, patch: dict[str, str] | None, pipe: Connection) -> None:
    if patch is not None:
        paradj.patch_sympy(**patch)
    start = perf_counter()
    expressions = program.run()
    pipe.send(perf_counter() - start)
    pipe.send((at_a_point(expressions), str(expressions)))


def run_once(program: Program, patch: dict[str, str] | None, limit: float) -> Outcome | None:
    """Fork, so that every run meets the same caches. Return None at the time limit."""
    context = multiprocessing.get_context("fork")
    reader, writer = context.Pipe(duplex=False)
    process = context.Process(target=work, args=(program, patch, writer))
    process.start()
    writer.close()
    try:
        return Outcome(reader.recv(), *reader.recv()) if reader.poll(limit) else None
    finally:
        process.kill()
        process.join()


def race(program: Program, repeats: int, limit: float) -> list[Outcome | None]:
    runs = [[run_once(program, patch, limit)] for patch in PATCHES.values()]
    for _ in range(repeats - 1):
        for patch, outcomes in zip(PATCHES.values(), runs, strict=True):
            if outcomes[-1] and outcomes[-1].seconds < LONG_SECONDS:
                outcomes.append(run_once(program, patch, limit))
    return [
        outcomes[0]._replace(seconds=median(x.seconds for x in outcomes)) if all(outcomes) else None
        for outcomes in runs
    ]


def verdict(outcomes: list[Outcome | None]) -> str:
    """The default patch must give SymPy's own expressions, and the other their values."""
    plain, default, _ = outcomes
    finished = [x.values for x in outcomes if x]
    if len(finished) < 2:
        return "not compared"
    tolerance = mpmath.mpf(10) ** (-DIGITS // 2)
    pairs = (pair for other in finished[1:] for pair in zip(finished[0], other, strict=True))
    if not all(mpmath.almosteq(a, b, tolerance, tolerance**2) for a, b in pairs):
        return "WRONG VALUE"
    return "WRONG FORM" if plain and default and plain.text != default.text else "equal"


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m bench.clients", description=__doc__)
    parser.add_argument("names", nargs="*", help="run the programs whose names hold one of these")
    parser.add_argument("--repeats", type=int, default=5, help="default: 5")
    parser.add_argument("--time-limit", type=float, default=20, help="seconds a run; default: 20")
    options = parser.parse_args()

    print("| program |", " | ".join(PATCHES), "| results |\n" + "| --- " * 5 + "|", flush=True)
    status = 0
    for program in PROGRAMS:
        if options.names and not any(name in program.name for name in options.names):
            continue
        if not find_spec(program.module.partition(".")[0]):
            print(f"| {program.name} | | | | not installed |", flush=True)
            continue
        import_module(program.module)
        outcomes = race(program, options.repeats, options.time_limit)
        times = [f"{x.seconds:.3g} s" if x else f"over {options.time_limit:g} s" for x in outcomes]
        print("|", " | ".join([program.name, *times, said := verdict(outcomes)]), "|", flush=True)
        status |= said.startswith("WRONG")
    return status


if __name__ == "__main__":
    sys.exit(main())
