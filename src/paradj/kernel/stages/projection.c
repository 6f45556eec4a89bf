#include "stages/projection.h"

#include "stages/cutoffs.h"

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
                          const pa_tableau *sweep)
{
    slong n = A->r, last = n - 1;
    bool principal =
        sweep->rank == n || (sweep->rank == last && sweep->rows[last] == sweep->columns[last]);
    pa_solvers s = {.symmetric = principal && pa_mat_is_symmetric(A)};
    double steps = (double)bounds->adjugate / PA_DIGIT_BITS;
    /* Below rank n - 1 only the right side is used. */
    bool right_only = s.symmetric || sweep->rank < last;
    s.teams =
        pa_lifting_teams_for(job, n, steps * pa_lifting_step_cycles(n, bounds->entry), s.symmetric);
    PA_SIDE_BY_SIDE(right_only ? 1 : s.teams.sections, side, right_only ? 1 : 2,
                    s.sides[side] = pa_solver_new(job, A, bounds->entry, sweep, (pa_side)side));
    return s;
}

void pa_solvers_clear(pa_solvers *solvers)
{
    pa_solver_clear(solvers->sides + PA_RIGHT);
    pa_solver_clear(solvers->sides + PA_LEFT);
}

static void add_dot(fmpz *sum, const fmpz *x, const fmpz *y, slong n)
{
    for (slong k = 0; k < n; k++)
        fmpz_addmul(sum, x + k, y + k);
}

void pa_project(pa_job *job, pa_projection *s, const pa_solvers *solvers, const pa_bounds *bounds)
{
    slong n = s->n;
    const pa_solver *right = solvers->sides + PA_RIGHT;
    scoped_vec *noise = pa_vec_new(job, 2 * n), *residual = pa_vec_new(job, n);
    if (!pa_running(job))
        return;
    for (slong k = 0; k < 2 * n; k++)
        noise[k] = pa_noise((ulong)k);
    const fmpz *b = noise, *c = solvers->symmetric ? b : noise + n;

    /* Each product with b or c adds at most `spread` bits. */
    slong spread = PA_NOISE_BITS + fmpz_bits(&n), top_bits = bounds->adjugate + 2 * spread;
    slong bits = pa_max(bounds->adjugate + spread, pa_ceil_div(top_bits + bounds->det, 2)) + 1;
    slong steps = pa_lifting_steps(right->modulus, bits);
    int team = solvers->teams.each;
    pa_system systems[] = {{b, right->rank, steps, team, s->x, residual},
                           {c, right->rank, steps, team, s->y, NULL}};
    pa_job_book(job, pa_integer_bytes(2 * (double)n, (double)bits));
    PA_SIDE_BY_SIDE(solvers->teams.sections, side, solvers->symmetric ? 1 : 2,
                    pa_solve(job, solvers->sides + side, systems[side]));
    if (!pa_running(job))
        return;
    for (slong k = 0; solvers->symmetric && k < n; k++)
        fmpz_set(s->y + k, s->x + k);

    scoped_fmpz fraction = {0}, square = {0}, top_bound = {1}, bottom_bound = {1};
    fmpz_pow_ui(s->modulus, &(fmpz){(slong)right->modulus.p}, (ulong)steps);
    add_dot(fraction, s->y, residual, n);
    fmpz_mul(fraction, fraction, s->modulus);
    add_dot(fraction, c, s->x, n);
    fmpz_mul(square, s->modulus, s->modulus);
    fmpz_mod(fraction, fraction, square);
    fmpz_mul_2exp(top_bound, top_bound, (ulong)top_bits);
    fmpz_mul_2exp(bottom_bound, bottom_bound, (ulong)bounds->det);
    /* The fraction is within these bounds and twice their product is below p^2k: it is found. */
    _fmpq_reconstruct_fmpz_2(s->numerator, s->divisor, fraction, square, top_bound, bottom_bound);
}

void pa_clear_denominators(pa_job *job, fmpz *x, slong n, const fmpz *det, const fmpz *modulus)
{
    double each = 3 * pa_multiplication_cycles((double)fmpz_bits(modulus));
    PA_PARALLEL_FOR(pa_team(job, (double)n * each))
    for (slong first = 0; first < n; first += PA_LANES) {
        scoped_fmpz wide = {0};
        for (slong k = first; k < pa_min(first + PA_LANES, n) && pa_running(job); k++) {
            fmpz_mul(wide, x + k, det);
            fmpz_smod(x + k, wide, modulus);
        }
    }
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

    pa_clear_denominators(job, s->x, s->n, d, s->modulus);
    pa_clear_denominators(job, s->y, s->n, d, s->modulus);
    return pa_max(pa_vec_max_bits(s->x, s->n), pa_vec_max_bits(s->y, s->n));
}
