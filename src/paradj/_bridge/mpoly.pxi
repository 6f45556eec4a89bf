# python-flint's multivariate polynomials, read and written where they lie.

cdef extern from "polynomial/mpoly_sums.h" nogil:
    ctypedef enum pa_mpoly_kind:
        PA_FMPZ_MPOLY

    ctypedef struct pa_mpoly_context:
        slong variables

    ctypedef struct pa_mpoly_ring:
        pa_mpoly_kind kind
        const pa_mpoly_context *context

    ctypedef struct pa_mpoly:
        pass

    ctypedef struct pa_mpoly_product:
        double cycles

    ctypedef struct pa_mpoly_sum:
        pa_mpoly *result
        const pa_mpoly_product *products
        slong count

    void fmpz_set(fmpz *, const fmpz *)
    void fmpz_mpoly_set(pa_mpoly *, const pa_mpoly *, const pa_mpoly_context *)
    bint pa_mpoly_layout_matches(pa_mpoly_ring, const pa_mpoly *)
    slong pa_mpoly_length(pa_mpoly_ring, const pa_mpoly *)
    double pa_mpoly_mean_bits(pa_mpoly_ring, const pa_mpoly *, slong samples)
    bint pa_mpoly_has_word_exponents(pa_mpoly_ring, const pa_mpoly *)
    void pa_mpoly_exponents(pa_mpoly_ring, ulong *, const pa_mpoly *, slong term)
    void pa_mpoly_degrees(pa_mpoly_ring, slong *, const pa_mpoly *)
    slong pa_mpoly_place(pa_mpoly_ring, const pa_mpoly *, slong term, const ulong *, ulong *)
    void pa_mpoly_pack(pa_mpoly_ring, fmpz *row, const pa_mpoly *, const ulong *, ulong *)
    void pa_mpoly_unpack(pa_mpoly_ring, pa_mpoly *, const pa_poly *, const ulong *, ulong *)
    pa_mpoly_product pa_mpoly_product_of(pa_mpoly_ring, const pa_mpoly *, const pa_mpoly *, bint)
    void pa_mpoly_sums(pa_job *, pa_mpoly_ring, const pa_mpoly_sum *, slong count, slong most)
    void pa_mpoly_quotient(pa_job *, pa_mpoly_ring, pa_mpoly *, const pa_mpoly *, const pa_mpoly *)


# By pa_mpoly_kind, and then fmpq_mpoly, which is a fraction followed by an fmpz_mpoly.
cdef tuple flint_mpolys = ()
cdef enum:
    FMPQ_MPOLY = 3


def bind_mpolys(*samples):
    """As `bind`, with the sample of pa_mpoly_layout_matches in each kind; the last is over 7."""
    global flint_mpolys
    cdef MpolyRing ring
    flint_mpolys = tuple(map(type, samples))
    for f in samples:
        ring = MpolyRing(f.context())
        if not pa_mpoly_layout_matches(ring.ring, ring.value_of(f)) or (
            ring.has_content and ring.content_of(f).den != 7
        ):
            flint_mpolys = ()
            return "python-flint's multivariate polynomials are not laid out as the kernel expects"
    return None


cdef size_t own_fields(type kind):
    """FLINT's value comes first among the fields that a class adds to those of its base."""
    return kind.__base__.__basicsize__


cdef class MpolyRing:
    """The polynomials of one context. Of an fmpq_mpoly it sees the primitive part."""

    cdef pa_mpoly_ring ring
    cdef object context, zero
    cdef type kind
    cdef size_t offset
    cdef bint has_content

    def __init__(self, context):
        self.context, self.zero = context, context.constant(0)
        self.kind = type(self.zero)
        cdef int index = flint_mpolys.index(self.kind)
        self.has_content = index == FMPQ_MPOLY
        self.offset = own_fields(self.kind) + self.has_content * sizeof(fmpq)
        self.ring.kind = PA_FMPZ_MPOLY if self.has_content else <pa_mpoly_kind>index
        cdef char *fields = <char *><void *>context + own_fields(type(context))
        self.ring.context = <pa_mpoly_context *>fields

    cdef pa_mpoly *value_of(self, f) except NULL:
        if not isinstance(f, self.kind) or f.context() is not self.context:
            raise TypeError(f"not a polynomial of {self.context}")
        return <pa_mpoly *>(<char *><void *>f + self.offset)

    cdef fmpq *content_of(self, f) except NULL:
        return <fmpq *>self.value_of(f) - 1

    cdef pa_mpoly *with_word_exponents(self, f) except NULL:
        cdef pa_mpoly *value = self.value_of(f)
        if not pa_mpoly_has_word_exponents(self.ring, value):
            raise OverflowError("an exponent does not fit a word")
        return value

    cdef bytearray new_exponents(self):
        return bytearray(sizeof(ulong) * self.ring.context.variables)

    cdef bytearray digits_of(self, list radices):
        digits = self.new_exponents()
        for v in range(self.ring.context.variables):
            words_of(digits)[v] = radices[v]
        return digits

    def split_content(self, f, MpolyRing integers):
        """An fmpq_mpoly as an fmpq times a polynomial of `integers`, with the same monomials."""
        content, primitive = flint_fmpq(), -integers.zero
        fmpz_set(&fraction_of(content).num, &self.content_of(f).num)
        fmpz_set(&fraction_of(content).den, &self.content_of(f).den)
        fmpz_mpoly_set(integers.value_of(primitive), self.value_of(f), self.ring.context)
        return content, primitive

    def monomials(self, f):
        """As f.monoms(), in Python's ints. Raises OverflowError past a word."""
        cdef pa_mpoly *value = self.with_word_exponents(f)
        cdef slong k, v, variables = self.ring.context.variables
        room = self.new_exponents()
        cdef ulong *exponents = words_of(room)
        cdef list monomials = []
        for k in range(pa_mpoly_length(self.ring, value)):
            pa_mpoly_exponents(self.ring, exponents, value, k)
            monomials.append(tuple([exponents[v] for v in range(variables)]))
            PyErr_CheckSignals()
        return monomials

    def survey(self, polynomials):
        """The highest degree in each variable, and the highest mean length of the coefficients.

        Raises OverflowError past a word.
        """
        cdef slong v, variables = self.ring.context.variables
        cdef double bits = 0
        cdef pa_mpoly *value
        room, other_room = self.new_exponents(), self.new_exponents()
        cdef slong *degrees = <slong *>words_of(room)
        cdef slong *highest = <slong *>words_of(other_room)
        for f in polynomials:
            value = self.with_word_exponents(f)
            bits = max(bits, pa_mpoly_mean_bits(self.ring, value, 64))
            pa_mpoly_degrees(self.ring, degrees, value)
            for v in range(variables):
                highest[v] = max(highest[v], degrees[v])
        return [highest[v] for v in range(variables)], bits

    def pack(self, list polynomials, list radices, zero):
        """Kronecker's substitution, into the ring of `zero`. The radices exceed the degrees."""
        cdef slong i, k, length = 0
        cdef pa_mpoly *value
        digits, room = self.digits_of(radices), self.new_exponents()
        cdef ulong *radix = words_of(digits)
        cdef ulong *exponents = words_of(room)
        for f in polynomials:
            value = self.with_word_exponents(f)
            for k in range(pa_mpoly_length(self.ring, value)):
                length = max(length, pa_mpoly_place(self.ring, value, k, radix, exponents) + 1)
        matrix = flint_fmpz_mat(len(polynomials), length)
        cdef fmpz_mat *C = matrix_of(matrix)
        for i in range(C.r):
            value = self.value_of(polynomials[i])
            pa_mpoly_pack(self.ring, fmpz_mat_entry(C, i, 0), value, radix, exponents)
        return polynomials_of(matrix, zero)

    def unpack(self, packed, list radices):
        f, digits, room = -self.zero, self.digits_of(radices), self.new_exponents()
        cdef pa_poly *source = polynomial_of(packed)
        pa_mpoly_unpack(self.ring, self.value_of(f), source, words_of(digits), words_of(room))
        return f


cdef inline ulong *words_of(bytearray room):
    return <ulong *><char *>room


cdef class MpolySumsTask(Task):
    """For each list of (negated, a, b) the sum of those products, in a ring without fractions.

    It raises Cancelled once the sums have more than `most_terms` in all.
    """

    cdef MpolyRing ring
    cdef list sources, targets
    cdef pa_mpoly_sum *sums
    cdef pa_mpoly_product *products
    cdef slong count, most_terms
    cdef readonly double pairs  # of terms to multiply

    def __init__(self, MpolyRing ring, list sums, slong most_terms, threads):
        self.start(threads)
        self.ring, self.sources, self.count, self.most_terms = ring, sums, len(sums), most_terms
        self.targets = [-ring.zero for _ in sums]
        self.sums = <pa_mpoly_sum *>pa_alloc(&self.job, self.count, sizeof(pa_mpoly_sum))
        self.products = <pa_mpoly_product *>pa_alloc(
            &self.job, sum(map(len, sums)), sizeof(pa_mpoly_product)
        )
        self.check()
        cdef pa_mpoly_product *product = self.products
        cdef pa_mpoly *a
        cdef pa_mpoly *b
        cdef slong k
        for k in range(self.count):
            self.sums[k] = pa_mpoly_sum(ring.value_of(self.targets[k]), product, len(sums[k]))
            for negated, f, g in <list?>sums[k]:
                a, b = ring.value_of(f), ring.value_of(g)
                product[0] = pa_mpoly_product_of(ring.ring, a, b, negated)
                self.pairs += <double>pa_mpoly_length(ring.ring, a) * pa_mpoly_length(ring.ring, b)
                self.cycles += product.cycles
                product += 1

    def __dealloc__(self):
        pa_free(self.sums)
        pa_free(self.products)

    cdef void compute(self) noexcept nogil:
        pa_mpoly_sums(&self.job, self.ring.ring, self.sums, self.count, self.most_terms)

    def discard(self):
        self.sources = self.targets = None

    def result(self):
        return self.targets


cdef class MpolyQuotientTask(Task):
    """a/b, where b is not zero and divides a, over the integers or modulo a prime."""

    cdef MpolyRing ring
    cdef object sources, target
    cdef pa_mpoly *a
    cdef pa_mpoly *b
    cdef pa_mpoly *quotient

    def __init__(self, MpolyRing ring, a, b):
        self.start(1)
        self.ring, self.sources, self.target = ring, (a, b), -ring.zero
        self.a, self.b = ring.value_of(a), ring.value_of(b)
        self.quotient = ring.value_of(self.target)
        self.cycles = pa_mpoly_product_of(ring.ring, self.a, self.b, False).cycles

    cdef void compute(self) noexcept nogil:
        pa_mpoly_quotient(&self.job, self.ring.ring, self.quotient, self.a, self.b)

    def discard(self):
        self.sources = self.target = None

    def result(self):
        return self.target
