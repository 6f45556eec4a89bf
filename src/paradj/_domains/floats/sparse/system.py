"""A sparse system from its arrays to its rounded solution, by the cheapest proof that holds."""

from collections.abc import Iterator
from itertools import islice

import numpy as np
from scipy.sparse import csr_matrix, kron

from paradj._bridge import sparse_float_calls
from paradj._bridge.float_calls import Dtype, Floats
from paradj._bridge.sparse_float_calls import ZERO_EXPONENT, Csr, Doubles, Extended, extended
from paradj._domains.floats.sparse import bounds
from paradj._domains.floats.sparse.bounds import Bound
from paradj._domains.floats.sparse.coincidences import Dependence
from paradj._domains.floats.sparse.refinement import Refinement
from paradj._domains.floats.sparse.solvers import Factors, Iteration, Scaled, Solver
from paradj._errors import SingularMatrixError
from paradj._matrix import CompressedArrays
from paradj._options import Options
from paradj._runtime import memory_guard
from paradj._runtime.meter import Meter
from paradj._runtime.supervise import PROGRESS_STEPS

# For the copies of A, scaled and transposed, in bytes for each entry.
_BYTES_PER_ENTRY = 96
# Refining by this many bits costs about as much as a new factorisation and its proof.
_NEAR_BITS = 500
# The unknowns are scaled anew, a few times, while that moves them apart by more bits than this.
_LEAST_RESCALING, _MOST_SCALINGS = 10, 5


def solve(arrays: CompressedArrays, B: Floats, dtype: Dtype, options: Options) -> Floats | None:
    """For finite doubles, real or complex. A NaN stands for what is undecided.

    Return None if A is not shown to be regular.
    """
    n, values = len(B), arrays.values
    is_complex = values.dtype.kind == "c" and bool(values.imag.any())
    memory_guard.require(_BYTES_PER_ENTRY * len(values) * (1 + 3 * is_complex) + 4 * B.nbytes)
    entries = values if is_complex else values.real, arrays.columns, arrays.starts
    given = csr_matrix(entries, (n, n), copy=True)
    given.eliminate_zeros()
    X = np.full(B.T.shape, complex(np.nan, np.nan) if dtype.kind == "c" else np.nan)
    rights = np.ascontiguousarray(B.T, X.dtype)
    if is_complex:
        _mark_real_components(given, rights, X)
        A, columns = _real_form(given), list(zip(rights.view(float), X.view(float), strict=True))
    else:
        A, columns = given, list(zip(rights.real, X.real, strict=True))
        columns += zip(rights.imag, X.imag, strict=True) if dtype.kind == "c" else []

    meter, dependence, is_regular = Meter(options.progress, PROGRESS_STEPS), Dependence(A), False
    with np.errstate(all="ignore"):
        for solver, bound in _proofs(given, Scaled(A), meter, options):
            is_regular, work = True, (PROGRESS_STEPS - meter.done) // len(columns)
            for b, x in columns:
                refinement = Refinement(A, dependence, b, x, dtype)
                reach = _NEAR_BITS if isinstance(solver, Factors) else np.inf
                if (rough := refinement.run(solver, bound, meter, work // 2, reach)) is not None:
                    step = options.reporting_to(meter.part(work // 4))
                    proof = _for_decay(A, rough, step) or (solver, bound)
                    Refinement(A, dependence, b, x, dtype).run(*proof, meter, work // 4)
            if not np.isnan(X).any():
                meter.finish()
                break
    if not is_regular:
        _refuse_zero_sums(A)
        return None
    return np.ascontiguousarray(X.T, dtype)


def _proofs(
    given: Csr, scaled: Scaled, meter: Meter, options: Options
) -> Iterator[tuple[Solver, Bound]]:
    def step(share: int) -> Options:
        return options.reporting_to(meter.part((PROGRESS_STEPS - meter.done) // share))

    bound = None
    if (iteration := Iteration.of(scaled)) and (
        bound := bounds.of_h_matrix(given, iteration, step(8))
    ):
        yield iteration, bound
    if factors := Factors.of(scaled, step(4).progress):
        bound = bound or bounds.of_h_matrix(given, factors, step(8))
        if proof := (factors, bound) if bound else _bounded(factors, _MOST_SCALINGS, step(2)):
            yield proof


def _bounded(given: Factors, scalings: int, options: Options) -> tuple[Solver, Bound] | None:
    """Try several scalings, since unknowns of very different sizes make A seem ill-conditioned."""
    meter, last = Meter(options.progress, PROGRESS_STEPS), given

    def step() -> Options:
        return options.reporting_to(meter.part((PROGRESS_STEPS - meter.done) // 2))

    for last in islice(_rescalings(given), scalings):
        if bound := bounds.of_any_matrix(last, step()):
            return last, bound
    for factors in [given] if last is given else [last, given]:
        if bounds.is_large(factors) and (bound := bounds.of_approximate_inverse(factors, step())):
            return factors, bound
    return None


def _rescalings(factors: Factors | None) -> Iterator[Factors]:
    """Solutions for random right sides show the sizes of the unknowns, even from poor factors."""
    random = np.random.default_rng(0)
    while factors:
        yield factors
        scaled = factors.scaled
        rights = (extended(b, scaled.rows) for b in random.normal(size=(4, scaled.order)))
        sizes = np.max([factors.solve(b)["exponent"] for b in rights], axis=0)
        if not _LEAST_RESCALING < np.ptp(sizes - scaled.units) < -ZERO_EXPONENT // 2:
            return
        factors = Factors.of(Scaled(scaled.A, sizes), None)


def _for_decay(A: Csr, x: Extended, options: Options) -> tuple[Solver, Bound] | None:
    """Scale the unknowns by their rough values x, so that the error bound decays as they do."""
    sizes = np.maximum(x["exponent"], x["exponent"][x["mantissa"] != 0].min())
    # A component may be small by chance, so it takes the least of its equations' largest sizes.
    largest = np.maximum.reduceat(sizes[A.indices], A.indptr[:-1])
    sizes[:] = largest.max()
    np.minimum.at(sizes, A.indices, np.repeat(largest, np.diff(A.indptr)))
    factors = Factors.of(Scaled(A, sizes), None)
    return _bounded(factors, 1, options) if factors else None


def _real_form(A: Csr) -> Csr:
    """Each a + bi becomes the block [a -b; b a]."""
    real = (kron(A.real, np.eye(2), "csr") + kron(A.imag, [[0, -1], [1, 0]], "csr")).tocsr()
    real.eliminate_zeros()
    real.sort_indices()
    return real


def _mark_real_components(A: Csr, rights: Floats, X: Floats) -> None:
    """The inverse of a Hermitian matrix has a real diagonal."""
    is_unit = (np.count_nonzero(rights, axis=1) == 1)[:, None] & (rights != 0)
    if is_unit.any() and not (A.T.conj() != A).nnz:
        X.imag[is_unit & (rights.imag == 0)] = 0
        X.real[is_unit & (rights.real == 0)] = 0


def _refuse_zero_sums(A: Csr) -> None:
    """The usual singular matrices, Laplacians and Markov generators, need no elimination."""
    ones: Doubles = np.ones(A.shape[0])
    for M in A, A.T.tocsr():
        if not sparse_float_calls.residual(extended(0 * ones), M, extended(ones))["mantissa"].any():
            raise SingularMatrixError
