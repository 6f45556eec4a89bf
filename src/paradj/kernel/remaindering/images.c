#include "remaindering/images.h"

#include <string.h>

#include "base/shares.h"
#include "cutoffs.h"
#include "vector/digits.h"

pa_images pa_images_new(pa_job *job, const fmpz_mat *A, pa_bounds bounds)
{
    return pa_images_times(job, A, bounds, NULL, 0);
}

pa_images pa_images_times(pa_job *job, const fmpz_mat *A, pa_bounds bounds, const fmpz_mat *B,
                          slong growth)
{
    pa_images images = {.job = job, .A = A, .B = B, .bounds = bounds, .growth = growth};
    slong bits = pa_max(bounds.det, pa_result_bits(&images));
    /* A round of primes may pass the bound by a quarter, or by one prime for each thread. */
    slong spare = bits / PA_LEAST_PRIME_BITS + 2 * job->threads + 4;
    images.primes = pa_prime_loop_new(job, pa_image_size(&images), bits, spare);
    images.dets = pa_alloc(job, images.primes.capacity, sizeof *images.dets);
    if (pa_digit_count(bounds.entry) <= PA_REDUCE_TREE_DIGITS)
        images.reducer = pa_reducer_new(job, A, bounds.entry);
    if (B && B->c)
        images.right_reducer = pa_reducer_new(job, B, growth);
    return images;
}

void pa_images_clear(pa_images *images)
{
    pa_prime_loop_clear(&images->primes);
    pa_free(images->dets);
    pa_reducer_clear(&images->reducer);
    pa_reducer_clear(&images->right_reducer);
}

int pa_images_team(const pa_images *images, slong count)
{
    double each = pa_image_cycles(images->A->r, images->bounds.entry, true);
    return pa_team(images->job, (double)count * each);
}

/* A request names some primes, and where their results go. */
typedef struct {
    const pa_modulus *moduli;
    slong count;
    float *const *adjugates;
    double *dets;
    pa_echelon *kept;
    slong *ranks;
} request;

static request part_of(request whole, slong first, slong count)
{
    return (request){whole.moduli + first,
                     count,
                     whole.adjugates ? whole.adjugates + first : NULL,
                     whole.dets + first,
                     first == 0 ? whole.kept : NULL,
                     whole.ranks ? whole.ranks + first : NULL};
}

static void write_image(const pa_images *images, const pa_echelon *T, float *image, int team)
{
    if (!images->B)
        pa_echelon_adjugate(T, image, team);
    if (!images->B || images->B->c == 0)
        return;
    slong size = pa_image_size(images);
    slong spare = pa_max(2 * T->n * PA_LANES, pa_reducer_scratch(&images->right_reducer));
    scoped double *B = pa_alloc(images->job, size + spare, sizeof *B);
    if (!B)
        return;
    pa_reducer_run(&images->right_reducer, B, 0, &T->modulus, 1, B + size);
    pa_echelon_times(T, image, B, pa_ceil_div(images->B->c, PA_LANES), B + size);
}

static void eliminate_batch(pa_images *images, const pa_reducer *reducer, request batch,
                            double *space, int team)
{
    pa_job *job = images->job;
    slong n = reducer->n, size = pa_square_size(n);
    scoped_echelon own = pa_echelon_new(job, n, n);
    if (!pa_running(job))
        return;
    int pass_team = team > 1 ? pa_pass_team(job, size) : 1;
    if (batch.count == 1)
        pa_reducer_share(reducer, batch.kept ? batch.kept->entries : space, *batch.moduli,
                         space + size, pass_team);
    else
        pa_reducer_run(reducer, space, size, batch.moduli, batch.count, space + batch.count * size);
    if (batch.kept && batch.count > 1)
        memcpy(batch.kept->entries, space, (size_t)size * sizeof *space);

    for (slong k = 0; k < batch.count; k++) {
        own.entries = space + k * size;
        pa_echelon *T = k == 0 && batch.kept ? batch.kept : &own;
        T->modulus = batch.moduli[k];
        pa_gauss_jordan(job, T, batch.adjugates ? PA_FIND_INVERSE : PA_FIND_PIVOTS, team);
        batch.dets[k] = pa_echelon_det(T);
        if (batch.ranks)
            batch.ranks[k] = T->pivots.rank;
        if (batch.adjugates)
            write_image(images, T, batch.adjugates[k], pass_team);
        pa_job_advance(job, pa_image_cycles(n, images->bounds.entry, batch.adjugates != NULL));
    }
}

static slong space_for(const pa_reducer *reducer, slong batch)
{
    return batch * pa_square_size(reducer->n) + pa_reducer_scratch(reducer);
}

/* The whole team shares each elimination, so this must run outside any parallel region. */
static void eliminate_in_turn(pa_images *images, const pa_reducer *reducer, request all, int team)
{
    slong batch = pa_min(pa_reducer_batch(reducer), all.count);
    scoped double *space = pa_alloc(images->job, space_for(reducer, batch), sizeof *space);
    for (slong first = 0; first < all.count; first += batch)
        eliminate_batch(images, reducer, part_of(all, first, pa_min(batch, all.count - first)),
                        space, team);
}

static void eliminate_side_by_side(pa_images *images, const pa_reducer *reducer, request all,
                                   int team)
{
    slong batch = pa_min(pa_reducer_batch(reducer), pa_ceil_div(all.count, team));
    slong each = space_for(reducer, batch);
    scoped double **spaces = pa_alloc_zeros(images->job, team, sizeof *spaces);
    if (!spaces)
        return;
    PA_PARALLEL_FOR(team)
    for (slong first = 0; first < all.count; first += batch) {
        double **space = spaces + pa_thread_index();
        if (!*space)
            *space = pa_alloc(images->job, each, sizeof(double));
        eliminate_batch(images, reducer, part_of(all, first, pa_min(batch, all.count - first)),
                        *space, 1);
    }
    for (int thread = 0; thread < team; thread++)
        pa_free(spaces[thread]);
}

static void eliminate_all(pa_images *images, const pa_reducer *reducer, request all)
{
    int team = pa_images_team(images, all.count);
    /* If the last round would leave most threads idle, the team shares each of its eliminations
     * instead. */
    slong last = all.count % team;
    bool shares_last = !reducer->longest && pa_prefers_shared_eliminations(reducer->n, last, team);
    slong shared = all.count == 1 || team == 1 ? all.count : shares_last ? last : 0;
    if (shared < all.count)
        eliminate_side_by_side(images, reducer, part_of(all, 0, all.count - shared), team);
    if (shared > 0)
        eliminate_in_turn(images, reducer, part_of(all, all.count - shared, shared), team);
}

slong pa_images_round(const pa_images *images, slong count)
{
    int team = pa_images_team(images, count);
    return !images->reducer.longest && images->reducer.digits &&
                   pa_prefers_shared_eliminations(images->A->r, 2, team)
               ? pa_min(team, 2)
               : team;
}

/* Reduces long entries down a remainder tree, in which each level halves the primes and the length
 * of the entries. */
static void descend(pa_images *images, const fmpz_mat *A, slong bits, request all)
{
    pa_job *job = images->job;
    slong n = A->r;
    if (!pa_running(job))
        return;
    if (pa_digit_count(bits) <= PA_REDUCE_TREE_DIGITS) {
        pa_reducer reducer = pa_reducer_new(job, A, bits);
        eliminate_all(images, &reducer, all);
        pa_reducer_clear(&reducer);
    } else if (2 * all.count > pa_digit_count(bits)) {
        descend(images, A, bits, part_of(all, 0, all.count / 2));
        descend(images, A, bits, part_of(all, all.count / 2, all.count - all.count / 2));
    } else {
        scoped_fmpz product = {0};
        pa_prime_product(product, all.moduli, all.count);
        double bytes = pa_integer_bytes((double)(n * n), (double)fmpz_bits(product));
        scoped_mat reduced = pa_mat_new(job, n, n);
        pa_job_book(job, bytes);
        PA_PARALLEL_FOR(job->threads)
        for (slong e = 0; e < n * n; e++)
            if (pa_running(job))
                fmpz_smod(reduced.entries + e, fmpz_mat_entry(A, e / n, e % n), product);
        descend(images, &reduced, fmpz_bits(product), all);
        pa_job_book(job, -bytes);
    }
}

static void serve(pa_images *images, request all)
{
    if (!pa_running(images->job) || all.count == 0)
        return;
    if (images->reducer.digits)
        eliminate_all(images, &images->reducer, all);
    else
        descend(images, images->A, images->bounds.entry, all);
    images->job->inversions += all.adjugates ? all.count : 0;
}

void pa_images_compute(pa_images *images, const pa_modulus *moduli, slong count,
                       float *const *adjugates, double *dets, pa_echelon *kept)
{
    serve(images, (request){moduli, count, adjugates, dets, kept, NULL});
}

void pa_images_ranks(pa_images *images, const pa_modulus *moduli, slong count, slong *ranks)
{
    scoped double *dets = pa_alloc(images->job, count, sizeof *dets);
    serve(images, (request){moduli, count, NULL, dets, NULL, ranks});
}

/* This is the context of the worker in the loop over primes. */
typedef struct {
    pa_images *images;
    const fmpz *avoided;
    pa_echelon *kept;
} extension;

static bool is_allowed(void *context, pa_modulus m, slong index)
{
    (void)index;
    const extension *e = context;
    return !e->avoided || fmpz_fdiv_ui(e->avoided, (ulong)m.p) != 0;
}

static bool compute_images(void *context, slong first, slong count)
{
    const extension *e = context;
    pa_images *images = e->images;
    pa_job_stage(images->job, PA_STAGE_IMAGES);
    pa_images_compute(images, images->primes.moduli + first, count, images->primes.images + first,
                      images->dets + first, e->kept);
    pa_job_stage(images->job, PA_STAGE_OTHER);
    return true;
}

static pa_prime_worker worker_for(extension *e)
{
    return (pa_prime_worker){.compute = compute_images, .accepts = is_allowed, .context = e};
}

void pa_images_extend(pa_images *images, slong count, const fmpz *avoided, pa_echelon *kept)
{
    extension e = {images, avoided, kept};
    pa_prime_worker worker = worker_for(&e);
    pa_run_more_primes(&images->primes, &worker, count);
}

slong pa_images_cover(pa_images *images, slong modulus_bits, const fmpz *avoided)
{
    extension e = {images, avoided, NULL};
    pa_prime_worker worker = worker_for(&e);
    return pa_run_primes(&images->primes, &worker, modulus_bits - PA_MARGIN_BITS);
}
