# What the echelon forms need: a sparse nullspace, and blocks of python-flint's matrices.

cdef extern from "sparse/echelon.h" nogil:
    ctypedef struct pa_factors:
        slong rank
        slong *rows
        slong *columns

    void pa_factors_clear(pa_factors *)
    bint pa_sparse_factor(pa_job *, pa_factors *, const pa_sparse *, ulong p, double most_updates)
    void pa_sparse_nullspace(
        pa_job *, unsigned *basis, const pa_factors *, const pa_sparse *, slong width
    )

cdef extern from "moduli/sparse_lu.h" nogil:
    slong pa_sparse_pivots_mod(
        pa_job *, slong *rows, slong *columns, const pa_sparse *, const fmpz *prime,
        double most_updates
    )

cdef extern from "recursion/blocks.h" nogil:
    ctypedef struct pa_branch:
        pass

    pa_branch pa_whole_job(pa_job *, double cycles)
    void pa_block_update(
        pa_branch, fmpz_mat *Z, const fmpz *s, const fmpz_mat *W, const fmpz_mat *X,
        const fmpz_mat *Y, const fmpz *divisor
    )
    void pa_block_negate(fmpz_mat *)
    void fmpz_gcd(fmpz *, const fmpz *, const fmpz *)
    void fmpz_divexact(fmpz *, const fmpz *, const fmpz *)


cdef class SparseEchelonTask(Task):
    """Some largest regular submatrix modulo a prime, of a sparse `Matrix` of ints.

    The matrix is padded to a square from `width` columns. Modulo a working prime, a basis of its
    nullspace is found too, if that has at most `most_vectors`. The result is None if the fill
    exceeds `most_updates`.
    """

    cdef Operand A
    cdef ulong prime  # It is 0 unless it is a working prime.
    cdef object held_modulus
    cdef fmpz *modulus
    cdef slong width, most_vectors
    cdef double most_updates
    cdef pa_factors factors
    cdef unsigned *basis
    cdef bint is_factored

    def __init__(self, prime, A, slong width, slong most_vectors, most_updates, threads):
        if prime < 2:
            raise ValueError("the modulus is not a prime")
        self.prime = prime if is_working_modulus(prime) else 0
        self.held_modulus = flint_fmpz(prime)
        self.modulus, self.A, self.width = integer_of(self.held_modulus), operand_of(A), width
        self.most_vectors, self.most_updates = most_vectors, most_updates
        if not 0 < width <= self.A.rows == self.A.columns:
            raise ValueError("the matrix is not padded to a square")
        self.start_for(most_updates, threads)

    def __dealloc__(self):
        pa_factors_clear(&self.factors)
        pa_free(self.basis)

    cdef int prepare(self) except -1:
        if not self.A.load_sparse(&self.job):
            raise ValueError("the matrix is not sparse")
        return 0

    cdef void find_pivots_only(self) noexcept nogil:
        cdef pa_factors *f = &self.factors
        f.rows = <slong *>pa_alloc(&self.job, 2 * self.width, sizeof(slong))
        if f.rows:
            f.columns = f.rows + self.width
            f.rank = pa_sparse_pivots_mod(
                &self.job, f.rows, f.columns, &self.A.sparse, self.modulus, self.most_updates
            )
            self.is_factored = f.rank >= 0

    cdef void compute(self) noexcept nogil:
        if not self.prime:
            self.find_pivots_only()
            return
        self.is_factored = pa_sparse_factor(
            &self.job, &self.factors, &self.A.sparse, self.prime, self.most_updates
        )
        cdef slong nullity = self.width - self.factors.rank
        if self.is_factored and nullity <= self.most_vectors:
            self.basis = <unsigned *>pa_alloc(&self.job, nullity * self.width + 1, sizeof(unsigned))
            pa_sparse_nullspace(&self.job, self.basis, &self.factors, &self.A.sparse, self.width)

    def result(self):
        """The rows, the columns, and the bytes of the basis or None."""
        if not self.is_factored:
            return None
        cdef slong k, rank = self.factors.rank
        cdef slong size = (self.width - rank) * self.width * sizeof(unsigned)
        return (
            [self.factors.rows[k] for k in range(rank)],
            [self.factors.columns[k] for k in range(rank)],
            (<char *>self.basis)[:size] if self.basis else None,
        )

    def discard(self):
        self.A.release()


cdef class UpdateTask(Task):
    """s·W + X·Y, for an fmpz and three fmpz_mat, none of whose dimensions is 0."""

    cdef object sources
    cdef fmpz *s
    cdef fmpz_mat W, X, Y
    cdef double bits

    def __init__(self, s, W, X, Y, threads):
        self.sources, self.s = (s, W, X, Y), integer_of(s)
        self.W, self.X, self.Y = matrix_of(W)[0], matrix_of(X)[0], matrix_of(Y)[0]
        cdef slong m = self.X.r, k = self.X.c, n = self.Y.c
        if (self.W.r, self.W.c, self.Y.r) != (m, n, k) or not (m and k and n):
            raise ValueError("the shapes of the matrices do not fit")
        self.bits = pa_mat_max_bits(&self.X) + pa_mat_max_bits(&self.Y)
        self.output = new_output(AS_FMPZ_MAT, m, n)
        self.start_for((2 + self.bits / 64) * m * k * n, threads)

    cdef void compute(self) noexcept nogil:
        cdef fmpz one = 1
        if pa_job_book(&self.job, pa_integer_bytes(self.W.r * self.W.c, self.bits)):
            pa_block_update(
                pa_whole_job(&self.job, self.cycles), &self.output.integers, self.s, &self.W,
                &self.X, &self.Y, &one
            )


cdef fmpz_mat as_words(matrix, slong *step) except *:
    """Views any of python-flint's matrices as words, of which an entry has `step`."""
    cdef fmpq_mat *fractions
    step[0] = 1
    if isinstance(matrix, flint_fmpq_mat):
        fractions, step[0] = fractions_of(matrix), 2
        return fmpz_mat(<fmpz *>fractions.entries, fractions.r, fractions.c, 2 * fractions.stride)
    if not isinstance(matrix, (flint_fmpz_mat, flint_nmod_mat, flint_fmpz_mod_mat)):
        raise TypeError(f"the kernel cannot take a {type(matrix).__name__} here")
    return operand_from(matrix).integers


def copy_block(target, target_rows, target_columns, source, rows, columns, bint swaps=False):
    """Copies or swaps the entries in these rows and columns, between matrices over one ring."""
    cdef slong step, i, to_i, j, k, count = len(columns)
    cdef fmpz_mat T = as_words(target, &step), S = as_words(source, &step)
    cdef bint are_words = isinstance(source, flint_nmod_mat)
    if isinstance(target, flint_fmpq_mat) != (step == 2) or len(target_columns) != count:
        raise ValueError("the blocks do not fit")
    room = bytearray(2 * count * sizeof(slong))
    cdef slong *places = <slong *><char *>room
    cdef fmpz *to
    cdef fmpz *entry
    for j in range(count):
        places[2 * j], places[2 * j + 1] = target_columns[j], columns[j]
        if not (0 <= places[2 * j] < T.c and 0 <= places[2 * j + 1] < S.c):
            raise IndexError("a column lies outside the matrix")
    for to_i, i in zip(target_rows, rows):
        if not (0 <= to_i < T.r and 0 <= i < S.r):
            raise IndexError("a row lies outside the matrix")
        PyErr_CheckSignals()
        for j in range(count):
            to = fmpz_mat_entry(&T, to_i, step * places[2 * j])
            entry = fmpz_mat_entry(&S, i, step * places[2 * j + 1])
            for k in range(step):
                if swaps:
                    to[k], entry[k] = entry[k], to[k]
                elif are_words or (fmpz_is_small(to + k) and fmpz_is_small(entry + k)):
                    to[k] = entry[k]
                else:
                    fmpz_set(to + k, entry + k)


def leading_columns(matrix):
    """The column of the first entry that is not zero in each row, or the width if there is none."""
    cdef slong step, i, j
    cdef fmpz_mat A = as_words(matrix, &step)
    columns = []
    for i in range(A.r):
        j = 0
        while j < A.c and not fmpz_mat_entry(&A, i, step * j)[0]:
            j += 1
        columns.append(j)
    return columns


def negate(matrix):
    """Negates an fmpz_mat in place."""
    pa_block_negate(matrix_of(matrix))


def divide_by_contents(matrix):
    """Divides each column of an fmpz_mat by the gcd of its entries, in place."""
    cdef fmpz_mat *A = matrix_of(matrix)
    cdef slong i, j
    cdef fmpz content = 0
    for j in range(A.c):
        PyErr_CheckSignals()
        for i in range(A.r):
            fmpz_gcd(&content, &content, fmpz_mat_entry(A, i, j))
            if content == 1:
                break
        for i in range(A.r if content != 0 and content != 1 else 0):
            fmpz_divexact(fmpz_mat_entry(A, i, j), fmpz_mat_entry(A, i, j), &content)
        fmpz_zero(&content)


def integers_from(source):
    """An fmpz_mat from an array of native integers or from lists of ints, and else None."""
    cdef Operand A = operand_from(source)
    cdef slong i
    if A is None or not FROM_LISTS <= A.kind <= FROM_ARRAY or not A.measure():
        return None
    matrix = flint_fmpz_mat(A.rows, A.columns)
    if A.kind == FROM_LISTS:
        load_rows(matrix_of(matrix), source)
    for i in range(A.rows if A.kind == FROM_ARRAY else 0):
        read_array_row(fmpz_mat_entry(matrix_of(matrix), i, 0), &A.array, i, A.bits)
    return matrix
