"""The kernel's calls for sparse systems of floats, and the vectors that they work on."""

from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

import paradj._core as _core
from paradj._options import Options
from paradj._runtime import supervise

Csr: TypeAlias = Any  # SciPy's compressed rows of finite doubles, with indices of 32 bits.
Doubles: TypeAlias = NDArray[np.float64]
Exponents: TypeAlias = NDArray[np.int64]
Mask: TypeAlias = NDArray[np.bool_]
# Numbers mantissa·2^exponent, which neither overflow nor underflow.
Extended: TypeAlias = NDArray[np.void]

ZERO_EXPONENT = -(2**50)
_EXTENDED = np.dtype([("mantissa", float), ("exponent", np.int64)], align=True)


class Triangle(NamedTuple):
    rows: Csr
    diagonal: Doubles


def extended(values: Doubles, exponents: Exponents | int = 0) -> Extended:
    """Return values·2^exponents."""
    x = np.empty(len(values), _EXTENDED)
    x["mantissa"], own = np.frexp(values)
    x["exponent"] = np.where(values == 0, ZERO_EXPONENT, own.astype(np.int64) + exponents)
    return x


def times_power(values: Doubles, exponents: Exponents) -> Doubles:
    """Return values·2^exponents in doubles, for exponents of any size."""
    return np.ldexp(values, exponents.clip(-4096, 4096).astype(np.intc))


def residual(
    b: Extended, A: Csr, terms: Extended, precision: int = 53, least: int = ZERO_EXPONENT
) -> Extended:
    """Return b - A·x, where x is the sum of the rows of `terms`.

    It is exact, and then rounded to `precision` bits and to a multiple of 2^least.
    """
    y = np.empty_like(b)
    supervise.run(_core.ResidualTask(y, b, _narrow(A), np.atleast_2d(terms), precision, least))
    return y


def substitute(x: Extended, L: Triangle, U: Triangle) -> None:
    """Overwrite x with an approximation of (L·U)⁻¹·x."""
    supervise.run(_core.SubstitutionTask(x, L, U))


def inverse_defect(A: Csr, L: Triangle, U: Triangle, options: Options) -> tuple[float, Doubles]:
    """For some C near (L·U)⁻¹, bound the 1-norm of I - A·C and those of the columns of C.

    The latter mean nothing unless the first is below 1.
    """
    sizes = np.empty(A.shape[0])
    task = _core.InverseDefectTask(sizes, _narrow(A), L, U, options.threads)
    supervise.run(task, options.progress)
    return task.value, sizes


def cholesky_fill(S: Csr) -> int:
    supervise.run(task := _core.CholeskyTask(_narrow(S), True))
    return int(task.value)


def cholesky_defect(S: Csr, options: Options) -> float:
    """Return a δ, perhaps infinite, such that S + δ·I is positive definite."""
    supervise.run(task := _core.CholeskyTask(_narrow(S), False), options.progress)
    return task.value


def _narrow(A: Csr) -> Csr:
    """SciPy widens the indices of some results, however few their entries."""
    if A.nnz >= 2**31:
        raise MemoryError("a sparse matrix of floats may have at most 2^31 - 1 entries")
    A.indptr, A.indices = (x.astype(np.intc, copy=False) for x in (A.indptr, A.indices))
    return A
