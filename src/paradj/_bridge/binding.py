"""Binds the kernel to python-flint's FLINT, on import.

If that cannot be done safely, it warns and sets AVAILABLE to False, and the rings use their
pure-Python routes. So they do if the kernel was not built, but then the first long call warns.
"""

import os
import sys
import time
import warnings
from collections.abc import Callable
from functools import wraps
from typing import ParamSpec, TypeVar, cast

import flint

import paradj._core as _core
from paradj._options import Options
from paradj._polynomial_types import MpolyContext
from paradj._runtime import cgroups

P = ParamSpec("P")
T = TypeVar("T")

# Otherwise `_core` is the stand-in that is written in Python.
IS_BUILT = hasattr(_core, "bind")

_LONG_SECONDS = 1.0
_NOT_BUILT = (
    "paradj was installed without its compiled kernel, and is much slower so. To build it, install "
    "GCC or Clang with OpenMP (on macOS, brew install libomp; on Windows, inside WSL), set "
    "PARADJ_REQUIRE_KERNEL=1, and install paradj again with pip's options "
    "--force-reinstall --no-deps --no-cache-dir"
)


def _mpoly_samples() -> list[object]:
    names, order = ("x", 3), flint.Ordering.deglex
    contexts = [
        flint.fmpz_mpoly_ctx.get(names, ordering=order),
        flint.nmod_mpoly_ctx.get(names, modulus=7, ordering=order),
        flint.fmpz_mod_mpoly_ctx.get(names, modulus=7, ordering=order),
        flint.fmpq_mpoly_ctx.get(names, ordering=order),
    ]
    *samples, last = (5 * cast("MpolyContext", context).gen(1) + 3 for context in contexts)
    return [*samples, last / 7]


def warn_of_fallback(problem: str) -> None:
    warnings.warn(
        f"paradj falls back to pure Python, which is much slower: {problem} "
        f"(python-flint {flint.__version__}, FLINT {_core.flint_version()})",
        RuntimeWarning,
        stacklevel=3,
    )


def _bind() -> bool:
    path = getattr(sys.modules[flint.fmpz_mat.__module__], "__file__", None) or ""
    problem = _core.bind(
        os.fsencode(path),
        flint.fmpz_mat([[1, 2, 3], [4, 5, -(2**64)]]),
        flint.nmod_mat([[1, 2, 3], [4, 5, 6]], 7),
        flint.fmpz(-5),
    ) or _core.bind_fractions(flint.fmpq_mat([[1, 2, 3], [4, 5, -6]]) / 7)
    problem = problem or _core.bind_polynomials(
        flint.fmpz_poly([3, 5]),
        flint.fmpq_poly([3, 5], 7),
        flint.nmod_poly([3, 5], 7),
        flint.fmpz_mod_poly_ctx(7)([3, 5]),
    )
    context = flint.fmpz_mod_ctx(7)
    residues = flint.fmpz_mod_mat([[1, 2, 3], [4, 5, 6]], context)
    problem = problem or _core.bind_residues(residues, context)
    problem = problem or _core.bind_mpolys(*_mpoly_samples())
    if problem:
        warn_of_fallback(problem)
    return problem is None


AVAILABLE = IS_BUILT and _bind()
if IS_BUILT:
    _core.set_cpu_quota(cgroups.cpu_quota())


def warns_if_not_built(function: Callable[P, T]) -> Callable[P, T]:
    """Without the kernel, the first long call gives the remedy as it ends or is interrupted."""
    has_warned = False

    @wraps(function)
    def timed(*arguments: P.args, **keywords: P.kwargs) -> T:
        nonlocal has_warned
        start = time.perf_counter()
        try:
            return function(*arguments, **keywords)
        finally:
            if not has_warned and time.perf_counter() - start > _LONG_SECONDS:
                has_warned = True
                warnings.warn(_NOT_BUILT, RuntimeWarning, stacklevel=3)

    return function if IS_BUILT else timed


def serves(options: Options) -> bool:
    """Whether the kernel can run this method on integers."""
    return AVAILABLE and options.method != "division-free"


def describe() -> str:
    """The FLINT version, instruction set and threads, in one line."""
    if not IS_BUILT:
        return f"FLINT {flint.__FLINT_VERSION__}, pure Python: the compiled kernel was not built"
    if not AVAILABLE:
        return f"FLINT {_core.flint_version()}, pure Python"
    count = _core.default_threads()
    threads = {0: "serial build without OpenMP", 1: "1 thread"}.get(count, f"{count} threads")
    return f"FLINT {_core.flint_version()}, {_core.instruction_set()}, {threads}"
