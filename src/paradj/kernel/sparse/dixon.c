/* A sparse solve whose cost follows the fill and the length of the solution, and no bound.
 *
 * A is factored once modulo a prime. Lifting goes on until a combination of the unknowns looks like
 * a fraction, and the solution that this suggests is checked over the integers.
 */
#include "sparse/dixon.h"

#include "lifting/denominators.h"
#include "lifting/radix.h"
#include "lifting/solver.h"
#include "sparse/costs.h"
#include "sparse/lifting.h"

/* A prime that divides a minor can show too low a rank. After so many, other methods take over. */
enum { MOST_PRIMES = 3 };
/* A kernel vector is short if it takes at most one in so many of the steps that are allowed. */
enum { SHORT_SHARE = 64 };

typedef enum { SOLVED, TOO_LONG, INCONSISTENT } outcome;

typedef struct {
    pa_job *job;
    const pa_sparse *A;
    pa_factors factors;
    pa_sparse_digits digits;
    double step_cycles;
    slong most_steps;
} solver;

static void solver_clear(solver *s)
{
    pa_factors_clear(&s->factors);
    pa_sparse_digits_clear(&s->digits);
}

typedef struct {
    pa_sparse_lifting *columns;
    slong count;
} liftings;

static void liftings_clear(liftings *l)
{
    for (slong c = 0; l->columns && c < l->count; c++)
        pa_sparse_lifting_clear(l->columns + c);
    pa_free(l->columns);
}

/* Reads the first `steps` digits of X as numerators over a multiple of D, and checks them. */
static bool is_solved(const solver *s, const liftings *l, fmpz_mat *X, fmpz *D, const fmpz_mat *B,
                      slong steps, slong top)
{
    pa_job *job = s->job;
    const slong n = X->r, p = (slong)s->factors.modulus.p;
    const double bytes = pa_integer_bytes((double)(n * X->c), (double)(steps * PA_DIGIT_BITS));
    const double product = pa_multiplication_cycles((double)(steps * PA_DIGIT_BITS));
    scoped_fmpz modulus = {0};
    fmpz_pow_ui(modulus, &p, (ulong)steps);
    pa_job_book(job, bytes);
    PA_PARALLEL_FOR(pa_team(job, (double)(n * X->c * steps * (steps / 4 + 10))))
    for (slong first = 0; first < n; first += PA_STRIP) {
        for (slong c = 0; c < X->c; c++)
            for (slong i = first; i < pa_min(first + PA_STRIP, n) && pa_running(job); i++)
                pa_from_radix(fmpz_mat_entry(X, i, c), l->columns[c].digits + i, n, steps, p);
        pa_job_advance(job, (double)(pa_min(PA_STRIP, n - first) * X->c) * product);
    }
    if (pa_find_numerators(job, X, D, modulus, top) && pa_sparse_satisfies(job, s->A, X, D, B)) {
        pa_job_advance(job, (double)(n * X->c) * 3 * product);
        return true;
    }
    pa_mat_zero(X);
    pa_job_book(job, -bytes);
    return false;
}

/* The denominator of a combination of the unknowns lacks only small factors as a rule, and its
 * numerator is as long as theirs. So only about half of their digits need to be read. */
static bool try_fraction(const solver *s, const liftings *l, fmpz_mat *X, fmpz *D,
                         const fmpz_mat *B)
{
    const pa_sparse_lifting *first = l->columns;
    const slong half = (fmpz_bits(first->modulus) - PA_SLACK_BITS) / 2;
    scoped_fmpz combination = {0}, numerator = {0};
    for (slong c = 0; c < l->count; c++)
        fmpz_addmul(combination, l->columns[c].projection, &(fmpz){pa_noise((ulong)(X->r + c))});
    if (!pa_find_fraction(numerator, D, combination, first->modulus, half, half))
        return false;
    scoped_fmpz guess = {0};
    fmpz_set(guess, D);
    slong top = fmpz_bits(numerator) + 2 * PA_SLACK_BITS;
    slong steps = pa_lifting_steps(s->factors.modulus, top + 3 * PA_SLACK_BITS);
    if (steps < first->steps && is_solved(s, l, X, D, B, steps, top))
        return true;
    fmpz_swap(D, guess);
    return is_solved(s, l, X, D, B, first->steps, half);
}

static outcome lift(const solver *s, fmpz_mat *X, fmpz *D, const fmpz_mat *B)
{
    pa_job *job = s->job;
    scoped_with(liftings_clear) liftings l = {pa_alloc_zeros(job, B->c, sizeof *l.columns), B->c};
    for (slong c = 0; c < B->c && pa_running(job); c++)
        pa_sparse_lifting_init(job, l.columns + c, &s->factors, &s->digits, B, c);
    /* Reading an unknown takes about four products, and its lowest terms take three more. */
    double reading = 7 * pa_multiplication_cycles((double)(s->most_steps * PA_DIGIT_BITS) / 2);
    pa_job_expect(job,
                  (double)B->c * ((double)s->most_steps * s->step_cycles + (double)B->r * reading));

    for (slong steps = 0; steps < s->most_steps && pa_running(job);) {
        /* A round takes at least as long as the look at its fraction. */
        slong worth_a_look =
            (slong)(pa_gcd_cycles((double)(steps * PA_DIGIT_BITS)) / s->step_cycles);
        slong more = pa_min(3 + steps / 8 + 4 * worth_a_look, 3 + steps);
        steps = pa_min(steps + more, s->most_steps);
        _Atomic bool is_consistent = true;
        int team = B->c > 1 ? pa_team(job, (double)(more * B->c) * s->step_cycles) : 1;
        PA_SIDE_BY_SIDE(team, c, (int)B->c, {
            if (!pa_sparse_lift(job, l.columns + c, steps, s->step_cycles))
                is_consistent = false;
        });
        if (!is_consistent)
            return INCONSISTENT;
        if (pa_running(job) && try_fraction(s, &l, X, D, B))
            return SOLVED;
        fmpz_zero(D);
    }
    return TOO_LONG;
}

/* If a column without a pivot is a combination of those that have one, A is singular. */
static outcome find_kernel_vector(const solver *s)
{
    const slong n = s->factors.n, column = s->factors.columns[s->factors.rank];
    const pa_pattern *pattern = &s->A->pattern;
    scoped_mat b = pa_mat_new(s->job, n, 1);
    scoped_mat x = pa_mat_new(s->job, n, 1);
    scoped_fmpz denominator = {0};
    for (slong i = 0; i < n && pa_running(s->job); i++)
        for (slong e = pattern->starts[i]; e < pattern->starts[i + 1]; e++)
            if (pattern->columns[e] == column)
                fmpz_set(b.entries + i, s->A->values + e);
    return pa_running(s->job) ? lift(s, &x, denominator, &b) : TOO_LONG;
}

static bool factor(solver *s, const pa_pivoting *pivoting, pa_modulus modulus)
{
    const slong n = s->A->pattern.n;
    bool fits = n - pivoting->rank < 1 << 16; /* This is the limit of pa_vector->apply. */
    if (!fits || !pa_sparse_digits_init(s->job, &s->digits, s->A, modulus))
        return false;
    s->factors = pa_factors_new(s->job, pivoting, n, modulus);
    return pa_running(s->job);
}

static bool choose_pivots(pa_job *job, pa_pivoting *pivoting, const pa_sparse *A,
                          pa_modulus modulus)
{
    return pa_choose_pivots(job, pivoting, A, modulus,
                            (pa_pivoting_limits){A->pattern.n, INFINITY, true});
}

static bool has_short_relation_of_rows(const solver *brief)
{
    pa_job *job = brief->job;
    pa_modulus modulus = brief->factors.modulus;
    scoped_sparse T = pa_sparse_transposed(job, brief->A);
    scoped_with(pa_pivoting_clear) pa_pivoting pivoting = {0};
    scoped_with(solver_clear) solver s = {
        .job = job, .A = &T, .step_cycles = brief->step_cycles, .most_steps = brief->most_steps};
    return pa_running(job) && choose_pivots(job, &pivoting, &T, modulus) &&
           factor(&s, &pivoting, modulus) && find_kernel_vector(&s) == SOLVED;
}

/* A redundant equation leaves a long kernel vector, but a short one of the transpose. */
static outcome prove_singular(const solver *s)
{
    solver brief = *s;
    if ((brief.most_steps /= SHORT_SHARE) >= 3 &&
        (find_kernel_vector(&brief) == SOLVED || has_short_relation_of_rows(&brief)))
        return SOLVED;
    return find_kernel_vector(s);
}

static double entries_of_factors(const pa_pivoting *p, slong n)
{
    slong count = 0;
    for (slong k = 0; k < n; k++)
        count += k < p->rank ? p->lists[p->rows[k]].length : p->lists[p->rows[k]].done;
    return (double)count;
}

/* Allows the steps that the longest solution takes, if they are the quickest way to it. Otherwise
 * it allows a small part of that way's cost, to catch a short solution. */
static void plan(solver *s, const pa_pivoting *p, pa_sizes sizes, slong minor_bits)
{
    const double n = (double)sizes.n, columns = (double)sizes.columns, rest = n - (double)p->rank;
    const double bits = (double)(minor_bits + sizes.right_bits + fmpz_bits(&sizes.n));
    double fill = entries_of_factors(p, sizes.n), digits = 0;
    for (slong e = 0; e < pa_sparse_size(s->A); e++)
        digits += (double)(fmpz_bits(s->A->values + e) / PA_DIGIT_BITS + 1);
    s->step_cycles = PA_LIFTING_ENTRY_CYCLES * (fill + digits) + PA_LIFTING_ROW_CYCLES * n +
                     pa_lifting_step_cycles((slong)rest, 0) / 2;

    double updates = p->updates + rest * rest * rest / 3, entries = fill + rest * rest;
    double batch = PA_BATCH_UPDATE_CYCLES * (updates + digits + columns * entries) +
                   PA_BATCH_ENTRY_CYCLES * entries + PA_BATCH_ROW_CYCLES * n;
    double others = fmin(pa_batch_count(bits) * batch / s->job->threads +
                             PA_PIVOTING_UPDATE_CYCLES / 2 * (rest > 0 ? updates : 0),
                         pa_dense_cycles(sizes, minor_bits) / s->job->threads);
    double turns = ceil(columns / s->job->threads), inverse = pa_image_cycles((slong)rest, 0, true);
    double all = (2 * (bits + 2 * PA_NOISE_BITS) + 4 * PA_SLACK_BITS) / (PA_DIGIT_BITS - 1) + 4;
    double reading = n * columns * 4 * pa_multiplication_cycles(bits) / s->job->threads;
    /* Hadamard's bound is seldom reached, and only lifting gains by that. */
    if (0.75 * (all * turns * s->step_cycles + reading) + inverse < others)
        s->most_steps = (slong)all;
    else
        s->most_steps = (slong)fmin(all, (others / 8 - inverse) / (turns * s->step_cycles));
}

bool pa_sparse_dixon(pa_job *job, fmpz_mat *X, fmpz *denominator, const pa_sparse *A,
                     const fmpz_mat *B, pa_pivoting *pivots)
{
    const slong n = A->pattern.n, size = pa_sparse_size(A),
                minor_bits = pa_sparse_minor_bits(job, A);
    const pa_sizes sizes = {n, B->c, pa_vec_max_bits(A->values, size), pa_mat_max_bits(B)};
    if (8 * PA_PIVOTING_ENTRY_CYCLES * (double)size > pa_dense_cycles(sizes, minor_bits))
        return false;
    ulong p = PA_PRIME_LIMIT;
    for (int tried = 0; tried < MOST_PRIMES; tried++) {
        pa_modulus modulus = pa_modulus_of(p = pa_prime_before(p));
        scoped_with(pa_pivoting_clear) pa_pivoting pivoting;
        scoped_with(solver_clear) solver s = {.job = job, .A = A};
        if (!choose_pivots(job, &pivoting, A, modulus))
            break;
        plan(&s, &pivoting, sizes, minor_bits);
        outcome found = TOO_LONG;
        if (s.most_steps >= 3 && factor(&s, &pivoting, modulus))
            found = s.factors.rank < n ? prove_singular(&s) : lift(&s, X, denominator, B);
        if (found == SOLVED)
            return true;
        if (tried == 0 && pivoting.rank == n)
            *pivots = pivoting, pivoting = (pa_pivoting){0};
        if (found == TOO_LONG)
            break;
    }
    return !pa_running(job);
}
