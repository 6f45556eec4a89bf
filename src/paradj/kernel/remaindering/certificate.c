#include "remaindering/certificate.h"

#include "cutoffs.h"

slong pa_bits_to_prove(const pa_bounds *bounds, const fmpz *d, slong entry_bits)
{
    slong hadamard = bounds->adjugate + PA_MARGIN_BITS;
    if (fmpz_is_zero(d))
        return hadamard;
    return pa_min(hadamard, pa_max(bounds->line_sum + entry_bits, fmpz_bits(d)) + 1);
}

/* The adjugate of a block-triangular matrix has the same zero blocks. */
static void find_support(pa_span *support, const fmpz_mat *A)
{
    slong n = A->r;
    for (slong i = n - 1, leftmost = n, unset = n; i >= 0; i--) {
        for (slong j = 0; j < leftmost; j++)
            if (!fmpz_is_zero(fmpz_mat_entry(A, i, j)))
                leftmost = j;
        while (leftmost >= i && unset > i)
            support[--unset].begin = i;
    }
    for (slong i = 0, rightmost = -1, unset = 0; i < n; i++) {
        for (slong j = n - 1; j > rightmost; j--)
            if (!fmpz_is_zero(fmpz_mat_entry(A, i, j)))
                rightmost = j;
        while (rightmost <= i && unset <= i)
            support[unset++].end = i + 1;
    }
}

static bool dets_all_equal(const pa_images *images, slong count, slong unit)
{
    for (slong k = 0; k < count; k++)
        if (images->dets[k] != (double)unit)
            return false;
    return true;
}

static slong bits_to_prove_product(const pa_images *images, const fmpz *d, slong entry_bits)
{
    return images->growth + pa_bits_to_prove(&images->bounds, d, entry_bits - images->growth);
}

bool pa_rebuild(pa_output *out, pa_images *images, const pa_rank_one *rank_one, const fmpz *d,
                slong guessed_bits)
{
    pa_job *job = images->job;
    const fmpz_mat *A = images->A;
    slong n = A->r, bits = bits_to_prove_product(images, d, guessed_bits);
    slong prime_bits = rank_one ? bits - (fmpz_bits(rank_one->m) - 1) : bits;
    scoped pa_span *support = images->B ? NULL : pa_alloc(job, n, sizeof *support);
    if (support)
        find_support(support, A);
    bool symmetric = support && pa_mat_is_symmetric(A);

    double new_images = fmax((double)(prime_bits / PA_DIGIT_BITS - images->primes.count), 0);
    pa_job_expect(job, new_images * pa_image_cycles(n, images->bounds.entry, true) +
                           (double)(n * out->matrix->c) / (1 + symmetric) *
                               pa_reconstruction_cycles(bits));
    slong count = pa_images_cover(images, prime_bits, rank_one ? rank_one->m : NULL);
    /* A guess of ±1 came from the first primes, and those just added may refute it. */
    if (!pa_running(job) || (fmpz_is_pm1(d) && !dets_all_equal(images, count, *d)))
        return false;

    pa_job_stage(job, PA_STAGE_RECONSTRUCTION);
    pa_congruences X = pa_congruences_of(&images->primes, count);
    X.rank_one = rank_one;
    X.symmetric = symmetric;
    X.support = support;
    slong found_bits = pa_reconstruct(job, out, &X);
    pa_job_stage(job, PA_STAGE_OTHER);
    return bits_to_prove_product(images, d, found_bits) <= bits;
}
