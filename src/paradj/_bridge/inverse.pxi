# The inverse of an integer matrix.

cdef class InverseTask(Task):
    """The inverse of an fmpz_mat or of lists of ints, as an fmpq_mat; None if there is none."""

    cdef object source, target, factors
    cdef fmpz_mat A, copied
    cdef fmpq_mat inverse
    cdef pa_scales scales
    cdef pa_method method
    cdef readonly slong order, entry_bits
    cdef double copy_bytes
    cdef bint exists

    def __dealloc__(self):
        pa_mat_clear(&self.copied)

    cdef int prepare(self) except -1:
        if type(self.source) is list:
            self.A = self.copied = pa_mat_new(&self.job, self.order, self.order)
            if pa_job_book(&self.job, self.copy_bytes):
                load_rows(&self.A, self.source)
        self.target = new_fractions(&self.job, &self.inverse, self.order, self.order)
        return 0

    def discard(self):
        self.target = None
        pa_mat_clear(&self.copied)

    cdef void compute(self) noexcept nogil:
        self.exists = pa_inverse(
            &self.job, &self.inverse, &self.A, self.entry_bits, self.scales, self.method
        )

    def result(self):
        return self.target if self.exists else None


def inverse_task(matrix, str method, threads, factors=None):
    """An InverseTask, or None for lists that hold anything but exact ints.

    `factors` is a column that scales the rows of the result, or a row that scales its columns.
    """
    cdef InverseTask task = InverseTask.__new__(InverseTask)
    task.start(threads)
    task.source, task.factors, task.method = matrix, factors, METHODS[method]
    if type(matrix) is list:
        task.order = len(matrix)
        if not survey_rows(matrix, task.order, &task.entry_bits, &task.copy_bytes):
            return None
    else:
        task.A = square_of(matrix)[0]
        task.order, task.entry_bits = task.A.r, pa_mat_max_bits(&task.A)
    task.scales = scales_of(factors, task.order, task.order)
    task.cycles = pa_inverse_cycles(task.order, task.entry_bits, task.method)
    if task.cycles < PA_PARALLEL_JOB_CYCLES:
        task.job.threads = 1
    return task


def inverse_in_words(matrix):
    """A short cut past the task for a small fmpz_mat. None unless it is regular and its minors
    fit a word."""
    cdef fmpz_mat *A = square_of(matrix)
    cdef fmpz det = 0
    if A.r > PA_WORD_MAX_ORDER:
        return None
    inverse = flint_fmpq_mat(A.r, A.r)
    cdef bint exists = pa_inverse_in_words(fractions_of(inverse), &det, A) and det != 0
    fmpz_zero(&det)
    return inverse if exists else None


def inverse_may_be_short(matrix):
    """A hint that the inverse of this fmpz_mat is far smaller than its adjugate."""
    return pa_inverse_may_be_short(square_of(matrix))
