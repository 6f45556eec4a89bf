/* Evaluation at 0, 1, 2, ... modulo an m that the vector loops do not take as it is. The points
 * differ by units, so Lagrange's formula holds whether or not m is prime.
 */
#include "moduli/costs.h"
#include "moduli/moduli.h"
#include "moduli/rns.h"
#include "polynomial/evaluation.h"

/* So many entries are interpolated together, which bounds the memory that they take in the residue
 * number system. */
enum { BAND = 64 * PA_LANES };

typedef struct {
    const pa_zmod *ring;
    ulong *sum, *scratch;
} calculator;

static calculator calculator_new(pa_job *job, const pa_zmod *ring)
{
    return (calculator){ring, pa_alloc(job, pa_sum_size(ring), sizeof(ulong)),
                        pa_zmod_scratch(job, ring)};
}

static void calculator_clear(calculator *c)
{
    pa_free(c->sum);
    pa_free(c->scratch);
}

#define scoped_calculator scoped_with(calculator_clear) calculator

/* Sets out = a·x + b·y, where a NULL b is zero. */
static void combine(const calculator *c, ulong *out, const ulong *a, const ulong *x, const ulong *b,
                    const ulong *y)
{
    pa_limbs_zero(c->sum, pa_sum_size(c->ring));
    pa_sums_addmul(c->ring, c->sum, a, x, 1, c->scratch);
    if (b)
        pa_sums_addmul(c->ring, c->sum, b, y, 1, c->scratch);
    pa_sums_reduce(c->ring, out, c->sum, 1, c->scratch);
}

static void add_product(pa_job *job, const pa_zmod *ring, const pa_residues *X,
                        const pa_residues *U, const pa_residues *V)
{
    double entries = (double)(X->r * X->c), products = entries * (double)U->c;
    double passes = 2 * (entries + (double)(U->c * (X->r + X->c)));
    if (!pa_running(job))
        return;
    if (pa_rns_cycles(ring, products, passes) < pa_scalar_cycles(ring, products, entries))
        pa_residues_addmul_in_rns(job, ring, X, U, V);
    else
        pa_residues_addmul(job, ring, X, U, V);
}

/* Returns the values, with a row for each point and a column for each entry of A and B. */
static pa_residues evaluate(pa_job *job, const pa_zmod *ring, const pa_poly_problem *problem,
                            const pa_poly_plan *plan)
{
    slong entries = pa_poly_entry_count(problem), depth = pa_max(plan->entry_length, 1);
    pa_residues values = pa_residues_new(job, ring, plan->length, entries);
    scoped_residues powers = pa_residues_new(job, ring, plan->length, depth + 1);
    scoped_residues coefficients = pa_residues_new(job, ring, depth, entries);
    scoped_calculator c = calculator_new(job, ring);
    for (slong e = 0; e < entries && pa_running(job); e++)
        for (slong k = 0; k < problem->entries[e].length; k++)
            pa_residue_set(ring, pa_residue_at(&coefficients, k, e),
                           problem->entries[e].coeffs + k);
    for (slong j = 0; j < plan->length && pa_running(job); j++) {
        *pa_residue_at(&powers, j, 0) = 1;
        *pa_residue_at(&powers, j, 1) = (ulong)j;
        for (slong k = 2; k < depth; k++)
            combine(&c, pa_residue_at(&powers, j, k), pa_residue_at(&powers, j, k - 1),
                    pa_residue_at(&powers, j, 1), NULL, NULL);
    }
    powers.c = depth;
    add_product(job, ring, &values, &powers, &coefficients);
    return values;
}

/* Works in a job of its own, so that it starts no threads and reports no progress. */
static void cramer_at_point(pa_job *job, const pa_zmod *ring, const pa_poly_problem *problem,
                            ulong *answer, const ulong *values)
{
    slong n = problem->n, results = n * problem->columns, count = pa_poly_entry_count(problem);
    scoped_vec *in = pa_vec_new(job, count);
    scoped_vec *out = pa_vec_new(job, results + 1);
    if (!pa_running(job))
        return;
    for (slong e = 0; e < count; e++)
        pa_residue_get(ring, in + e, values + e * ring->size);
    fmpz_mat A = {in, n, n, n}, B = {in + n * n, n, problem->columns, problem->columns};
    pa_cramer_fmpz_mod(job, &(fmpz_mat){out, n, problem->columns, problem->columns}, out + results,
                       &A, problem->has_right_side ? &B : NULL, problem->modulus, false);
    for (slong e = 0; e <= results && pa_running(job); e++)
        pa_residue_set(ring, answer + e * ring->size, out + e);
}

/* Returns a row for each point, with a column for each polynomial of the result. */
static pa_residues cramer_at_points(pa_job *job, const pa_zmod *ring,
                                    const pa_poly_problem *problem, const pa_poly_plan *plan)
{
    scoped_residues values = evaluate(job, ring, problem, plan);
    pa_residues answers =
        pa_residues_new(job, ring, plan->length, problem->n * problem->columns + 1);
    int team = pa_team(job, plan->cycles);
    PA_PARALLEL_FOR(team)
    for (slong j = 0; j < plan->length; j++) {
        if (!pa_running(job))
            continue;
        pa_job own;
        pa_job_init(&own, 1);
        own.budget = (job->budget - job->held) / team;
        cramer_at_point(&own, ring, problem, pa_residue_at(&answers, j, 0),
                        pa_residue_at(&values, j, 0));
        if (own.status != PA_OK) {
            job->wanted = job->held + team * own.wanted;
            pa_job_fail(job, own.status);
        }
        pa_job_advance(job, plan->point_cycles);
    }
    return answers;
}

/* Column j is M/(x - j) over its value at j, which is ±j!·(count - 1 - j)!. M is the product of
 * all the x - j. */
static pa_residues lagrange_matrix(pa_job *job, const pa_zmod *ring, slong count)
{
    pa_residues matrix = pa_residues_new(job, ring, count, count);
    scoped_residues room = pa_residues_new(job, ring, 4, count + 1);
    scoped_calculator c = calculator_new(job, ring);
    if (!pa_running(job))
        return matrix;
    slong size = ring->size, last = count - 1;
    ulong *points = pa_residue_at(&room, 0, 0), *weights = pa_residue_at(&room, 1, 0);
    ulong *M = pa_residue_at(&room, 2, 0), *negated = pa_residue_at(&room, 3, 0);
    ulong *factorial = negated + size;

    *M = *factorial = 1; /* M runs from its leading coefficient down, so it begins with 1 */
    for (slong j = 0; j < count && pa_running(job); j++) {
        points[j * size] = (ulong)j;
        pa_residue_set(ring, negated, &(fmpz){-j});
        for (slong k = j + 1; k > 0; k--)
            combine(&c, M + k * size, M, M + k * size, negated, M + (k - 1) * size);
        if (j > 0)
            pa_row_scale(ring, factorial, points + j * size, 1, c.scratch);
    }
    pa_residue_invert(ring, weights + last * size, factorial);
    for (slong j = last; j > 0; j--) /* 1/j! */
        combine(&c, weights + (j - 1) * size, weights + j * size, points + j * size, NULL, NULL);

    PA_PARALLEL(pa_team(job, 100 * (double)(count * count)))
    {
        scoped_calculator own = calculator_new(job, ring);
        PA_SHARED_FOR
        for (slong j = 0; j < count; j++) {
            if (!pa_running(job))
                continue;
            ulong *weight = pa_residue_at(&matrix, last, j);
            combine(&own, weight, weights + j * size, weights + (last - j) * size, NULL, NULL);
            if ((last - j) % 2)
                pa_residue_negate(ring, weight);
            for (slong k = last; k > 0; k--)
                combine(&own, pa_residue_at(&matrix, k - 1, j), points + j * size,
                        pa_residue_at(&matrix, k, j), weight, M + (count - k) * size);
        }
    }
    return matrix;
}

void pa_poly_cramer_own_modulus(pa_job *job, fmpz_mat *X, const pa_poly_problem *problem,
                                const pa_poly_plan *plan)
{
    pa_zmod ring;
    pa_zmod_init(&ring, problem->modulus);
    scoped_residues answers = cramer_at_points(job, &ring, problem, plan);
    scoped_residues lagrange = lagrange_matrix(job, &ring, plan->length);
    pa_job_book(job, pa_integer_bytes((double)(answers.r * answers.c),
                                      (double)fmpz_bits(problem->modulus)));
    for (slong first = 0; first < answers.c && pa_running(job); first += BAND) {
        slong width = pa_min(BAND, answers.c - first);
        pa_residues values = pa_residues_window(&answers, 0, first, answers.r, width);
        scoped_residues band = pa_residues_new(job, &ring, answers.r, width);
        add_product(job, &ring, &band, &lagrange, &values);
        for (slong e = 0; e < width && pa_running(job); e++)
            for (slong k = 0; k < band.r; k++)
                pa_residue_get(&ring, X->entries + pa_at(k, first + e, X->stride),
                               pa_residue_at(&band, k, e));
        pa_job_advance(job, (plan->cycles - (double)plan->length * plan->point_cycles) *
                                (double)width / (double)answers.c);
    }
}
