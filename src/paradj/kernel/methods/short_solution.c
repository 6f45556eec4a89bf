/* A solution that is much shorter than the entries of A depends only on their lowest p-adic digits.
 * So A and B are cut to a few digits, and what lifting finds for those is checked on the whole. */
#include "lifting/denominators.h"
#include "lifting/lifting.h"
#include "methods/methods.h"

/* The first try has so many digits, and each later one so many times as many as the one before. */
enum { FIRST_STEPS = 5, ROUND_RATIO = 4 };

static void reduce(pa_job *job, fmpz_mat *to, const fmpz_mat *from, const fmpz *modulus, int team)
{
    PA_SIDE_BY_SIDE(team, i, (int)from->r, {
        for (slong j = 0; j < from->c && pa_running(job); j++)
            fmpz_smod(fmpz_mat_entry(to, i, j), fmpz_mat_entry(from, i, j), modulus);
    });
}

static bool satisfies(pa_job *job, pa_problem q, const fmpz_mat *X, const fmpz *D)
{
    scoped_fmpz error = {0};
    for (slong e = 0; e < X->r * X->c; e++) {
        slong i = e / X->c, c = e % X->c;
        fmpz_mul(error, D, fmpz_mat_entry(q.B, i, c));
        for (slong j = 0; j < X->r; j++)
            fmpz_submul(error, fmpz_mat_entry(q.A, i, j), fmpz_mat_entry(X, j, c));
        if (!fmpz_is_zero(error) || !pa_running(job))
            return false;
    }
    return true;
}

/* Returns false if A is singular modulo the prime. */
static bool invert(pa_job *job, pa_echelon *echelon, const fmpz_mat *A)
{
    for (slong i = 0; i < A->r; i++)
        for (slong j = 0; j < pa_round_up(A->c, PA_LANES); j++)
            *pa_echelon_at(echelon, i, j) =
                j < A->c ? pa_residue_of(fmpz_mat_entry(A, i, j), echelon->modulus) : 0;
    pa_gauss_jordan(job, echelon, PA_FIND_INVERSE,
                    pa_team(job, pa_image_cycles(A->r, 0, true) / 8));
    return pa_running(job) && echelon->pivots.rank == A->r;
}

bool pa_solve_short(pa_job *job, fmpz_mat *X, fmpz *denominator, pa_problem q)
{
    pa_sizes sizes = pa_sizes_of(q);
    if (q.method != PA_AUTO || !pa_running(job) ||
        !pa_tries_short_solution(sizes, sizes.n * sizes.entry_bits, FIRST_STEPS))
        return false;
    const slong det_bits = pa_bounds_of(job, q.A, q.entry_bits).det;
    const slong n = X->r, p = (slong)pa_prime_before(PA_PRIME_LIMIT);
    scoped_owned_echelon echelon = pa_owned_echelon_new(job, n, n);
    scoped_mat A = pa_mat_new(job, n, n);
    scoped_mat B = pa_mat_new(job, n, X->c);
    scoped_fmpz modulus = {0};
    echelon.modulus = pa_modulus_of((ulong)p);
    for (slong steps = FIRST_STEPS; pa_tries_short_solution(sizes, det_bits, steps);
         steps *= ROUND_RATIO) {
        fmpz_pow_ui(modulus, &p, (ulong)steps);
        const slong bits = fmpz_bits(modulus);
        const double bytes = pa_integer_bytes((double)(n * (n + 2 * X->c)), (double)bits);
        const int team = pa_team(job, pa_short_solution_cycles(sizes, steps) / 4);
        if (!pa_job_book(job, bytes))
            break;
        reduce(job, &A, q.A, modulus, team);
        reduce(job, &B, q.B, modulus, team);
        if (steps == FIRST_STEPS && !(pa_running(job) && invert(job, &echelon, &A))) {
            pa_job_book(job, -bytes);
            break;
        }
        scoped_solver solver = pa_solver_new(job, &A, bits, &echelon, PA_RIGHT);
        PA_SIDE_BY_SIDE(X->c > 1 ? team : 1, c, (int)X->c, {
            scoped_lifting lifting = pa_lifting_new(job, &solver, B.entries + c, B.stride, n);
            pa_lift(job, &lifting, steps, 1);
            pa_lifting_solution(job, &lifting, X->entries + c, X->stride, 1);
        });
        fmpz_set_si(denominator, 1);
        if (pa_find_numerators(job, X, denominator, modulus, (bits - PA_SLACK_BITS) / 2) &&
            satisfies(job, q, X, denominator)) {
            /* Only X outlives this call, which may be one of many in a block triangular solve. */
            pa_job_book(job, pa_integer_bytes((double)(n * X->c), (double)bits) - bytes);
            return true;
        }
        pa_job_book(job, -bytes);
    }
    pa_mat_zero(X);
    fmpz_zero(denominator);
    return false;
}
