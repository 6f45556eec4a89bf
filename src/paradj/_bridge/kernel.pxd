# The C declarations that the bridge uses. The headers say what each one does.

from libc.stdint cimport int32_t, uint32_t


cdef extern from "base/binding.h" nogil:
    ctypedef bint bool_t "bool"
    ctypedef long slong
    ctypedef unsigned long ulong
    ctypedef long fmpz

    enum:
        FMPZ_SMALL_BITS

    ctypedef struct fmpz_mat:
        fmpz *entries
        slong r, c, stride

    ctypedef struct fmpq:
        fmpz num, den

    ctypedef struct fmpq_mat:
        fmpq *entries
        slong r, c, stride

    ctypedef struct nmod_mat:
        slong r, c
        ulong modulus

    ctypedef struct pa_limbs:
        const ulong *limbs
        slong size

    pa_limbs pa_limbs_of(const fmpz *, ulong *word)
    slong fmpz_bits(const fmpz *)
    bint fmpz_equal(const fmpz *, const fmpz *)
    const char *pa_bind(const char *path)
    const char *pa_flint_version()
    void *pa_payload(void *instance, size_t size, size_t payload_size)
    ulong *nmod_mat_entry(const nmod_mat *, slong, slong)
    bint pa_layout_matches(const fmpz_mat *, const nmod_mat *, const fmpz *)
    bint pa_fraction_layout_matches(const fmpq_mat *)
    fmpq *fmpq_mat_entry(const fmpq_mat *, slong i, slong j)
    fmpz *fmpz_mat_entry(const fmpz_mat *, slong i, slong j)
    void fmpz_zero(fmpz *)
    void fmpz_swap(fmpz *, fmpz *)
    void fmpz_set(fmpz *, const fmpz *)
    void fmpz_set_si(fmpz *, slong)


cdef extern from "base/threads.h" nogil:
    ctypedef struct pa_thread_state:
        pass

    bint pa_threads_init()
    bint pa_threads_were_chosen()
    int pa_default_threads()
    void pa_set_cpu_quota(int cpus)
    int pa_safe_threads(int wanted)
    int pa_give_way(int threads)
    pa_thread_state pa_thread_enter()
    void pa_thread_restore(const pa_thread_state *)


cdef extern from "base/job.h" nogil:
    ctypedef enum pa_status:
        PA_OK, PA_CANCELLED, PA_OVER_BUDGET, PA_NO_MEMORY, PA_TOO_LONG

    enum:
        PA_STAGE_OTHER, PA_STAGE_COUNT

    ctypedef struct pa_job:
        int threads
        pa_status status
        slong budget, wanted, inversions, word_products
        double postponed
        bint profiled, schur_only
        double seconds[PA_STAGE_COUNT]

    void pa_job_init(pa_job *, int threads)
    void pa_job_fail(pa_job *, pa_status)
    bint pa_running(pa_job *)
    void pa_job_expect(pa_job *, double cycles)
    void pa_job_advance(pa_job *, double cycles)
    double pa_job_fraction(const pa_job *)
    void pa_job_stage(pa_job *, int stage)
    bint pa_job_book(pa_job *, double bytes)
    void *pa_alloc(pa_job *, slong count, size_t size)
    void pa_free(void *)


cdef extern from "base/matrix.h" nogil:
    fmpz_mat pa_mat_new(pa_job *, slong rows, slong columns)
    void pa_mat_clear(fmpz_mat *)
    slong pa_mat_max_bits(const fmpz_mat *)
    double pa_integer_bytes(double count, double bits)


cdef extern from "vector/vector.h" nogil:
    enum:
        PA_LANES, PA_PRIME_LIMIT

    ctypedef struct pa_modulus:
        double p

    ctypedef struct pa_vector_ops:
        const char *name

    const pa_vector_ops *pa_vector
    bint pa_vector_select(const char *name)
    pa_modulus pa_modulus_of(ulong p)


cdef extern from "base/output.h" nogil:
    ctypedef struct pa_output:
        fmpz_mat *matrix
        bool_t (*reserve)(pa_output *, slong count) noexcept nogil
        void *owner
        int width
        uint32_t **words
        int32_t *lengths
        slong ready_rows

    pa_output pa_output_to(fmpz_mat *)
    void pa_output_clear(pa_output *)


cdef extern from "fractions/lowest_terms.h" nogil:
    void pa_lowest_terms(pa_job *, fmpq_mat *, fmpz_mat *numerators, const fmpz *denominator)
    void pa_lowest_terms_over_powers(
        pa_job *, fmpq_mat *, fmpz_mat *numerators, const fmpz *denominator, const fmpz *base
    )


cdef extern from "base/heap.h" nogil:
    ctypedef struct pa_heap:
        double expected, ready

    void pa_heap_expect(pa_heap *, double bytes)


cdef extern from "operations.h" nogil:
    ctypedef enum pa_method:
        PA_AUTO, PA_PARADJ, PA_MULTIMODULAR, PA_OUTER_PRODUCT

    ctypedef struct pa_question:
        const fmpz_mat *A
        const fmpz_mat *B
        slong entry_bits, right_bits
        pa_method method

    void pa_cramer(pa_job *, pa_output *, fmpz *det, pa_question)
    bint pa_solve(pa_job *, fmpq_mat *, pa_question)
    double pa_question_cycles(slong n, slong columns, slong entry_bits, slong right_bits, pa_method)
    bint pa_det_words(fmpz *det, const fmpz_mat *A)
    bint pa_word_elimination(fmpz_mat *X, fmpz *det, const fmpz_mat *A)


cdef extern from "fractions/scales.h" nogil:
    ctypedef struct pa_scales:
        fmpz *factors
        bool_t of_rows

    void pa_scale(pa_job *, fmpz_mat *, pa_scales)
    void pa_scale_fractions(pa_job *, fmpq_mat *, pa_scales multipliers, pa_scales divisors)
    slong pa_common_denominators(pa_job *, pa_scales, const fmpq_mat *)
    void pa_scale_to_integers(pa_job *, fmpz_mat *, const fmpq_mat *, pa_scales)
    slong pa_fractions_max_bits(const fmpq_mat *)


cdef extern from "inverse.h" nogil:
    bint pa_inverse(pa_job *, fmpq_mat *, const fmpz_mat *, slong bits, pa_scales, pa_method)
    bint pa_inverse_may_be_short(const fmpz_mat *)
    bint pa_inverse_in_words(fmpq_mat *, fmpz *det, const fmpz_mat *)
    double pa_inverse_cycles(slong n, slong entry_bits, pa_method)


cdef extern from "remaindering/volume.h" nogil:
    slong pa_volume_bits(pa_job *, const fmpz_mat *, slong known_bits)


cdef extern from "remaindering/certificate.h" nogil:
    ctypedef struct pa_bounds:
        slong det, adjugate, entry, line_sum

    pa_bounds pa_bounds_of(pa_job *, const fmpz_mat *, slong entry_bits)
    slong pa_bits_to_prove(const pa_bounds *, const fmpz *d, slong entry_bits)
    ulong pa_next_prime(pa_job *, ulong bound, const fmpz *avoided)


cdef extern from "methods/cluster.h" nogil:
    ctypedef struct pa_projection:
        slong n
        fmpz *x
        fmpz *y
        fmpz modulus[1]
        fmpz numerator[1]
        fmpz divisor[1]

    ctypedef struct pa_rank_one:
        const fmpz *m
        const fmpz *w
        const fmpz *u
        const fmpz *v

    ctypedef struct pa_part:
        slong nullity, row, column
        double det

    enum:
        PA_NOISE_BITS

    bint pa_find_fraction(fmpz *, fmpz *, const fmpz *, const fmpz *, slong top, slong bottom)
    bint pa_stage_part(
        pa_job *, pa_part *, pa_projection *, float *image, const fmpz_mat *, const pa_bounds *,
        pa_modulus, slong bits
    )
    pa_projection pa_projection_new(pa_job *, slong n)
    void pa_projection_clear(pa_projection *)
    slong pa_projection_factors(
        pa_job *, pa_projection *, fmpz *m, fmpz *w, const fmpz *d, const fmpz *avoided
    )
    bint pa_stage_lift(pa_job *, pa_projection *, const fmpz_mat *)
    void pa_stage_images(
        pa_job *, double *dets, float *images, const fmpz_mat *, const pa_modulus *, slong count
    )
    slong pa_stage_rows(
        pa_job *, pa_output *, const pa_modulus *, float *rows, slong count, const pa_rank_one *
    )


cdef extern from "cutoffs.h" nogil:
    enum:
        PA_WORD_MAX_ORDER, PA_PARALLEL_CYCLES, PA_PARALLEL_JOB_CYCLES

    double pa_multiplication_cycles(double bits)
    double pa_gcd_cycles(double bits)
    double pa_image_cycles(slong order, slong entry_bits, bint inverse)
    double pa_lifting_step_cycles(slong order, slong entry_bits)
    double pa_reconstruction_cycles(slong bits)


cdef extern from "methods/singular.h" nogil:
    void pa_multiply_factors(pa_job *, fmpz_mat *, const fmpz *u, const fmpz *v)


cdef extern from "remaindering/determinant.h" nogil:
    ctypedef struct pa_crt:
        fmpz value[1]
        fmpz modulus[1]
        slong count

    void pa_crt_add(
        pa_job *, pa_crt *, const double *residues, const fmpz *divisor, const pa_modulus *, slong
    )
    slong pa_cofactor_shortfall(const pa_crt *, const fmpz *divisor, const pa_bounds *)
    void pa_crt_clear(pa_crt *)


cdef extern from "_bridge/pyint.h":
    enum:
        PyLong_SHIFT

    uint32_t *pyint_digits(object)
    slong pyint_bits(object)
    object pyint_reserve(slong count)
    object pyint_finish(object, slong length)
    void fmpz_from_pyint(fmpz *, object)
    object pyint_from_fmpz(const fmpz *)
