"""One right side: corrections are added until every component's enclosure rounds alike."""

from math import inf, isqrt

import numpy as np
from scipy.sparse import csr_matrix

from paradj._bridge import sparse_float_calls as calls
from paradj._bridge.float_calls import Dtype
from paradj._bridge.sparse_float_calls import Csr, Doubles, Exponents, Extended, Mask, extended
from paradj._domains.floats.sparse.bounds import Bound
from paradj._domains.floats.sparse.coincidences import Dependence, has_symmetry
from paradj._domains.floats.sparse.solvers import Factors, Solver
from paradj._runtime import memory_guard
from paradj._runtime.meter import Meter

# With this many bits beyond the format's, a component that is still open is a special one.
_SPARE_BITS = 40
# A component that stays open while all others gain this many bits is taken to be a zero or a tie.
_PATIENCE_BITS = 2400
# Each residual is summed anew from all corrections. This bounds the products in all of them.
_MOST_PRODUCTS = 10**9
_MOST_STALLS = 3


class Refinement:
    """Fills the NaNs of `x` with the rounded components of A⁻¹·b, as far as it can."""

    def __init__(self, A: Csr, dependence: Dependence, b: Doubles, x: Doubles, dtype: Dtype):
        self._A, self._dependence, self._b, self._x = A, dependence, b, x
        self._format, self._right = np.finfo(dtype), extended(b)
        self._terms = np.empty((0, len(b)), self._right.dtype)  # Their sum approximates x.

    def run(
        self, solver: Solver, bound: Bound, meter: Meter, work: int, reach: float = inf
    ) -> Extended | None:
        """The meter may advance by `work`.

        If a component lies over `reach` bits below its error bound, stop and return a rough x.
        """
        r, stalls, end = self._right, 0, meter.done + work
        self._x[self._dependence.untouched_by(r)] = 0
        start = level = fruitful = bound.level(r)
        next_search = self._format.nmant + _SPARE_BITS
        for _ in range(isqrt(2 * _MOST_PRODUCTS // (self._A.nnz + 4096)) + 8):
            if not (count := self._open.sum()):
                break
            memory_guard.require(2 * self._terms.nbytes)
            self._terms = np.vstack([self._terms, solver.solve(r)])
            r = calls.residual(self._right, self._A, self._terms)
            before, level = level, bound.level(r)
            if not r["mantissa"].any():
                self._take(self._terms, self._open)
                break
            radii = bound.radii(r)
            self._enclose(radii)
            if self._open.any() and start - level >= next_search:
                next_search = 2 * (start - level)
                radii = bound.graded_radii(r) if isinstance(solver, Factors) else radii
                self._search(r, radii, is_stuck=self._open.sum() == count)
                first: Extended = self._terms[0]
                if ((radii - first["exponent"] > reach) & (first["mantissa"] != 0))[
                    self._open
                ].any():
                    return first
            fruitful = level if self._open.sum() < count else fruitful
            stalls += level >= before
            if stalls > _MOST_STALLS or fruitful - level > _PATIENCE_BITS:
                break
            meter.advance((end - meter.done) // 3)
        return None

    @property
    def _open(self) -> Mask:
        return np.isnan(self._x)

    def _enclose(self, radii: Exponents) -> None:
        """Rounding is monotone, so the two ends of an enclosure decide."""
        sizes = self._terms["exponent"].max(0)
        least = self._format.minexp - self._format.nmant
        is_narrow = (radii < sizes - self._format.nmant) | (radii < np.minimum(sizes, least))
        if (chosen := self._open & is_narrow).any():
            # A radius far below the last bit of the terms would only lengthen the sums.
            radii = np.maximum(radii, sizes - 128 * len(self._terms) - _PATIENCE_BITS)[chosen]
            low, high = (
                self._rounded(self._terms, chosen, extended(np.full(len(radii), sign), radii))
                for sign in (-1.0, 1.0)
            )
            is_decided = (low == high) & (np.signbit(low) == np.signbit(high))
            self._x[chosen] = np.where(is_decided, low, np.nan)

    def _search(self, r: Extended, radii: Exponents, is_stuck: bool) -> None:
        """Try what may settle a tiny component, a zero or a tie. Symmetry is the last resort."""
        self._take(self._terms, self._dependence.untouched_by(r))
        self._enclose(radii)
        if not self._open.any():
            return
        short = self._in_two_words(radii + 2)
        self._take(
            short, self._dependence.untouched_by(calls.residual(self._right, self._A, short))
        )
        signs = np.sign(short["mantissa"][0])
        if is_stuck and (zeros := self._open & (signs == 0)).any():
            # Components that are equal must look equal, so the low word is cut far above its error.
            high, low = short[0], _snapped(short[1], radii.max() + 32)
            keys = [high["mantissa"] * signs, high["exponent"], low["mantissa"] * signs + 0]
            classes = np.unique(np.array(keys) + 0.0, axis=1, return_inverse=True)[1].ravel()
            if has_symmetry(self._A, self._b, classes, signs):
                self._x[zeros] = 0

    def _in_two_words(self, grains: Exponents) -> Extended:
        """Guess the solution, supposing that it is short and a multiple of 2^grains."""
        everything, zeros = np.ones(len(grains), bool), extended(np.zeros(len(grains)))
        high = _snapped(_sum(self._terms, everything, zeros), grains)
        rest = _sum(self._terms, everything, extended(-high["mantissa"], high["exponent"]))
        return np.vstack([high, _snapped(rest, grains)])

    def _take(self, terms: Extended, is_exact: Mask) -> None:
        if (chosen := is_exact & self._open).any():
            self._x[chosen] = self._rounded(terms, chosen, extended(np.zeros(chosen.sum())))

    def _rounded(self, terms: Extended, chosen: Mask, offsets: Extended) -> Doubles:
        info = self._format
        y = _sum(terms, chosen, offsets, info.nmant + 1, info.minexp - info.nmant)
        x = calls.times_power(y["mantissa"], y["exponent"])
        return np.where(np.abs(x) > float(info.max), np.copysign(np.inf, x), x)


def _sum(terms: Extended, chosen: Mask, offsets: Extended, *rounding: int) -> Extended:
    """Return the chosen components of the sum of the terms, plus the offsets, rounded once."""
    places = np.flatnonzero(chosen)
    entries = np.full(len(places), -1.0), places, np.arange(len(places) + 1)
    return calls.residual(
        offsets, csr_matrix(entries, (len(places), len(chosen))), terms, *rounding
    )


def _snapped(x: Extended, grains: Exponents) -> Extended:
    """Return the nearest multiples of 2^grains."""
    bits = np.minimum(x["exponent"] - grains, 53)
    return extended(np.rint(calls.times_power(x["mantissa"], bits)), x["exponent"] - bits)
