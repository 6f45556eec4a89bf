"""The compiled kernel as the rings see it: integers, stacks of them, and word moduli.

Importing this binds the kernel to python-flint's FLINT. If that cannot be done safely, it warns
and sets AVAILABLE to False, and the rings use their pure-Python routes.
"""

from __future__ import annotations

import os
import sys
import warnings
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple

import flint

import paradj._core as _core
from paradj._bridge import forecast, supervise
from paradj._options import Method, Options
from paradj._pure.padding import pad, padded_order

if TYPE_CHECKING:  # NumPy takes longer to import than all the rest.
    import numpy as np
    from numpy.typing import NDArray

# The least memory that a method takes, where that is well above the size of its result.
_PEAK_OVER_RESULT = {"paradj": 4.0, "multimodular": 2.3}


def _bind() -> bool:
    path = getattr(sys.modules[flint.fmpz_mat.__module__], "__file__", None) or ""
    problem = _core.bind(
        os.fsencode(path),
        flint.fmpz_mat([[1, 2, 3], [4, 5, -(2**64)]]),
        flint.nmod_mat([[1, 2, 3], [4, 5, 6]], 7),
        flint.fmpz(-5),
    )
    if problem:
        warnings.warn(
            f"paradj falls back to pure Python, which is much slower: {problem} "
            f"(python-flint {flint.__version__}, FLINT {_core.flint_version()})",
            RuntimeWarning,
            stacklevel=2,
        )
    return problem is None


AVAILABLE = _bind()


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


def _by_recursion(matrix: Any, options: Options) -> tuple[Any, Any] | None:
    """Pads to order 2^N as diag(A, I), whose adjugate has adj A in its corner."""
    is_list = isinstance(matrix, list)
    n = len(matrix) if is_list else matrix.nrows()
    if n == padded_order(n):
        return _run(matrix, options)
    if is_list and any(type(row) is not list or len(row) != n for row in matrix):
        return None
    padded = pad(matrix if is_list else _core.rows_of(matrix), 0, 1)
    result = _run(padded, options)
    if result is None:
        return None
    corner = [row[:n] for row in result[0][:n]]
    if is_list:
        return corner, result[1]
    return _core.matrix_from_rows(corner), flint.fmpz(result[1])


def _run(matrix: Any, options: Options) -> tuple[Any, Any] | None:
    method, threads, progress = options
    task = _core.integer_task(matrix, method, threads)
    if task is None:
        return None
    if progress is None and task.cycles < supervise.TRIVIAL_CYCLES:
        task.run()
    else:
        sizes = task.order, task.entry_bits, _PEAK_OVER_RESULT.get(method, 1)
        supervise.run(task, progress, partial(forecast.require_room, matrix, *sizes))
    return task.result()


def adj_det(matrix: Any, options: Options) -> tuple[Any, Any] | None:
    """For a square fmpz_mat or lists of ints, in the same kind; None for any other lists."""
    if options.method == "paradj":
        return _by_recursion(matrix, options)
    is_plain = options.method == "auto" and options.progress is None and type(matrix) is not list
    if is_plain and (result := _core.adj_det_in_words(matrix)):
        return result
    try:
        return _run(matrix, options)
    except _core.TooLong as error:
        if options.method != "auto":
            raise ValueError(f"method {options.method!r} does not fit: {error}") from None
    return _by_recursion(matrix, options._replace(method="paradj"))


def adj_det_stack(
    stack: NDArray[np.int64], options: Options
) -> tuple[NDArray[np.object_], NDArray[np.object_]]:
    """For a C-contiguous array of shape (k, n, n), as object arrays of ints."""
    import numpy as np

    count, n, _ = stack.shape
    order = padded_order(n) if options.method == "paradj" else n
    if order != n:
        padded = np.tile(np.eye(order, dtype=np.int64), (count, 1, 1))
        padded[:, :n, :n] = stack
        stack = padded
    task = _core.StackTask(stack, options.method, options.threads)
    supervise.run(task, options.progress)
    adjugates, dets = np.empty((count, order * order), object), np.empty(count, object)
    task.result(adjugates, dets)
    return np.ascontiguousarray(adjugates.reshape(count, order, order)[:, :n, :n]), dets


def adj_det_mod(matrix: flint.nmod_mat, options: Options) -> tuple[flint.nmod_mat, int] | None:
    """For a square matrix modulo a word prime; None if the modulus is composite."""
    task = _core.ModularTask(matrix, options.threads)
    supervise.run(task, options.progress)
    return task.result()


class Profile(NamedTuple):
    adjugate: flint.fmpz_mat
    det: flint.fmpz
    stages: dict[str, float]  # wall seconds
    primes: int  # inversions
    work: int  # the schoolbook word products behind the recursion's matrix products


def profile(
    matrix: flint.fmpz_mat, method: Method = "auto", threads: int | None = None, schur: bool = False
) -> Profile:
    """One run with the kernel's counters on. `schur` replaces the paper's step everywhere."""
    task = _core.integer_task(matrix, method, threads)
    assert task
    task.start_profile(schur)
    supervise.run(task)
    adjugate, det = task.result()
    return Profile(adjugate, det, *task.profile())
