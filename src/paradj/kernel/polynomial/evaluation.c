/* Evaluation at a point modulo a prime is a ring homomorphism, and Gauss-Jordan elimination gives
 * the adjugate at any rank. So no point and no prime is unlucky. Throughout, the lanes of a vector
 * hold different entries of the matrix. */
#include "polynomial/evaluation.h"

#include <string.h>

#include "cutoffs.h"
#include "elimination/adjugate.h"
#include "remaindering/prime_loop.h"
#include "remaindering/reduce.h"

enum {
    POINTS_AT_ONCE = 2 * PA_TILE_ROWS,
    ROUND_DOUBLES = 1 << 19, /* for the tables of the primes that are in hand together */
};

/* This is the matrix of the coefficients of A and B. It has a row for each power that occurs,
 * sorted by their classes modulo r. Its columns follow A's panels and then B's, as the elimination
 * reads them. */
typedef struct {
    slong count, *powers;
    slong class_count, *classes, *class_starts;
    slong panels;
    pa_reducer reducer;
} terms;

static void terms_clear(terms *t)
{
    pa_free(t->powers);
    pa_free(t->classes);
    pa_free(t->class_starts);
    pa_reducer_clear(&t->reducer);
}

static slong column_of_entry(const pa_poly_problem *problem, slong e)
{
    slong n = problem->n, right = e - n * n;
    if (right < 0)
        return pa_at(e / n, e % n, n * PA_LANES);
    return pa_square_size(n) +
           pa_at(right / problem->columns, right % problem->columns, n * PA_LANES);
}

static terms terms_of(pa_job *job, const pa_poly_problem *problem, const pa_poly_plan *plan)
{
    slong r = plan->shape.r,
          right = problem->has_right_side ? pa_round_up(problem->columns, PA_LANES) : 0;
    slong width = pa_square_size(problem->n) + problem->n * right;
    terms t = {.powers = pa_alloc(job, plan->powers, sizeof(slong)),
               .classes = pa_alloc(job, r, sizeof(slong)),
               .class_starts = pa_alloc_zeros(job, r + 1, sizeof(slong)),
               .panels = width / PA_LANES};
    scoped bool *occurs = pa_occurring_powers(job, problem, plan->entry_length);
    scoped fmpz *borrowed = pa_alloc_zeros(job, plan->powers * width, sizeof(fmpz));
    if (!pa_running(job))
        return t;
    for (slong u = 0; u < r; u++) {
        for (slong k = u; k < plan->entry_length; k += r)
            if (occurs[k])
                t.powers[t.count++] = k;
        if (t.count > t.class_starts[t.class_count]) {
            t.classes[t.class_count++] = u;
            t.class_starts[t.class_count] = t.count;
        }
    }
    for (slong e = 0; e < pa_poly_entry_count(problem); e++)
        for (slong k = 0, column = column_of_entry(problem, e); k < t.count; k++)
            if (t.powers[k] < problem->entries[e].length)
                borrowed[k * width + column] = problem->entries[e].coeffs[t.powers[k]];
    t.reducer = pa_reducer_new(job, &(fmpz_mat){borrowed, t.count, width, width}, plan->entry_bits);
    return t;
}

/* A round is the primes whose tables are in memory together. */
typedef struct {
    pa_job *job;
    const pa_poly_problem *problem;
    const pa_poly_plan *plan;
    const terms *terms;
    slong stride; /* the entries of the answer, in whole panels */

    slong count;
    const pa_modulus *moduli;
    float *const *images;
    pa_grid *grids;
    double *tables; /* for each prime the terms, reduced, and then its grid */
    slong table_size;
} prime_round;

static slong reduced_size(const terms *t)
{
    return t->count * t->panels * PA_LANES;
}

/* Each thread has a workspace of its own. */
typedef struct {
    double *weights, *folded, *matrices, *scratch;
    float *padded, *values;
    pa_echelon echelon;
} workspace;

static workspace workspace_new(const prime_round *w)
{
    pa_job *job = w->job;
    const terms *t = w->terms;
    pa_grid_shape shape = w->plan->shape;
    slong n = w->problem->n, width = t->panels * PA_LANES;
    slong scratch = pa_max(pa_grid_scratch(shape), pa_reducer_scratch(&t->reducer));
    return (workspace){
        .weights = pa_alloc(job, t->count, sizeof(double)),
        .folded = pa_alloc(job, t->class_count * width, sizeof(double)),
        .matrices =
            pa_alloc(job, pa_min(shape.r, POINTS_AT_ONCE) * (width + PA_LANES), sizeof(double)),
        .scratch = pa_alloc(job, pa_max(scratch, 2 * n * PA_LANES), sizeof(double)),
        .padded = pa_alloc(job, n * pa_round_up(w->problem->columns, PA_LANES), sizeof(float)),
        .values = pa_alloc(job, shape.r * w->stride, sizeof(float)),
        .echelon = pa_echelon_new(job, n, n),
    };
}

static void workspace_clear(workspace *own)
{
    pa_free(own->weights);
    pa_free(own->folded);
    pa_free(own->matrices);
    pa_free(own->scratch);
    pa_free(own->padded);
    pa_free(own->values);
    pa_echelon_clear(&own->echelon);
}

static void prepare_primes(const prime_round *w, workspace *own, slong first, slong count)
{
    const terms *t = w->terms;
    pa_reducer_run(&t->reducer, w->tables + first * w->table_size, w->table_size, w->moduli + first,
                   count, own->scratch);
    for (slong k = first; k < first + count; k++)
        w->grids[k] = pa_grid_in(w->tables + k * w->table_size + reduced_size(t), w->plan->shape,
                                 w->moduli[k], t->classes, t->class_count);
}

/* Substitutes shift·x for x in every entry, with the shift of coset j, and reduces modulo x^r -
 * 1. */
static void fold(const terms *t, workspace *own, const double *reduced, const pa_grid *grid,
                 slong j)
{
    slong r = grid->shape.r;
    pa_modulus p = grid->modulus;
    double *low = own->scratch, *high = low + r + 1;
    pa_geometric(low, 1, grid->shifts[j], r + 1, p);
    pa_geometric(high, 1, low[r], grid->shape.s, p);
    for (slong k = 0; k < t->count; k++) {
        uint32_t power = (uint32_t)t->powers[k];
        own->weights[k] = pa_mulmod(low[power % (uint32_t)r], high[power / (uint32_t)r], p);
    }
    pa_product product = {.a_step = PA_LANES, .rows = 1, .modulus = &p};
    for (slong panel = 0; panel < t->panels; panel++)
        for (slong u = 0; u < t->class_count; u++) {
            product.c = own->folded + (panel * t->class_count + u) * PA_LANES;
            product.a = own->weights + t->class_starts[u];
            product.b = reduced + (panel * t->count + t->class_starts[u]) * PA_LANES;
            product.depth = t->class_starts[u + 1] - t->class_starts[u];
            pa_vector->product(&product);
        }
}

static void cramer_at_point(const prime_round *w, workspace *own, float *row, double *matrices)
{
    pa_echelon *T = &own->echelon;
    slong n = T->n, columns = w->problem->columns, padded = pa_round_up(columns, PA_LANES);
    T->entries = matrices;
    pa_gauss_jordan(w->job, T, columns > 0 ? PA_FIND_INVERSE : PA_FIND_PIVOTS, 1);
    if (!pa_running(w->job))
        return;
    float *image = padded == columns ? row : own->padded;
    if (!w->problem->has_right_side)
        pa_echelon_adjugate(T, image, 1);
    else if (columns)
        pa_echelon_times(T, image, matrices + pa_square_size(n), padded / PA_LANES, own->scratch);
    for (slong i = 0; image != row && i < n; i++)
        memcpy(row + i * columns, image + i * padded, (size_t)columns * sizeof *row);
    memset(row + n * columns, 0, (size_t)(w->stride - n * columns) * sizeof *row);
    row[n * columns] = (float)pa_echelon_det(T);
}

static void cramer_on_coset(const prime_round *w, workspace *own, slong prime, slong j)
{
    const terms *t = w->terms;
    const pa_grid *grid = w->grids + prime;
    slong r = grid->shape.r;
    fold(t, own, w->tables + prime * w->table_size, grid, j);
    own->echelon.modulus = grid->modulus;
    pa_product product = {.c_step = (t->panels + 1) * PA_LANES, /* off the same cache sets */
                          .a_step = r * PA_LANES,
                          .depth = t->class_count,
                          .modulus = &grid->modulus};
    for (slong first = 0; first < r && pa_running(w->job); first += POINTS_AT_ONCE) {
        product.a = grid->fourier + first * PA_LANES;
        product.rows = pa_min(POINTS_AT_ONCE, r - first);
        for (slong panel = 0; panel < t->panels; panel++) {
            product.b = own->folded + panel * t->class_count * PA_LANES;
            product.c = own->matrices + panel * PA_LANES;
            pa_vector->product(&product);
        }
        for (slong i = 0; i < product.rows; i++)
            cramer_at_point(w, own, own->values + (first + i) * w->stride,
                            own->matrices + i * product.c_step);
        pa_job_advance(w->job, (double)product.rows * w->plan->point_cycles);
    }
    if (pa_running(w->job))
        pa_grid_split_coset(grid, w->images[prime], own->values, w->stride / PA_LANES, j,
                            own->scratch);
}

/* Every thread of the team calls this. */
static void share_round(const prime_round *w, workspace *own)
{
    slong r = w->plan->shape.r, s = w->plan->shape.s, batch = pa_reducer_batch(&w->terms->reducer);
    slong panels = w->stride / PA_LANES;
    PA_PRAGMA(omp for schedule(dynamic))
    for (slong k = 0; k < w->count; k += batch)
        if (pa_running(w->job))
            prepare_primes(w, own, k, pa_min(batch, w->count - k));
    PA_PRAGMA(omp for schedule(dynamic))
    for (slong task = 0; task < w->count * s; task++)
        if (pa_running(w->job))
            cramer_on_coset(w, own, task / s, task % s);
    PA_PRAGMA(omp for schedule(dynamic))
    for (slong task = 0; task < w->count * panels; task++)
        for (slong u = 0; u < r && pa_running(w->job); u += PA_GRID_RUN)
            pa_grid_finish(w->grids + task / panels,
                           w->images[task / panels] + task % panels * r * s * PA_LANES, u,
                           own->scratch);
}

/* This is the context of the worker in the loop over primes. */
typedef struct {
    const pa_poly_problem *problem;
    const pa_poly_plan *plan;
    slong stride;
    pa_prime_loop *primes;
} evaluation;

/* Finds the coefficients modulo each prime, laid out as in the result. */
static bool compute_images(void *context, slong begin, slong count)
{
    const evaluation *e = context;
    pa_job *job = e->primes->job;
    const pa_poly_problem *problem = e->problem;
    const pa_poly_plan *plan = e->plan;
    scoped_with(terms_clear) terms t = terms_of(job, problem, plan);
    slong size = reduced_size(&t) + pa_grid_size(plan->shape);
    slong most = pa_min(count, pa_max(ROUND_DOUBLES / size, pa_reducer_batch(&t.reducer)));
    scoped double *tables = pa_alloc(job, most * size, sizeof *tables);
    scoped pa_grid *grids = pa_alloc(job, most, sizeof *grids);
    if (!pa_running(job))
        return false;
    PA_PARALLEL(plan->cycles < PA_PARALLEL_JOB_CYCLES ? 1 : job->threads)
    {
        prime_round w = {job,
                         problem,
                         plan,
                         &t,
                         e->stride,
                         .grids = grids,
                         .tables = tables,
                         .table_size = size};
        scoped_with(workspace_clear) workspace own = workspace_new(&w);
        for (slong first = begin; first < begin + count; first += most) {
            w.count = pa_min(most, begin + count - first);
            w.moduli = e->primes->moduli + first;
            w.images = e->primes->images + first;
            share_round(&w, &own);
        }
    }
    return true;
}

static void store_residues(fmpz_mat *X, const float *image, slong p)
{
    for (slong k = 0; k < X->r * X->c; k++) {
        slong x = (slong)image[k]; /* of magnitude at most p/2 + 2 */
        x += x >> 63 & p;
        X->entries[k] = (ulong)x < (ulong)p ? x : (x + 2 * p) % p;
    }
}

static void reduce_result(pa_job *job, fmpz_mat *X, const fmpz *modulus)
{
    PA_PARALLEL_FOR(pa_team(job, 100 * (double)(X->r * X->c)))
    for (slong k = 0; k < X->r; k++)
        for (slong e = 0; e < X->c && pa_running(job); e++)
            fmpz_mod(fmpz_mat_entry(X, k, e), fmpz_mat_entry(X, k, e), modulus);
}

fmpz_mat pa_poly_result_new(pa_job *job, const pa_poly_problem *problem, const pa_poly_plan *plan)
{
    slong panels = pa_ceil_div(problem->n * problem->columns + 1, PA_LANES);
    return pa_mat_new(job, panels, plan->shape.r * plan->shape.s * PA_LANES);
}

static void on_grids(pa_job *job, fmpz_mat *X, const pa_poly_problem *problem,
                     const pa_poly_plan *plan)
{
    bool over_integers = plan->points == PA_WORKING_PRIMES;
    scoped_prime_loop primes =
        pa_prime_loop_new(job, X->r * X->c, over_integers ? plan->bits : 0, 0);
    evaluation e = {problem, plan, X->r * PA_LANES, &primes};
    pa_prime_worker worker = {compute_images, .context = &e, .root_order = plan->shape.r};
    pa_job_stage(job, PA_STAGE_IMAGES);
    if (over_integers)
        pa_run_primes(&primes, &worker, plan->bits);
    else
        pa_run_one_prime(&primes, &worker, (ulong)*problem->modulus);
    if (!pa_running(job))
        return;

    pa_job_stage(job, PA_STAGE_RECONSTRUCTION);
    if (!over_integers) {
        store_residues(X, primes.images[0], *problem->modulus);
        return;
    }
    pa_output out = pa_output_to(X);
    pa_congruences congruences = pa_congruences_of(&primes, primes.count);
    pa_reconstruct(job, &out, &congruences);
    if (problem->modulus)
        reduce_result(job, X, problem->modulus);
}

void pa_poly_cramer(pa_job *job, fmpz_mat *X, const pa_poly_problem *problem,
                    const pa_poly_plan *plan)
{
    pa_job_expect(job, plan->cycles);
    if (plan->points == PA_NO_POINTS)
        pa_job_fail(job, PA_TOO_LONG);
    else if (plan->points == PA_OWN_MODULUS)
        pa_poly_cramer_own_modulus(job, X, problem, plan);
    else
        on_grids(job, X, problem, plan);
}
