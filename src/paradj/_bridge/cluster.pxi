# The stages of the outer-product method, one task each, with Python values between them.


cdef pa_modulus *moduli_of(pa_job *job, list primes) except? NULL:
    cdef pa_modulus *moduli = <pa_modulus *>pa_alloc(job, len(primes), sizeof(pa_modulus))
    with StandardState():
        for k in range(len(primes) if moduli else 0):
            moduli[k] = pa_modulus_of(primes[k])
    return moduli


cdef class ProjectionTask(Task):
    cdef pa_projection projection

    def __dealloc__(self):
        pa_projection_clear(&self.projection)

    cdef int start_projection(self, slong n, threads) except -1:
        self.start(threads)
        self.projection = pa_projection_new(&self.job, n)
        return self.check()

    cdef tuple take_vectors(self):
        cdef slong n = self.projection.n
        return take_ints(self.projection.x, n), take_ints(self.projection.y, n)


cdef class PartTask(ProjectionTask):
    """Gives (nullity, (row, column), det, modulus, residue, x, y) or None; see pa_stage_part."""

    cdef object source
    cdef fmpz_mat *A
    cdef pa_bounds bounds
    cdef ulong prime
    cdef slong bits
    cdef float[:, :, ::1] image
    cdef pa_part part
    cdef bint found

    def __init__(self, matrix, pa_bounds bounds, ulong prime, slong bits, float[:, :, ::1] image):
        self.source, self.A, self.bounds = matrix, square_of(matrix), bounds
        self.prime, self.bits, self.image = prime, bits, image
        cdef slong n = self.A.r
        if n < 2 or image.size != n * padded(n):
            raise ValueError("the image does not fit the matrix")
        self.start_projection(n, 1)
        self.cycles = pa_image_cycles(n, bounds.entry, True)
        self.cycles += 2 * bits / log2(prime) * pa_lifting_step_cycles(n, bounds.entry)

    cdef void compute(self) noexcept nogil:
        self.found = pa_stage_part(
            &self.job,
            &self.part,
            &self.projection,
            &self.image[0, 0, 0],
            self.A,
            &self.bounds,
            pa_modulus_of(self.prime),
            self.bits,
        )

    def result(self):
        if not self.found:
            return None
        cdef pa_projection *s = &self.projection
        echelon = self.part.nullity, (self.part.row, self.part.column), self.part.det
        return *echelon, take_int(s.modulus), take_int(s.numerator), *self.take_vectors()


cdef class FractionTask(ProjectionTask):
    """Gives the terms, known to be below 2^top and 2^bottom, of the fraction with this residue."""

    cdef fmpz residue
    cdef slong top, bottom
    cdef bint found

    def __init__(self, residue, modulus, slong top, slong bottom):
        if modulus.bit_length() <= top + bottom + 1:
            raise ValueError("the modulus is too short for the fraction")
        self.start_projection(1, 1)
        load_ints(&self.residue, [residue], 1)
        load_ints(self.projection.modulus, [modulus], 1)
        self.top, self.bottom = top, bottom
        self.cycles = pa_gcd_cycles(top + bottom)

    def __dealloc__(self):
        fmpz_zero(&self.residue)

    cdef void compute(self) noexcept nogil:
        cdef pa_projection *s = &self.projection
        self.found = pa_running(&self.job) and pa_find_fraction(
            s.numerator, s.divisor, &self.residue, s.modulus, self.top, self.bottom
        )

    def result(self):
        if not self.found:
            raise ArithmeticError("no fraction within the bounds has this residue")
        return take_int(self.projection.numerator), take_int(self.projection.divisor)


cdef class VolumeTask(Task):
    """Lowers `bits`, a bound on the length of the determinant."""

    cdef object source
    cdef fmpz_mat *A
    cdef readonly slong bits

    def __init__(self, matrix, slong bits, threads):
        self.start(threads)
        self.source, self.A, self.bits = matrix, square_of(matrix), bits
        self.cycles = pa_image_cycles(self.A.r, 0, True)

    cdef void compute(self) noexcept nogil:
        self.bits = pa_volume_bits(&self.job, self.A, self.bits)


cdef class FactorsTask(ProjectionTask):
    """From the solves, or a span of them, and the determinant, gives (u, v, m, w, bits)."""

    cdef fmpz det, m, w
    cdef slong guess

    def __init__(self, list x, list y, tuple fraction, det, threads):
        self.start_projection(len(x), threads)
        cdef pa_projection *s = &self.projection
        load_ints(s.x, x, s.n)
        load_ints(s.y, y, s.n)
        modulus, numerator, divisor = fraction
        load_ints(s.modulus, [modulus], 1)
        load_ints(s.numerator, [numerator], 1)
        load_ints(s.divisor, [divisor], 1)
        load_ints(&self.det, [det], 1)
        self.cycles = 6.0 * s.n * pa_multiplication_cycles(modulus.bit_length())

    def __dealloc__(self):
        fmpz_zero(&self.det)
        fmpz_zero(&self.m)
        fmpz_zero(&self.w)

    cdef void compute(self) noexcept nogil:
        cdef fmpz two = 2
        self.guess = pa_projection_factors(
            &self.job, &self.projection, &self.m, &self.w, &self.det, &two
        )

    def result(self):
        return *self.take_vectors(), take_int(&self.m), take_int(&self.w), self.guess


cdef class ImagesTask(Task):
    """Fills `dets` and, unless it is None, `images` modulo each prime."""

    cdef object source
    cdef fmpz_mat *A
    cdef pa_modulus *moduli
    cdef double[::1] dets
    cdef float[:, :, ::1] images
    cdef float *first_image

    def __init__(self, matrix, list primes, double[::1] dets, float[:, :, ::1] images, threads):
        self.start(threads)
        self.source, self.A, self.dets, self.images = matrix, square_of(matrix), dets, images
        cdef slong n = self.A.r, count = len(primes)
        if dets.shape[0] != count or images is not None and images.size != count * n * padded(n):
            raise ValueError("the arrays do not fit the primes")
        self.first_image = NULL if images is None else &images[0, 0, 0]
        self.moduli = moduli_of(&self.job, primes)
        self.cycles = count * pa_image_cycles(n, pa_mat_max_bits(self.A), images is not None)

    def __dealloc__(self):
        pa_free(self.moduli)

    cdef void compute(self) noexcept nogil:
        pa_stage_images(
            &self.job, &self.dets[0], self.first_image, self.A, self.moduli, self.dets.shape[0]
        )


cdef class RankOneTask(Task):
    """Gives the rows of u·vᵀ."""

    cdef fmpz_mat values
    cdef pa_rank_one congruence

    def __init__(self, list u, list v, threads, m=0, w=1):
        self.start(threads)
        cdef slong rows = len(u), columns = len(v)
        self.values = pa_mat_new(&self.job, 1, 2 + rows + columns)
        self.check()
        cdef fmpz *values = self.values.entries
        load_ints(values, [m, w, *u, *v], self.values.c)
        self.congruence = pa_rank_one(values, values + 1, values + 2, values + 2 + rows)
        cdef slong bits = pa_mat_max_bits(&self.values)
        self.cycles = <double>rows * columns * pa_reconstruction_cycles(bits)
        self.output = new_output(AS_LISTS, rows, columns)

    def __dealloc__(self):
        pa_mat_clear(&self.values)

    cdef void compute(self) noexcept nogil:
        pa_multiply_factors(&self.job, &self.output.integers, self.congruence.u, self.congruence.v)


cdef class RowsTask(RankOneTask):
    """Gives the rows with those images and with w·X ≡ u·vᵀ (mod m)."""

    cdef pa_modulus *moduli
    cdef float[:, :, ::1] images
    cdef readonly slong longest  # entry, in bits

    def __init__(self, list primes, float[:, :, ::1] images, list u, list v, m, w, threads):
        RankOneTask.__init__(self, u, v, threads, m, w)
        if images.size != len(primes) * len(u) * padded(len(v)):
            raise ValueError("the images do not fit the primes")
        self.images = images
        self.moduli = moduli_of(&self.job, primes)

    def __dealloc__(self):
        pa_free(self.moduli)

    cdef void compute(self) noexcept nogil:
        self.longest = pa_stage_rows(
            &self.job,
            &self.output.sink,
            self.moduli,
            &self.images[0, 0, 0],
            self.images.shape[0],
            NULL if self.congruence.m[0] == 1 else &self.congruence,
        )


cpdef slong padded(slong columns):
    """The length of a row in an image."""
    return (columns + PA_LANES - 1) // PA_LANES * PA_LANES


def copy_words(matrix, slong[:, ::1] words, bint into_matrix):
    """Copies entries of up to 62 bits, which FLINT keeps as plain words, one way or the other."""
    cdef fmpz_mat *A = square_of(matrix)
    if words.shape[0] != A.r or words.shape[1] != A.c:
        raise ValueError("the words do not fit the matrix")
    for i in range(A.r):
        if into_matrix:
            memcpy(fmpz_mat_entry(A, i, 0), &words[i, 0], A.c * sizeof(slong))
        else:
            memcpy(&words[i, 0], fmpz_mat_entry(A, i, 0), A.c * sizeof(slong))


def submatrix(matrix, slong row, slong column):
    """A copy without that row and column."""
    cdef fmpz_mat *A = square_of(matrix)
    result = flint_fmpz_mat(A.r - 1, A.r - 1)
    cdef fmpz_mat *B = matrix_of(result)
    cdef slong i, j
    for i in range(B.r):
        for j in range(B.c):
            fmpz_set(fmpz_mat_entry(B, i, j), fmpz_mat_entry(A, i + (i >= row), j + (j >= column)))
    return result


def noise_bits(slong n):
    """The bits that a product with b or c adds at most."""
    return PA_NOISE_BITS + fmpz_bits(&n)


def bounds_of(matrix):
    """Hadamard's bounds, as the functions below take them."""
    cdef pa_job job
    pa_job_init(&job, 1)
    with StandardState():
        return pa_bounds_of(&job, square_of(matrix), pa_mat_max_bits(square_of(matrix)))


def bits_to_prove(pa_bounds bounds, det, slong entry_bits):
    d = flint_fmpz(det)
    return pa_bits_to_prove(&bounds, integer_of(d), entry_bits)


def primes_covering(slong bits, avoided):
    """The first working primes that do not divide `avoided`, with a product of at least 2^bits."""
    skipped, primes = flint_fmpz(avoided), []
    cdef double covered = -0.01  # More than the rounding errors of all the logarithms.
    cdef ulong p = PA_PRIME_LIMIT
    cdef Task task = Task()
    task.start(1)
    while covered < bits:
        p = pa_next_prime(&task.job, p, integer_of(skipped))
        task.check()
        covered += log2(p)
        primes.append(p)
    return primes


def determinant_bits(pa_bounds bounds, divisor):
    """The bits of primes that prove a determinant with this divisor."""
    cdef pa_crt nothing
    nothing.value[0], nothing.modulus[0] = 0, 1
    known = flint_fmpz(divisor)
    return pa_cofactor_shortfall(&nothing, integer_of(known), &bounds)


def determinant_from(divisor, list primes, const double[::1] dets):
    if len(primes) != dets.shape[0]:
        raise ValueError("each prime needs one determinant")
    cdef pa_crt cofactor
    cofactor.value[0], cofactor.modulus[0], cofactor.count = 0, 1, 0
    known = flint_fmpz(divisor)
    cdef Task task = Task()
    task.start(1)
    cdef pa_modulus *moduli = moduli_of(&task.job, primes)
    try:
        with StandardState():
            pa_crt_add(&task.job, &cofactor, &dets[0], integer_of(known), moduli, len(primes))
        task.check()
        return take_int(cofactor.value) * divisor
    finally:
        pa_free(moduli)
        pa_crt_clear(&cofactor)
