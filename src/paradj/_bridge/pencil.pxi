# The tasks for a pencil A + x·E, a companion matrix and a characteristic polynomial.

cdef extern from "pencil/characteristic.h" nogil:
    void pa_integer_charpoly(pa_job *, fmpz_mat *c, const fmpz_mat *A, const fmpz *scales)
    void pa_residue_charpoly(pa_job *, fmpz_mat *c, const nmod_mat *A, ulong prime)
    double pa_charpoly_cycles(slong n, bint is_working_prime)


cdef extern from "pencil/companion.h" nogil:
    ctypedef struct pa_companion:
        slong order, width

    pa_companion pa_companion_new(pa_job *, const fmpz_mat *, slong n)
    void pa_companion_clear(pa_companion *)
    double pa_companion_image_cycles(slong n, slong order, slong width)
    bint pa_companion_det(pa_job *, fmpz_mat *det, const pa_companion *, slong bits, ulong prime)


cdef extern from "pencil/image.h" nogil:
    double pa_pencil_image_cycles(slong order, slong degree, slong columns)


cdef extern from "pencil/pencil.h" nogil:
    ctypedef struct pa_pencil:
        slong columns, degree

    pa_pencil pa_pencil_new(pa_job *, const fmpz_mat *, const fmpz_mat *B, slong n, slong parts)
    void pa_pencil_clear(pa_pencil *)
    void pa_pencil_cramer(pa_job *, fmpz_mat *C, const pa_pencil *)
    bint pa_pencil_cramer_mod(pa_job *, fmpz_mat *C, const pa_pencil *, ulong prime)


PRIME_LIMIT = PA_PRIME_LIMIT


cdef class PencilTask(Task):
    """The arguments are those of pa_pencil_new, and a prime below PRIME_LIMIT or 0."""

    cdef object sources
    cdef fmpz_mat *entries
    cdef fmpz_mat *B
    cdef fmpz_mat C
    cdef slong n, parts
    cdef ulong prime
    cdef bint done
    cdef readonly slong entry_bits

    def __init__(self, entries, B, slong n, slong parts, ulong prime, threads):
        self.start(threads)
        self.sources = entries, B
        self.entries, self.n, self.parts, self.prime = matrix_of(entries), n, parts, prime
        if B is not None:
            self.B = matrix_of(B)
        if n < 1 or not 1 <= parts <= (1 if prime else 2) or prime >= PA_PRIME_LIMIT:
            raise ValueError("no such pencil is served")
        if (self.entries.r, self.entries.c) != (parts * n * n, 2) or (
            self.B and self.B.r != parts * n
        ):
            raise ValueError("the coefficients do not fit the order")
        cdef slong bits = pa_mat_max_bits(self.entries), columns = self.B.c if self.B else n
        cdef slong right_bits = pa_mat_max_bits(self.B) if self.B else 0
        self.entry_bits = max(bits, right_bits)
        cdef double primes = 1 if prime else 1 + (n * (bits + log2(n)) + right_bits) / 24
        self.cycles = parts * primes * pa_pencil_image_cycles(n, n, columns)

    def __dealloc__(self):
        pa_mat_clear(&self.C)

    def discard(self):
        pa_mat_clear(&self.C)

    cdef void compute(self) noexcept nogil:
        cdef pa_pencil P = pa_pencil_new(&self.job, self.entries, self.B, self.n, self.parts)
        self.C = pa_mat_new(&self.job, self.parts * (self.n * P.columns + 1), P.degree + 1)
        # The polynomials will copy the rows.
        self.done = pa_job_book(&self.job, self.C.r * (8.0 * self.C.c + 100))
        if self.done and self.prime:
            self.done = pa_pencil_cramer_mod(&self.job, &self.C, &P, self.prime)
        elif self.done:
            pa_pencil_cramer(&self.job, &self.C, &P)
        pa_pencil_clear(&P)

    def result(self, zero):
        """For each part, the entries and then the determinant. None if the prime is too small."""
        if not self.done or not self.C.entries:
            return None
        return take_polynomials(self.C.entries, self.C.r, self.C.stride, self.C.c, 1, zero)


cdef class CompanionTask(Task):
    """The determinant of n² polynomials, whose coefficients are the rows of `entries`."""

    cdef object source
    cdef pa_companion P
    cdef fmpz_mat C
    cdef slong bits
    cdef ulong prime
    cdef bint done

    def __init__(self, entries, slong n, slong bits, ulong prime, threads):
        self.start(threads)
        cdef fmpz_mat *coefficients = matrix_of(entries)
        if n < 1 or coefficients.r != n * n or coefficients.c < 1 or prime >= PA_PRIME_LIMIT:
            raise ValueError("no such matrix of polynomials is served")
        self.source, self.bits, self.prime = entries, bits, prime
        self.P = pa_companion_new(&self.job, coefficients, n)
        cdef double primes = 1 if prime else 1 + bits / 24.0
        cdef double reduction = (n + self.P.order) * (n / 200.0) * pa_mat_max_bits(coefficients)
        self.cycles = primes * (
            pa_companion_image_cycles(n, self.P.order, self.P.width) + reduction
        )

    def __dealloc__(self):
        pa_companion_clear(&self.P)
        pa_mat_clear(&self.C)

    def discard(self):
        pa_mat_clear(&self.C)

    cdef void compute(self) noexcept nogil:
        self.C = pa_mat_new(&self.job, 1, self.P.order + 1)
        self.done = pa_companion_det(&self.job, &self.C, &self.P, self.bits, self.prime)

    def result(self, zero):
        """The determinant, or None if no regular point was found."""
        if not self.done or not self.C.entries:
            return None
        return take_polynomials(self.C.entries, 1, self.C.stride, self.C.c, 1, zero)[0]


cdef class CharpolyTask(Task):
    """det(x·S - A) for a dense A of ints, or det(x·I - A) modulo a `prime` that is not 0.

    `scales` is a row with the positive diagonal of S, or None for the identity.
    """

    cdef Operand A
    cdef object source
    cdef fmpz *scales
    cdef fmpz_mat C
    cdef ulong prime
    cdef readonly slong entry_bits

    def __init__(self, matrix, scales, ulong prime, threads):
        self.A, self.source, self.prime = operand_of(matrix), scales, prime
        cdef slong n = self.A.rows
        cdef bint are_residues = self.A.kind == FROM_NMOD_MAT
        if n < 1 or n != self.A.columns or self.A.pattern is not None or prime == 1:
            raise ValueError("no such characteristic polynomial is served")
        if self.A.kind > FROM_NMOD_MAT or (are_residues and self.A.words.modulus != prime):
            raise ValueError("the matrix has another modulus")
        if scales is not None:
            if (matrix_of(scales).r, matrix_of(scales).c) != (1, n):
                raise ValueError("the scales do not fit the order")
            self.scales = matrix_of(scales).entries
        if not prime and self.A.kind != FROM_LISTS:
            self.A.measure()
        cdef slong scale_bits = pa_vec_max_bits(self.scales, n) if self.scales else 0
        self.entry_bits = max(self.A.row_bits, scale_bits)
        cdef double primes = 1 if prime else 1 + n * (self.entry_bits + log2(n)) / 24
        cdef double reduction = 0 if prime else n * (n / 200.0) * self.entry_bits
        cdef double image = pa_charpoly_cycles(n, prime < PA_PRIME_LIMIT)
        self.start_for(primes * (image + reduction), threads)

    def __dealloc__(self):
        pa_mat_clear(&self.C)

    cdef int prepare(self) except -1:
        if self.prime:
            return self.A.load_words(&self.job, self.prime)
        return self.A.load_integers(&self.job)

    cdef void compute(self) noexcept nogil:
        self.C = pa_mat_new(&self.job, 1, self.A.rows + 1)
        if not pa_running(&self.job):
            return
        if self.prime:
            pa_residue_charpoly(&self.job, &self.C, &self.A.words, self.prime)
        else:
            pa_integer_charpoly(&self.job, &self.C, &self.A.integers, self.scales)

    def result(self):
        """The coefficients, the leading one first."""
        return [pyint_from_fmpz(self.C.entries + k) for k in range(self.C.c)]
