/* adj(A)·B from word primes. The first images serve every method, and show which one fits. */
#include "lifting/projection.h"
#include "methods/methods.h"
#include "methods/singular.h"

static bool solved_as_singular(pa_output *out, pa_images *images, pa_tableau *sweep)
{
    if (sweep->rank == sweep->n)
        return false;
    scoped_vec *u = pa_vec_new(images->job, sweep->n), *v = pa_vec_new(images->job, sweep->n);
    if (!pa_singular_factors(u, v, images, sweep))
        return false;
    scoped_vec *row = pa_row_times(images->job, v, sweep->n, images->B);
    pa_multiply_factors(images->job, out->matrix, u, row);
    return true;
}

static bool solved_by_lifting(pa_output *out, fmpz *det, pa_images *images, pa_question q)
{
    slong n = q.A->r;
    bool forced = q.method == PA_OUTER_PRODUCT;
    bool may_lift = forced || (pa_prefers_lifting(n, q.entry_bits) &&
                               (!q.B || pa_entries_are_even(n, q.entry_bits, images->bounds.det)));
    if (!may_lift && !pa_prefers_kernel_vectors(n, q.entry_bits))
        return false;
    scoped_kept_tableau sweep = pa_kept_tableau_new(images->job, n);
    pa_images_extend(images, pa_min(pa_images_round(images, 2), 2 + n / 32), NULL, &sweep);
    if (!pa_running(images->job) || solved_as_singular(out, images, &sweep))
        return true;
    if (!may_lift || (!forced && pa_divisor_looks_short(images, &sweep)))
        return false;
    pa_outer_product(out, det, images, &sweep);
    return true;
}

bool pa_cramer_modular(pa_job *job, pa_output *out, fmpz *det, pa_question q)
{
    pa_bounds bounds = pa_bounds_of(job, q.A, q.entry_bits);
    slong growth = q.B ? q.right_bits + fmpz_bits(&q.A->r) : 0;
    if (q.method == PA_AUTO && !pa_primes_suffice(&bounds, growth))
        return false;
    scoped_images images = pa_images_times(job, q.A, bounds, q.B, growth);
    if (q.method == PA_MULTIMODULAR || !solved_by_lifting(out, det, &images, q))
        pa_multimodular(out, det, &images);
    return true;
}
