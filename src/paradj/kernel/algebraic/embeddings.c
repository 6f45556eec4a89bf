/* Modulo each prime the matrix is swept at every point of a grid, and the values are turned into
 * coefficients one variable at a time. For square roots that is a scaled Hadamard transform.
 *
 * Primes go in rounds, within which the threads share first the points and then the entries.
 */
#include "algebraic/embeddings.h"

#include <string.h>

#include "cutoffs.h"
#include "remaindering/images.h"
#include "remaindering/reconstruct.h"

/* A round takes about this much, unless the threads need more to have several points each. */
enum { ROUND_BYTES = 1 << 21, POINTS_PER_THREAD = 4 };

typedef struct {
    pa_job *job;
    const pa_algebraic_question *q;
    pa_reducer reducer;
    slong grid, dimension; /* the points for each prime, and the reduced monomials */
    slong stride;          /* the entries of the answer and the determinant, in whole panels */
    slong points_size, matrices_size, residues_size;
    double point_cycles, panel_cycles;

    /* For every prime. */
    slong count;
    pa_modulus *moduli;
    double *points;
    float **images;

    /* For each prime of the round, which begins at `first`. */
    slong first;
    double *matrices, *residues;
    float *values;
} run;

static void run_clear(run *r)
{
    pa_reducer_clear(&r->reducer);
    pa_free(r->moduli);
    pa_free(r->points);
    pa_free(r->images);
    pa_free(r->matrices);
    pa_free(r->residues);
    pa_free(r->values);
}

static run run_new(pa_job *job, const pa_algebraic_question *q)
{
    run r = {.job = job, .q = q, .grid = 1, .dimension = 1};
    r.stride = pa_round_up(q->n * q->columns + 1, PA_LANES);
    r.residues_size = q->coefficients.r * q->coefficients.c;
    for (const pa_axis *axis = q->axes; axis < q->axes + q->axis_count; axis++) {
        r.grid *= axis->points;
        r.dimension *= axis->length;
        r.points_size += axis->points;
        r.matrices_size += pa_axis_matrix_size(axis);
        r.panel_cycles += 16 + (double)axis->length;
    }
    r.panel_cycles *= (double)r.grid;
    r.point_cycles = pa_image_cycles(q->n, 0, q->columns > 0) + (double)r.residues_size / 4;
    r.reducer = pa_reducer_new(job, &q->coefficients, pa_mat_max_bits(&q->coefficients));
    return r;
}

/* Their product must be four times the bound; one more bit covers the rounded logarithms. */
static void find_primes(run *r)
{
    slong bits = r->q->bits + 3, capacity = bits / (slong)log2(PA_PRIME_FLOOR) + 1;
    if (bits > PA_MAX_BITS)
        pa_job_fail(r->job, PA_TOO_LONG);
    r->moduli = pa_alloc(r->job, capacity, sizeof *r->moduli);
    r->points = pa_alloc(r->job, capacity * r->points_size, sizeof *r->points);
    ulong p = PA_PRIME_LIMIT;
    for (double covered = 0; covered < (double)bits && pa_running(r->job);) {
        pa_modulus m = pa_modulus_of(p = pa_next_prime(r->job, p, NULL));
        if (pa_running(r->job) && pa_axes_points(r->points + r->count * r->points_size, r->q->axes,
                                                 r->q->axis_count, m)) {
            r->moduli[r->count++] = m;
            covered += log2(m.p);
        }
    }
}

/* Prepares `count` primes of the round, from its k-th on. */
static void prepare_primes(const run *r, slong k, slong count)
{
    scoped double *scratch = pa_alloc(r->job, pa_reducer_scratch(&r->reducer), sizeof *scratch);
    if (!pa_running(r->job))
        return;
    pa_reducer_run(&r->reducer, r->residues + k * r->residues_size, r->residues_size,
                   r->moduli + r->first + k, count, scratch);
    for (slong end = k + count; k < end; k++) {
        const double *points = r->points + (r->first + k) * r->points_size;
        double *matrix = r->matrices + k * r->matrices_size;
        for (const pa_axis *axis = r->q->axes; axis < r->q->axes + r->q->axis_count; axis++) {
            pa_axis_matrix(r->job, matrix, axis, points, r->moduli[r->first + k]);
            points += axis->points;
            matrix += pa_axis_matrix_size(axis);
        }
    }
}

/* What one thread works in. */
typedef struct {
    pa_tableau tableau; /* its entries are followed by B */
    double *monomials, *scratch;
    float *image;
} workspace;

static workspace workspace_new(const run *r)
{
    const pa_algebraic_question *q = r->q;
    workspace w = {
        .tableau = pa_tableau_new(r->job, q->n),
        .monomials = pa_alloc(r->job, q->coefficients.r + PA_LANES, sizeof(double)),
        .scratch = pa_alloc(r->job, 2 * q->n * PA_LANES, sizeof(double)),
        .image = pa_alloc(r->job, q->n * pa_round_up(q->columns, PA_LANES), sizeof(float)),
    };
    w.tableau.entries = pa_alloc(r->job, q->coefficients.c, sizeof(double));
    return w;
}

static void workspace_clear(workspace *w)
{
    pa_kept_tableau_clear(&w->tableau);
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
    const pa_algebraic_question *q = r->q;
    const pa_modulus m = w->tableau.modulus = r->moduli[r->first + k];
    const double *points = r->points + (r->first + k + 1) * r->points_size;
    slong terms = q->coefficients.r;
    for (slong t = 0; t < terms; t++)
        w->monomials[t] = 1;
    for (slong a = q->axis_count - 1; a >= 0; point /= q->axes[a--].points) {
        points -= q->axes[a].points;
        double x = points[point % q->axes[a].points];
        for (slong t = 0; t < terms; t++)
            w->monomials[t] =
                times_power(w->monomials[t], x, q->exponents[t * q->axis_count + a], m);
    }
    pa_product sum = {
        .a = w->monomials, .a_step = PA_LANES, .rows = 1, .depth = terms, .modulus = &m};
    for (slong place = 0; place < q->coefficients.c; place += PA_LANES) {
        sum.b = r->residues + k * r->residues_size + place * terms;
        sum.c = w->tableau.entries + place;
        pa_vector->product(&sum);
    }
}

static void answer_at(const run *r, workspace *w, slong k, slong point)
{
    pa_tableau *T = &w->tableau;
    slong n = T->n, columns = r->q->columns, panels = pa_ceil_div(columns, PA_LANES);
    evaluate(r, w, k, point);
    pa_sweep(r->job, T, columns > 0, 1);
    if (!pa_running(r->job))
        return;
    if (r->q->has_right_side)
        pa_tableau_times(T, w->image, T->entries + pa_tableau_size(n), panels, w->scratch);
    else if (columns)
        pa_tableau_adjugate(T, w->image);

    float *values = r->values + (k * r->grid + point) * r->stride;
    memset(values + r->stride - PA_LANES, 0, PA_LANES * sizeof *values);
    for (slong i = 0; i < n; i++)
        memcpy(values + i * columns, w->image + i * panels * PA_LANES,
               (size_t)columns * sizeof *values);
    values[n * columns] = (float)pa_tableau_det(T);
    pa_job_advance(r->job, r->point_cycles);
}

/* For one panel of entries. Each pass treats the fastest variable and makes it the slowest. */
static void interpolate(const run *r, double *from, slong k, slong place)
{
    const pa_algebraic_question *q = r->q;
    const float *values = r->values + k * r->grid * r->stride + place;
    for (slong point = 0; point < r->grid; point++)
        for (int lane = 0; lane < PA_LANES; lane++)
            from[point * PA_LANES + lane] = values[point * r->stride + lane];

    double *to = from + r->grid * PA_LANES;
    pa_product pass = {.a = r->matrices + (k + 1) * r->matrices_size,
                       .modulus = r->moduli + r->first + k};
    for (slong a = q->axis_count - 1, rows = r->grid; a >= 0; a--) {
        const pa_axis *axis = q->axes + a;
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

    float *image = r->images[r->first + k] + place;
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
                answer_at(r, &w, task / r->grid, task % r->grid);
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

void pa_algebraic_cramer(pa_job *job, pa_output *out, const pa_algebraic_question *q)
{
    scoped_with(run_clear) run r = run_new(job, q);
    find_primes(&r);
    slong image_size = r.dimension * r.stride;
    slong bytes = 8 * (r.matrices_size + r.residues_size) + 4 * r.grid * r.stride;
    slong round =
        pa_max(ROUND_BYTES / bytes, pa_ceil_div(POINTS_PER_THREAD * job->threads, r.grid));
    round = pa_min(round, r.count);
    scoped float *images = pa_alloc(job, r.count * image_size, sizeof *images);
    r.images = pa_alloc(job, r.count, sizeof *r.images);
    r.matrices = pa_alloc(job, round * r.matrices_size, sizeof *r.matrices);
    r.residues = pa_alloc(job, round * r.residues_size, sizeof *r.residues);
    r.values = pa_alloc(job, round * r.grid * r.stride, sizeof *r.values);
    if (!pa_running(job))
        return;
    for (slong k = 0; k < r.count; k++)
        r.images[k] = images + k * image_size;

    double each = (double)r.grid * r.point_cycles + (double)(r.stride / PA_LANES) * r.panel_cycles;
    pa_job_expect(job,
                  (double)r.count * each + (double)image_size * pa_reconstruction_cycles(q->bits));
    for (; r.first < r.count && pa_running(job); r.first += round)
        run_round(&r, pa_min(round, r.count - r.first));
    pa_reconstruct(job, out,
                   &(pa_congruences){.moduli = r.moduli, .images = r.images, .count = r.count});
}
