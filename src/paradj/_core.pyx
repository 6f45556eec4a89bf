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
include "_bridge/fractions.pxi"
include "_bridge/inverse.pxi"
include "_bridge/cluster.pxi"
include "_bridge/modular.pxi"
include "_bridge/sparse.pxi"

cdef dict METHODS = {
    "auto": PA_AUTO,
    "paradj": PA_PARADJ,
    "multimodular": PA_MULTIMODULAR,
    "outer-product": PA_OUTER_PRODUCT,
}


cdef pa_method method_named(str name, slong order) except *:
    cdef pa_method method = METHODS[name]
    if method == PA_PARADJ and (order < 2 or order & (order - 1)):
        raise ValueError(f"the recursion needs an order 2^N, not {order}")
    return method


cdef class IntegerTask(MatrixTask):
    """The adjugate and determinant of an fmpz_mat or of lists of ints, in the same kind."""

    cdef object source
    cdef fmpz_mat A, copied
    cdef fmpz det
    cdef pa_method method
    cdef readonly slong order, entry_bits
    cdef double copy_bytes

    def __dealloc__(self):
        fmpz_zero(&self.det)
        pa_mat_clear(&self.copied)

    cdef int prepare(self) except -1:
        if self.as_lists:
            self.A = self.copied = pa_mat_new(&self.job, self.order, self.order)
            if pa_job_book(&self.job, self.copy_bytes):
                load_rows(&self.A, self.source)
        return MatrixTask.prepare(self)

    def discard(self):
        pa_mat_clear(&self.copied)
        MatrixTask.discard(self)

    cdef void compute(self) noexcept nogil:
        pa_adjugate(&self.job, &self.output, &self.det, &self.A, self.method)

    def result(self):
        if self.as_lists:
            return self.take_rows(), pyint_from_fmpz(&self.det)
        det = flint_fmpz()
        fmpz_swap(integer_of(det), &self.det)
        return self.target, det


def integer_task(matrix, str method, threads):
    """An IntegerTask, or None for lists that hold anything but exact ints."""
    cdef IntegerTask task = IntegerTask.__new__(IntegerTask)
    task.start(threads)
    task.source = matrix
    if type(matrix) is list:
        task.order = len(matrix)
        if not survey_rows(matrix, &task.entry_bits, &task.copy_bytes):
            return None
    else:
        task.A = square_of(matrix)[0]
        task.order, task.entry_bits = task.A.r, pa_mat_max_bits(&task.A)
    task.method = method_named(method, task.order)
    task.cycles = pa_adjugate_cycles(task.order, task.entry_bits, task.method)
    if task.cycles < PA_PARALLEL_JOB_CYCLES:
        task.job.threads = 1
    task.set_shape(task.order, task.order, type(matrix) is list)
    return task


def adj_det_in_words(matrix):
    """A short cut past the task for a small fmpz_mat. None unless all its minors fit a word."""
    cdef fmpz_mat *A = square_of(matrix)
    if A.r > PA_WORD_MAX_ORDER:
        return None
    adjugate, det = flint_fmpz_mat(A.r, A.r), flint_fmpz()
    return (adjugate, det) if pa_word_elimination(matrix_of(adjugate), integer_of(det), A) else None


cdef class StackTask(MatrixTask):
    """The same for each matrix of a stack. Row k of the result is adjugate k, then its det."""

    cdef const int64_t[:, :, ::1] stack
    cdef pa_method method

    def __init__(self, const int64_t[:, :, ::1] stack, str method, threads):
        cdef slong count = stack.shape[0], n = stack.shape[1]
        if stack.shape[2] != n:
            raise ValueError("the matrices are not square")
        self.start(threads)
        self.stack = stack
        self.method = method_named(method, n)
        self.cycles = count * pa_adjugate_cycles(n, 32, self.method)
        self.set_shape(count, n * n + 1, True)

    cdef void compute(self) noexcept nogil:
        cdef slong count = self.stack.shape[0], n = self.stack.shape[1], i, j, k
        cdef fmpz_mat A = pa_mat_new(&self.job, n, n)
        cdef fmpz_mat X = A
        cdef pa_output output = pa_output_to(&X)
        for k in range(count):
            if not pa_running(&self.job):
                break
            for i in range(n):
                for j in range(n):
                    fmpz_set_si(fmpz_mat_entry(&A, i, j), self.stack[k, i, j])
            self.job.postponed = self.cycles * (count - 1 - k) / count
            X.entries = fmpz_mat_entry(&self.X, k, 0)
            pa_adjugate(&self.job, &output, X.entries + n * n, &A, self.method)
            pa_job_advance(&self.job, self.cycles / count)
            pa_job_expect(&self.job, 0)
        pa_mat_clear(&A)

    def result(self, object[:, ::1] adjugates, object[::1] dets):
        cdef slong k, e, size = self.X.c - 1
        if (adjugates.shape[0], adjugates.shape[1], dets.shape[0]) != (self.X.r, size, self.X.r):
            raise ValueError("the arrays do not have the shape of the result")
        for k in range(self.X.r):
            PyErr_CheckSignals()
            for e in range(size):
                adjugates[k, e] = take_int(fmpz_mat_entry(&self.X, k, e))
            dets[k] = take_int(fmpz_mat_entry(&self.X, k, size))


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
