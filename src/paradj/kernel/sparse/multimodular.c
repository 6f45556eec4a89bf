/* adj(A)·B and det A for a sparse block. The pivots are chosen once, and the same steps then run
 * modulo a batch of primes at a time, one in each lane. */
#include "sparse/multimodular.h"

#include <string.h>

#include "remaindering/determinant.h"
#include "remaindering/prime_loop.h"
#include "sparse/chain.h"
#include "sparse/costs.h"
#include "sparse/schedule.h"

enum { ROWS_PER_CALL = 64 };

/* A run uses one choice of pivots. */
typedef struct {
    pa_job *job;
    pa_schedule schedule;
    double batch_cycles;
    int sign;
    bool is_zero; /* so many rows are expected to vanish that there is nothing to store */
    _Atomic bool is_refuted; /* one of those rows did not vanish */

    /* Each image holds det A, then adj(A)·B by columns, in the order of the pivots. */
    pa_prime_loop primes;
} run;

static void run_clear(run *r)
{
    pa_prime_loop_clear(&r->primes);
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

/* A prime at which a pivot vanishes is dropped. */
static void run_batch(run *r, workspace *w, const pa_modulus *moduli, float **images)
{
    const pa_schedule *s = &r->schedule;
    const slong size = batch_size();
    for (slong lane = 0; lane < size; lane++)
        w->batch.primes[lane] = moduli[lane].p;
    for (slong k = 0; k < s->rows && r->job->status == PA_OK; k += ROWS_PER_CALL)
        pa_vector->eliminate(&w->batch, s, k, pa_min(k + ROWS_PER_CALL, s->rows));
    for (slong lane = 0; lane < size && pa_running(r->job); lane++) {
        if (w->batch.pivots[lane] == 0) {
            images[lane] = NULL;
            continue;
        }
        if (!rows_vanish(s, &w->batch, lane))
            r->is_refuted = true;
        w->batch.minor[lane] *= r->sign;
        memset(images[lane], 0, (size_t)image_size(r) * sizeof(float));
        if (s->rank == s->n)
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

static bool compute_images(void *context, slong first, slong count)
{
    run *r = context;
    slong size = batch_size(), batches = count / size;
    const pa_modulus *moduli = r->primes.moduli + first;
    float **images = r->primes.images + first;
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
    return !r->is_refuted;
}

/* Computes images until they determine integers of this length, and describes those needed. */
static pa_congruences cover(run *r, slong bits)
{
    pa_prime_worker worker = {compute_images, .context = r, .batch = batch_size(),
                              .may_run_out = true};
    return pa_congruences_of(&r->primes, pa_run_primes(&r->primes, &worker, bits));
}

static void combine_dets(pa_job *job, pa_crt *crt, const pa_congruences *known)
{
    scoped double *dets = pa_alloc(job, known->count, sizeof *dets);
    for (slong t = 0; dets && t < known->count; t++)
        dets[t] = known->images[t][0];
    pa_crt_add(job, crt, dets, &(fmpz){1}, known->moduli, known->count);
}

static void reconstruct(const run *r, fmpz_mat *X, fmpz *det, const pa_congruences *known,
                        const slong *columns)
{
    slong n = r->schedule.n, width = r->schedule.width;
    if (!width && known->count <= PA_SPARSE_GARNER_PRIMES) {
        scoped_crt crt = PA_CRT_EMPTY;
        combine_dets(r->job, &crt, known);
        fmpz_swap(det, crt.value);
        return;
    }
    scoped_mat flat = pa_mat_new(r->job, 1, 1 + n * width);
    pa_output out = pa_output_to(&flat);
    pa_reconstruct(r->job, &out, known);
    if (!pa_running(r->job))
        return;
    fmpz_swap(det, flat.entries);
    for (slong c = 0; c < width; c++)
        for (slong k = 0; k < n; k++)
            fmpz_swap(fmpz_mat_entry(X, columns[k], c), flat.entries + 1 + c * n + k);
}

/* Hadamard's bound may be far too high, and a solution is easy to check. So this tries fewer primes
 * first. */
static bool solved_early(run *r, fmpz_mat *X, fmpz *det, const pa_sparse *A, const fmpz_mat *B,
                         const slong *columns, slong all_bits)
{
    slong bits = (PA_DIGIT_BITS - 1) * batch_size();
    for (; 4 * bits < all_bits && bits < PA_DIGIT_BITS * PA_SPARSE_GARNER_PRIMES; bits *= 8) {
        pa_congruences known = cover(r, bits - PA_MARGIN_BITS);
        if (r->primes.stopped)
            break;
        scoped_crt crt = PA_CRT_EMPTY;
        combine_dets(r->job, &crt, &known);
        if (!pa_running(r->job) || !pa_crt_looks_settled(&crt))
            continue;
        reconstruct(r, X, det, &known, columns);
        if (pa_sparse_satisfies(r->job, A, X, det, B))
            return true;
        fmpz_zero(det);
        pa_mat_zero(X);
    }
    return false;
}

bool pa_sparse_multimodular(pa_job *job, fmpz_mat *X, fmpz *det, const pa_sparse *A,
                            const fmpz_mat *B, bool *scaled, pa_pivoting *known_pivots)
{
    /* An entry of adj(A)·B is a sum of n minors times entries of B. */
    slong n = A->pattern.n, minor_bits = pa_sparse_minor_bits(job, A);
    pa_sizes sizes = {n, B->c, pa_vec_max_bits(A->values, pa_sparse_size(A)), pa_mat_max_bits(B)};
    slong bits = minor_bits + (B->c ? sizes.right_bits + fmpz_bits(&n) : 0);
    double most_cycles = pa_dense_cycles(sizes, minor_bits);
    double batches = pa_batch_count((double)(bits + PA_MARGIN_BITS));
    double update_cycles = PA_PIVOTING_UPDATE_CYCLES + batches * PA_BATCH_UPDATE_CYCLES;
    double entry_cycles = PA_PIVOTING_ENTRY_CYCLES + batches * PA_BATCH_ENTRY_CYCLES;
    double most_updates = (most_cycles - entry_cycles * (double)pa_sparse_size(A)) / update_cycles;
    if (most_updates < 0)
        return false;

    pa_pivoting_limits limits = {B->c && !scaled ? 2 : 1, most_updates, false};
    for (ulong p = pa_prime_before(PA_PRIME_LIMIT); pa_running(job);) {
        scoped_with(pa_pivoting_clear) pa_pivoting pivoting = *known_pivots;
        *known_pivots = (pa_pivoting){0};
        if (!pivoting.rows && !pa_choose_pivots(job, &pivoting, A, pa_modulus_of(p), limits))
            return false;
        if (!B->c && pa_det_of_chain(job, det, A, &pivoting,
                                     pa_least_batch_cycles(n, bits + PA_MARGIN_BITS, job->threads)))
            break;
        if (bits > PA_MAX_BITS)
            return false;
        scoped_with(run_clear)
            run r = {.job = job, .is_zero = pivoting.dependent == limits.most_dependent};
        r.schedule = pa_schedule_new(job, &r.batch_cycles, &pivoting, A, B);
        if (batches * r.batch_cycles > most_cycles)
            return false;
        r.primes = pa_prime_loop_new(job, image_size(&r), bits, batch_size());
        r.primes.last_tried = p + 1; /* The first prime is p, at which no pivot vanishes. */
        if (!r.is_zero)
            r.sign =
                pa_permutation_sign(pivoting.rows, n) * pa_permutation_sign(pivoting.columns, n);
        pa_job_expect(job, batches * r.batch_cycles +
                               (double)image_size(&r) * pa_reconstruction_cycles(bits));
        if (scaled && B->c && !r.is_zero &&
            solved_early(&r, X, det, A, B, pivoting.columns, bits)) {
            *scaled = true;
            break;
        }
        pa_congruences known = cover(&r, bits);
        if (!r.primes.stopped) {
            if (!r.is_zero && pa_running(job))
                reconstruct(&r, X, det, &known, pivoting.columns);
            break;
        }
        /* A row had vanished by chance, or the pivots vanished at too many primes. */
        if (!(p = pa_prime_before(r.primes.last_tried)))
            return false;
    }
    return true;
}
