/* The choice of algorithm. The cut-offs it goes by are in cutoffs.h. */
#include "methods/methods.h"
#include "methods/singular.h"
#include "stages/cutoffs.h"

static bool solved_as_singular(pa_output *out, pa_images *images, pa_tableau *sweep)
{
    if (sweep->rank == sweep->n)
        return false;
    scoped_vec *u = pa_vec_new(images->job, sweep->n), *v = pa_vec_new(images->job, sweep->n);
    if (!pa_singular_factors(u, v, images, sweep))
        return false;
    pa_multiply_factors(images->job, out->matrix, u, v);
    return true;
}

/* A determinant below the primes is no use as a modulus. One small residue may be chance. */
static bool determinant_looks_short(pa_images *images)
{
    if (images->count == 1 && fabs(images->dets[0]) < 1 << 16)
        pa_images_extend(images, 1, NULL, NULL);
    return pa_running(images->job) && images->count > 1 && images->dets[0] != 0 &&
           images->dets[0] == images->dets[1];
}

/* Nor is one with many invariant factors, all of them short, as a Hadamard matrix has. The inverse
 * then consists of small fractions with one denominator, and shows that modulo a single prime. */
static bool inverse_looks_short(const pa_tableau *sweep)
{
    enum { SMALL = 1 << 11 }; /* 2·SMALL² < p, so a residue is at most one such fraction */
    double denominator = 1;
    for (slong e = 0; e < pa_tableau_size(sweep->n); e++)
        for (double step = denominator;
             fabs(pa_mulmod(denominator, sweep->entries[e], sweep->modulus)) > SMALL;)
            if ((denominator += step) > SMALL)
                return false;
    return true;
}

/* The first images serve every method, and show which one fits. */
static bool solved_by_lifting(pa_output *out, fmpz *det, pa_images *images, bool forced)
{
    slong n = images->A->r, bits = images->bounds.entry;
    bool may_lift = forced || pa_prefers_lifting(n, bits);
    if (!may_lift && !pa_prefers_kernel_vectors(n, bits))
        return false;
    scoped_kept_tableau sweep = pa_kept_tableau_new(images->job, n);
    pa_images_extend(images, pa_min(pa_images_team(images, 2), 2 + n / 32), NULL, &sweep);
    if (!pa_running(images->job) || solved_as_singular(out, images, &sweep))
        return true;
    if (!may_lift || (!forced && (inverse_looks_short(&sweep) || determinant_looks_short(images))))
        return false;
    pa_outer_product(out, det, images, &sweep);
    return true;
}

static void by_primes(pa_job *job, pa_output *out, fmpz *det, const fmpz_mat *A, pa_method method)
{
    scoped_images images = pa_images_new(job, A, pa_bounds_of(job, A));
    if (method == PA_MULTIMODULAR ||
        !solved_by_lifting(out, det, &images, method == PA_OUTER_PRODUCT))
        pa_multimodular(out, det, &images);
}

static void choose(pa_job *job, pa_output *out, fmpz *det, const fmpz_mat *A)
{
    fmpz_mat *X = out->matrix;
    if (A->r <= PA_WORD_MAX_ORDER && pa_word_elimination(X, det, A))
        return;
    slong bits = pa_mat_max_bits(A);
    if (pa_prefers_minors(A->r, bits))
        pa_expand_minors(job, X, det, A, bits);
    else if (!pa_split_components(job, X, det, A, bits) &&
             !pa_remove_content(job, X, det, A, bits) && !pa_update_long_line(job, X, det, A, bits))
        by_primes(job, out, det, A, PA_AUTO);
}

void pa_adjugate(pa_job *job, pa_output *out, fmpz *det, const fmpz_mat *A, pa_method method)
{
    if (!pa_running(job))
        return;
    if (method == PA_PARADJ)
        pa_paradj(job, out->matrix, det, A);
    else if (method == PA_AUTO || A->r <= 1)
        choose(job, out, det, A);
    else
        by_primes(job, out, det, A, method);
}

void pa_adjugate_auto(pa_job *job, fmpz_mat *X, fmpz *det, const fmpz_mat *A)
{
    pa_output out = pa_output_to(X);
    pa_adjugate(job, &out, det, A, PA_AUTO);
}

double pa_adjugate_cycles(slong n, slong entry_bits, pa_method method)
{
    if (method == PA_PARADJ)
        return pa_paradj_cycles(n, 0, (double)entry_bits);
    slong bits = n * (entry_bits + fmpz_bits(&n) / 2);
    double per_prime = pa_image_cycles(n, entry_bits, true) +
                       (method == PA_OUTER_PRODUCT ? 2 * pa_lifting_step_cycles(n, entry_bits) : 0);
    return (double)bits / PA_DIGIT_BITS * per_prime +
           (double)(n * n) * pa_reconstruction_cycles(bits);
}
