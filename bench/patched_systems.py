"""Linear systems, echelon forms and characteristic polynomials under `patch_sympy(form="auto")`."""

import signal
from collections.abc import Callable, Iterator
from contextlib import nullcontext
from functools import partial
from random import Random
from time import perf_counter
from typing import Any

import paradj
from bench.patch import CutOff, cut_off
from bench.report import Row, show_seconds
from bench.settings import Settings
from bench.targets import Target

WITHIN_A_SECOND = Target(1, at_most=True)
CUT_OFF_SECONDS = 6


def integers(height: int, width: int) -> Any:
    from sympy import Matrix

    random = Random(height)
    return Matrix(height, width, lambda i, j: random.randint(-99, 99))


def linear_entries(height: int, width: int) -> Any:
    """Each entry is linear in three symbols."""
    from sympy import Matrix, symbols

    random, terms = Random(width), (1, *symbols("a b c"))
    return Matrix(height, width, lambda i, j: sum(random.randint(-9, 9) * x for x in terms))


def of_lower_rank(n: int) -> Any:
    """The last two rows are combinations of the others, with polynomial factors."""
    top = linear_entries(n - 2, n)
    return top.col_join((linear_entries(2, n - 2) * top).expand())


def with_functions(n: int) -> Any:
    from sympy import Matrix, cos, sin, sqrt, symbols

    random, (t, u, k) = Random(n), symbols("t u k")
    pool = sin(t), cos(t), sin(u), cos(u), sqrt(k), 1
    return Matrix(n, n, lambda i, j: random.randint(1, 5) * random.choice(pool) + int(i == j))


def equations(system: Any) -> tuple[list[Any], tuple[Any, ...]]:
    """The last column is the right side."""
    from sympy import Matrix, symbols

    unknowns = symbols(f"x:{system.cols - 1}")
    return list(system * Matrix([*unknowns, -1])), unknowns


def coupled_meshes(n: int = 4) -> tuple[list[Any], tuple[Any, ...]]:
    """The mesh equations of an LC ladder with a load, and one mutual inductance."""
    from sympy import I, symbols

    w, source, load, mutual = symbols("w U R M")
    L, C, J = symbols(f"L:{n}"), symbols(f"C:{n}"), symbols(f"J:{n}")
    drops = [0] * n
    for k in range(n - 1):
        shunt = 1 / (I * w * C[k])
        drops[k] += (I * w * L[k] + shunt) * J[k] - shunt * J[k + 1]
        drops[k + 1] += shunt * J[k + 1] - shunt * J[k]
    drops[0] -= source
    drops[1] += I * w * mutual * J[2]
    drops[2] += I * w * mutual * J[1]
    drops[-1] += load * J[-1]
    return drops, J


def calls() -> Iterator[tuple[str, Callable[[], Any]]]:
    from sympy import linsolve, solve

    yield "linsolve, integers 80", partial(linsolve, *equations(integers(80, 81)))
    yield "LUsolve, integers 60", partial(_call, integers(60, 60), "LUsolve", integers(60, 1))
    systems = {"coupled meshes": coupled_meshes(), "3 symbols 6": equations(linear_entries(6, 7))}
    for name, system in systems.items():
        for function in solve, linsolve:
            yield f"{function.__name__}, {name}", partial(function, *system)
    matrices = {
        "integers 40": integers(40, 40),
        "integers 40 of rank 30": integers(40, 30) * integers(30, 40),
        "polynomials 6": linear_entries(6, 6),
        "polynomials 6 of rank 4": of_lower_rank(6),
    }
    for name, A in matrices.items():
        for method in "rank", "nullspace", "rref":
            yield f"{method}, {name}", partial(_call, A, method)
    yield "charpoly, functions 5", partial(_call, with_functions(5), "charpoly")


def _call(A: Any, method: str, *args: Any) -> Any:
    """A bound method would be that from before the patch."""
    return getattr(A, method)(*args)


def seconds(run: Callable[[], Any], is_patched: bool) -> float | None:
    """Time one call on an empty cache. Return None if it is cut off."""
    from sympy.core.cache import clear_cache

    clear_cache()
    signal.signal(signal.SIGALRM, cut_off)
    with paradj.patch_sympy(form="auto") if is_patched else nullcontext():
        try:
            signal.setitimer(signal.ITIMER_REAL, CUT_OFF_SECONDS)
            start = perf_counter()
            run()
            return perf_counter() - start
        except CutOff:
            return None
        finally:
            signal.setitimer(signal.ITIMER_REAL, 0)


def patched_systems(settings: Settings) -> Iterator[Row]:
    """the seconds of solve, linsolve, rank, rref and the like under patch_sympy(form="auto")"""
    for label, run in calls():
        ours, theirs = seconds(run, True), seconds(run, False)
        what = f"SymPy: {show_seconds(theirs) if theirs else f'over {CUT_OFF_SECONDS} s'}"
        value = ours or CUT_OFF_SECONDS
        yield Row(label, what, value, WITHIN_A_SECOND, unit=" s", at_least=ours is None)
