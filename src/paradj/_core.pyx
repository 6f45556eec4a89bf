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
