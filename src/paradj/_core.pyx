# cython: language_level=3, boundscheck=False, wraparound=False, auto_pickle=False
"""The one bridge between Python and the C kernel. It converts and calls; it holds no algorithm.

Each piece of work is a Task: built from Python values, run without the GIL, read back afterwards.
"""

from cpython.exc cimport PyErr_CheckSignals
from cpython.object cimport PyObject, PyTypeObject
from libc.math cimport log2
from libc.stdint cimport int64_t

from paradj._bridge.kernel cimport *

include "_bridge/values.pxi"
include "_bridge/state.pxi"
include "_bridge/task.pxi"
include "_bridge/sharing.pxi"
include "_bridge/fractions.pxi"
include "_bridge/integers.pxi"
include "_bridge/float_stacks.pxi"
include "_bridge/inverse.pxi"
include "_bridge/clearing.pxi"
include "_bridge/cluster.pxi"
include "_bridge/modular.pxi"
include "_bridge/sparse.pxi"
include "_bridge/algebraic.pxi"
include "_bridge/fields.pxi"
include "_bridge/floats.pxi"
include "_bridge/polynomials.pxi"
include "_bridge/univariate.pxi"
include "_bridge/pencil.pxi"
include "_bridge/mpoly.pxi"

cdef dict METHODS = {
    "auto": PA_AUTO,
    "paradj": PA_PARADJ,
    "multimodular": PA_MULTIMODULAR,
    "outer-product": PA_OUTER_PRODUCT,
}


def multiply_panels(double[:, :, ::1] c, const double[:, :, ::1] a, const double[:, :, ::1] b):
    """c = a·b modulo the first working prime, on square matrices in panels, for the benchmarks."""
    cdef slong panel, first, k, n = c.shape[1]
    if not c.size == a.size == b.size == n * n:
        raise ValueError("the matrices differ in size")
    cdef pa_modulus modulus = pa_modulus_of(pa_prime_before(PA_PRIME_LIMIT))
    cdef pa_product product
    product.c_step, product.a_step = PA_LANES, n * PA_LANES
    product.modulus, product.modulus_step = &modulus, 0
    for k in range(0, n, PA_MAX_DEPTH):  # in the blocks and bands of the sweep
        product.depth, product.accumulate = min(PA_MAX_DEPTH, n - k), k > 0
        for first in range(0, n, PA_BAND_ROWS):
            product.rows = min(PA_BAND_ROWS, n - first)
            product.a = &a[k // PA_LANES, first, 0]
            for panel in range(c.shape[0]):
                product.b, product.c = &b[panel, k, 0], &c[panel, first, 0]
                pa_vector.product(&product)
