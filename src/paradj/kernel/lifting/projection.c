#include "lifting/projection.h"

#include "cutoffs.h"

pa_projection pa_projection_new(pa_job *job, slong n)
{
    return (pa_projection){
        .n = n, .x = pa_vec_new(job, n), .y = pa_vec_new(job, n), .divisor = {1}};
}

void pa_projection_clear(pa_projection *s)
{
    pa_vec_clear(&s->x);
    pa_vec_clear(&s->y);
    fmpz_zero(s->modulus);
    fmpz_zero(s->numerator);
    fmpz_zero(s->divisor);
}

pa_solvers pa_solvers_new(pa_job *job, const fmpz_mat *A, const pa_bounds *bounds,
                          const pa_echelon *echelon)
{
    slong n = A->r, last = n - 1;
    bool principal =
        echelon->pivots.rank == n || (echelon->pivots.rank == last &&
                                      echelon->pivots.rows[last] == echelon->pivots.columns[last]);
    pa_solvers s = {.symmetric = principal && pa_mat_is_symmetric(A)};
    double steps = (double)bounds->adjugate / PA_DIGIT_BITS;
    /* Below rank n - 1 only the right side is used. */
    bool right_only = s.symmetric || echelon->pivots.rank < last;
    s.teams =
        pa_lifting_teams_for(job, n, steps * pa_lifting_step_cycles(n, bounds->entry), s.symmetric);
    PA_SIDE_BY_SIDE(right_only ? 1 : s.teams.sections, side, right_only ? 1 : 2,
                    s.sides[side] = pa_solver_new(job, A, bounds->entry, echelon, (pa_side)side));
    return s;
}

void pa_solvers_clear(pa_solvers *solvers)
{
    pa_solver_clear(solvers->sides + PA_RIGHT);
    pa_solver_clear(solvers->sides + PA_LEFT);
}

pa_liftings pa_liftings_new(pa_job *job, const pa_solvers *solvers, const fmpz *b)
{
    const pa_solver *right = solvers->sides + PA_RIGHT;
    const pa_solver *left = solvers->symmetric ? right : solvers->sides + PA_LEFT;
    slong n = right->n;
    pa_liftings l = {
        .c = pa_vec_new(job, n), .teams = solvers->teams, .mirrored = !b && solvers->symmetric};
    scoped_vec *noise = pa_vec_new(job, n);
    if (!pa_running(job))
        return l;
    for (slong k = 0; k < n; k++) {
        noise[k] = pa_noise((ulong)k);
        l.c[k] = l.mirrored ? noise[k] : pa_noise((ulong)(n + k));
    }
    l.sides[PA_RIGHT] = pa_lifting_new(job, right, b ? b : noise, 1, right->rank);
    l.sides[PA_LEFT] = pa_lifting_new(job, left, l.c, 1, right->rank);
    if (solvers->symmetric && !l.mirrored && l.teams.each == 1 && n >= PA_SHARED_LIFTING_ORDER / 8)
        l.teams.sections = job->threads;
    return l;
}

void pa_liftings_clear(pa_liftings *liftings)
{
    pa_lifting_clear(liftings->sides + PA_RIGHT);
    pa_lifting_clear(liftings->sides + PA_LEFT);
    pa_vec_clear(&liftings->c);
}

static bool lift_both(pa_job *job, pa_liftings *l, fmpz *numerator, fmpz *denominator,
                      const slong steps[2], slong top, slong bottom)
{
    const pa_lifting *x = l->sides + PA_RIGHT, *y = l->mirrored ? x : l->sides + PA_LEFT;
    if (!pa_running(job))
        return false;
    int sides = l->mirrored ? 1 : 2;
    if (l->teams.each > 1)
        pa_lift_together(job, l->sides, sides, steps, l->teams.each);
    else
        PA_SIDE_BY_SIDE(l->teams.sections, side, sides,
                        pa_lift(job, l->sides + side, steps[side], 1));

    scoped_vec *residual = pa_vec_new(job, x->solver->n);
    scoped_fmpz low = {0}, high = {0}, modulus = {0};
    pa_lifting_residual(job, x, residual);
    pa_lifting_dot(job, low, x, l->c);
    pa_lifting_dot(job, high, y, residual);
    pa_lifting_modulus(modulus, x->solver, steps[PA_RIGHT]);
    fmpz_addmul(low, high, modulus);
    pa_lifting_modulus(modulus, x->solver, steps[PA_RIGHT] + steps[PA_LEFT]);
    return pa_running(job) && pa_find_fraction(numerator, denominator, low, modulus, top, bottom);
}

bool pa_lift_fraction(pa_job *job, pa_liftings *l, fmpz *numerator, fmpz *denominator, slong steps,
                      slong top, slong bottom)
{
    if (!pa_running(job))
        return false;
    /* A digit to spare makes a false fraction rare. */
    slong left = pa_lifting_steps(l->sides->solver->modulus, top + bottom + 1) + 1 - steps;
    slong both[] = {steps, pa_max(left, 1)};
    return lift_both(job, l, numerator, denominator, both, top, bottom);
}

void pa_project(pa_job *job, pa_projection *s, const pa_solvers *solvers, const pa_bounds *bounds)
{
    scoped_liftings l = pa_liftings_new(job, solvers, NULL);
    /* Each product with b or c adds at most `spread` bits. */
    slong spread = PA_NOISE_BITS + fmpz_bits(&s->n), top_bits = bounds->adjugate + 2 * spread;
    slong bits = pa_max(bounds->adjugate + spread, pa_ceil_div(top_bits + bounds->det, 2)) + 1;
    slong steps = pa_lifting_steps(solvers->sides->modulus, bits);
    /* The fraction is within these bounds and twice their product is below p^2k: it is found. */
    lift_both(job, &l, s->numerator, s->divisor, (slong[]){steps, steps}, top_bits, bounds->det);
    if (!s->x || !pa_job_book(job, pa_integer_bytes(2 * (double)s->n, (double)bits)))
        return;

    int team = pa_team(job, (double)(s->n * steps * (steps / 4 + 10)));
    pa_lifting_modulus(s->modulus, solvers->sides, steps);
    pa_lifting_solution(job, l.sides + PA_RIGHT, s->x, 1, team);
    if (!l.mirrored)
        pa_lifting_solution(job, l.sides + PA_LEFT, s->y, 1, team);
    for (slong k = 0; l.mirrored && k < s->n; k++)
        fmpz_set(s->y + k, s->x + k);
}

slong pa_projection_factors(pa_job *job, pa_projection *s, fmpz *m, fmpz *w, const fmpz *d,
                            const fmpz *avoided)
{
    /* w = numerator·(d/divisor), and the numerator is prime to the divisor. */
    scoped_fmpz shared = {0};
    fmpz_divexact(shared, d, s->divisor);
    fmpz_mul(w, s->numerator, shared);
    fmpz_mul(shared, shared, avoided);
    fmpz_set(m, s->divisor);
    for (fmpz_gcd(shared, shared, m); !fmpz_is_one(shared); fmpz_gcd(shared, shared, m)) {
        fmpz_divexact(m, m, shared);
        fmpz_mul(shared, shared, shared);
    }

    pa_clear_denominators(job, &(fmpz_mat){s->x, s->n, 1, 1}, d, s->modulus);
    pa_clear_denominators(job, &(fmpz_mat){s->y, s->n, 1, 1}, d, s->modulus);
    return pa_max(pa_vec_max_bits(s->x, s->n), pa_vec_max_bits(s->y, s->n));
}

/* A determinant below the working primes is of no use as a modulus. One small residue may be
 * chance, so a second prime must agree. */
static bool determinant_looks_short(pa_images *images)
{
    if (images->primes.count == 1 && fabs(images->dets[0]) < 1 << 16)
        pa_images_extend(images, 1, NULL, NULL);
    return pa_running(images->job) && images->primes.count > 1 && images->dets[0] != 0 &&
           images->dets[0] == images->dets[1];
}

/* A determinant with many invariant factors, all of them short, is of no use either. Hadamard's
 * matrices have such. The inverse then consists of small fractions with one denominator, and shows
 * that modulo a single prime. */
static bool inverse_looks_short(const pa_echelon *echelon)
{
    enum { SMALL = 1 << 11 }; /* 2·SMALL² < p, so a residue is at most one such fraction */
    double denominator = 1;
    for (slong e = 0; e < pa_square_size(echelon->n); e++)
        for (double step = denominator;
             fabs(pa_mulmod(denominator, echelon->entries[e], echelon->modulus)) > SMALL;)
            if ((denominator += step) > SMALL)
                return false;
    return true;
}

bool pa_divisor_looks_short(pa_images *images, const pa_echelon *echelon)
{
    return (echelon->n >= PA_SHORT_INVERSE_ORDER && inverse_looks_short(echelon)) ||
           determinant_looks_short(images);
}
