/* Modulo each prime the matrix is eliminated at every point of a grid, and the values are turned
 * into coefficients one variable at a time. For square roots that is a scaled Hadamard transform.
 *
 * Primes go in rounds, within which the threads share first the points and then the entries.
 */
#include "algebraic/embeddings.h"

#include <string.h>

#include "base/matrix.h"
#include "cutoffs.h"
#include "elimination/adjugate.h"
#include "remaindering/prime_loop.h"
#include "remaindering/reduce.h"

/* A round of primes takes about this much memory, unless the threads need more to have several
 * points each. */
enum { ROUND_BYTES = 1 << 21, POINTS_PER_THREAD = 4 };

typedef struct {
    pa_job *job;
    const pa_algebraic_problem *problem;
    pa_reducer reducer;
    slong grid, dimension; /* the points for each prime, and the reduced monomials */
    slong stride;          /* the entries of the answer and the determinant, in whole panels */
    slong points_size, matrices_size, residues_size;
    double point_cycles, panel_cycles;

    pa_prime_loop primes;
    double *points; /* for each prime, the points of all axes */

    /* The arrays below have an item for each prime of the current round, which begins at
     * `first`. */
    slong first;
    double *matrices, *residues;
    float *values;
} run;

static void run_clear(run *r)
{
    pa_reducer_clear(&r->reducer);
    pa_prime_loop_clear(&r->primes);
    pa_free(r->points);
    pa_free(r->matrices);
    pa_free(r->residues);
    pa_free(r->values);
}

static run run_new(pa_job *job, const pa_algebraic_problem *problem)
{
    run r = {.job = job, .problem = problem, .grid = 1, .dimension = 1};
    r.stride = pa_round_up(problem->n * problem->columns + 1, PA_LANES);
    r.residues_size = problem->coefficients.r * problem->coefficients.c;
    for (const pa_axis *axis = problem->axes; axis < problem->axes + problem->axis_count; axis++) {
        r.grid *= axis->points;
        r.dimension *= axis->length;
        r.points_size += axis->points;
        r.matrices_size += pa_axis_matrix_size(axis);
        r.panel_cycles += 16 + (double)axis->length;
    }
    r.panel_cycles *= (double)r.grid;
    r.point_cycles =
        pa_image_cycles(problem->n, 0, problem->columns > 0) + (double)r.residues_size / 4;
    r.reducer =
        pa_reducer_new(job, &problem->coefficients, pa_mat_max_bits(&problem->coefficients));
    r.primes = pa_prime_loop_new(job, r.dimension * r.stride, problem->bits, 0);
    r.points = pa_alloc(job, r.primes.capacity * r.points_size, sizeof *r.points);
    return r;
}

/* A prime serves if the relations have distinct roots modulo it. Those are kept as its points. */
static bool has_points(void *context, pa_modulus m, slong index)
{
    const run *r = context;
    return pa_axes_points(r->points + index * r->points_size, r->problem->axes,
                          r->problem->axis_count, m);
}

/* Prepares `count` primes of the round, from its k-th on. */
static void prepare_primes(const run *r, slong k, slong count)
{
    scoped double *scratch = pa_alloc(r->job, pa_reducer_scratch(&r->reducer), sizeof *scratch);
    if (!pa_running(r->job))
        return;
    pa_reducer_run(&r->reducer, r->residues + k * r->residues_size, r->residues_size,
                   r->primes.moduli + r->first + k, count, scratch);
    for (slong end = k + count; k < end; k++) {
        const double *points = r->points + (r->first + k) * r->points_size;
        double *matrix = r->matrices + k * r->matrices_size;
        for (const pa_axis *axis = r->problem->axes;
             axis < r->problem->axes + r->problem->axis_count; axis++) {
            pa_axis_matrix(r->job, matrix, axis, points, r->primes.moduli[r->first + k]);
            points += axis->points;
            matrix += pa_axis_matrix_size(axis);
        }
    }
}

/* Each thread has a workspace of its own. */
typedef struct {
    pa_echelon echelon; /* its entries are followed by B */
    double *monomials, *scratch;
    float *image;
} workspace;

static workspace workspace_new(const run *r)
{
    const pa_algebraic_problem *problem = r->problem;
    workspace w = {
        .echelon = pa_echelon_new(r->job, problem->n, problem->n),
        .monomials = pa_alloc(r->job, problem->coefficients.r + PA_LANES, sizeof(double)),
        .scratch = pa_alloc(r->job, 2 * problem->n * PA_LANES, sizeof(double)),
        .image =
            pa_alloc(r->job, problem->n * pa_round_up(problem->columns, PA_LANES), sizeof(float)),
    };
    w.echelon.entries = pa_alloc(r->job, problem->coefficients.c, sizeof(double));
    return w;
}

static void workspace_clear(workspace *w)
{
    pa_owned_echelon_clear(&w->echelon);
    pa_free(w->monomials);
    pa_free(w->scratch);
    pa_free(w->image);
}

static double times_power(double x, double base, slong exponent, pa_modulus m)
{
    for (; exponent > 1; exponent /= 2, base = pa_mulmod(base, base, m))
        if (exponent % 2)
            x = pa_mulmod(x, base, m);
    return exponent ? pa_mulmod(x, base, m) : x;
}

static void evaluate(const run *r, workspace *w, slong k, slong point)
{
    const pa_algebraic_problem *problem = r->problem;
    const pa_modulus m = w->echelon.modulus = r->primes.moduli[r->first + k];
    const double *points = r->points + (r->first + k + 1) * r->points_size;
    slong terms = problem->coefficients.r;
    for (slong t = 0; t < terms; t++)
        w->monomials[t] = 1;
    for (slong a = problem->axis_count - 1; a >= 0; point /= problem->axes[a--].points) {
        points -= problem->axes[a].points;
        double x = points[point % problem->axes[a].points];
        for (slong t = 0; t < terms; t++)
            w->monomials[t] =
                times_power(w->monomials[t], x, problem->exponents[t * problem->axis_count + a], m);
    }
    pa_product sum = {
        .a = w->monomials, .a_step = PA_LANES, .rows = 1, .depth = terms, .modulus = &m};
    for (slong place = 0; place < problem->coefficients.c; place += PA_LANES) {
        sum.b = r->residues + k * r->residues_size + place * terms;
        sum.c = w->echelon.entries + place;
        pa_vector->product(&sum);
    }
}

static void cramer_at(const run *r, workspace *w, slong k, slong point)
{
    pa_echelon *T = &w->echelon;
    slong n = T->n, columns = r->problem->columns, panels = pa_ceil_div(columns, PA_LANES);
    evaluate(r, w, k, point);
    pa_gauss_jordan(r->job, T, columns > 0 ? PA_FIND_INVERSE : PA_FIND_PIVOTS, 1);
    if (!pa_running(r->job))
        return;
    if (r->problem->has_right_side)
        pa_echelon_times(T, w->image, T->entries + pa_square_size(n), panels, w->scratch);
    else if (columns)
        pa_echelon_adjugate(T, w->image, 1);

    float *values = r->values + (k * r->grid + point) * r->stride;
    memset(values + r->stride - PA_LANES, 0, PA_LANES * sizeof *values);
    for (slong i = 0; i < n; i++)
        memcpy(values + i * columns, w->image + i * panels * PA_LANES,
               (size_t)columns * sizeof *values);
    values[n * columns] = (float)pa_echelon_det(T);
    pa_job_advance(r->job, r->point_cycles);
}

/* Turns the values of one panel of entries into coefficients. Each pass interpolates in the
 * variable whose index runs fastest, and stores it as the one that runs slowest. */
static void interpolate(const run *r, double *from, slong k, slong place)
{
    const pa_algebraic_problem *problem = r->problem;
    const float *values = r->values + k * r->grid * r->stride + place;
    for (slong point = 0; point < r->grid; point++)
        for (int lane = 0; lane < PA_LANES; lane++)
            from[point * PA_LANES + lane] = values[point * r->stride + lane];

    double *to = from + r->grid * PA_LANES;
    pa_product pass = {.a = r->matrices + (k + 1) * r->matrices_size,
                       .modulus = r->primes.moduli + r->first + k};
    for (slong a = problem->axis_count - 1, rows = r->grid; a >= 0; a--) {
        const pa_axis *axis = problem->axes + a;
        slong lines = rows / axis->points;
        pass.a -= pa_axis_matrix_size(axis);
        if (axis->points == 1)
            continue;
        pass.a_step = axis->length * PA_LANES, pass.c_step = lines * PA_LANES;
        pass.rows = axis->length, pass.depth = axis->points;
        for (slong line = 0; line < lines; line++) {
            pass.b = from + line * axis->points * PA_LANES;
            pass.c = to + line * PA_LANES;
            pa_vector->product(&pass);
        }
        double *spent = from;
        from = to, to = spent, rows = lines * axis->length;
    }

    float *image = r->primes.images[r->first + k] + place;
    for (slong monomial = 0; monomial < r->dimension; monomial++)
        for (int lane = 0; lane < PA_LANES; lane++)
            image[monomial * r->stride + lane] = (float)from[monomial * PA_LANES + lane];
    pa_job_advance(r->job, r->panel_cycles);
}

static void run_round(const run *r, slong count)
{
    slong batch = pa_reducer_batch(&r->reducer), panels = r->stride / PA_LANES;
    int team = pa_team(r->job, (double)(count * r->grid) * r->point_cycles);
    PA_PARALLEL_FOR(team)
    for (slong k = 0; k < count; k += batch)
        prepare_primes(r, k, pa_min(batch, count - k));
    PA_PARALLEL(team)
    {
        scoped_with(workspace_clear) workspace w = {0};
        PA_SHARED_FOR
        for (slong task = 0; task < count * r->grid; task++) {
            if (!w.image && pa_running(r->job))
                w = workspace_new(r);
            if (pa_running(r->job))
                cramer_at(r, &w, task / r->grid, task % r->grid);
        }
    }
    PA_PARALLEL(team)
    {
        scoped double *space = NULL;
        PA_SHARED_FOR
        for (slong task = 0; task < count * panels; task++) {
            if (!space && pa_running(r->job))
                space = pa_alloc(r->job, 2 * r->grid * PA_LANES, sizeof *space);
            if (pa_running(r->job))
                interpolate(r, space, task / panels, task % panels * PA_LANES);
        }
    }
}

/* No prime is dropped, so the loop calls this once, with all of them. */
static bool compute_images(void *context, slong first, slong count)
{
    run *r = context;
    pa_job *job = r->job;
    slong bytes = 8 * (r->matrices_size + r->residues_size) + 4 * r->grid * r->stride;
    slong round =
        pa_max(ROUND_BYTES / bytes, pa_ceil_div(POINTS_PER_THREAD * job->threads, r->grid));
    round = pa_min(round, count);
    r->matrices = pa_alloc(job, round * r->matrices_size, sizeof *r->matrices);
    r->residues = pa_alloc(job, round * r->residues_size, sizeof *r->residues);
    r->values = pa_alloc(job, round * r->grid * r->stride, sizeof *r->values);

    double each =
        (double)r->grid * r->point_cycles + (double)(r->stride / PA_LANES) * r->panel_cycles;
    double rebuilding = (double)r->primes.image_size * pa_reconstruction_cycles(r->problem->bits);
    pa_job_expect(job, (double)count * each + rebuilding);
    for (r->first = first; r->first < first + count && pa_running(job); r->first += round)
        run_round(r, pa_min(round, first + count - r->first));
    return true;
}

void pa_algebraic_cramer(pa_job *job, pa_output *out, const pa_algebraic_problem *problem)
{
    scoped_with(run_clear) run r = run_new(job, problem);
    pa_prime_worker worker = {.compute = compute_images, .accepts = has_points, .context = &r};
    pa_congruences X =
        pa_congruences_of(&r.primes, pa_run_primes(&r.primes, &worker, problem->bits));
    pa_reconstruct(job, out, &X);
}
