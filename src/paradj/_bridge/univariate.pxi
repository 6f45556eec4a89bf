# The task for matrices of polynomials in one variable, and their packing into integers.

cdef extern from "polynomial/evaluation.h" nogil:
    ctypedef struct pa_poly_problem:
        slong n, columns
        bint has_right_side
        const pa_poly *entries
        const fmpz *modulus

    ctypedef struct pa_poly_plan:
        slong length, bits, powers
        double cycles

    slong pa_poly_entry_count(const pa_poly_problem *)
    pa_poly_plan pa_poly_plan_of(pa_job *, const pa_poly_problem *)
    fmpz_mat pa_poly_result_new(pa_job *, const pa_poly_problem *, const pa_poly_plan *)
    void pa_poly_cramer(pa_job *, fmpz_mat *, const pa_poly_problem *, const pa_poly_plan *)
    void pa_poly_balance(pa_poly *, const fmpz *modulus)
    void fmpz_poly_bit_pack(fmpz *, const pa_poly *, ulong bits)
    void fmpz_poly_bit_unpack(pa_poly *, const fmpz *, ulong bits)


cdef class UnivariateTask(Task):
    """adj(A)·B and det A, given the entries of A and B in one list, in the ring of `zero`.

    For `columns`, None is the identity. The result is such a list, with det A at its end.
    """

    cdef object zero, modulus
    cdef fmpz_mat coefficients, X
    cdef pa_poly *entries
    cdef pa_poly_problem problem
    cdef pa_poly_plan plan
    cdef readonly slong terms, nonzero

    def __init__(self, list polynomials, slong n, columns, zero, threads):
        self.start(threads)
        self.zero, self.modulus = zero, modulus_of_ring(zero)
        self.problem.n, self.problem.columns = n, n if columns is None else columns
        self.problem.has_right_side = columns is not None
        if n < 1 or len(polynomials) != pa_poly_entry_count(&self.problem):
            raise ValueError("the entries do not fill the matrices")
        if self.modulus is not None:
            self.problem.modulus = integer_of(self.modulus)
        self.copy(polynomials)
        self.plan = pa_poly_plan_of(&self.job, &self.problem)
        self.check()
        self.cycles = self.plan.cycles

    def __dealloc__(self):
        pa_mat_clear(&self.X)
        pa_mat_clear(&self.coefficients)
        pa_free(self.entries)

    cdef int copy(self, list polynomials) except -1:
        """Polynomials can be changed by other threads, so the kernel works on its own."""
        cdef slong e, start = 0, count = len(polynomials)
        cdef bint holds_words = type(self.zero) is flint_nmod_poly
        cdef pa_poly *source
        for f in polynomials:
            if type(f) is not type(self.zero):
                raise TypeError(f"the kernel cannot take a {type(f).__name__} here")
            self.terms += polynomial_of(f).length
        self.coefficients = pa_mat_new(&self.job, 1, self.terms)
        self.entries = <pa_poly *>pa_alloc(&self.job, count, sizeof(pa_poly))
        self.problem.entries = self.entries
        self.check()
        for e in range(count):
            source = polynomial_of(polynomials[e])
            self.entries[e] = pa_poly(self.coefficients.entries + start, 0, source.length)
            pa_poly_read(self.entries[e].coeffs, source, holds_words)
            if self.problem.modulus:
                pa_poly_balance(self.entries + e, self.problem.modulus)
            start += source.length
            self.nonzero += source.length and e < self.problem.n * self.problem.n
        return 0

    @property
    def length(self):
        return self.plan.length

    @property
    def bits(self):
        return self.plan.bits

    @property
    def powers(self):
        return self.plan.powers

    cdef int prepare(self) except -1:
        cdef slong results = self.problem.n * self.problem.columns + 1
        # The coefficients are moved on to their polynomials afterwards.
        pa_job_book(&self.job, results * (8.0 * self.plan.length + 100))
        self.X = pa_poly_result_new(&self.job, &self.problem, &self.plan)
        return 0

    cdef void compute(self) noexcept nogil:
        pa_poly_cramer(&self.job, &self.X, &self.problem, &self.plan)

    def discard(self):
        pa_mat_clear(&self.X)

    def result(self):
        cdef slong i, count, left = self.problem.n * self.problem.columns + 1
        cdef list polynomials = []
        for i in range(self.X.r):
            count = min(left - i * PA_LANES, PA_LANES)
            polynomials += take_polynomials(
                fmpz_mat_entry(&self.X, i, 0), count, 1, self.plan.length, PA_LANES, self.zero
            )
            PyErr_CheckSignals()
        return polynomials


def packed(polynomial, ulong width):
    """The value at 2^width, as an int, of an fmpz_poly with coefficients below 2^(width - 1)."""
    cdef fmpz value = 0
    fmpz_poly_bit_pack(&value, polynomial_of(polynomial), width)
    return take_int(&value)


def unpacked(value, ulong width, zero):
    """The way back, into the ring of `zero`."""
    polynomial, number = flint_fmpz_poly(), flint_fmpz()
    cdef pa_poly *f = polynomial_of(polynomial)
    load_ints(integer_of(number), [value], 1)
    fmpz_poly_bit_unpack(f, integer_of(number), width)
    return take_polynomials(f.coeffs, 1, 0, f.length, 1, zero)[0]
