/* adj(A)·B from its images modulo word primes.
 *
 * Primes come in rounds. When the determinant and one random combination of the entries have both
 * settled, their sizes suggest a modulus, and the certificate decides. Otherwise the primes go on
 * to Hadamard's bound.
 */
#include "cutoffs.h"
#include "methods/methods.h"
#include "remaindering/certificate.h"
#include "remaindering/determinant.h"

/* Returns the sum of noise(i)·noise(n + j)·image[i][j]. Each partial sum is below 2^31·n. */
static double probe_of(const float *image, slong n, slong columns, pa_modulus m, double *sums)
{
    slong stride = pa_round_up(columns, PA_LANES);
    for (slong j = 0; j < columns; j++)
        sums[j] = 0;
    for (slong i = 0; i < n; i++) {
        double weight = (double)pa_noise((ulong)i);
        for (slong j = 0; j < columns; j++)
            sums[j] += weight * image[i * stride + j];
    }
    double total = 0;
    for (slong j = 0; j < columns; j++)
        total += (double)pa_noise((ulong)(n + j)) * pa_reduce(sums[j], m);
    return pa_reduce(total, m);
}

/* Adds rounds of images until the sizes are known or no more is to be gained. Returns a guess at
 * the length of the entries. Hadamard's bound takes `all` primes. */
static slong look_for_early_stop(pa_images *images, pa_crt *det, slong all)
{
    pa_job *job = images->job;
    const fmpz_t one = {1};
    slong n = images->A->r, columns = pa_image_columns(images),
          limit = pa_early_stop_primes(n, all);
    scoped_crt probe = PA_CRT_EMPTY;
    scoped double *sums = pa_alloc(job, columns, sizeof *sums);
    scoped double *probes = pa_alloc(job, limit, sizeof *probes);

    while (pa_running(job)) {
        pa_crt_add_dets(det, images, one);
        if (all < PA_EARLY_STOP_MIN_PRIMES || images->primes.count >= limit)
            break;
        if (pa_crt_looks_settled(det)) {
            if (fmpz_is_zero(det->value))
                break;
            for (slong k = probe.count; k < images->primes.count; k++)
                probes[k] =
                    probe_of(images->primes.images[k], n, columns, images->primes.moduli[k], sums);
            pa_crt_add(job, &probe, probes + probe.count, one, images->primes.moduli + probe.count,
                       images->primes.count - probe.count);
            if (pa_crt_looks_settled(&probe))
                return fmpz_bits(probe.value);
        }
        slong round = images->primes.count / 4 + 1;
        slong team = pa_images_team(images, limit);
        pa_images_extend(images, pa_min(pa_round_up(round, team), limit - images->primes.count),
                         NULL, NULL);
    }
    return pa_result_bits(images);
}

void pa_multimodular(pa_output *out, fmpz *det, pa_images *images)
{
    pa_job *job = images->job;
    const fmpz_mat *A = images->A;
    const fmpz_t one = {1}, unknown = {0};
    slong n = A->r, hadamard = pa_result_bits(images);
    slong all = pa_ceil_div(hadamard + PA_MARGIN_BITS, PA_DIGIT_BITS);
    double primes_left = (double)(all - images->primes.count);
    pa_job_expect(job, primes_left * pa_image_cycles(n, images->bounds.entry, true) +
                           (double)(n * out->matrix->c) * pa_reconstruction_cycles(hadamard));

    scoped_crt residue = PA_CRT_EMPTY;
    slong guess = look_for_early_stop(images, &residue, all);
    if (!images->B && guess >= hadamard && pa_early_stop_primes(n, all) < all) {
        /* Remaindering so long a determinant prime by prime would be quadratic. */
        pa_output plain = pa_output_to(out->matrix);
        pa_rebuild(&plain, images, NULL, unknown, hadamard);
        for (slong k = 0; k < n && pa_running(job); k++)
            fmpz_addmul(det, fmpz_mat_entry(A, 0, k), fmpz_mat_entry(out->matrix, k, 0));
        return;
    }

    if (guess >= hadamard)
        pa_images_cover(images, hadamard + PA_MARGIN_BITS, NULL);
    pa_crt_add_dets(&residue, images, one);

    /* The certificate proves a determinant of ±1 along with the adjugate. */
    fmpz_set(det, residue.value);
    bool may_be_unimodular = !images->B && fmpz_is_pm1(det) &&
                             pa_bits_to_prove(&images->bounds, det, guess) <
                                 pa_bits_to_prove(&images->bounds, unknown, 0);
    if (may_be_unimodular && pa_rebuild(out, images, NULL, det, guess))
        return;

    pa_prove_det(det, &residue, one, images);
    if (may_be_unimodular || !pa_rebuild(out, images, NULL, det, guess))
        pa_rebuild(out, images, NULL, det, hadamard);
}
