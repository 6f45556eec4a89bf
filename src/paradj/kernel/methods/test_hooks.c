#include "methods/test_hooks.h"

#include "methods/singular.h"

bool pa_stage_lift(pa_job *job, pa_projection *s, const fmpz_mat *A)
{
    scoped_images images = pa_images_new(job, A, pa_bounds_of(job, A, pa_mat_max_bits(A)));
    scoped_owned_echelon echelon = pa_owned_echelon_new(job, A->r, A->r);
    pa_images_extend(&images, 1, NULL, &echelon);
    if (!pa_running(job) || pa_singular_factors(s->x, s->y, &images, &echelon))
        return true;
    scoped_solvers solvers = pa_solvers_new(job, A, &images.bounds, &echelon);
    pa_project(job, s, &solvers, &images.bounds);
    return false;
}
