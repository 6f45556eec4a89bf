#include "methods/cluster.h"

/* Solves on all n equations for the row or column without a pivot at position `spare`. `kernel`
 * receives the kernel vector, and may be NULL. */
static bool lift_kernel(pa_job *job, fmpz *kernel, const fmpz_mat *A, const pa_solvers *solvers,
                        pa_side side, slong spare, slong steps)
{
    const pa_solver *solver = solvers->sides + side;
    slong index = solver->unknowns[spare];
    const fmpz *line = side == PA_RIGHT ? fmpz_mat_entry(A, 0, index) : fmpz_mat_entry(A, index, 0);
    scoped_lifting l = pa_lifting_new(job, solver, line, side == PA_RIGHT ? A->stride : 1, A->r);
    if (!pa_lift(job, &l, steps, 1))
        return false;
    if (kernel) {
        pa_lifting_solution(job, &l, kernel, 1, 1);
        fmpz_set_si(kernel + index, -1);
    }
    return true;
}

/* Finds the fraction cᵀ·(1/B)·b modulo the square of s->modulus, and on request the two
 * solutions. */
static void lift_noise(pa_job *job, pa_projection *s, const pa_solvers *solvers, slong steps,
                       bool keep_solutions)
{
    scoped_liftings l = pa_liftings_new(job, solvers, NULL);
    scoped_vec *residual = pa_vec_new(job, s->n);
    scoped_fmpz high = {0};
    if (!pa_running(job))
        return;
    pa_lifting *x = l.sides + PA_RIGHT, *y = l.mirrored ? x : l.sides + PA_LEFT;
    pa_lift(job, x, steps, 1);
    pa_lift(job, y, steps, 1);
    pa_lifting_residual(job, x, residual);
    pa_lifting_dot(job, s->numerator, x, l.c);
    pa_lifting_dot(job, high, y, residual);
    fmpz_addmul(s->numerator, high, s->modulus);
    if (keep_solutions) {
        pa_lifting_solution(job, x, s->x, 1, 1);
        pa_lifting_solution(job, y, s->y, 1, 1);
    }
}

bool pa_stage_part(pa_job *job, pa_part *part, pa_projection *s, float *image, const fmpz_mat *A,
                   const pa_bounds *bounds, pa_modulus prime, slong bits)
{
    slong n = A->r, last = n - 1, steps = pa_lifting_steps(prime, bits);
    scoped_images images = pa_images_new(job, A, *bounds);
    scoped_owned_echelon echelon = pa_owned_echelon_new(job, n, n);
    pa_images_compute(&images, &prime, 1, &image, &part->det, &echelon);
    if (!pa_running(job))
        return false;
    scoped_solvers solvers = pa_solvers_new(job, A, bounds, &echelon);
    if (!pa_job_book(job, pa_integer_bytes(2 * (double)n, (double)bits)) || !pa_running(job))
        return false;
    *part = (pa_part){pa_min(n - echelon.pivots.rank, 2), echelon.pivots.rows[last],
                      echelon.pivots.columns[last], echelon.minor * pa_echelon_sign(&echelon)};

    if (part->nullity == 2) {
        /* At a low rank the minors are short, and one part may prove them zero by itself. */
        slong enough = pa_lifting_steps(prime, pa_minor_bits(bounds, echelon.pivots.rank + 1, n));
        if (steps < enough)
            pa_lifting_modulus(s->modulus, solvers.sides, steps);
        steps = pa_min(steps, enough);
        return lift_kernel(job, NULL, A, &solvers, PA_RIGHT, echelon.pivots.rank, steps) &&
               lift_kernel(job, NULL, A, &solvers, PA_RIGHT, echelon.pivots.rank + 1, steps);
    }
    if (part->nullity == 1) {
        if (!lift_kernel(job, s->x, A, &solvers, PA_RIGHT, last, steps))
            return false;
        for (slong k = 0; solvers.symmetric && k < n; k++)
            fmpz_set(s->y + k, s->x + k);
        if (!solvers.symmetric && !lift_kernel(job, s->y, A, &solvers, PA_LEFT, last, steps))
            return false;
    }
    pa_lifting_modulus(s->modulus, solvers.sides, steps);
    lift_noise(job, s, &solvers, steps, part->nullity == 0);
    return true;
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
        adjugates ? pointers_into(job, adjugates, count, pa_square_size(A->r)) : NULL;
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
