#include "methods/cluster.h"

#include "methods/singular.h"

bool pa_stage_lift(pa_job *job, pa_projection *s, const fmpz_mat *A)
{
    scoped_images images = pa_images_new(job, A, pa_bounds_of(job, A, pa_mat_max_bits(A)));
    scoped_kept_tableau sweep = pa_kept_tableau_new(job, A->r);
    pa_images_extend(&images, 1, NULL, &sweep);
    if (!pa_running(job) || pa_singular_factors(s->x, s->y, &images, &sweep))
        return true;
    scoped_solvers solvers = pa_solvers_new(job, A, &images.bounds, &sweep);
    pa_project(job, s, &solvers, &images.bounds);
    return false;
}

static float **pointers_into(pa_job *job, float *block, slong count, slong size)
{
    float **pointers = pa_alloc(job, count, sizeof *pointers);
    for (slong k = 0; pointers && k < count; k++)
        pointers[k] = block + k * size;
    return pointers;
}

void pa_stage_images(pa_job *job, double *dets, float *adjugates, const fmpz_mat *A,
                     const pa_modulus *moduli, slong count)
{
    scoped_images images = pa_images_new(job, A, pa_bounds_of(job, A, pa_mat_max_bits(A)));
    scoped float **each =
        adjugates ? pointers_into(job, adjugates, count, pa_tableau_size(A->r)) : NULL;
    pa_images_compute(&images, moduli, count, each, dets, NULL);
}

slong pa_stage_rows(pa_job *job, pa_output *out, const pa_modulus *moduli, float *rows, slong count,
                    const pa_rank_one *rank_one)
{
    slong size = out->matrix->r * pa_round_up(out->matrix->c, PA_LANES);
    scoped float **each = pointers_into(job, rows, count, size);
    pa_congruences X = {.moduli = moduli, .images = each, .count = count, .rank_one = rank_one};
    return pa_reconstruct(job, out, &X);
}
