# The task for a pencil A + x·E.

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
