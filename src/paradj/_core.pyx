# cython: language_level=3, boundscheck=False, wraparound=False, auto_pickle=False
"""The one bridge between Python and the C kernel. It converts and calls; it holds no algorithm.

Each piece of work is a Task: built from Python values, run without the GIL, read back afterwards.
"""

cimport cython
from cpython.buffer cimport PyBUF_RECORDS, PyBUF_RECORDS_RO, PyBuffer_Release, PyObject_GetBuffer
from cpython.exc cimport PyErr_CheckSignals
from cpython.list cimport PyList_GET_ITEM
from cpython.object cimport PyObject, PyTypeObject
from cpython.ref cimport Py_INCREF, Py_XDECREF
from libc.float cimport DBL_MANT_DIG, DBL_MAX, DBL_MIN
from libc.math cimport isfinite, ldexp, log2
from libc.stdint cimport int64_t
from libc.string cimport memcpy, memset, strchr

from paradj._bridge.kernel cimport *

# What every task is made of.
include "_bridge/values.pxi"
include "_bridge/state.pxi"
include "_bridge/operand.pxi"
include "_bridge/output.pxi"
include "_bridge/task.pxi"

# The tasks.
include "_bridge/problem.pxi"
include "_bridge/fractions.pxi"
include "_bridge/clearing.pxi"
include "_bridge/ordering.pxi"
include "_bridge/forecast.pxi"
include "_bridge/floats.pxi"
include "_bridge/float_stacks.pxi"
include "_bridge/sparse_floats.pxi"
include "_bridge/fields.pxi"
include "_bridge/small_fields.pxi"
include "_bridge/echelon.pxi"
include "_bridge/algebraic.pxi"
include "_bridge/polynomials.pxi"
include "_bridge/univariate.pxi"
include "_bridge/pencil.pxi"
include "_bridge/mpoly.pxi"
include "_bridge/cluster.pxi"

# What is too small to be a task.
include "_bridge/small.pxi"
include "_bridge/objects.pxi"

include "_bridge/test_hooks.pxi"
