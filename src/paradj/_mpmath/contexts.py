"""The numbers of one of mpmath's contexts, as the entries of its matrices.

The entries are read with all their bits, and the exact result is rounded once: to nearest at the
precision of the context, or outwards in a context of intervals.
"""

from itertools import chain
from typing import Any

from mpmath.ctx_fp import FPContext
from mpmath.ctx_iv import MPIntervalContext
from mpmath.libmp import from_int, from_rational, round_ceiling, round_floor, round_nearest

from paradj import _driver
from paradj._domains import rationals
from paradj._domains.algebraic import complex_numbers
from paradj._domains.floats import exact
from paradj._domains.floats.machine import are_floats
from paradj._domains.floats.rounding import from_mpf
from paradj._domains.residues import Residues, residue_of
from paradj._libraries import load
from paradj._mpmath.intervals import Intervals
from paradj._options import Options
from paradj._polynomial_types import Terms
from paradj._problem import Problem, Result
from paradj._subclasses import derives_from

# A double holds every residue of a modulus up to this.
MAX_DOUBLE_MODULUS = 2**53
_NOT_A_NUMBER = "an mpmath matrix takes floats and fractions only; pass A.tolist()"


class Rounded(_driver.Reduction[Any]):
    name = "a context of mpmath"

    def __init__(self, context: Any) -> None:
        self._context = context

    def reduce(self, problem: Problem[Any], options: Options) -> Result[Any]:
        context = self._context
        if isinstance(context, MPIntervalContext) and any(map(_is_wide, problem.entries())):
            return _driver.run(Intervals(context), problem.read(self._to_interval), options)
        is_complex = any(isinstance(x, complex) or _has_two_parts(x) for x in problem.entries())
        result = _driver.run(complex_numbers.COMPLEX_NUMBERS, problem.read(_to_terms), options)
        return result.map(lambda x: _rounded(context, x, is_complex))

    def _to_interval(self, x: Any) -> Any:
        if not _is_wide(x):
            return _rounded(self._context, _to_terms(x), False)
        for end in chain(*_bounds(x)):
            from_mpf(end)  # It must be finite.
        return self._context.convert(x)


class WholeFloats(_driver.Reduction[Any]):
    """Serves `modulus=`. These matrices hold integers as floats, so a whole float counts as one."""

    name = "a context of mpmath with modulus="

    def __init__(self, context: Any, modulus: int) -> None:
        if isinstance(context, FPContext) and modulus > MAX_DOUBLE_MODULUS:
            raise ValueError("an fp.matrix cannot hold residues beyond 2**53; use mpmath.matrix")
        self._context, self._modulus = context, modulus

    def reduce(self, problem: Problem[Any], options: Options) -> Result[Any]:
        return _driver.run(Residues(self._modulus), problem.read(self._read), options).map(
            self._write
        )

    def _read(self, x: Any) -> int:
        if rationals.is_rational(type(x)):
            return residue_of(x, self._modulus)
        real, imaginary = complex_numbers.parts(_to_terms(x))
        if imaginary or real.q != 1:
            raise TypeError("modulus= needs whole numbers")
        return int(real.p)

    def _write(self, x: int) -> Any:
        if isinstance(self._context, MPIntervalContext):  # Its `convert` alone would round.
            return self._context.make_mpf((from_int(x),) * 2)
        return self._context.convert(x)


def _number_of_expression(x: Any) -> Terms:
    """Read one of SymPy's or SymEngine's numbers, whose parts must be fractions or floats."""
    if (parts := load("_sympy.expressions.conversion", "sympy").exact_parts(x)) is None:
        raise TypeError(_NOT_A_NUMBER)
    return complex_numbers.of(*parts)


def _has_two_parts(x: Any) -> bool:
    return hasattr(x, "_mpc_") or len(_bounds(x)) == 2


def _bounds(x: Any) -> Any:
    """The ends of each part of an interval; none for another number."""
    return (x._mpi_,) if hasattr(x, "_mpi_") else getattr(x, "_mpci_", ())


def _is_wide(x: Any) -> bool:
    return any(low != high for low, high in _bounds(x))


def _to_terms(x: Any) -> Terms:
    if are_floats({type(x)}):
        return exact.to_terms(x)
    if rationals.is_rational(type(x)):
        return complex_numbers.of(rationals.to_fmpq(x))
    if derives_from(type(x), "sympy", "Expr") or derives_from(type(x), "symengine", "Basic"):
        return _number_of_expression(x)
    if _is_wide(x):
        raise TypeError("an interval needs an iv.matrix for A, and does not take modulus=")
    if bounds := _bounds(x):
        parts = [low for low, _ in bounds]
    elif hasattr(x, "_mpc_") or hasattr(x, "_mpf_"):
        parts = x._mpc_ if hasattr(x, "_mpc_") else [x._mpf_]
    else:
        raise TypeError(_NOT_A_NUMBER)
    return complex_numbers.of(*map(from_mpf, parts))


def _rounded(context: Any, terms: Terms, is_complex: bool) -> Any:
    parts: list[Any] = [terms.get((k,), 0) for k in (0, 1)]
    is_complex = is_complex or bool(parts[1])
    if isinstance(context, FPContext):
        import numpy as np

        to_double = exact.rounding_to(np.dtype(float))
        return complex(*map(to_double, parts)) if is_complex else float(to_double(parts[0]))

    def bits(x: Any, direction: str) -> Any:
        return from_rational(int(x.numerator), int(x.denominator), context.prec, direction)

    if isinstance(context, MPIntervalContext):
        values = tuple((bits(x, round_floor), bits(x, round_ceiling)) for x in parts)
    else:
        values = tuple(bits(x, round_nearest) for x in parts)
    return context.make_mpc(values) if is_complex else context.make_mpf(values[0])
