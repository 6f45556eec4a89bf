#include "remaindering/images.h"

#include <string.h>

#include "base/shares.h"
#include "cutoffs.h"
#include "vector/digits.h"

enum { LEAST_PRIME_BITS = 22 };
_Static_assert(1 << LEAST_PRIME_BITS == PA_PRIME_FLOOR, "every working prime has so many bits");

ulong pa_next_prime(pa_job *job, ulong bound, const fmpz *avoided)
{
    for (ulong p = bound; pa_running(job);) {
        if ((p = pa_prime_before(p)) == 0)
            pa_job_fail(job, PA_TOO_LONG);
        else if (!avoided || fmpz_fdiv_ui(avoided, p) != 0)
            return p;
    }
    return bound;
}

void pa_prime_product(fmpz *product, const pa_modulus *moduli, slong count)
{
    if (count <= 32) {
        fmpz_set_si(product, 1);
        for (slong k = 0; k < count; k++)
            fmpz_mul_ui(product, product, (ulong)moduli[k].p);
        return;
    }
    scoped_fmpz half = {0};
    pa_prime_product(half, moduli, count / 2);
    pa_prime_product(product, moduli + count / 2, count - count / 2);
    fmpz_mul(product, product, half);
}

pa_images pa_images_new(pa_job *job, const fmpz_mat *A, pa_bounds bounds)
{
    return pa_images_times(job, A, bounds, NULL, 0);
}

pa_images pa_images_times(pa_job *job, const fmpz_mat *A, pa_bounds bounds, const fmpz_mat *B,
                          slong growth)
{
    pa_images images = {.job = job, .A = A, .B = B, .bounds = bounds, .growth = growth};
    slong bits = pa_max(bounds.det, pa_result_bits(&images));
    if (!pa_primes_suffice(&bounds, growth))
        pa_job_fail(job, PA_TOO_LONG);
    /* A round of primes may pass the bound by a quarter, or by one prime for each thread. */
    slong capacity = 2 * (bits / LEAST_PRIME_BITS + job->threads + 2);
    images.moduli = pa_alloc(job, capacity, sizeof *images.moduli);
    images.adjugates = pa_alloc(job, capacity, sizeof *images.adjugates);
    images.dets = pa_alloc(job, capacity, sizeof *images.dets);
    images.blocks = pa_alloc(job, capacity, sizeof *images.blocks);
    if (pa_digit_count(bounds.entry) <= PA_REDUCE_TREE_DIGITS)
        images.reducer = pa_reducer_new(job, A, bounds.entry);
    if (B && B->c)
        images.right_reducer = pa_reducer_new(job, B, growth);
    return images;
}

void pa_images_clear(pa_images *images)
{
    for (slong k = 0; k < images->count; k++)
        pa_free(images->blocks[k]);
    pa_free(images->moduli);
    pa_free(images->adjugates);
    pa_free(images->dets);
    pa_free(images->blocks);
    pa_reducer_clear(&images->reducer);
    pa_reducer_clear(&images->right_reducer);
}

pa_tableau pa_kept_tableau_new(pa_job *job, slong n)
{
    pa_tableau T = pa_tableau_new(job, n);
    T.entries = pa_alloc(job, pa_tableau_size(n), sizeof(double));
    return T;
}

void pa_kept_tableau_clear(pa_tableau *T)
{
    pa_free(T->entries);
    pa_tableau_clear(T);
}

int pa_images_team(const pa_images *images, slong count)
{
    double each = pa_image_cycles(images->A->r, images->bounds.entry, true);
    return pa_team(images->job, (double)count * each);
}

/* Some primes, and where their results go. */
typedef struct {
    const pa_modulus *moduli;
    slong count;
    float *const *adjugates;
    double *dets;
    pa_tableau *kept;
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

static void write_image(const pa_images *images, const pa_tableau *T, float *image, int team)
{
    if (!images->B)
        pa_tableau_adjugate_shared(T, image, team);
    if (!images->B || images->B->c == 0)
        return;
    slong size = pa_image_size(images);
    slong spare = pa_max(2 * T->n * PA_LANES, pa_reducer_scratch(&images->right_reducer));
    scoped double *B = pa_alloc(images->job, size + spare, sizeof *B);
    if (!B)
        return;
    pa_reducer_run(&images->right_reducer, B, 0, &T->modulus, 1, B + size);
    pa_tableau_times(T, image, B, pa_ceil_div(images->B->c, PA_LANES), B + size);
}

static void sweep_batch(pa_images *images, const pa_reducer *reducer, request batch, double *space,
                        int team)
{
    pa_job *job = images->job;
    slong n = reducer->n, size = pa_tableau_size(n);
    scoped_tableau own = pa_tableau_new(job, n);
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
        pa_tableau *T = k == 0 && batch.kept ? batch.kept : &own;
        T->modulus = batch.moduli[k];
        pa_sweep(job, T, batch.adjugates != NULL, team);
        batch.dets[k] = pa_tableau_det(T);
        if (batch.ranks)
            batch.ranks[k] = T->rank;
        if (batch.adjugates)
            write_image(images, T, batch.adjugates[k], pass_team);
        pa_job_advance(job, pa_image_cycles(n, images->bounds.entry, batch.adjugates != NULL));
    }
}

static slong space_for(const pa_reducer *reducer, slong batch)
{
    return batch * pa_tableau_size(reducer->n) + pa_reducer_scratch(reducer);
}

/* The team shares each sweep. This runs outside any region. */
static void sweep_in_turn(pa_images *images, const pa_reducer *reducer, request all, int team)
{
    slong batch = pa_min(pa_reducer_batch(reducer), all.count);
    scoped double *space = pa_alloc(images->job, space_for(reducer, batch), sizeof *space);
    for (slong first = 0; first < all.count; first += batch)
        sweep_batch(images, reducer, part_of(all, first, pa_min(batch, all.count - first)), space,
                    team);
}

static void sweep_side_by_side(pa_images *images, const pa_reducer *reducer, request all, int team)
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
        sweep_batch(images, reducer, part_of(all, first, pa_min(batch, all.count - first)), *space,
                    1);
    }
    for (int thread = 0; thread < team; thread++)
        pa_free(spaces[thread]);
}

static void sweep_all(pa_images *images, const pa_reducer *reducer, request all)
{
    int team = pa_images_team(images, all.count);
    /* A last round that would leave most threads idle is shared instead. */
    slong last = all.count % team;
    bool shares_last = !reducer->longest && pa_sweeps_are_shared(reducer->n, last, team);
    slong shared = all.count == 1 || team == 1 ? all.count : shares_last ? last : 0;
    if (shared < all.count)
        sweep_side_by_side(images, reducer, part_of(all, 0, all.count - shared), team);
    if (shared > 0)
        sweep_in_turn(images, reducer, part_of(all, all.count - shared, shared), team);
}

slong pa_images_round(const pa_images *images, slong count)
{
    int team = pa_images_team(images, count);
    return !images->reducer.longest && images->reducer.digits &&
                   pa_sweeps_are_shared(images->A->r, 2, team)
               ? pa_min(team, 2)
               : team;
}

/* The remainder tree: each level halves the primes and the length of the entries. */
static void descend(pa_images *images, const fmpz_mat *A, slong bits, request all)
{
    pa_job *job = images->job;
    slong n = A->r;
    if (!pa_running(job))
        return;
    if (pa_digit_count(bits) <= PA_REDUCE_TREE_DIGITS) {
        pa_reducer reducer = pa_reducer_new(job, A, bits);
        sweep_all(images, &reducer, all);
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
        sweep_all(images, &images->reducer, all);
    else
        descend(images, images->A, images->bounds.entry, all);
    images->job->inversions += all.adjugates ? all.count : 0;
}

void pa_images_compute(pa_images *images, const pa_modulus *moduli, slong count,
                       float *const *adjugates, double *dets, pa_tableau *kept)
{
    serve(images, (request){moduli, count, adjugates, dets, kept, NULL});
}

void pa_images_ranks(pa_images *images, const pa_modulus *moduli, slong count, slong *ranks)
{
    scoped double *dets = pa_alloc(images->job, count, sizeof *dets);
    serve(images, (request){moduli, count, NULL, dets, NULL, ranks});
}

ulong pa_images_last_prime(const pa_images *images)
{
    return images->count ? (ulong)images->moduli[images->count - 1].p : PA_PRIME_LIMIT;
}

/* Computes the images for the `count` primes that were written after the recorded ones. */
static void record(pa_images *images, slong count, pa_tableau *kept)
{
    slong first = images->count, size = pa_image_size(images);
    float *block = count ? pa_alloc(images->job, count * size, sizeof *block) : NULL;
    if (!block)
        return;
    for (slong k = 0; k < count; k++) {
        images->adjugates[first + k] = block + k * size;
        images->blocks[first + k] = k == 0 ? block : NULL;
    }
    images->count += count;
    pa_job_stage(images->job, PA_STAGE_IMAGES);
    pa_images_compute(images, images->moduli + first, count, images->adjugates + first,
                      images->dets + first, kept);
    pa_job_stage(images->job, PA_STAGE_OTHER);
}

void pa_images_extend(pa_images *images, slong count, const fmpz *avoided, pa_tableau *kept)
{
    if (!pa_running(images->job))
        return;
    ulong p = pa_images_last_prime(images);
    for (slong k = 0; k < count; k++)
        images->moduli[images->count + k] =
            pa_modulus_of(p = pa_next_prime(images->job, p, avoided));
    record(images, count, kept);
}

slong pa_images_cover(pa_images *images, slong bits, const fmpz *avoided)
{
    if (!pa_running(images->job))
        return 0;
    slong count = 0;
    ulong p = pa_images_last_prime(images);
    /* The rounding errors of all these logarithms add up to less than 0.01. */
    for (double covered = -0.01; covered < (double)bits; count++) {
        if (count >= images->count)
            images->moduli[count] = pa_modulus_of(p = pa_next_prime(images->job, p, avoided));
        covered += log2(images->moduli[count].p);
    }
    record(images, pa_max(count - images->count, 0), NULL);
    return count;
}
