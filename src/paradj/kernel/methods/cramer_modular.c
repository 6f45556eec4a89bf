/* adj(A)·B from word primes. The first images serve every method, and show which one fits. */
#include "lifting/projection.h"
#include "methods/methods.h"
#include "methods/singular.h"

static bool solved_as_singular(pa_output *out, pa_images *images, pa_echelon *echelon)
{
    if (echelon->pivots.rank == echelon->n)
        return false;
    scoped_vec *u = pa_vec_new(images->job, echelon->n), *v = pa_vec_new(images->job, echelon->n);
    if (!pa_singular_factors(u, v, images, echelon))
        return false;
    scoped_vec *row = pa_row_times(images->job, v, echelon->n, images->B);
    pa_multiply_factors(images->job, out->matrix, u, row);
    return true;
}

static bool solved_by_lifting(pa_output *out, fmpz *det, pa_images *images, pa_problem problem)
{
    slong n = problem.A->r;
    bool forced = problem.method == PA_OUTER_PRODUCT;
    bool may_lift =
        forced || (pa_prefers_lifting(n, problem.entry_bits) &&
                   (!problem.B || pa_entries_are_even(n, problem.entry_bits, images->bounds.det)));
    if (!may_lift && !pa_prefers_kernel_vectors(n, problem.entry_bits))
        return false;
    scoped_owned_echelon echelon = pa_owned_echelon_new(images->job, n, n);
    pa_images_extend(images, pa_min(pa_images_round(images, 2), 2 + n / 32), NULL, &echelon);
    if (!pa_running(images->job) || solved_as_singular(out, images, &echelon))
        return true;
    if (!may_lift || (!forced && pa_divisor_looks_short(images, &echelon)))
        return false;
    pa_outer_product(out, det, images, &echelon);
    return true;
}

bool pa_cramer_modular(pa_job *job, pa_output *out, fmpz *det, pa_problem problem)
{
    pa_bounds bounds = pa_bounds_of(job, problem.A, problem.entry_bits);
    slong growth = problem.B ? problem.right_bits + fmpz_bits(&problem.A->r) : 0;
    if (problem.method == PA_AUTO && !pa_primes_suffice(&bounds, growth))
        return false;
    scoped_images images = pa_images_times(job, problem.A, bounds, problem.B, growth);
    if (problem.method == PA_MULTIMODULAR || !solved_by_lifting(out, det, &images, problem))
        pa_multimodular(out, det, &images);
    return true;
}
