/* The inverse is the adjugate over the determinant, unless A is found to be singular, or to have a
 * much shorter denominator, before the adjugate is computed. */
#include "inverse.h"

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

/* A determinant that is not zero modulo one prime proves A non-singular, which settles nearly every
 * matrix. For the others the determinant is computed, as it costs less than the adjugate. */
static bool is_singular(pa_images *images, pa_problem problem)
{
    pa_job *job = images->job;
    pa_modulus m = pa_modulus_of(pa_prime_before(PA_PRIME_LIMIT));
    double residue = 1;
    if (images->primes.count > 0)
        residue = images->dets[0];
    else
        pa_images_compute(images, &m, 1, NULL, &residue, NULL);
    if (!pa_running(job) || residue != 0)
        return false;
    scoped_fmpz det = {0};
    pa_det(job, det, problem);
    return fmpz_is_zero(det);
}

/* Looks for a reason not to compute the adjugate: A may be singular, or have a short inverse. */
static finding look_first(pa_job *job, fmpz_mat *X, fmpz *denominator, pa_problem problem)
{
    slong n = problem.A->r;
    double cycles = pa_problem_cycles(n, n, problem.entry_bits, 0, problem.method);
    if (!pa_running(job) || !pa_prefers_first_look(n, cycles))
        return UNDECIDED;
    pa_bounds bounds = pa_bounds_of(job, problem.A, problem.entry_bits);
    if (!pa_primes_suffice(&bounds, 0))
        return UNDECIDED;
    scoped_images images = pa_images_new(job, problem.A, bounds);
    pa_job_expect(job, cycles);
    if (problem.method == PA_AUTO && pa_short_inverse(X, denominator, &images))
        return SHORT;
    fmpz_zero(denominator);
    return pa_running(job) && is_singular(&images, problem) ? SINGULAR : UNDECIDED;
}

bool pa_inverse(pa_job *job, fmpq_mat *out, const fmpz_mat *A, slong entry_bits, pa_scales scales,
                pa_method method)
{
    slong n = A->r;
    pa_problem problem = {A, NULL, entry_bits, 0, method};
    scoped_mat X = pa_mat_new(job, n, n);
    scoped_fmpz denominator = {0};
    pa_output adjugate = pa_output_to(&X);
    double later = division_cycles(n, entry_bits);

    job->postponed += later;
    finding found = look_first(job, &X, denominator, problem);
    if (found == UNDECIDED)
        pa_adjugate(job, &adjugate, denominator, problem);
    job->postponed -= later;
    if (!pa_running(job) || fmpz_is_zero(denominator))
        return false;

    pa_scale(job, &X, scales);
    (found == SHORT ? pa_lowest_terms : pa_lowest_terms_of_rank_one)(job, out, &X, denominator);
    return pa_running(job);
}

double pa_inverse_cycles(slong n, slong entry_bits, pa_method method)
{
    return pa_problem_cycles(n, n, entry_bits, 0, method) + division_cycles(n, entry_bits);
}
