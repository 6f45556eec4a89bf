# The task for matrices modulo a word prime.

cdef class ModularTask(Task):
    """The adjugate and determinant of an nmod_mat; None if the modulus is composite."""

    cdef object source, target
    cdef nmod_mat *A
    cdef nmod_mat *X
    cdef ulong det
    cdef bint done

    def __init__(self, matrix, threads):
        self.start(threads)
        self.source = matrix
        self.A = residues_of(matrix)
        if self.A.r != self.A.c:
            raise ValueError("the matrix is not square")
        self.cycles = <double>self.A.r ** 3 * (0.2 if self.A.modulus < PA_PRIME_LIMIT else 3)

    cdef int prepare(self) except -1:
        if pa_job_book(&self.job, 8.0 * self.A.r * self.A.r):
            self.target = flint_nmod_mat(self.A.r, self.A.r, self.A.modulus)
            self.X = residues_of(self.target)
        return 0

    cdef void compute(self) noexcept nogil:
        self.done = pa_adjugate_mod(&self.job, self.X, &self.det, self.A)

    def result(self):
        return (self.target, self.det) if self.done else None
