"""The kernel's counters, for the benchmarks and the tests."""

from typing import NamedTuple

import flint

import paradj._core as _core
from paradj._matrix import FlintMatrix
from paradj._options import Method, Options
from paradj._problem import ADJUGATE, Problem
from paradj._runtime import supervise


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
    task = _core.ProblemTask(Problem(ADJUGATE, FlintMatrix(matrix)), Options(method, threads))
    _core.start_profile(task, schur)
    supervise.run(task)
    adjugate, det = task.result()
    return Profile(adjugate, flint.fmpz(det), *_core.profile_of(task))
