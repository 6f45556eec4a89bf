#include "sparse/multimodular.h"

#include "remaindering/determinant.h"
#include "remaindering/reconstruct.h"
#include "sparse/chain.h"
#include "sparse/costs.h"
#include "sparse/schedule.h"

enum { LEAST_PRIME_BITS = 22, ROWS_PER_CALL = 64 };

/* The images so far. Each holds det A, then adj(A)·B by columns, in the order of the pivots. */
typedef struct {
    pa_job *job;
    pa_schedule schedule;
    double batch_cycles;
    int sign;
    bool is_zero; /* so many rows are expected to vanish that there is nothing to store */
    _Atomic bool is_refuted;

    ulong last_prime; /* 0 once the primes have run out */
    slong count;
    double bits; /* the logarithm of the product of the moduli */
    pa_modulus *moduli;
    float **images;
} run;

static void run_clear(run *r)
{
    for (slong t = 0; t < r->count; t++)
        pa_free(r->images[t]);
    pa_free(r->images);
    pa_free(r->moduli);
    pa_schedule_clear(&r->schedule);
}

static slong batch_size(void)
{
    return PA_BATCH_REGISTERS * pa_vector->width;
}

static slong image_size(const run *r)
{
    return r->is_zero ? 0 : pa_round_up(1 + r->schedule.n * r->schedule.width, PA_LANES);
}

typedef struct {
    pa_batch batch;
    double *solution;
} workspace;

static workspace workspace_new(pa_job *job, const pa_schedule *s)
{
    slong size = batch_size(), unknowns = s->width ? s->n : 0;
    return (workspace){{.powers = pa_alloc(job, size * s->longest, sizeof(double)),
                        .row = pa_alloc_zeros(job, size * (s->n + s->width), sizeof(double)),
                        .upper = pa_alloc(job, size * s->upper.starts[s->rows], sizeof(float)),
                        .inverses = pa_alloc(job, size * unknowns, sizeof(double))},
                       pa_alloc(job, size * unknowns, sizeof(double))};
}

static void workspace_clear(workspace *w)
{
    pa_free(w->batch.powers);
    pa_free(w->batch.row);
    pa_free(w->batch.upper);
    pa_free(w->batch.inverses);
    pa_free(w->solution);
}

static bool rows_vanish(const pa_schedule *s, const pa_batch *batch, slong lane)
{
    for (slong k = s->rank; k < s->rows; k++)
        for (slong u = s->upper.starts[k]; u < s->upper.starts[k + 1] - s->width; u++)
            if (batch->upper[u * batch_size() + lane] != 0)
                return false;
    return true;
}

/* A prime at which a pivot vanishes gets no image. */
static void run_batch(run *r, workspace *w, const pa_modulus *moduli, float **images)
{
    const pa_schedule *s = &r->schedule;
    const slong size = batch_size();
    for (slong lane = 0; lane < size; lane++)
        w->batch.primes[lane] = moduli[lane].p;
    for (slong k = 0; k < s->rows && r->job->status == PA_OK; k += ROWS_PER_CALL)
        pa_vector->eliminate(&w->batch, s, k, pa_min(k + ROWS_PER_CALL, s->rows));
    for (slong lane = 0; lane < size && pa_running(r->job); lane++) {
        if (w->batch.pivots[lane] == 0)
            continue;
        if (!rows_vanish(s, &w->batch, lane))
            r->is_refuted = true;
        w->batch.minor[lane] *= r->sign;
        images[lane] = pa_alloc_zeros(r->job, image_size(r), sizeof(float));
        if (images[lane] && s->rank == s->n)
            images[lane][0] = (float)w->batch.minor[lane];
    }
    for (slong c = 0; c < s->width && !r->is_zero && pa_running(r->job); c++) {
        pa_vector->substitute(w->solution, &w->batch, s, c);
        for (slong k = 0; k < s->n; k++)
            for (slong lane = 0; lane < size; lane++)
                if (images[lane])
                    images[lane][1 + c * s->n + k] = (float)w->solution[k * size + lane];
    }
    pa_job_advance(r->job, r->batch_cycles);
}

/* Tries primes that multiply to about 2^bits, and keeps their images until it has `enough` bits. */
static void run_round(run *r, double bits, double enough)
{
    slong size = batch_size(), batches = (slong)pa_batch_count(bits);
    scoped pa_modulus *moduli = pa_alloc(r->job, batches * size, sizeof *moduli);
    scoped float **images = pa_alloc_zeros(r->job, batches * size, sizeof *images);
    for (slong t = 0; t < batches * size && r->last_prime && pa_running(r->job); t++)
        if ((r->last_prime = pa_prime_before(r->last_prime)))
            moduli[t] = pa_modulus_of(r->last_prime);
    if (!r->last_prime || !pa_running(r->job))
        return;
    PA_PARALLEL(batches > 1 ? pa_team(r->job, (double)batches * r->batch_cycles) : 1)
    {
        scoped_with(workspace_clear) workspace w = {0};
        PA_SHARED_FOR
        for (slong b = 0; b < batches; b++) {
            if (!w.solution)
                w = workspace_new(r->job, &r->schedule);
            if (pa_running(r->job) && !r->is_refuted)
                run_batch(r, &w, moduli + b * size, images + b * size);
        }
    }
    for (slong t = 0; t < batches * size; t++) {
        if (images[t] && r->bits < enough) {
            r->moduli[r->count] = moduli[t], r->images[r->count++] = images[t];
            r->bits += log2(moduli[t].p);
        } else {
            pa_free(images[t]);
        }
    }
}

static void cover(run *r, double bits)
{
    while (r->bits < bits && !r->is_refuted && r->last_prime && pa_running(r->job))
        run_round(r, bits - r->bits, bits);
}

static void combine_dets(const run *r, pa_crt *crt)
{
    scoped double *dets = pa_alloc(r->job, r->count, sizeof *dets);
    for (slong t = 0; dets && t < r->count; t++)
        dets[t] = r->images[t][0];
    pa_crt_add(r->job, crt, dets, &(fmpz){1}, r->moduli, r->count);
}

static void reconstruct(const run *r, fmpz_mat *X, fmpz *det, const slong *columns)
{
    slong n = r->schedule.n, width = r->schedule.width;
    if (!width && r->count <= PA_SPARSE_GARNER_PRIMES) {
        scoped_crt crt = PA_CRT_EMPTY;
        combine_dets(r, &crt);
        fmpz_swap(det, crt.value);
        return;
    }
    scoped_mat flat = pa_mat_new(r->job, 1, 1 + n * width);
    pa_output out = pa_output_to(&flat);
    pa_reconstruct(r->job, &out,
                   &(pa_congruences){.moduli = r->moduli, .images = r->images, .count = r->count});
    if (!pa_running(r->job))
        return;
    fmpz_swap(det, flat.entries);
    for (slong c = 0; c < width; c++)
        for (slong k = 0; k < n; k++)
            fmpz_swap(fmpz_mat_entry(X, columns[k], c), flat.entries + 1 + c * n + k);
}

static bool satisfies(pa_job *job, const pa_sparse *A, const fmpz_mat *X, const fmpz *d,
                      const fmpz_mat *B)
{
    scoped_fmpz error = {0};
    for (slong i = 0; i < B->r; i++)
        for (slong c = 0; c < B->c; c++) {
            fmpz_mul(error, d, fmpz_mat_entry(B, i, c));
            for (slong e = A->pattern.starts[i]; e < A->pattern.starts[i + 1]; e++)
                fmpz_submul(error, A->values + e, fmpz_mat_entry(X, A->pattern.columns[e], c));
            if (!fmpz_is_zero(error) || !pa_running(job))
                return false;
        }
    return true;
}

/* Hadamard's bound may be far too high, and a solution is easy to check. */
static bool solved_early(run *r, fmpz_mat *X, fmpz *det, const pa_sparse *A, const fmpz_mat *B,
                         const slong *columns, double all_bits)
{
    double bits = (double)((PA_DIGIT_BITS - 1) * batch_size());
    for (; 4 * bits < all_bits && bits < PA_DIGIT_BITS * PA_SPARSE_GARNER_PRIMES; bits *= 8) {
        cover(r, bits);
        scoped_crt crt = PA_CRT_EMPTY;
        combine_dets(r, &crt);
        if (!pa_running(r->job) || !pa_crt_looks_settled(&crt))
            continue;
        reconstruct(r, X, det, columns);
        if (satisfies(r->job, A, X, det, B))
            return true;
        fmpz_zero(det);
        for (slong e = 0; e < X->r * X->c; e++)
            fmpz_zero(fmpz_mat_entry(X, e / X->c, e % X->c));
    }
    return false;
}

bool pa_sparse_multimodular(pa_job *job, fmpz_mat *X, fmpz *det, const pa_sparse *A,
                            const fmpz_mat *B, bool *scaled)
{
    /* An entry of adj(A)·B is a sum of n minors times entries of B. The modulus must be four times
     * the bound, and one more bit covers the rounding of its logarithm. */
    slong n = A->pattern.n, minor_bits = pa_sparse_minor_bits(job, A);
    pa_sizes sizes = {n, B->c, pa_vec_max_bits(A->values, pa_sparse_size(A)), pa_mat_max_bits(B)};
    slong bits = minor_bits + (B->c ? sizes.right_bits + fmpz_bits(&n) : 0) + 3;
    double most_cycles = pa_dense_cycles(sizes, minor_bits);
    double batches = pa_batch_count((double)bits);
    double update_cycles = PA_PIVOTING_UPDATE_CYCLES + batches * PA_BATCH_UPDATE_CYCLES;
    double entry_cycles = PA_PIVOTING_ENTRY_CYCLES + batches * PA_BATCH_ENTRY_CYCLES;
    double most_updates = (most_cycles - entry_cycles * (double)pa_sparse_size(A)) / update_cycles;
    if (most_updates < 0)
        return false;

    slong most_dependent = B->c && !scaled ? 2 : 1;
    for (ulong p = pa_prime_before(PA_PRIME_LIMIT); pa_running(job);) {
        scoped_with(pa_pivoting_clear) pa_pivoting pivoting;
        if (!pa_choose_pivots(job, &pivoting, A, pa_modulus_of(p), most_dependent, most_updates))
            return false;
        if (!B->c &&
            pa_det_of_chain(job, det, A, &pivoting, pa_least_batch_cycles(n, bits, job->threads)))
            break;
        if (bits > PA_MAX_BITS)
            return false;
        slong capacity = bits / LEAST_PRIME_BITS + 1;
        scoped_with(run_clear) run r = {.job = job,
                                        .is_zero = pivoting.dependent == most_dependent,
                                        .last_prime = p + 1,
                                        .moduli = pa_alloc(job, capacity, sizeof *r.moduli),
                                        .images = pa_alloc(job, capacity, sizeof *r.images)};
        r.schedule = pa_schedule_new(job, &r.batch_cycles, &pivoting, A, B);
        if (batches * r.batch_cycles > most_cycles)
            return false;
        if (!r.is_zero)
            r.sign =
                pa_permutation_sign(pivoting.rows, n) * pa_permutation_sign(pivoting.columns, n);
        pa_job_expect(job, batches * r.batch_cycles +
                               (double)image_size(&r) * pa_reconstruction_cycles(bits));
        if (scaled && B->c && !r.is_zero &&
            solved_early(&r, X, det, A, B, pivoting.columns, (double)bits)) {
            *scaled = true;
            break;
        }
        cover(&r, (double)bits);
        if (!r.is_refuted && r.last_prime) {
            if (!r.is_zero && pa_running(job))
                reconstruct(&r, X, det, pivoting.columns);
            break;
        }
        /* A row had vanished by chance, or the pivots vanished at too many primes. */
        if (!(p = pa_prime_before(r.last_prime)))
            return false;
    }
    return true;
}
