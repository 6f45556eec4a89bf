# The task for matrices modulo a word prime.

cdef class ModularTask(Task):
    """adj(A)·B and det A for nmod_mat; None if the modulus is composite.

    For B, None is the identity, and [] asks for the determinant alone.
    """

    cdef object sources, target
    cdef nmod_mat *A
    cdef nmod_mat *B
    cdef nmod_mat *X
    cdef nmod_mat no_columns
    cdef ulong det
    cdef bint done

    def __init__(self, A, B, threads):
        self.start(threads)
        self.sources = A, B
        self.A = residues_of(A)
        if self.A.r != self.A.c:
            raise ValueError("the matrix is not square")
        if type(B) is list and not B:
            self.B = self.X = &self.no_columns
            self.target = []
        elif B is not None:
            self.B = residues_of(B)
            if self.B.r != self.A.r or self.B.modulus != self.A.modulus:
                raise ValueError("the right side has another number of rows or another modulus")
        cdef double n = self.A.r
        cdef double products = n * n * (n / 3 + self.B.c if self.B else n)
        self.cycles = products * (0.2 if self.A.modulus < PA_PRIME_LIMIT else 3)

    cdef int prepare(self) except -1:
        cdef slong columns = self.B.c if self.B else self.A.c
        if not self.X and pa_job_book(&self.job, 8.0 * self.A.r * columns):
            self.target = flint_nmod_mat(self.A.r, columns, self.A.modulus)
            self.X = residues_of(self.target)
        return 0

    cdef void compute(self) noexcept nogil:
        self.done = pa_cramer_mod(&self.job, self.X, &self.det, self.A, self.B)

    def result(self):
        return (self.target, self.det) if self.done else None


def sparse_residues(matrix, slong room):
    """The rows of an nmod_mat as dicts of the non-zero entries; None if these exceed `room`."""
    cdef nmod_mat *A = residues_of(matrix)
    cdef slong i, j
    for i in range(A.r):
        for j in range(A.c):
            room -= nmod_mat_entry(A, i, j)[0] != 0
        if room < 0:
            return None
    rows = [{} for i in range(A.r)]
    for i in range(A.r):
        for j in range(A.c):
            if nmod_mat_entry(A, i, j)[0]:
                rows[i][j] = nmod_mat_entry(A, i, j)[0]
    return rows
