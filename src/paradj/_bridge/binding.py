"""Binds the kernel to python-flint's FLINT, on import.

If that cannot be done safely, it warns and sets AVAILABLE to False, and the rings use their
pure-Python routes.
"""

import os
import sys
import warnings
from typing import Any

import flint

import paradj._core as _core
from paradj._bridge import cgroups
from paradj._options import Options


def _mpoly_samples() -> list[object]:
    names, order = ("x", 3), flint.Ordering.deglex
    contexts: list[Any] = [
        flint.fmpz_mpoly_ctx.get(names, ordering=order),
        flint.nmod_mpoly_ctx.get(names, modulus=7, ordering=order),
        flint.fmpz_mod_mpoly_ctx.get(names, modulus=7, ordering=order),
        flint.fmpq_mpoly_ctx.get(names, ordering=order),
    ]
    *samples, last = (5 * context.gen(1) + 3 for context in contexts)
    return [*samples, last / 7]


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
        warnings.warn(
            f"paradj falls back to pure Python, which is much slower: {problem} "
            f"(python-flint {flint.__version__}, FLINT {_core.flint_version()})",
            RuntimeWarning,
            stacklevel=2,
        )
    return problem is None


AVAILABLE = _bind()
_core.set_cpu_quota(cgroups.cpu_quota())


def serves(options: Options) -> bool:
    """Whether the kernel can run this method on integers."""
    return AVAILABLE and options.method != "division-free"


def describe() -> str:
    """The FLINT version, instruction set and threads, in one line."""
    if not AVAILABLE:
        return f"FLINT {_core.flint_version()}, pure Python"
    count = _core.default_threads()
    threads = {0: "serial build without OpenMP", 1: "1 thread"}.get(count, f"{count} threads")
    return f"FLINT {_core.flint_version()}, {_core.instruction_set()}, {threads}"
