/* A·X = D·B by p-adic lifting, with no proof of the determinant.
 *
 * A solve from the left, beside the one from the right, gives the denominator D in half the usual
 * steps (see projection.h). Whatever D and X are found, A·X ≡ D·B modulo p^k, so they are equal
 * once their sizes keep both sides below p^k/2. Short solutions are looked for on the way.
 */
#include "lifting/projection.h"
#include "methods/methods.h"
#include "methods/singular.h"

/* Each round lifts this many times as far as the one before. */
enum { ROUND_RATIO = 6 };

typedef struct {
    pa_job *job;
    pa_problem problem;
    pa_bounds bounds;
    const pa_solvers *solvers;
    slong numerator_bits; /* bounds adj(A)·B, and so X */
} linear_system;

/* Turns the residues X of the solution for a right side of `right_bits` bits into numerators over
 * D, which is a guess on entry. Returns whether they are proved. */
static bool rationalise(const linear_system *s, fmpz_mat *X, fmpz *D, slong right_bits, slong steps)
{
    scoped_fmpz modulus = {0};
    pa_lifting_modulus(modulus, s->solvers->sides, steps);
    slong room = fmpz_bits(modulus) - 2;
    slong top = pa_min(s->numerator_bits, room - s->bounds.line_sum - PA_SLACK_BITS);
    if (top < 1)
        return false;
    return pa_find_numerators(s->job, X, D, modulus, top) &&
           pa_mat_max_bits(X) + s->bounds.line_sum <= room && fmpz_bits(D) + right_bits <= room;
}

/* Returns the steps that prove the longest solution, if the projection shows nearly all of D. */
static slong usual_steps(const linear_system *s)
{
    slong bits = s->numerator_bits + s->bounds.line_sum + PA_SLACK_BITS + 3;
    return pa_lifting_steps(s->solvers->sides->modulus, bits);
}

/* Solves for one vector b. Returns the steps that it took, or 0 if `most` are too few. */
static slong solve_vector(const linear_system *s, fmpz_mat *x, fmpz *D, const fmpz *b, slong most)
{
    pa_job *job = s->job;
    slong usual = usual_steps(s), right_bits = pa_vec_max_bits(b, x->r);
    scoped_liftings liftings = pa_liftings_new(job, s->solvers, b);
    pa_job_book(job, pa_integer_bytes((double)x->r, (double)(pa_min(usual, most) * PA_DIGIT_BITS)));
    pa_modulus m = s->solvers->sides->modulus;
    slong least = pa_lifting_steps(m, pa_max(right_bits, s->bounds.line_sum) + 3 * PA_SLACK_BITS);
    slong last = pa_max(pa_min(usual, most), least), shrink = 1;
    while (last / (shrink * ROUND_RATIO) >= least)
        shrink *= ROUND_RATIO;

    /* Past the usual steps, pa_find_numerators has ever more room, and in the end enough. */
    for (slong steps = last / shrink; steps <= most && pa_running(job);) {
        bool is_final = steps >= usual;
        slong top = is_final ? s->numerator_bits + PA_NOISE_BITS + fmpz_bits(&x->r)
                             : (slong)((double)steps * log2(m.p)) - PA_SLACK_BITS;
        slong bottom = is_final ? s->bounds.det : pa_min(s->bounds.det, top);
        scoped_fmpz numerator = {0};
        if (pa_lift_fraction(job, &liftings, numerator, D, steps, top, bottom)) {
            pa_lifting_solution(job, liftings.sides + PA_RIGHT, x->entries, x->stride,
                                pa_team(job, (double)(x->r * steps * (steps / 4 + 10))));
            if (rationalise(s, x, D, right_bits, steps))
                return steps;
        }
        shrink /= ROUND_RATIO;
        steps = shrink ? last / shrink : steps + pa_max(2, steps - last);
    }
    return 0;
}

static void lift_columns(const linear_system *s, fmpz_mat *X, slong steps)
{
    pa_job *job = s->job;
    slong n = X->r;
    double cycles = (double)(steps * X->c) * pa_lifting_step_cycles(n, s->bounds.entry);
    int team = pa_team(job, cycles);
    int each = n >= PA_SHARED_LIFTING_ORDER && 2 * X->c <= team ? team : 1;
    pa_job_expect(job, cycles);
    PA_SIDE_BY_SIDE(each > 1 ? 1 : team, j, (int)X->c, {
        scoped_lifting lifting = pa_lifting_new(job, s->solvers->sides, s->problem.B->entries + j,
                                                s->problem.B->stride, n);
        pa_lift(job, &lifting, steps, each);
        pa_lifting_solution(job, &lifting, X->entries + j, X->stride, each);
    });
}

static fmpz weight_of(const fmpz_mat *X, slong column)
{
    return column == X->c - 1 ? 1 : pa_noise((ulong)(2 * X->r + column));
}

/* Finds the last column of X from the others, given that their combination is scale·x. */
static void find_last_column(fmpz_mat *X, const fmpz_mat *x, const fmpz *scale)
{
    for (slong i = 0; i < X->r; i++) {
        fmpz *last = fmpz_mat_entry(X, i, X->c - 1);
        fmpz_mul(last, fmpz_mat_entry(x, i, 0), scale);
        for (slong j = 0; j < X->c - 1; j++)
            fmpz_submul(last, fmpz_mat_entry(X, i, j), &(fmpz){weight_of(X, j)});
    }
}

/* One combination of the columns nearly always shows the length and the denominator of all. It
 * also takes the place of the last column, which is not lifted. */
static bool solve_columns(const linear_system *s, fmpz_mat *X, fmpz *D, slong most)
{
    pa_job *job = s->job;
    slong n = X->r;
    scoped_vec *b = pa_vec_new(job, n);
    scoped_mat x = pa_mat_new(job, n, 1);
    for (slong i = 0; i < n && pa_running(job); i++)
        for (slong j = 0; j < X->c; j++)
            fmpz_addmul(b + i, fmpz_mat_entry(s->problem.B, i, j), &(fmpz){weight_of(X, j)});
    fmpz_mat others = {X->entries, n, X->c - 1, X->stride};
    slong steps = pa_running(job) ? solve_vector(s, &x, D, b, most) : 0;
    for (slong booked = 0; steps && steps <= most && pa_running(job); booked = steps, steps *= 2) {
        scoped_fmpz guess = {0};
        fmpz_set(guess, D);
        pa_job_book(
            job, pa_integer_bytes((double)(n * X->c), (double)((steps - booked) * PA_DIGIT_BITS)));
        lift_columns(s, &others, steps);
        if (pa_running(job) && rationalise(s, &others, guess, s->problem.right_bits, steps)) {
            fmpz_divexact(D, guess, D);
            find_last_column(X, &x, D);
            fmpz_swap(D, guess);
            return true;
        }
    }
    return false;
}

static bool solve_regular(const linear_system *s, fmpz_mat *X, fmpz *D, slong most)
{
    if (X->c > 1)
        return solve_columns(s, X, D, most);
    scoped fmpz *b = pa_alloc(s->job, X->r, sizeof *b);
    for (slong i = 0; b && i < X->r; i++)
        b[i] = *fmpz_mat_entry(s->problem.B, i, 0);
    return b && solve_vector(s, X, D, b, most);
}

bool pa_solve_dixon(pa_job *job, fmpz_mat *X, fmpz *denominator, pa_problem problem,
                    slong most_steps)
{
    slong n = problem.A->r;
    if (!pa_running(job))
        return true;
    pa_bounds bounds = pa_bounds_of(job, problem.A, problem.entry_bits);
    if (!pa_primes_suffice(&bounds, 0) ||
        !pa_entries_are_even(n, problem.entry_bits, bounds.det + problem.right_bits))
        return false;
    const fmpz_mat no_columns = {.r = n};
    scoped_images images = pa_images_times(job, problem.A, bounds, &no_columns, 0);
    scoped_owned_echelon echelon = pa_owned_echelon_new(job, n, n);
    pa_job_expect(job, pa_dixon_cycles(pa_sizes_of(problem), PA_ALL_STEPS));
    pa_images_extend(&images, 1, NULL, &echelon);
    if (!pa_running(job) || pa_is_singular(&images, &echelon))
        return true;

    pa_job_stage(job, PA_STAGE_LIFTING);
    scoped_solvers solvers = pa_solvers_new(job, problem.A, &bounds, &echelon);
    slong growth =
        problem.right_bits + fmpz_bits(&n) + (X->c > 1 ? PA_NOISE_BITS + fmpz_bits(&X->c) : 0);
    linear_system s = {job, problem, bounds, &solvers, bounds.adjugate + growth};
    bool solved = solve_regular(&s, X, denominator, most_steps);
    pa_job_stage(job, PA_STAGE_OTHER);
    if (!solved) {
        pa_mat_zero(X);
        fmpz_zero(denominator);
    }
    return solved || !pa_running(job);
}
