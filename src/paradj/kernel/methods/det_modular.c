/* The determinant from word primes: a divisor by p-adic lifting where that pays, and the cofactor
 * by eliminations that cost a third of an inversion. */
#include "lifting/projection.h"
#include "methods/methods.h"
#include "methods/singular.h"
#include "remaindering/determinant.h"

/* Leaves the divisor alone if it looks short, and sets it to zero if A is singular. */
static void find_divisor(fmpz *divisor, pa_images *images, bool forced)
{
    pa_job *job = images->job;
    scoped_owned_echelon echelon = pa_owned_echelon_new(job, images->A->r, images->A->r);
    /* Threads cannot share an elimination of one block, so the others make a start on the
     * cofactor. */
    slong count =
        echelon.n <= PA_MAX_DEPTH ? pa_min(pa_images_team(images, 2), 2 + echelon.n / 32) : 1;
    pa_images_extend(images, count, NULL, &echelon);
    if (!pa_running(job) || pa_is_singular(images, &echelon)) {
        fmpz_zero(divisor);
    } else if (forced || !pa_divisor_looks_short(images, &echelon)) {
        pa_job_stage(job, PA_STAGE_LIFTING);
        scoped_solvers solvers = pa_solvers_new(job, images->A, &images->bounds, &echelon);
        scoped_projection s = {.n = echelon.n, .divisor = {1}};
        pa_project(job, &s, &solvers, &images->bounds);
        fmpz_swap(divisor, s.divisor);
    }
}

bool pa_det_modular(pa_job *job, fmpz *det, pa_problem problem)
{
    pa_bounds bounds = pa_bounds_of(job, problem.A, problem.entry_bits);
    if (problem.method == PA_AUTO && !pa_primes_suffice(&bounds, 0))
        return false;
    const fmpz_mat no_columns = {.r = problem.A->r};
    scoped_images images = pa_images_times(job, problem.A, bounds, &no_columns, 0);
    scoped_crt cofactor = PA_CRT_EMPTY;
    scoped_fmpz divisor = {1};
    pa_sizes sizes = {problem.A->r, 0, problem.entry_bits, 0};
    bool forced = problem.method == PA_OUTER_PRODUCT;
    if (forced || (problem.method == PA_AUTO && pa_prefers_det_divisor(sizes, bounds.det))) {
        pa_job_expect(job, pa_projection_cycles(sizes) + pa_image_cycles(sizes.n, 0, true));
        find_divisor(divisor, &images, forced);
    }
    if (!fmpz_is_zero(divisor))
        pa_prove_det(det, &cofactor, divisor, &images);
    return true;
}
