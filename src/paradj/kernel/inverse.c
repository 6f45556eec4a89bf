/* The inverse is the adjugate over the determinant. */
#include "inverse.h"

#include <string.h>

#include "operations.h"
#include "stages/cutoffs.h"
#include "stages/lowest_terms.h"

static double division_cycles(slong n, slong entry_bits)
{
    slong bits = n * (entry_bits + fmpz_bits(&n) / 2);
    double each = pa_fraction_cycles(bits), border = 6 * (double)n;
    if (bits <= FMPZ_SMALL_BITS)
        return (double)(n * n) * each;
    return (double)(n * n) * each + border * pa_multiplication_cycles((double)bits) +
           pa_gcd_cycles((double)bits);
}

bool pa_inverse(pa_job *job, fmpq_mat *out, const fmpz_mat *A, slong entry_bits, pa_scales scales,
                pa_method method)
{
    slong n = A->r;
    scoped_mat X = pa_mat_new(job, n, n);
    scoped_fmpz det = {0};
    pa_output adjugate = pa_output_to(&X);
    double later = division_cycles(n, entry_bits);

    job->postponed += later;
    pa_adjugate(job, &adjugate, det, (pa_question){A, NULL, entry_bits, 0, method});
    job->postponed -= later;
    if (!pa_running(job) || fmpz_is_zero(det))
        return false;

    pa_scale(job, &X, scales);
    pa_lowest_terms_of_rank_one(job, out, &X, det);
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
