"""The warning that comes before floats are computed in exact fractions, if that takes long."""

import sys
import warnings
from collections.abc import Iterable
from math import log2

from flint import fmpq

from paradj._polynomial_types import Terms
from paradj._problem import SOLUTION, Problem

ILL_CONDITIONED = "the matrix is singular, or too ill-conditioned for doubles to bound its inverse"
UNDECIDED = (
    "some entries of the result are zeros, ties or too tiny, so that no error bound decides how "
    "they round"
)
_SPARSE = "of a sparse matrix only solutions are enclosed in floats, and only with SciPy installed"
_WIDE = "floats enclose no result that is wider than a double"
_NAMED = 'floats are enclosed only with method="auto"'
_DENSE = (
    "no error bound decides how the result rounds, as when the matrix is nearly singular or the "
    "result has zeros or tiny entries, or else some entries are no doubles"
)

_LONG_SECONDS = 60
_LARGEST_BRIEF_ORDER = 50
_SAMPLED_ROWS = 32
# Rough costs in seconds: a product of residues in dense and in sparse elimination, and for w words,
# the factor of w^1.5 in the time that brings one fraction to lowest terms.
_DENSE_PRODUCT, _SPARSE_PRODUCT, _FRACTION = 5e-11, 1e-9, 4e-8


def warn_if_long(
    problem: Problem[fmpq] | Problem[Terms], reason: str | None, is_wide: bool, method: str
) -> None:
    """Without a `reason`, the warning gives the one that the problem itself shows."""
    if problem.order <= _LARGEST_BRIEF_ORDER or problem.stack or _seconds(problem) < _LONG_SECONDS:
        return
    usual = _SPARSE if problem.A.pattern else _DENSE
    reason = reason or (_NAMED if method != "auto" else _WIDE if is_wide else usual)
    warnings.warn(
        f"the {problem.operation.value} of this matrix of order {problem.order} needs exact "
        f"fractions, which may take minutes or more: {reason}",
        RuntimeWarning,
        stacklevel=_depth_of_caller(),
    )


def _seconds(problem: Problem[fmpq] | Problem[Terms]) -> float:
    """The time for a result as long as Hadamard's bound, and factors that fill the rows."""
    n, pattern = problem.order, problem.A.pattern
    sample = problem.A.rows[:: max(n // _SAMPLED_ROWS, 1)]
    parts = 2 if any(isinstance(row[0], dict) for row in sample if row) else 1
    bits = parts * n * sum(map(_bits, sample)) / len(sample)
    width, product = n, _DENSE_PRODUCT
    if pattern:
        width = sum(row[-1] - row[0] for row in pattern if row) // n + 1
        product = min(_SPARSE_PRODUCT, _DENSE_PRODUCT * (n / width) ** 2)
    steps = problem.columns * 4 if problem.operation is SOLUTION else width + problem.columns
    fractions = parts * n * problem.columns * (bits / 64) ** 1.5 * problem.operation.divides
    return float(bits / 24 * parts**2 * n * width * steps * product + fractions * _FRACTION)


def _bits(row: Iterable[fmpq | Terms]) -> float:
    """Return the length of the row's entries over their common power of two."""
    entries = [y for x in row for y in (x.values() if isinstance(x, dict) else [x]) if y]
    top = max((x.numerator.bit_length() - x.denominator.bit_length() for x in entries), default=0)
    bottom = max((x.denominator.bit_length() for x in entries), default=0)
    return float(top + bottom + log2(len(entries) + 1) / 2)


def _depth_of_caller() -> int:
    frame, depth = sys._getframe(1), 1
    while frame.f_back and frame.f_globals.get("__name__", "").startswith("paradj."):
        frame, depth = frame.f_back, depth + 1
    return depth
