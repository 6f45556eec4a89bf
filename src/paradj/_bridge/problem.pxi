# The task for any operation on a matrix of integers or residues, and the one for a stack of them.

cdef dict METHODS = {
    "auto": PA_AUTO,
    "paradj": PA_PARADJ,
    "multimodular": PA_MULTIMODULAR,
    "outer-product": PA_OUTER_PRODUCT,
}


cdef class ProblemTask(Task):
    """Serves a `Problem` of ints, over the integers or modulo `modulus`.

    The result is a matrix and det A. The matrix is None if it was to be divided by a determinant
    that has no inverse. Otherwise it is an fmpq_mat for a quotient of integers, an nmod_mat for
    a modulus in a word, and else of the kind of A, with lists for an array.

    `factors` is a column that scales the rows of an inverse, or a row that scales its columns.
    """

    cdef Operand A, B  # B is None for the identity.
    cdef fmpz modulus, det
    cdef ulong word  # This is the modulus if residues are kept in words, and else 0.
    cdef pa_method method
    cdef object factors
    cdef pa_scales scales
    cdef bint divides, exists
    cdef readonly bint is_sparse

    def __init__(self, problem, options, modulus=0, factors=None):
        cdef Operand A = operand_of(problem.A), B = None
        if problem.B is not None:
            B = operand_of(problem.B)
        elif not problem.operation.gives_whole_matrix:
            B = no_columns(A.rows)
        self.factors, self.scales = factors, scales_of(factors, A.rows, A.rows)
        self.method = METHODS[options.method]
        if modulus:
            self.pose_modular(A, B, problem.operation.divides, modulus, options.threads)
            return
        for operand in A, B:
            if operand is not None and (<Operand>operand).kind != FROM_LISTS:
                (<Operand>operand).measure()
        self.pose(A, B, problem.operation.divides, options.threads)

    def __dealloc__(self):
        # Their memory is booked to this job, and whoever made them may hold them for longer.
        if self.A is not None:
            self.A.release()
        if self.B is not None:
            self.B.release()
        fmpz_zero(&self.modulus)
        fmpz_zero(&self.det)

    cdef slong take_operands(self, Operand A, Operand B, bint divides) except -1:
        """Returns the columns of the result."""
        if A.rows != A.columns:
            raise ValueError(f"the matrix is not square: its shape is ({A.rows}, {A.columns})")
        if B is not None and B.rows != A.rows:
            raise ValueError(f"the right side has {B.rows} rows, not {A.rows}")
        self.A, self.B, self.divides = A, B, divides
        return A.rows if B is None else B.columns

    cdef int pose(self, Operand A, Operand B, bint divides, threads) except -1:
        """For integers that are measured."""
        cdef slong n = A.rows, columns = self.take_operands(A, B, divides)
        cdef slong right_bits = 0 if B is None else B.bits
        cdef OutputKind kind = AS_FMPZ_MAT if A.kind == FROM_FMPZ_MAT else AS_LISTS
        if A.kind > FROM_FMPZ_MAT or (B is not None and B.kind > FROM_FMPZ_MAT):
            raise TypeError("residues need their modulus")
        if divides:
            kind = AS_FMPQ_MAT
        elif B is not None and B.kind == FROM_NOTHING:
            kind = AS_NOTHING
        self.output = new_output(kind, n, columns)
        if B is not None and self.method == PA_AUTO and A.looks_sparse():
            self.start(threads)
            self.is_sparse = A.load_sparse(&self.job)
            self.check()
        if self.is_sparse:
            self.cycles = pa_sparse_cycles(&A.sparse, columns, right_bits)
            if self.cycles < PA_PARALLEL_JOB_CYCLES:
                self.job.threads = 1
            return 0
        if divides and B is None:
            return self.start_for(pa_inverse_cycles(n, A.row_bits, self.method), threads)
        return self.start_for(
            pa_problem_cycles(n, columns, A.row_bits, right_bits, self.method), threads
        )

    cdef int pose_modular(self, Operand A, Operand B, bint divides, modulus, threads) except -1:
        cdef slong n = A.rows, columns = self.take_operands(A, B, divides)
        if type(modulus) is not int or modulus < 2:
            raise ValueError("the modulus must be an int from 2 up")
        fmpz_from_pyint(&self.modulus, modulus)
        if pyint_bits(modulus) <= 64 and A.kind != FROM_FMPZ_MOD_MAT:
            self.word = modulus
        for operand in A, B:
            if operand is None:
                continue
            if (<Operand>operand).kind == FROM_NMOD_MAT:
                if (<Operand>operand).words.modulus != self.word:
                    raise ValueError("the matrix or the right side has another modulus")
            elif (<Operand>operand).kind == FROM_ARRAY and not self.word:
                (<Operand>operand).measure()
        if B is not None and B.kind == FROM_NOTHING:
            self.output = new_output(AS_NOTHING, n, 0)
        elif self.word:
            self.output = new_output(AS_NMOD_MAT, n, columns, modulus)
        elif A.kind == FROM_FMPZ_MOD_MAT:
            self.output = new_output(AS_FMPZ_MOD_MAT, n, columns, modular_context(A.source))
        else:
            self.output = new_output(AS_LISTS, n, columns)
        columns = -1 if B is None else columns
        self.cycles = pa_cramer_mod_cycles(n, columns, &self.modulus)  # The fill is not known yet.
        cdef bint is_short = self.cycles / <double>PA_SHORT_REGIONS < PA_PARALLEL_JOB_CYCLES
        self.start(1 if is_short else threads)
        # Over a tiny field, a dense matrix has many zeros too.
        cdef slong zeros = PA_SAMPLED_ZEROS
        if modulus < PA_SAMPLED_ENTRIES:
            zeros = PA_SAMPLED_ENTRIES * 7 // 8
        if B is not None and self.method == PA_AUTO and A.looks_sparse(zeros):
            if A.kind == FROM_ARRAY:
                A.measure()
            # If no sparse step turns out to pay, a quarter of the dense time is lost at most.
            self.is_sparse = A.load_sparse(&self.job, self.cycles / 4 / <double>PA_LISTING_CYCLES)
        return self.check()

    cdef int prepare(self) except -1:
        if not self.is_sparse:
            self.load(self.A)
        return 0 if self.B is None or self.B.kind == FROM_NOTHING else self.load(self.B)

    cdef int load(self, Operand operand) except -1:
        if self.word:
            return operand.load_words(&self.job, self.word)
        return operand.load_integers(&self.job)

    cdef void compute(self) noexcept nogil:
        cdef pa_job *job = &self.job
        cdef bint is_whole = self.B is None
        cdef fmpz_mat *X = &self.output.integers
        cdef fmpq_mat *quotients = &self.output.fractions
        cdef fmpz_mat *A = &self.A.integers
        cdef fmpz_mat *B = NULL if is_whole else &self.B.integers
        cdef pa_problem problem = pa_problem(
            A, B, self.A.bits, 0 if is_whole else self.B.bits, self.method
        )
        self.exists = True
        if self.word and self.is_sparse:
            self.exists = pa_sparse_cramer_nmod(
                job, &self.output.words, &self.det, &self.A.sparse, self.A.kind == FROM_NMOD_MAT,
                &self.B.words, &self.modulus, self.divides
            )
        elif self.modulus and self.is_sparse:
            self.exists = pa_sparse_cramer_fmpz_mod(
                job, X, &self.det, &self.A.sparse, B, &self.modulus, self.divides
            )
        elif self.word:
            self.exists = pa_cramer_nmod(
                job, &self.output.words, &self.det, &self.A.words,
                NULL if is_whole else &self.B.words, self.divides
            )
        elif self.modulus:
            self.exists = pa_cramer_fmpz_mod(job, X, &self.det, A, B, &self.modulus, self.divides)
        elif self.is_sparse and self.divides:
            self.exists = pa_sparse_solve(job, quotients, &self.A.sparse, B)
        elif self.is_sparse:
            pa_sparse_cramer(job, X, &self.det, &self.A.sparse, B, NULL)
        elif not self.divides:
            pa_cramer(job, &self.output.sink, &self.det, problem)
        elif is_whole:
            self.exists = pa_inverse(job, quotients, A, self.A.bits, self.scales, self.method)
        else:
            self.exists = pa_solve(job, quotients, problem)

    def result(self):
        matrix = [] if self.output.kind == AS_NOTHING else self.output.take()
        return matrix if self.exists else None, take_int(&self.det)

    def discard(self):
        self.A.release()
        if self.B is not None:
            self.B.release()
        Task.discard(self)

    @property
    def entry_bits(self):
        return self.A.bits


def inverse_may_be_short(matrix):
    """A hint that the inverse of this fmpz_mat is far smaller than its adjugate."""
    return pa_inverse_may_be_short(square_of(matrix))


cdef void load_layer(fmpz_mat *X, const int64_t[:, :, ::1] stack, slong k) noexcept nogil:
    cdef slong i, j
    for i in range(X.r):
        for j in range(X.c):
            fmpz_set_si(fmpz_mat_entry(X, i, j), stack[k, i, j])


cdef class StackTask(Task):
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
        self.cycles = count * pa_problem_cycles(n, self.columns, 32, 0, self.method)
        self.output = new_output(AS_LISTS, count, n * self.columns + 1)

    cdef void compute(self) noexcept nogil:
        cdef slong count = self.stack.shape[0], n = self.stack.shape[1], k
        cdef fmpz_mat A = pa_mat_new(&self.job, n, n)
        cdef fmpz_mat B = pa_mat_new(&self.job, n, self.columns)
        cdef fmpz_mat X = B
        cdef pa_output output = pa_output_to(&X)
        cdef pa_problem problem = pa_problem(&A, NULL, 0, 0, self.method)
        if self.has_right:
            problem.B = &B
        for k in range(count):
            if not pa_running(&self.job):
                break
            load_layer(&A, self.stack, k)
            problem.entry_bits = pa_mat_max_bits(&A)
            if self.has_right and self.columns:
                load_layer(&B, self.right, k)
                problem.right_bits = pa_mat_max_bits(&B)
            self.job.postponed = self.cycles * (count - 1 - k) / count
            X.entries = fmpz_mat_entry(&self.output.integers, k, 0)
            pa_cramer(&self.job, &output, X.entries + n * self.columns, problem)
            pa_job_advance(&self.job, self.cycles / count)
            pa_job_expect(&self.job, 0)
        pa_mat_clear(&A)
        pa_mat_clear(&B)

    def result(self, object[:, ::1] matrices, object[::1] dets):
        cdef fmpz_mat *X = &self.output.integers
        cdef slong k, e, size = X.c - 1
        if (matrices.shape[0], matrices.shape[1], dets.shape[0]) != (X.r, size, X.r):
            raise ValueError("the arrays do not have the shape of the result")
        for k in range(X.r):
            PyErr_CheckSignals()
            for e in range(size):
                matrices[k, e] = take_int(fmpz_mat_entry(X, k, e))
            dets[k] = take_int(fmpz_mat_entry(X, k, size))
