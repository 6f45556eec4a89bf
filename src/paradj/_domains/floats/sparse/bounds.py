"""Proofs that a sparse matrix is regular, with a bound on its inverse.

They are written out in docs/proofs/floats.md, under "Sparse float systems".
"""

from math import frexp, sqrt

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_matrix, hstack, identity

from paradj._bridge import sparse_float_calls as calls
from paradj._bridge.sparse_float_calls import Csr, Doubles, Exponents, Extended, Triangle, extended
from paradj._domains.floats.sparse import solvers
from paradj._domains.floats.sparse.solvers import Factors, Iteration, Scaled, Solver
from paradj._options import Options
from paradj._runtime import memory_guard

# Outweighs the roundings in a bound that is a sum of up to 2^30 products.
_UPWARD = 1 + 2.0**-20
_UNIT = 2.0**-53
# The estimate of a least singular value is too large, by a factor that is seldom above 2.
_MARGIN = 8
# Cholesky's factorisation cannot resolve a smaller eigenvalue.
_LEAST_SHIFT = 2.0**-61
# The product of the order and the fill up to which the whole inverse is cheaper than A·Aᵀ.
_CHEAP_INVERSE = 2e9
# A long column makes a dense block in A·Aᵀ, which may be this many times as large as the factors.
_LONG_COLUMN = 4
_MOST_PRODUCTS = 10**8


class Bound:
    """If |r| ≤ 2^rows, then |A⁻¹·r| ≤ 2^columns, entry by entry."""

    def __init__(self, rows: Exponents, columns: Exponents) -> None:
        self.rows, self.columns = rows, columns

    def level(self, r: Extended) -> int:
        """Return an e with |r| ≤ 2^(rows + e), which also holds before r was rounded."""
        return int((r["exponent"] - self.rows).max())

    def radii(self, r: Extended) -> Exponents:
        """Return exponents that bound A⁻¹·r."""
        return self.columns + self.level(r)

    def graded_radii(self, r: Extended) -> Exponents:
        """As `radii`, with more work for a residual whose entries differ widely in size."""
        return self.radii(r)


class _ComparisonBound(Bound):
    """For an H-matrix: its comparison matrix M has |A⁻¹| ≤ M⁻¹, and M·v ≥ w > 0 for some v > 0.

    If A is complex, M has half the order of the real matrix that stands for A.
    """

    def __init__(self, M: Csr, solver: Solver | None, signs: Doubles, parts: int) -> None:
        """`solver` serves diag(signs)·M."""
        self._M, self._solver, self._signs, self._parts = M, solver, signs, parts

    def prove(self, v: Extended) -> bool:
        w = self._image(v)
        # The rounded w is at least 2^(e - 1), so w itself is above 2^(e - 2).
        self.rows = np.repeat(w["exponent"] - 2 - (self._parts - 1), self._parts)
        self.columns = np.repeat(v["exponent"], self._parts)
        return bool((v["mantissa"] > 0).all() and (w["mantissa"] > 0).all())

    def solve(self, exponents: Exponents) -> Extended:
        """Return an approximation of M⁻¹·2^exponents."""
        assert self._solver
        return self._solver.solve(extended(self._signs, exponents))

    def graded_radii(self, r: Extended) -> Exponents:
        if not isinstance(self._solver, Factors):
            self._solver = Factors.of(Scaled(self._M), None)
            self._signs = np.abs(self._signs)
        if not self._solver:
            return self.radii(r)
        floor = r["exponent"][r["mantissa"] != 0].min()
        sizes = np.maximum(r["exponent"], floor).reshape(-1, self._parts).max(1) + self._parts - 1
        # The right side must outweigh the rounding errors of the solver, in every row.
        noise = self.solve(sizes)["exponent"] + np.frexp(self._M.diagonal())[1] - 44
        v = self.solve(np.maximum(sizes, noise) + 3)
        w = self._image(v)
        if not ((w["mantissa"] > 0) & (w["exponent"] - 2 >= sizes)).all():
            return self.radii(r)
        graded: Exponents = np.repeat(v["exponent"], self._parts)
        return graded.clip(max=self.radii(r))

    def _image(self, v: Extended) -> Extended:
        w = calls.residual(extended(np.zeros(len(v))), self._M, v)
        w["mantissa"] *= -1
        return w


def of_h_matrix(given: Csr, solver: Solver, options: Options) -> Bound | None:
    """`given` is real or complex, and `solver` serves its real form."""
    n, parts = given.shape[0], solver.scaled.order // given.shape[0]
    rows = np.repeat(np.arange(n), np.diff(given.indptr))
    is_diagonal, sizes = given.indices == rows, np.abs(given.data)
    if parts == 2:  # A modulus is rounded, so it is moved to the safe side.
        sizes = sizes + np.where(is_diagonal, -1, 1) * (2.0**-50 * sizes + 2.0**-1072)
    M = csr_matrix((np.where(is_diagonal, sizes, -sizes), given.indices, given.indptr), (n, n))
    if not (np.isfinite(sizes).all() and (M.diagonal() > 0).all()):
        return None
    signs, own = np.sign(given.diagonal().real), solver
    if parts == 2 or (given.data * signs[rows] != M.data).any():
        signs = np.ones(n)
        if (bound := _ComparisonBound(M, None, signs, parts)).prove(extended(signs)):
            return bound
        scaled = Scaled(M)
        if _is_plainly_no_m_matrix(scaled.matrix):
            return None
        if not (found := Iteration.of(scaled) or Factors.of(scaled, options.progress)):
            return None
        own = found
    bound = _ComparisonBound(M, own, signs, parts)
    return bound if bound.prove(bound.solve(own.scaled.rows)) else None


def _is_plainly_no_m_matrix(M: Csr) -> bool:
    """Look for a principal submatrix in which no row is dominant. That saves a factorisation."""
    chosen = np.ones(M.shape[0], bool)
    for _ in range(16):
        if not (dominant := chosen & (M @ chosen.astype(float) > 0)).any():
            return bool(chosen.any())
        chosen &= ~dominant
    return False


def is_large(factors: Factors) -> bool:
    return bool(factors.scaled.order * factors.fill > _CHEAP_INVERSE)


def of_any_matrix(factors: Factors, options: Options) -> Bound | None:
    """Try what is cheap. For a large matrix that leaves `of_approximate_inverse`."""
    scaled = factors.scaled
    if scaled.is_balanced or is_large(factors):
        least = _least_singular_value(factors) / _MARGIN
        if scaled.is_balanced and _is_definite(factors, least, options):
            return _of_norm(scaled, least / 2)
        if is_large(factors):
            is_proved = _has_definite_square(factors, least * least, options)
            return _of_norm(scaled, least / 2) if is_proved else None
    return of_approximate_inverse(factors, options)


def _of_norm(scaled: Scaled, least: float) -> Bound:
    """No singular value of the scaled matrix is below `least`."""
    return Bound(scaled.rows, frexp(sqrt(scaled.order) / least * _UPWARD)[1] - scaled.columns)


def _least_singular_value(factors: Factors) -> float:
    """Estimate it by inverse iteration. Another pair of factors serves the transpose."""
    pairs = [(factors.L, factors.U)]
    pairs.append(pairs[0] if factors.scaled.is_balanced else _transposed(factors))
    x, growth = np.random.default_rng(0).normal(size=factors.scaled.order), 1.0
    for L, U in [*pairs, pairs[0]]:
        calls.substitute(y := extended(x / np.sqrt((x * x).sum())), L, U)
        x = calls.times_power(y["mantissa"], y["exponent"])
        if not 0 < (growth := float(np.sqrt((x * x).sum()))) < np.inf:
            return 0
    return 1 / growth


def _is_definite(factors: Factors, shift: float, options: Options) -> bool:
    """Prove that the eigenvalues of the symmetric scaled matrix lie beyond ±shift/2."""
    pivots = factors.L.diagonal
    if (
        not ((pivots > 0).all() or (pivots < 0).all())
        and (factors.row_places == factors.column_places).all()
    ):
        return False
    S = factors.scaled.matrix
    return _exceeds([S * np.sign(S.diagonal()[0])], shift, 0, factors.row_places, options)


def _has_definite_square(factors: Factors, shift: float, options: Options) -> bool:
    """Prove that the eigenvalues of M·Mᵀ are above shift/2, for the scaled matrix M."""
    M, ones = factors.scaled.matrix, np.ones(factors.scaled.order)
    longest = int(np.diff(M.indptr).max())
    # The entries of `high` are so short that its square is exact.
    high, grain = M.copy(), 2.0 ** -((51 - longest.bit_length()) // 2)
    high.data = np.rint(M.data / grain) * grain
    low = M - high
    small, large = abs(low), abs(M) + abs(low)
    sums = large @ (small.T @ ones) + small @ (large.T @ ones)
    error = (longest + 1) * _UNIT * sums.max() * _UPWARD + 2.0**-900
    lengths = np.bincount(M.indices)
    products = int(lengths @ lengths)
    is_dense = products > _MOST_PRODUCTS or lengths.max() ** 2 > _LONG_COLUMN * factors.fill
    if is_dense or not max(4 * error, _LEAST_SHIFT) < shift:
        return False
    memory_guard.require(96 * products)
    places = solvers.fill_reducing_places((large @ large.T).tocsr(), options.progress)
    return _exceeds([high @ high.T, high @ low.T, low @ M.T], shift, error, places, options)


def _exceeds(
    terms: list[Csr], shift: float, error: float, places: NDArray[np.intc], options: Options
) -> bool:
    """Prove that a symmetric matrix has no eigenvalue below shift/2.

    Either triangle of the sum of the terms gives it to within `error`.
    """
    n = len(places)
    # The kernel adds the terms, which is exact there.
    moved = [solvers.permuted(T, places, places) for T in terms]
    beside = hstack([*moved, -shift * identity(n, format="csr")], "csr")
    S = csr_matrix((beside.data, beside.indices % n, beside.indptr), (n, n))
    return bool((error + calls.cholesky_defect(S, options)) * _UPWARD < shift / 2)


def of_approximate_inverse(factors: Factors, options: Options) -> Bound | None:
    """The kernel bounds columns, so it is given the transpose."""
    scaled = factors.scaled
    transpose = solvers.permuted(scaled.matrix, factors.row_places, factors.column_places).T.tocsr()
    defect, sizes = calls.inverse_defect(transpose, *_transposed(factors), options)
    if not defect < 1:
        return None
    radii = (sizes + defect * sizes.max() / (1 - defect))[factors.column_places] * _UPWARD
    if not np.isfinite(radii).all():
        return None
    return Bound(scaled.rows, np.frexp(radii)[1] - scaled.columns)


def _transposed(factors: Factors) -> tuple[Triangle, Triangle]:
    memory_guard.require(12 * factors.fill)
    L, U = (Triangle(T.rows.T.tocsr(), T.diagonal) for T in (factors.U, factors.L))
    return L, U
