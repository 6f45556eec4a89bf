/* The inverse is the adjugate over the determinant, unless a first look finds less work. */
#include "inverse.h"

#include <string.h>

#include "cutoffs.h"
#include "fractions/lowest_terms.h"
#include "operations.h"

static double division_cycles(slong n, slong entry_bits)
{
    slong bits = n * (entry_bits + fmpz_bits(&n) / 2);
    double each = pa_fraction_cycles(bits), border = 6 * (double)n;
    if (bits <= FMPZ_SMALL_BITS)
        return (double)(n * n) * each;
    return (double)(n * n) * each + border * pa_multiplication_cycles((double)bits) +
           pa_gcd_cycles((double)bits);
}

typedef enum { UNDECIDED, SINGULAR, SHORT } finding;

/* One prime shows that nearly every regular matrix is so. The others are worth a determinant. */
static bool is_singular(pa_images *images, pa_question q)
{
    pa_job *job = images->job;
    pa_modulus m = pa_modulus_of(pa_prime_before(PA_PRIME_LIMIT));
    double residue = 1;
    if (images->count > 0)
        residue = images->dets[0];
    else
        pa_images_compute(images, &m, 1, NULL, &residue, NULL);
    if (!pa_running(job) || residue != 0)
        return false;
    scoped_fmpz det = {0};
    pa_det(job, det, q);
    return fmpz_is_zero(det);
}

/* Looks for a way round the adjugate. */
static finding look_first(pa_job *job, fmpz_mat *X, fmpz *denominator, pa_question q)
{
    slong n = q.A->r;
    double cycles = pa_question_cycles(n, n, q.entry_bits, 0, q.method);
    if (!pa_running(job) || !pa_prefers_first_look(n, cycles))
        return UNDECIDED;
    pa_bounds bounds = pa_bounds_of(job, q.A, q.entry_bits);
    if (!pa_primes_suffice(&bounds, 0))
        return UNDECIDED;
    scoped_images images = pa_images_new(job, q.A, bounds);
    pa_job_expect(job, cycles);
    if (q.method == PA_AUTO && pa_short_inverse(X, denominator, &images))
        return SHORT;
    fmpz_zero(denominator);
    return pa_running(job) && is_singular(&images, q) ? SINGULAR : UNDECIDED;
}

bool pa_inverse(pa_job *job, fmpq_mat *out, const fmpz_mat *A, slong entry_bits, pa_scales scales,
                pa_method method)
{
    slong n = A->r;
    pa_question q = {A, NULL, entry_bits, 0, method};
    scoped_mat X = pa_mat_new(job, n, n);
    scoped_fmpz denominator = {0};
    pa_output adjugate = pa_output_to(&X);
    double later = division_cycles(n, entry_bits);

    job->postponed += later;
    finding found = look_first(job, &X, denominator, q);
    if (found == UNDECIDED)
        pa_adjugate(job, &adjugate, denominator, q);
    job->postponed -= later;
    if (!pa_running(job) || fmpz_is_zero(denominator))
        return false;

    pa_scale(job, &X, scales);
    (found == SHORT ? pa_lowest_terms : pa_lowest_terms_of_rank_one)(job, out, &X, denominator);
    return pa_running(job);
}

bool pa_inverse_in_words(fmpq_mat *out, fmpz *det, const fmpz_mat *A)
{
    slong n = A->r;
    fmpz entries[PA_WORD_MAX_ORDER * PA_WORD_MAX_ORDER];
    memset(entries, 0, (size_t)(n * n) * sizeof *entries);
    fmpz_mat X = {entries, n, n, n};
    if (!pa_word_elimination(&X, det, A))
        return false;
    pa_job job;
    pa_job_init(&job, 1);
    if (!fmpz_is_zero(det))
        pa_lowest_terms_of_rank_one(&job, out, &X, det);
    for (slong e = 0; e < n * n; e++)
        fmpz_zero(entries + e);
    return true;
}

double pa_inverse_cycles(slong n, slong entry_bits, pa_method method)
{
    return pa_question_cycles(n, n, entry_bits, 0, method) + division_cycles(n, entry_bits);
}
