/* A is written in base p, so the residual b - A·x is a polynomial in p with word coefficients and
 * dividing it by p is a shift. A step is then two matrix-vector products and no long arithmetic. */
#include "lifting/lifting.h"

#include <string.h>

#include "base/shares.h"
#include "cutoffs.h"
#include "lifting/radix.h"

/* A team takes so many steps between checks that the job is still running. */
enum { SHARED_STEPS = 16 };

pa_lifting_teams pa_lifting_teams_for(const pa_job *job, slong n, double cycles, bool single)
{
    int team = pa_team(job, cycles);
    if (n >= PA_SHARED_LIFTING_ORDER && (single || team > 2))
        return (pa_lifting_teams){1, team};
    /* Only two threads have work, but a team of two would end the other threads of libgomp's
     * pool. */
    return (pa_lifting_teams){single ? 1 : team, 1};
}

static slong *coefficient(const pa_residual *r, slong degree)
{
    slong slot = r->lowest + degree;
    return r->slots + (slot < r->digit_count ? slot : slot - r->digit_count) * r->length;
}

static slong longest_of(const fmpz *b, slong stride, const slong *indices, slong count)
{
    slong bits = 0;
    for (slong k = 0; k < count; k++)
        bits = pa_max(bits, fmpz_bits(b + indices[k] * stride));
    return bits;
}

/* Returns the digits of b[indices[k]·stride], as `digit_count` vectors of this length. */
static float *digits_of(pa_job *job, slong *digit_count, const fmpz *b, slong stride,
                        const slong *indices, slong length, pa_modulus m)
{
    *digit_count = pa_lifting_steps(m, longest_of(b, stride, indices, length) + 1);
    float *digits = pa_alloc(job, *digit_count * length, sizeof *digits);
    for (slong k = 0; k < length && pa_running(job); k++)
        pa_to_radix(digits + k, length, *digit_count, b + indices[k] * stride, (slong)m.p);
    return digits;
}

/* Readies these equations for the next step: it adds the next digit of b to their residuals, and
 * reduces those modulo p. */
static void feed(const pa_lifting *l, pa_range part)
{
    slong *lowest = coefficient(&l->residual, 0);
    for (slong e = part.begin; l->steps < l->right_digits && e < pa_min(part.end, l->equations);
         e++)
        lowest[e] += (slong)l->right[l->steps * l->equations + e];
    pa_vector->word_residues(l->vectors + part.begin, lowest + part.begin,
                             pa_min(part.end, l->solver->rank) - part.begin, 1, l->solver->modulus);
}

pa_lifting pa_lifting_new(pa_job *job, const pa_solver *s, const fmpz *b, slong stride,
                          slong equations)
{
    slong length = pa_strip_count(s->n) * PA_STRIP;
    /* One more slot takes each step's digits of x before they are reduced, and then its carries. */
    slong *slots = pa_alloc_zeros(job, (s->digit_count + 1) * length, sizeof *slots);
    pa_lifting l = {
        .solver = s, .equations = equations, .residual = {slots, s->digit_count, length, 0}};
    l.vectors = pa_alloc(job, 2 * length, sizeof *l.vectors);
    if (pa_running(job))
        l.right = digits_of(job, &l.right_digits, b, stride, s->equations, equations, s->modulus);
    if (pa_running(job))
        feed(&l, (pa_range){0, length});
    return l;
}

void pa_lifting_clear(pa_lifting *lifting)
{
    pa_free(lifting->right);
    pa_free(lifting->vectors);
    pa_free(lifting->residual.slots);
    pa_free(lifting->digits);
}

/* A step has two halves, find_digits and update_residual. Each reads one whole vector and otherwise
 * keeps to its own strips, so threads can share it. */

static slong *spare_slot(const pa_residual *r)
{
    return r->slots + r->digit_count * r->length;
}

/* Finds the next p-adic digit of each of these unknowns. */
static void find_digits(const pa_lifting *l, pa_range part)
{
    const pa_solver *s = l->solver;
    slong rank = s->rank, end = pa_min(part.end, rank), *sums = spare_slot(&l->residual);
    double *negated = l->vectors + l->residual.length;
    memset(sums + part.begin, 0, (size_t)(part.end - part.begin) * sizeof *sums);
    for (slong j = part.begin; j < end; j += PA_STRIP)
        pa_vector->apply(sums + j, l->vectors, s->inverse + j * rank, rank);
    pa_vector->word_residues(negated + part.begin, sums + part.begin, end - part.begin, -1,
                             s->modulus);
    for (slong k = part.begin; k < end; k++)
        l->digits[l->steps * rank + k] = (float)-negated[k];
}

static void count_step(pa_lifting *l)
{
    l->steps++;
    l->residual.lowest = (l->residual.lowest + 1) % l->residual.digit_count;
}

/* When the parts of a step have different outcomes, the last one in this list holds for the
 * whole. */
typedef enum { EXACT, GOES_ON, INCONSISTENT } progress;

/* Subtracts A times the new digits from the residuals of these equations, divides them by p, and
 * carries, so that no coefficient grows from step to step. */
static progress update_residual(const pa_lifting *l, pa_range part)
{
    const pa_solver *s = l->solver;
    const pa_residual *r = &l->residual;
    for (slong j = part.begin; j < part.end; j += PA_STRIP)
        for (slong degree = 0; degree < s->digit_count; degree++)
            pa_vector->apply(coefficient(r, degree) + j, l->vectors + r->length,
                             s->digits + (degree * r->length + j) * s->rank, s->rank);

    slong count = pa_min(part.end, l->equations) - part.begin;
    slong *lowest = coefficient(r, 0) + part.begin, *carries = spare_slot(r) + part.begin;
    size_t bytes = (size_t)(part.end - part.begin) * sizeof *carries;
    memset(carries, 0, bytes);
    bool remainders = pa_vector->carry_words(lowest, carries, count, s->modulus);
    bool left = l->steps + 1 < l->right_digits;
    for (slong degree = 1; degree < r->digit_count; degree++)
        left |=
            pa_vector->carry_words(coefficient(r, degree) + part.begin, carries, count, s->modulus);
    for (slong e = 0; e < count && !left; e++)
        left = carries[e];
    memcpy(lowest, carries, bytes);

    pa_lifting next = *l;
    count_step(&next);
    feed(&next, part);
    return remainders ? INCONSISTENT : left ? GOES_ON : EXACT;
}

static bool step_alone(pa_lifting *l)
{
    pa_range all = {0, pa_round_up(l->equations, PA_STRIP)};
    find_digits(l, all);
    progress state = update_residual(l, all);
    count_step(l);
    l->exact = state == EXACT;
    return state != INCONSISTENT;
}

static pa_range strip(slong k)
{
    return (pa_range){k * PA_STRIP, (k + 1) * PA_STRIP};
}

/* Takes `steps` with each of one or two solves, or fewer if one of them ends. Each thread keeps the
 * same strips from step to step, and so keeps them in its cache. */
static bool step_together(pa_lifting *const *solves, int count, slong steps, int team)
{
    slong strips = pa_strip_count(solves[0]->equations);
    const pa_lifting start[2] = {*solves[0], *solves[count - 1]};
    /* This records the last step in which some strip had each outcome. Only the second half of a
     * step writes it. */
    _Atomic slong seen[2][INCONSISTENT + 1] = {{0}};
    PA_PARALLEL(team)
    {
        pa_lifting own[2] = {start[0], start[1]};
        bool ended = false;
        for (slong step = 1; step <= steps && !ended; step++) {
            PA_PRAGMA(omp for schedule(static))
            for (slong k = 0; k < count * strips; k++)
                find_digits(own + k / strips, strip(k % strips));
            PA_PRAGMA(omp for schedule(static))
            for (slong k = 0; k < count * strips; k++) {
                progress state = update_residual(own + k / strips, strip(k % strips));
                if (seen[k / strips][state] != step) /* spares most threads the cache line */
                    seen[k / strips][state] = step;
            }
            for (int k = 0; k < count; k++) {
                count_step(own + k);
                own[k].exact = seen[k][GOES_ON] != step && !seen[k][INCONSISTENT];
                ended |= own[k].exact || seen[k][INCONSISTENT];
            }
        }
        for (int k = 0; k < count && pa_thread_index() == 0; k++)
            *solves[k] = own[k];
    }
    return !seen[0][INCONSISTENT] && !seen[1][INCONSISTENT];
}

static bool is_short_of(const pa_lifting *l, slong steps)
{
    return !l->exact && l->steps < steps;
}

static void make_room(pa_job *job, pa_lifting *l, slong steps)
{
    scoped float *earlier = l->digits;
    l->digits = pa_alloc(job, steps * l->solver->rank, sizeof *l->digits);
    if (earlier && l->digits)
        memcpy(l->digits, earlier, pa_size_of(earlier));
}

bool pa_lift_together(pa_job *job, pa_lifting *solves, int count, const slong *steps, int team)
{
    for (int k = 0; k < count; k++)
        if (is_short_of(solves + k, steps[k]))
            make_room(job, solves + k, steps[k]);
    const pa_solver *s = solves->solver;
    double step_cycles = pa_lifting_step_cycles(s->n, (s->digit_count - 1) * PA_DIGIT_BITS);
    /* One after the other, two solves need half the cache. So a team takes both at once only if one
     * has too few strips to share. */
    int at_once = team > 1 && 2 * team > pa_strip_count(solves->equations) ? 2 : 1;
    while (pa_running(job)) {
        pa_lifting *open[2];
        int opened = 0;
        slong round = SHARED_STEPS;
        for (int k = 0; k < count && opened < at_once; k++)
            if (is_short_of(solves + k, steps[k])) {
                open[opened++] = solves + k;
                round = pa_min(round, steps[k] - solves[k].steps);
            }
        if (opened == 0)
            break;
        bool alone = team == 1;
        if (!(alone ? step_alone(open[0]) : step_together(open, opened, round, team)))
            return false;
        pa_job_advance(job, (double)(alone ? 1 : opened * round) * step_cycles);
    }
    return true;
}

bool pa_lift(pa_job *job, pa_lifting *lifting, slong steps, int team)
{
    return pa_lift_together(job, lifting, 1, &steps, team);
}

static void write_unknown(pa_job *job, const pa_lifting *l, fmpz *x, slong stride, slong k)
{
    const pa_solver *s = l->solver;
    if (pa_running(job))
        pa_from_radix(x + s->unknowns[k] * stride, l->digits + k, s->rank, l->steps,
                      (slong)s->modulus.p);
}

void pa_lifting_solution(pa_job *job, const pa_lifting *l, fmpz *x, slong stride, int team)
{
    PA_SIDE_BY_SIDE(team, k, (int)l->solver->rank, write_unknown(job, l, x, stride, k));
}

void pa_lifting_residual(pa_job *job, const pa_lifting *l, fmpz *residual)
{
    const pa_solver *s = l->solver;
    for (slong e = 0; e < l->equations && pa_running(job); e++) {
        fmpz *entry = residual + s->equations[e];
        fmpz_zero(entry);
        for (slong degree = s->digit_count - 1; degree >= 0; degree--) {
            fmpz_mul_ui(entry, entry, (ulong)s->modulus.p);
            fmpz_add_si(entry, entry, coefficient(&l->residual, degree)[e]);
        }
    }
}

/* The result is exact, and at most 2^62, for fewer than 2^16 digits. */
static slong digit_dot(const float *x, const float *y, slong length)
{
    slong total = 0;
    for (slong first = 0; first < length; first += PA_MAX_DEPTH) {
        double sum = 0;
        PA_PRAGMA(omp simd reduction(+ : sum))
        for (slong k = first; k < pa_min(first + PA_MAX_DEPTH, length); k++)
            sum += (double)x[k] * y[k];
        total += (slong)sum;
    }
    return total;
}

/* Returns the coefficient of p^d in the product of x with a vector of `digit_count` digits. */
static __int128 product_coefficient(const pa_lifting *l, const float *factors, slong digit_count,
                                    slong d)
{
    slong rank = l->solver->rank;
    __int128 sum = 0;
    for (slong t = pa_max(d - digit_count + 1, 0); t <= d && t < l->steps; t++)
        sum += digit_dot(l->digits + t * rank, factors + (d - t) * rank, rank);
    return sum;
}

void pa_lifting_dot(pa_job *job, fmpz *product, const pa_lifting *l, const fmpz *vector)
{
    const pa_solver *s = l->solver;
    if (!pa_running(job))
        return;
    slong digit_count, rank = s->rank, p = (slong)s->modulus.p;
    scoped float *factors = digits_of(job, &digit_count, vector, 1, s->unknowns, rank, s->modulus);
    /* The sum of fewer than 2^16 products is below p^(count - 1), so no carry is left. */
    slong count = l->steps + digit_count + 2, carry = 0;
    scoped float *digits = pa_alloc(job, count, sizeof *digits);
    scoped __int128 *sums = pa_alloc(job, count, sizeof *sums);
    PA_SIDE_BY_SIDE(pa_pass_team(job, l->steps * digit_count * rank), d, (int)count, {
        if (job->status == PA_OK)
            sums[d] = product_coefficient(l, factors, digit_count, d);
    });
    for (slong d = 0; d < count && pa_running(job); d++) {
        __int128 sum = sums[d] + carry;
        slong digit = (slong)pa_reduce((double)(slong)(sum % p), s->modulus);
        digits[d] = (float)digit;
        carry = (slong)((sum - digit) / p);
    }
    if (pa_running(job))
        pa_from_radix(product, digits, 1, count, p);
}
