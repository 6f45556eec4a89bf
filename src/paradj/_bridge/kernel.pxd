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
        ulong *entries
        slong r, c, stride
        ulong modulus

    ctypedef struct pa_limbs:
        const ulong *limbs
        slong size

    pa_limbs pa_limbs_of(const fmpz *, ulong *word)
    slong fmpz_bits(const fmpz *)
    double fmpz_get_d_2exp(slong *, const fmpz *)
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
    void fmpz_set_signed_uiui(fmpz *, ulong high, ulong low)
    bint fmpz_is_small(const fmpz *)
    ulong fmpz_fdiv_ui(const fmpz *, ulong)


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
    slong pa_vec_max_bits(const fmpz *, slong length)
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

    ctypedef struct pa_problem:
        const fmpz_mat *A
        const fmpz_mat *B
        slong entry_bits, right_bits
        pa_method method

    void pa_cramer(pa_job *, pa_output *, fmpz *det, pa_problem)
    bint pa_det_words(fmpz *det, const fmpz_mat *A)
    bint pa_word_elimination(fmpz_mat *X, fmpz *det, const fmpz_mat *A)
    bint pa_solve(pa_job *, fmpq_mat *, pa_problem)
    double pa_problem_cycles(slong n, slong columns, slong entry_bits, slong right_bits, pa_method)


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
    void pa_stage_images(
        pa_job *, double *dets, float *images, const fmpz_mat *, const pa_modulus *, slong count
    )
    slong pa_stage_rows(
        pa_job *, pa_output *, const pa_modulus *, float *rows, slong count, const pa_rank_one *
    )


cdef extern from "cutoffs.h" nogil:
    enum:
        PA_WORD_MAX_ORDER, PA_PARALLEL_CYCLES, PA_PARALLEL_JOB_CYCLES

    bint pa_prefers_wide_digits(slong bits)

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


cdef extern from "moduli/moduli.h" nogil:
    bint pa_cramer_nmod(
        pa_job *, nmod_mat *X, fmpz *det, const nmod_mat *A, const nmod_mat *B, bint divided
    )
    bint pa_cramer_fmpz_mod(
        pa_job *, fmpz_mat *X, fmpz *det, const fmpz_mat *A, const fmpz_mat *B, const fmpz *m,
        bint divided
    )
    double pa_cramer_mod_cycles(slong n, slong columns, const fmpz *m)


cdef extern from "sparse/ordering.h" nogil:
    ctypedef struct pa_pattern:
        slong n
        slong *starts
        slong *columns

    ctypedef struct pa_ordering:
        slong *rows
        slong *columns
        slong *ends
        slong blocks

    pa_pattern pa_pattern_new(pa_job *job, slong n, slong entries)
    void pa_pattern_clear(pa_pattern *pattern)
    void pa_ordering_clear(pa_ordering *ordering)
    bint pa_order_blocks(pa_job *job, pa_ordering *ordering, const pa_pattern *A)
    void pa_narrow_blocks(pa_job *job, pa_ordering *ordering, const pa_pattern *A)


cdef extern from "sparse/sparse.h" nogil:
    ctypedef struct pa_sparse:
        pa_pattern pattern
        fmpz *values

    slong pa_count_nonzero(const fmpz_mat *A)
    pa_sparse pa_sparse_of(pa_job *job, const fmpz_mat *A, slong size)
    void pa_vec_clear(fmpz **vector)
    fmpz *pa_vec_new(pa_job *job, slong length)
    void pa_sparse_clear(pa_sparse *A)
    void pa_sparse_cramer(
        pa_job *job, fmpz_mat *X, fmpz *det, const pa_sparse *A, const fmpz_mat *B, bool_t *scaled
    )
    bint pa_sparse_solve(pa_job *job, fmpq_mat *solution, const pa_sparse *A, const fmpz_mat *B)
    double pa_sparse_cycles(const pa_sparse *A, slong columns, slong right_bits)


cdef extern from "moduli/moduli.h" nogil:
    bint pa_sparse_cramer_nmod(
        pa_job *, nmod_mat *X, fmpz *det, const pa_sparse *A, bint in_words, const nmod_mat *B,
        const fmpz *m, bint divided
    )
    bint pa_sparse_cramer_fmpz_mod(
        pa_job *, fmpz_mat *X, fmpz *det, const pa_sparse *A, const fmpz_mat *B, const fmpz *m,
        bint divided
    )


cdef extern from "moduli/costs.h" nogil:
    enum:
        PA_SHORT_REGIONS
        PA_LISTING_CYCLES


cdef extern from "sparse/costs.h" nogil:
    enum:
        PA_SPARSE_MIN_ORDER
        PA_SAMPLED_ENTRIES
        PA_SAMPLED_ZEROS

    slong pa_sampled_line(slong index, slong n)
    bint pa_prefers_sparse(slong n, slong nonzero)


cdef extern from "base/arrays.h" nogil:
    ctypedef struct pa_array:
        char *data
        slong r, c, row_step, column_step
        int item_size
        bool_t is_signed, is_boolean

    slong pa_array_max_bits(const pa_array *)
    void pa_array_read_row(slong *, const pa_array *, slong i)
    void pa_array_read_residues(ulong *, const pa_array *, slong i, ulong modulus)
    void pa_array_write_row(const pa_array *, slong i, const ulong *)
