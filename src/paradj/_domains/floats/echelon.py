"""The echelon form of floats whose first columns have full rank, without exact fractions."""

from collections.abc import Callable
from functools import cache
from typing import cast

import numpy as np
from flint import nmod

from paradj._bridge import small_field_calls
from paradj._bridge.float_calls import Dtype
from paradj._bridge.small_field_calls import SmallField
from paradj._driver import echelon
from paradj._driver.stacks import held
from paradj._matrix import Array, Dense, Matrix
from paradj._numpy_types import AnyArray, AnyScalar
from paradj._options import Options
from paradj._problem import PARTICULAR, RANK, RREF, SOLUTION, Problem, Result
from paradj._runtime.meter import Meter

_MANTISSA_BITS = 53
# The exponents that `frexp` gives for doubles.
_EXPONENTS = range(-1073, 1025)


def if_of_full_rank(
    problem: Problem[AnyScalar],
    options: Options,
    dtype: Dtype,
    solve: Callable[[Problem[AnyScalar], Options], Result[AnyScalar]],
) -> Result[AnyScalar] | None:
    """For finite doubles. Rounded entries prove no zero, so the checks must be empty."""
    A, operation, (height, width) = held(problem.A), problem.operation, problem.A.shape
    field, image = SmallField(_residues()[0]), Array[int](_image(A))
    pivots = small_field_calls.pivots_of(field, image, options.reporting_to(None)).columns
    rank = min(height, width)
    if len(pivots) < rank:
        return None
    if operation is not RANK and (pivots[-1] >= rank or (problem.B and height > width)):
        return None
    if operation is PARTICULAR or (operation is not RANK and width > rank):
        # Negating the result instead would turn an exact zero into -0.0.
        right = held(problem.B) if problem.B else A[:, rank:] if operation is RREF else -A[:, rank:]
        rest = solve(Problem(SOLUTION, Array(A[:, :rank]), Array(right)), options).matrix
    else:
        Meter(options.progress, 1).finish()
        rest = Dense([[] for _ in pivots])
    if operation is PARTICULAR:
        X = np.zeros((width, problem.columns), dtype)
        X[:rank] = rest.held if isinstance(rest, Array) else rest.rows
        return Result.of_echelon(Array(X), pivots)
    zero, one = cast("list[AnyScalar]", list(np.arange(2).astype(dtype)))
    found: Matrix[AnyScalar] = echelon.assemble(
        problem, pivots, rest, zero, one, lambda x: x
    ).matrix
    return Result.of_echelon(Array(np.array(found.rows, dtype).reshape(found.shape)), pivots)


def _image(A: AnyArray) -> AnyArray:
    """Return the residues of the entries times one power of two, with a residue for √-1."""
    p, root, powers = _residues()
    if A.dtype.kind == "c":
        return np.asarray((_image(A.real) + root * _image(A.imag)) % p)
    fractions, exponents = np.frexp(A)
    mantissas = np.ldexp(fractions, _MANTISSA_BITS).astype(np.int64)
    # A working prime is below 2^31, so a product of residues fits.
    return np.asarray(mantissas % p * powers[exponents - _EXPONENTS.start] % p)


@cache
def _residues() -> tuple[int, int, AnyArray]:
    """Return a prime, and modulo it a root of -1 and the powers of two."""
    p = next(p for p in small_field_calls.working_primes() if p % 4 == 1)
    return p, int(nmod(-1, p).sqrt()), np.array([pow(2, e, p) for e in _EXPONENTS], np.int64)
