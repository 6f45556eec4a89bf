# Sparse matrices: ragged lists in, with nothing of size n² on the way.

from cpython.list cimport PyList_GET_ITEM


cdef extern from "sparse/ordering.h" nogil:
    ctypedef struct pa_pattern:
        slong n
        slong *starts
        slong *columns

    ctypedef struct pa_ordering:
        slong *rows
        slong *columns
        slong *ends
        slong blocks

    pa_pattern pa_pattern_new(pa_job *job, slong n, slong entries)
    void pa_pattern_clear(pa_pattern *pattern)
    void pa_ordering_clear(pa_ordering *ordering)
    bint pa_order_blocks(pa_job *job, pa_ordering *ordering, const pa_pattern *A)
    void pa_narrow_blocks(pa_job *job, pa_ordering *ordering, const pa_pattern *A)

cdef extern from "sparse/sparse.h" nogil:
    ctypedef struct pa_sparse:
        pa_pattern pattern
        fmpz *values

    slong pa_count_nonzero(const fmpz_mat *A)
    pa_sparse pa_sparse_of(pa_job *job, const fmpz_mat *A, slong size)
    void pa_vec_clear(fmpz **vector)
    fmpz *pa_vec_new(pa_job *job, slong length)
    void pa_sparse_clear(pa_sparse *A)
    void pa_sparse_cramer(
        pa_job *job, fmpz_mat *X, fmpz *det, const pa_sparse *A, const fmpz_mat *B, bool_t *scaled
    )
    bint pa_sparse_solve(pa_job *job, fmpq_mat *solution, const pa_sparse *A, const fmpz_mat *B)
    double pa_sparse_cycles(const pa_sparse *A, slong columns, slong right_bits)

cdef extern from "sparse/costs.h" nogil:
    enum:
        PA_SPARSE_MIN_ORDER
        PA_SAMPLED_ENTRIES
        PA_SAMPLED_ZEROS

    slong pa_sampled_line(slong index, slong n)
    bint pa_prefers_sparse(slong n, slong nonzero)


cdef int load_pattern(pa_job *job, pa_pattern *pattern, list rows) except -1:
    """Leaves the job failed if there is no room."""
    cdef slong i, j, before, n = len(rows), e = 0, entries = sum(map(len, rows))
    pattern[0] = pa_pattern_new(job, n, entries)
    if not pa_running(job):
        return 0
    for i, row in enumerate(rows):
        before = -1
        for j in row:
            if not before < j < n or e == entries or i >= n:
                raise ValueError(f"the columns of row {i} do not rise within 0 to {n - 1}")
            pattern.columns[e] = before = j
            e += 1
        pattern.starts[i + 1] = e
    return 0


cdef class OrderingTask(Task):
    """The block triangular form of a pattern, with narrow blocks."""

    cdef pa_pattern pattern
    cdef pa_ordering ordering
    cdef bint found

    def __init__(self, list pattern):
        self.start(1)
        load_pattern(&self.job, &self.pattern, pattern)
        self.check()
        self.cycles = 200.0 * self.pattern.starts[self.pattern.n]

    def __dealloc__(self):
        pa_pattern_clear(&self.pattern)
        pa_ordering_clear(&self.ordering)

    cdef void compute(self) noexcept nogil:
        self.found = pa_order_blocks(&self.job, &self.ordering, &self.pattern)
        if self.found:
            pa_narrow_blocks(&self.job, &self.ordering, &self.pattern)

    def result(self):
        cdef slong k
        if not self.found:
            return None
        return (
            [self.ordering.rows[k] for k in range(self.pattern.n)],
            [self.ordering.columns[k] for k in range(self.pattern.n)],
            [self.ordering.ends[k] for k in range(self.ordering.blocks)],
        )


cdef class SparseTask(MatrixTask):
    """adj(A)·B and det A, in the kind of A. If divided, an fmpq_mat, or None if singular."""

    cdef object sources
    cdef pa_sparse A
    cdef bint owns_values, divided, exists
    cdef fmpz_mat B, copied
    cdef fmpz det
    cdef fmpq_mat fractions

    def __dealloc__(self):
        fmpz_zero(&self.det)
        if self.owns_values:
            pa_vec_clear(&self.A.values)
        pa_sparse_clear(&self.A)
        pa_mat_clear(&self.copied)

    cdef bint load(self, fmpz *target, value) except -1:
        """False for anything but an exact int."""
        if type(value) is not int:
            return False
        cdef slong bits = pyint_bits(value)
        if bits > FMPZ_SMALL_BITS:
            pa_job_book(&self.job, pa_integer_bytes(1, bits))
        fmpz_from_pyint(target, value)
        return True

    cdef bint load_lists(self, list rows, list pattern, slong size) except -1:
        """Without a pattern the rows are whole, and `size` of their entries are not zero."""
        cdef slong i, j, e = 0, n = len(rows)
        cdef list row
        if pattern is None:
            self.A.pattern = pa_pattern_new(&self.job, n, size)
        elif list(map(len, rows)) != list(map(len, pattern)):
            raise ValueError("the rows do not match their pattern")
        else:
            load_pattern(&self.job, &self.A.pattern, pattern)
        self.A.values, self.owns_values = pa_vec_new(&self.job, size), True
        self.check()
        for i in range(n):
            if type(rows[i]) is not list:
                return False
            row = rows[i]
            for j in range(len(row)):
                if pattern is None and <PyObject *>ZERO == PyList_GET_ITEM(row, j):
                    continue
                if not self.load(self.A.values + e, row[j]):
                    return False
                if pattern is None:
                    self.A.pattern.columns[e] = j
                e += 1
            self.A.pattern.starts[i + 1] = e
        return True

    cdef bint load_right_side(self, B) except -1:
        cdef slong i, j, n = self.A.pattern.n
        if type(B) is not list:
            self.B = matrix_of(B)[0]
            return self.B.r == n
        self.B = self.copied = pa_mat_new(&self.job, n, len(B[0]) if B else 0)
        self.check()
        if len(B) not in (0, n):
            return False
        for i in range(len(B)):
            if type(B[i]) is not list or len(B[i]) != self.B.c:
                return False
            for j in range(self.B.c):
                if not self.load(fmpz_mat_entry(&self.B, i, j), B[i][j]):
                    return False
        return True

    cdef int prepare(self) except -1:
        if not self.divided:
            return MatrixTask.prepare(self)
        self.target = new_fractions(&self.job, &self.fractions, self.X.r, self.X.c)
        return 0

    cdef void compute(self) noexcept nogil:
        if self.divided:
            self.exists = pa_sparse_solve(&self.job, &self.fractions, &self.A, &self.B)
        else:
            pa_sparse_cramer(&self.job, &self.X, &self.det, &self.A, &self.B, NULL)

    def result(self):
        if self.divided:
            return (self.target, None) if self.exists else None
        if self.as_lists:
            return self.take_rows(), pyint_from_fmpz(&self.det)
        det = flint_fmpz()
        fmpz_swap(integer_of(det), &self.det)
        return self.target, det


cdef object ZERO = 0  # CPython has only one; any other would just be stored.


cdef slong count_nonzero(A, slong n) except -2:
    """-1 if the matrix is not square, or if a few scattered entries show that it is dense."""
    cdef slong i, j, k, count = 0
    cdef fmpz_mat *matrix = NULL if type(A) is list else square_of(A)
    if not matrix:
        for row in <list>A:
            if type(row) is not list or len(<list>row) != n:
                return -1
    for k in range(<slong>PA_SAMPLED_ENTRIES):
        i, j = pa_sampled_line(2 * k, n), pa_sampled_line(2 * k + 1, n)
        count += fmpz_mat_entry(matrix, i, j)[0] == 0 if matrix else A[i][j] is ZERO
    if count < PA_SAMPLED_ZEROS:
        return -1
    if matrix:
        return pa_count_nonzero(matrix)
    count = 0
    for row in <list>A:
        for j in range(n):
            count += <PyObject *>ZERO != PyList_GET_ITEM(row, j)
    return count


def sparse_task(A, list pattern, B, bint divided, threads):
    """A SparseTask; None if A is dense, or for lists that hold anything but exact ints."""
    cdef bint is_list = type(A) is list
    cdef slong size, n = len(<list>A) if is_list else square_of(A).r
    if n < PA_SPARSE_MIN_ORDER:
        return None
    size = count_nonzero(A, n) if pattern is None else sum(map(len, pattern))
    if size < 0 or not pa_prefers_sparse(n, size):
        return None
    cdef SparseTask task = SparseTask.__new__(SparseTask)
    task.start(threads)
    task.sources, task.divided = (A, B), divided
    if not is_list:
        task.A = pa_sparse_of(&task.job, square_of(A), size)
    elif not task.load_lists(A, pattern, size):
        return None
    task.check()
    if not task.load_right_side(B):
        return None
    task.cycles = pa_sparse_cycles(&task.A, task.B.c, pa_mat_max_bits(&task.B))
    if task.cycles < PA_PARALLEL_JOB_CYCLES:
        task.job.threads = 1
    task.set_shape(n, task.B.c, is_list)
    return task
