"""The kernel's counters, for the benchmarks and the tests."""

from typing import NamedTuple

import flint

import paradj._core as _core
from paradj._bridge import supervise
from paradj._options import Method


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
