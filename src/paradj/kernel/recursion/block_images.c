#include "recursion/block_images.h"

#include "remaindering/reduce.h"

/* So many entries are reduced modulo so many primes at a time, within the L2 cache. */
enum { BAND_ENTRIES = 256, BATCH = 4 * PA_TILE_ROWS };

void pa_image_from_panels(float *image, const double *panels, const fmpz_mat *A, double factor,
                          pa_modulus m)
{
    if (A->c <= PA_LANES)
        pa_vector->scale_to_floats(image, panels, PA_LANES, A->r, factor, m);
    for (slong i = 0; A->c > PA_LANES && i < A->r; i++)
        pa_vector->scale_to_floats(image + pa_padded_size(i, A->c), panels + i * PA_LANES,
                                   A->r * PA_LANES, pa_ceil_div(A->c, PA_LANES), factor, m);
}

void pa_image_to_panels(double *panels, const float *image, const fmpz_mat *A)
{
    if (A->c <= PA_LANES)
        pa_vector->widen(panels, PA_LANES, image, A->r);
    for (slong i = 0; A->c > PA_LANES && i < A->r; i++)
        pa_vector->widen(panels + i * PA_LANES, A->r * PA_LANES, image + pa_padded_size(i, A->c),
                         pa_ceil_div(A->c, PA_LANES));
}

static void reduce_band(pa_job *job, float *images, slong image_step, fmpz_mat band,
                        const pa_modulus *moduli, slong count)
{
    if (!pa_running(job))
        return;
    scoped_with(pa_reducer_clear) pa_reducer reducer =
        pa_reducer_new(job, &band, pa_mat_max_bits(&band));
    slong step = pa_image_step(&band);
    scoped double *residues = pa_alloc(job, BATCH * step, sizeof *residues);
    scoped double *powers = pa_alloc(job, pa_padded_size(BATCH, reducer.longest), sizeof *powers);
    for (slong first = 0; first < count && pa_running(job); first += BATCH) {
        slong batch = pa_min(BATCH, count - first);
        pa_reducer_run(&reducer, residues, step, moduli + first, batch, powers);
        for (slong k = 0; k < batch; k++)
            pa_image_from_panels(images + (first + k) * image_step, residues + k * step, &band, 1,
                                 moduli[first + k]);
    }
}

float *pa_block_images_new(pa_branch on, const fmpz_mat *A, const pa_modulus *moduli, slong count)
{
    float *images = pa_alloc(on.job, count * pa_image_step(A), sizeof *images);
    if (!images)
        return NULL;
    slong rows = pa_ceil_div(BAND_ENTRIES, pa_padded_size(1, A->c));
    rows = pa_min(rows, pa_ceil_div(A->r, on.threads));
    PA_BRANCH_LOOP(on, k, pa_ceil_div(A->r, rows), {
        fmpz_mat band = pa_window(A, k * rows, 0, pa_min(rows, A->r - k * rows), A->c);
        reduce_band(on.job, images + pa_padded_size(k * rows, A->c), pa_image_step(A), band, moduli,
                    count);
    });
    return images;
}

void pa_memo_clear(pa_memo *memo)
{
    for (int k = 0; k < PA_MEMO_BLOCKS; k++)
        pa_free(atomic_exchange(memo->images + k, NULL));
}

static int place_of(const pa_memo *memo, const fmpz_mat *A)
{
    for (int k = 0; memo && k < PA_MEMO_BLOCKS; k++)
        if (memo->blocks[k] == A)
            return k;
    return -1;
}

bool pa_memo_wants(const pa_memo *memo, const fmpz_mat *A)
{
    return place_of(memo, A) >= 0;
}

float *pa_memo_find(const pa_memo *memo, const fmpz_mat *A)
{
    int k = place_of(memo, A);
    return k < 0 ? NULL : memo->images[k];
}

void pa_memo_offer(pa_memo *memo, const fmpz_mat *A, float **images)
{
    int k = place_of(memo, A);
    float *none = NULL;
    if (k >= 0 && atomic_compare_exchange_strong(memo->images + k, &none, *images))
        *images = NULL;
}

void pa_memo_prepare(pa_branch on, const fmpz_mat *A)
{
    bool in_use = false;
    for (int k = 0; k < PA_MEMO_BLOCKS; k++)
        in_use |= on.memo->images[k] != NULL;
    if (!in_use || on.threads == 1)
        return;
    scoped pa_modulus *moduli = pa_alloc(on.job, on.memo->count, sizeof *moduli);
    ulong p = PA_PRIME_LIMIT;
    for (slong k = 0; moduli && k < on.memo->count; k++)
        moduli[k] = pa_modulus_of(p = pa_prime_before(p));
    scoped float *images = pa_block_images_new(on, A, moduli, on.memo->count);
    pa_memo_offer(on.memo, A, &images);
}
