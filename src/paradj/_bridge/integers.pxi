# The tasks for integer matrices: adj(A)·B and det A, their quotient, and stacks of them.

cdef struct Operand:
    fmpz_mat matrix
    slong bits  # of the longest entry
    bint is_copy
    double copy_bytes


cdef bint survey(Operand *operand, source, slong rows, slong columns) except -1:
    """The one scan of a call. False for lists of another shape, or of anything but exact ints."""
    if type(source) is list:
        operand.matrix.r, operand.matrix.c, operand.is_copy = rows, columns, True
        return survey_rows(source, columns, &operand.bits, &operand.copy_bytes)
    operand.matrix = matrix_of(source)[0]
    operand.bits = pa_mat_max_bits(&operand.matrix)
    return True


cdef int load(pa_job *job, Operand *operand, source) except -1:
    if operand.is_copy:
        operand.matrix = pa_mat_new(job, operand.matrix.r, operand.matrix.c)
        if pa_job_book(job, operand.copy_bytes):
            load_rows(&operand.matrix, source)
    return 0


cdef void release(Operand *operand) noexcept:
    if operand.is_copy:
        pa_mat_clear(&operand.matrix)


cdef (slong, slong) shape_of(matrix) except *:
    if type(matrix) is not list:
        return matrix_of(matrix).r, matrix_of(matrix).c
    return len(matrix), len(matrix[0]) if matrix and type(matrix[0]) is list else 0


cdef class IntegerTask(MatrixTask):
    """adj(A)·B and det A, in the kind of A: an fmpz_mat, or lists of ints."""

    cdef object source, right_source
    cdef Operand A, B
    cdef pa_question question
    cdef fmpz det
    cdef readonly slong order, entry_bits

    def __dealloc__(self):
        fmpz_zero(&self.det)
        release(&self.A)
        release(&self.B)

    cdef bint pose(self, A, B, pa_method method, threads) except -1:
        cdef slong rows, n = len(A) if type(A) is list else square_of(A).r, columns = n
        self.source = A
        if not survey(&self.A, A, n, n):
            return False
        if type(B) is list and not B:
            self.B.matrix.r, columns = n, 0
        elif B is not None:
            rows, columns = shape_of(B)
            if rows != n:
                raise ValueError(f"the right side has {rows} rows, not {n}")
            self.right_source = B
            if not survey(&self.B, B, n, columns):
                return False
        self.order, self.entry_bits = n, self.A.bits
        self.question = pa_question(&self.A.matrix, NULL, self.A.bits, self.B.bits, method)
        if B is not None:
            self.question.B = &self.B.matrix
        self.cycles = pa_question_cycles(n, columns, self.A.bits, self.B.bits, method)
        self.start(1 if self.cycles < PA_PARALLEL_JOB_CYCLES else threads)
        self.set_shape(n, columns, type(A) is list)
        return True

    cdef int load_operands(self) except -1:
        load(&self.job, &self.A, self.source)
        return load(&self.job, &self.B, self.right_source)

    cdef int prepare(self) except -1:
        self.load_operands()
        return MatrixTask.prepare(self)

    def discard(self):
        release(&self.A)
        release(&self.B)
        MatrixTask.discard(self)

    cdef void compute(self) noexcept nogil:
        pa_cramer(&self.job, &self.output, &self.det, self.question)

    def result(self):
        if self.as_lists:
            return self.take_rows(), pyint_from_fmpz(&self.det)
        det = flint_fmpz()
        fmpz_swap(integer_of(det), &self.det)
        return self.target, det


cdef class SolveTask(IntegerTask):
    """The solution of A·X = B as an fmpq_mat, or None if A is singular."""

    cdef fmpq_mat solution
    cdef bint exists

    cdef int prepare(self) except -1:
        self.load_operands()
        self.target = new_fractions(&self.job, &self.solution, self.X.r, self.X.c)
        return 0

    cdef void compute(self) noexcept nogil:
        self.exists = pa_solve(&self.job, &self.solution, self.question)

    def result(self):
        return (self.target if self.exists else None), None


def integer_task(A, str method, threads, B=None, bint divided=False):
    """The task for the parts of a Question, or None for lists that hold anything but exact ints."""
    cdef IntegerTask task
    if divided and B is None:
        raise ValueError("the inverse has a task of its own")
    task = SolveTask.__new__(SolveTask) if divided else IntegerTask.__new__(IntegerTask)
    return task if task.pose(A, B, METHODS[method], threads) else None


def adj_det_in_words(matrix):
    """A short cut past the task for a small fmpz_mat. None unless all its minors fit a word."""
    cdef fmpz_mat *A = square_of(matrix)
    if A.r > PA_WORD_MAX_ORDER:
        return None
    adjugate, det = flint_fmpz_mat(A.r, A.r), flint_fmpz()
    return (adjugate, det) if pa_word_elimination(matrix_of(adjugate), integer_of(det), A) else None


def det_in_words(matrix):
    """The same for the determinant alone; None too if the matrix is not square."""
    cdef fmpz_mat *A = matrix_of(matrix)
    if A.r != A.c or A.r > PA_WORD_MAX_ORDER:
        return None
    det = flint_fmpz()
    return det if pa_det_words(integer_of(det), A) else None


def volume_bits(matrix, slong known_bits):
    """The kernel's sharp bound on the length of the determinant, for the tests."""
    cdef pa_job job
    pa_job_init(&job, 1)
    with StandardState():
        return pa_volume_bits(&job, square_of(matrix), known_bits)


cdef void load_layer(fmpz_mat *X, const int64_t[:, :, ::1] stack, slong k) noexcept nogil:
    cdef slong i, j
    for i in range(X.r):
        for j in range(X.c):
            fmpz_set_si(fmpz_mat_entry(X, i, j), stack[k, i, j])


cdef class StackTask(MatrixTask):
    """adj(A)·B and det A for each layer of a stack. Row k of the result holds both for layer k."""

    cdef const int64_t[:, :, ::1] stack, right
    cdef bint has_right
    cdef slong columns
    cdef pa_method method

    def __init__(self, const int64_t[:, :, ::1] stack, str method, threads, right=None):
        cdef slong count = stack.shape[0], n = stack.shape[1]
        if stack.shape[2] != n:
            raise ValueError("the matrices are not square")
        self.start(threads)
        self.stack, self.columns, self.method = stack, n, METHODS[method]
        if right is not None:
            self.right, self.has_right = right, True
            self.columns = self.right.shape[2]
            if (self.right.shape[0], self.right.shape[1]) != (count, n):
                raise ValueError("the right sides do not fit the matrices")
        self.cycles = count * pa_question_cycles(n, self.columns, 32, 0, self.method)
        self.set_shape(count, n * self.columns + 1, True)

    cdef void compute(self) noexcept nogil:
        cdef slong count = self.stack.shape[0], n = self.stack.shape[1], k
        cdef fmpz_mat A = pa_mat_new(&self.job, n, n)
        cdef fmpz_mat B = pa_mat_new(&self.job, n, self.columns)
        cdef fmpz_mat X = B
        cdef pa_output output = pa_output_to(&X)
        cdef pa_question question = pa_question(&A, NULL, 0, 0, self.method)
        if self.has_right:
            question.B = &B
        for k in range(count):
            if not pa_running(&self.job):
                break
            load_layer(&A, self.stack, k)
            question.entry_bits = pa_mat_max_bits(&A)
            if self.has_right and self.columns:
                load_layer(&B, self.right, k)
                question.right_bits = pa_mat_max_bits(&B)
            self.job.postponed = self.cycles * (count - 1 - k) / count
            X.entries = fmpz_mat_entry(&self.X, k, 0)
            pa_cramer(&self.job, &output, X.entries + n * self.columns, question)
            pa_job_advance(&self.job, self.cycles / count)
            pa_job_expect(&self.job, 0)
        pa_mat_clear(&A)
        pa_mat_clear(&B)

    def result(self, object[:, ::1] matrices, object[::1] dets):
        cdef slong k, e, size = self.X.c - 1
        if (matrices.shape[0], matrices.shape[1], dets.shape[0]) != (self.X.r, size, self.X.r):
            raise ValueError("the arrays do not have the shape of the result")
        for k in range(self.X.r):
            PyErr_CheckSignals()
            for e in range(size):
                matrices[k, e] = take_int(fmpz_mat_entry(&self.X, k, e))
            dets[k] = take_int(fmpz_mat_entry(&self.X, k, size))
