# The tasks for sparse systems of floats. A matrix has SciPy's `indptr`, `indices` and `data`.

cdef extern from "floats/sparse_system.h" nogil:
    ctypedef struct pa_float_rows:
        slong height
        const int *starts
        const int *columns
        const double *values

    ctypedef struct pa_extended:
        double mantissa
        slong exponent

    ctypedef struct pa_float_triangle:
        pa_float_rows rows
        const double *diagonal

    void pa_exact_residual(
        pa_job *, pa_extended *, const pa_extended *, const pa_float_rows *, const pa_extended *,
        slong, slong, int, slong,
    )
    void pa_substitute_extended(
        pa_job *, pa_extended *, const pa_float_triangle *, const pa_float_triangle *
    )
    double pa_inverse_defect(
        pa_job *, double *, const pa_float_rows *, const pa_float_triangle *,
        const pa_float_triangle *,
    )
    double pa_cholesky_fill(pa_job *, const pa_float_rows *)
    double pa_cholesky_defect(pa_job *, const pa_float_rows *)


cdef class SparseFloatTask(Task):
    """Reads its arrays where they lie, so it keeps them alive."""

    cdef object arrays
    cdef pa_float_rows A
    cdef pa_float_triangle L, U
    cdef readonly double value

    cdef double read_rows(self, pa_float_rows *rows, matrix) except -1:
        """Returns the number of entries and rows."""
        cdef const int[::1] starts = matrix.indptr, columns = matrix.indices
        cdef const double[::1] values = matrix.data
        self.arrays = self.arrays, starts, columns, values
        rows[0] = pa_float_rows(starts.shape[0] - 1, &starts[0], &columns[0], &values[0])
        return values.shape[0] + rows.height

    cdef double read_triangle(self, pa_float_triangle *T, triangle) except -1:
        cdef const double[::1] diagonal = triangle.diagonal
        self.arrays = self.arrays, diagonal
        T.diagonal = &diagonal[0]
        return self.read_rows(&T.rows, triangle.rows)


cdef class ResidualTask(SparseFloatTask):
    cdef pa_extended[::1] y, b
    cdef pa_extended[:, ::1] terms
    cdef int precision
    cdef slong least

    def __init__(self, y, b, A, terms, int precision, slong least):
        if A.shape != (len(y), terms.shape[1]) or len(b) != len(y):
            raise ValueError("the vectors do not fit the matrix")
        self.y, self.b, self.terms, self.precision, self.least = y, b, terms, precision, least
        self.start_for(20 * len(terms) * self.read_rows(&self.A, A), 1)

    cdef void compute(self) noexcept nogil:
        pa_exact_residual(
            &self.job, &self.y[0], &self.b[0], &self.A, &self.terms[0, 0], self.terms.shape[0],
            self.terms.shape[1], self.precision, self.least,
        )


cdef class SubstitutionTask(SparseFloatTask):
    cdef pa_extended[::1] x

    def __init__(self, x, L, U):
        self.x = x
        self.start_for(8 * (self.read_triangle(&self.L, L) + self.read_triangle(&self.U, U)), 1)

    cdef void compute(self) noexcept nogil:
        pa_substitute_extended(&self.job, &self.x[0], &self.L, &self.U)


cdef class InverseDefectTask(SparseFloatTask):
    cdef double[::1] sizes

    def __init__(self, sizes, A, L, U, threads):
        self.sizes = sizes
        entries = self.read_triangle(&self.L, L) + self.read_triangle(&self.U, U)
        self.start_for(len(sizes) * (entries + self.read_rows(&self.A, A)) / 2, threads)

    cdef void compute(self) noexcept nogil:
        self.value = pa_inverse_defect(&self.job, &self.sizes[0], &self.A, &self.L, &self.U)


cdef class CholeskyTask(SparseFloatTask):
    cdef bint only_counts

    def __init__(self, S, bint only_counts):
        self.only_counts = only_counts
        # The fill is not known yet, and may be complete.
        self.start_for(self.read_rows(&self.A, S) + float(self.A.height) ** 3 / 6, 1)

    cdef void compute(self) noexcept nogil:
        if self.only_counts:
            self.value = pa_cholesky_fill(&self.job, &self.A)
        else:
            self.value = pa_cholesky_defect(&self.job, &self.A)
