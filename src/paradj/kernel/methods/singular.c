/* The elimination gives a non-singular submatrix B of order r. A column outside B depends on those
 * of B exactly when some minors of order r + 1 vanish. Lifting it on all n equations shows that
 * those minors are divisible by p^k, which proves them zero once p^k passes Hadamard's bound. Two
 * such columns prove rank <= n - 2, and so a zero adjugate.
 *
 * At rank n - 1, in the order of the pivots, adj A = det B·(-x, 1)·(-y, 1), where x and y are the
 * solutions for the column and the row without a pivot.
 */
#include "methods/singular.h"

#include "cutoffs.h"
#include "lifting/projection.h"
#include "remaindering/determinant.h"

/* The retries use primes far from the first working ones, so a determinant that is a product of
 * those costs only one retry. */
enum { RETRY_PRIME_LIMIT = 15 << 20 };

/* Tells whether the row or column at position `spare`, which has no pivot, depends on those that
 * have one. x receives the coefficients, and may be NULL. */
static bool depends_on_pivots(pa_images *images, const pa_solvers *solvers, pa_side side,
                              slong spare, slong steps, fmpz *x)
{
    const pa_solver *solver = solvers->sides + side;
    const fmpz_mat *A = images->A;
    slong index = solver->unknowns[spare];
    const fmpz *line = side == PA_RIGHT ? fmpz_mat_entry(A, 0, index) : fmpz_mat_entry(A, index, 0);
    scoped_lifting lifting =
        pa_lifting_new(images->job, solver, line, side == PA_RIGHT ? A->stride : 1, A->r);
    if (!pa_lift(images->job, &lifting, steps, solvers->teams.each))
        return false;
    if (x)
        pa_lifting_solution(images->job, &lifting, x, 1, solvers->teams.each);
    return true;
}

static bool rank_is_lower(pa_images *images, const pa_solvers *solvers, const pa_echelon *echelon)
{
    slong bits = pa_minor_bits(&images->bounds, echelon->pivots.rank + 1, echelon->n);
    slong steps = pa_lifting_steps(echelon->modulus, bits);
    bool depends[2];
    PA_SIDE_BY_SIDE(solvers->teams.sections, k, 2,
                    depends[k] = depends_on_pivots(images, solvers, PA_RIGHT,
                                                   echelon->pivots.rank + k, steps, NULL));
    return depends[0] && depends[1];
}

static void pivot_minor(fmpz *minor, pa_job *job, const fmpz_mat *A, const pa_solvers *solvers,
                        const pa_echelon *echelon)
{
    scoped_view B =
        pa_view_new(job, A, echelon->pivots.rows, echelon->pivots.columns, echelon->pivots.rank);
    scoped_projection s = {.n = echelon->n, .divisor = {1}};
    if (!pa_running(job))
        return;
    scoped_images images = pa_images_new(job, &B, pa_bounds_of(job, &B, pa_mat_max_bits(&B)));
    scoped_crt cofactor = PA_CRT_EMPTY;
    pa_project(job, &s, solvers, &images.bounds);
    pa_prove_det(minor, &cofactor, s.divisor, &images);
}

static bool rank_one_factors(fmpz *u, fmpz *v, pa_images *images, const pa_solvers *solvers,
                             const pa_echelon *echelon)
{
    pa_job *job = images->job;
    slong n = echelon->n, last = n - 1;
    slong bits = pa_max(images->bounds.det, images->bounds.adjugate) + 1;
    slong steps = pa_lifting_steps(echelon->modulus, bits);
    fmpz *kernels[] = {u, v};
    bool depends[] = {true, true};
    PA_SIDE_BY_SIDE(solvers->teams.sections, side, solvers->symmetric ? 1 : 2,
                    depends[side] = depends_on_pivots(images, solvers, (pa_side)side, last, steps,
                                                      kernels[side]));
    if (!depends[PA_RIGHT] || !depends[PA_LEFT])
        return false;

    scoped_fmpz minor = {0}, modulus = {0}, content = {0};
    pivot_minor(minor, job, images->A, solvers, echelon);
    if (!pa_running(job))
        return true;
    u[echelon->pivots.columns[last]] = v[echelon->pivots.rows[last]] = -1;
    for (slong k = 0; solvers->symmetric && k < n; k++)
        fmpz_set(v + k, u + k);
    pa_lifting_modulus(modulus, solvers->sides, steps);
    pa_clear_denominators(job, &(fmpz_mat){u, n, 1, 1}, minor, modulus);
    pa_clear_denominators(job, &(fmpz_mat){v, n, 1, 1}, minor, modulus);

    /* Now adj A = ±u·vᵀ/minor. With u made primitive, the rest of that division is exact on v. */
    for (slong k = 0; k < n && !fmpz_is_one(content); k++)
        fmpz_gcd(content, content, u + k);
    fmpz_divexact(minor, minor, content);
    fmpz_mul_si(minor, minor, pa_echelon_sign(echelon));
    for (slong k = 0; k < n && pa_running(job); k++) {
        fmpz_divexact(u + k, u + k, content);
        fmpz_divexact(v + k, v + k, minor);
    }
    return true;
}

static bool has_dependent_column(pa_images *images, const pa_echelon *echelon)
{
    pa_job *job = images->job;
    scoped_solvers solvers = {.teams.each =
                                  echelon->n < PA_SHARED_LIFTING_ORDER ? 1 : job->threads};
    solvers.sides[PA_RIGHT] =
        pa_solver_new(job, images->A, images->bounds.entry, echelon, PA_RIGHT);
    slong bits = pa_minor_bits(&images->bounds, echelon->pivots.rank + 1, echelon->n);
    return depends_on_pivots(images, &solvers, PA_RIGHT, echelon->pivots.rank,
                             pa_lifting_steps(echelon->modulus, bits), NULL);
}

static bool proved_singular(fmpz *u, fmpz *v, pa_images *images, const pa_echelon *echelon)
{
    if (!u)
        return has_dependent_column(images, echelon);
    scoped_solvers solvers = pa_solvers_new(images->job, images->A, &images->bounds, echelon);
    if (!pa_running(images->job))
        return true;
    if (echelon->pivots.rank < echelon->n - 1)
        return rank_is_lower(images, &solvers, echelon);
    return rank_one_factors(u, v, images, &solvers, echelon);
}

/* Returns the first retry prime found that shows a rank of at least `enough`, or else one that
 * shows the true rank. There is one, since a non-zero minor is not divisible by all of a set of
 * primes whose product exceeds its bound. */
static pa_modulus luckier_prime(pa_images *images, slong enough)
{
    pa_job *job = images->job;
    double missing = (double)pa_max(images->bounds.det, images->bounds.adjugate) + 1;
    ulong p = RETRY_PRIME_LIMIT;
    pa_modulus best = {0};
    for (slong round = 1, highest = -1; highest < enough && missing > 0; round *= 2) {
        scoped pa_modulus *moduli = pa_alloc(job, round, sizeof *moduli);
        scoped slong *ranks = pa_alloc(job, round, sizeof *ranks);
        slong count = 0;
        for (; count < round && missing > 0 && pa_running(job); count++) {
            moduli[count] = pa_modulus_of(p = pa_next_prime(job, p, NULL));
            missing -= log2((double)p);
        }
        pa_images_ranks(images, moduli, count, ranks);
        if (!pa_running(job))
            break;
        for (slong k = 0; k < count; k++)
            if (ranks[k] > highest)
                highest = ranks[k], best = moduli[k];
    }
    return best;
}

static void eliminate_again(pa_images *images, pa_echelon *echelon, slong enough)
{
    pa_modulus m = luckier_prime(images, enough);
    double det;
    scoped float *image = pa_alloc(images->job, pa_image_size(images), sizeof *image);
    pa_images_compute(images, &m, 1, &image, &det, echelon);
}

bool pa_singular_factors(fmpz *u, fmpz *v, pa_images *images, pa_echelon *echelon)
{
    pa_job *job = images->job;
    slong n = echelon->n, entry = images->bounds.entry;
    double steps = (double)images->bounds.adjugate / PA_DIGIT_BITS;
    pa_job_expect(job, 4 * steps * pa_lifting_step_cycles(n, entry) +
                           (double)n / 33 * pa_image_cycles(n, entry, false) +
                           (double)(n * n) * (150 + 3 * steps));
    pa_job_stage(job, PA_STAGE_LIFTING);
    /* A failure shows that the rank is higher. The second retry has the true rank, and succeeds. */
    for (int attempt = 0; pa_running(job) && echelon->pivots.rank < n; attempt++) {
        if (proved_singular(u, v, images, echelon))
            return true;
        for (slong k = 0; u && k < n; k++) {
            fmpz_zero(u + k);
            fmpz_zero(v + k);
        }
        eliminate_again(images, echelon, attempt == 0 ? echelon->pivots.rank + 1 : n);
    }
    return !pa_running(job);
}

bool pa_is_singular(pa_images *images, pa_echelon *echelon)
{
    return echelon->pivots.rank < echelon->n && pa_singular_factors(NULL, NULL, images, echelon);
}
