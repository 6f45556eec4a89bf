/* A is written in base p, so the residual b - A·x is a polynomial in p with word coefficients and
 * dividing it by p is a shift. A step is then two matrix-vector products and no long arithmetic. */
#include "stages/lifting.h"

#include <string.h>

#include "stages/cutoffs.h"

slong pa_lifting_steps(pa_modulus m, slong bits)
{
    return (slong)(((double)bits + 0.01) / log2(m.p)) + 1;
}

pa_lifting_teams pa_lifting_teams_for(const pa_job *job, slong n, double cycles, bool single)
{
    int team = pa_team(job, cycles);
    if (n >= PA_SHARED_LIFTING_ORDER && (single || team > 2))
        return (pa_lifting_teams){1, team};
    /* Two threads have work, but a team of two would end the rest of libgomp's pool. */
    return (pa_lifting_teams){single ? 1 : team, 1};
}

/* Writes the balanced digits of |x| < p^count/4 to out[0], out[step], ...; `spare` holds its limbs.
 */
static void expand(float *out, slong step, slong count, const fmpz *x, slong p, ulong *spare)
{
    ulong word, pair = 0;
    pa_limbs view = pa_limbs_of(x, &word);
    memcpy(spare, view.limbs, (size_t)view.size * sizeof *spare);
    for (slong d = 0, carry = 0; d < count; d++) {
        if (d % 2 == 0) {
            pair = view.size ? __gmpn_divrem_1(spare, 0, spare, view.size, (ulong)(p * p)) : 0;
            view.size -= view.size && spare[view.size - 1] == 0;
        }
        slong digit = (slong)(d % 2 ? pair / (ulong)p : pair % (ulong)p) + carry;
        carry = digit > p / 2;
        digit -= carry * p;
        out[d * step] = (float)(view.negative ? -digit : digit);
    }
}

static slong strip_count(slong length)
{
    return pa_ceil_div(length, PA_STRIP);
}

static slong at(slong k, slong j, slong depth)
{
    return (j / PA_STRIP * depth + k) * PA_STRIP + j % PA_STRIP;
}

pa_solver pa_solver_new(pa_job *job, const fmpz_mat *A, slong entry_bits, const pa_tableau *sweep,
                        pa_side side)
{
    slong n = A->r, rank = sweep->rank, plane_size = strip_count(n) * PA_STRIP * rank;
    pa_solver s = {.n = n,
                   .rank = rank,
                   .equations = side == PA_RIGHT ? sweep->rows : sweep->columns,
                   .unknowns = side == PA_RIGHT ? sweep->columns : sweep->rows,
                   .modulus = sweep->modulus,
                   .planes = pa_lifting_steps(sweep->modulus, entry_bits + 2)};
    s.inverse = pa_alloc_zeros(job, strip_count(rank) * PA_STRIP * rank, sizeof(float));
    s.digits = pa_alloc_zeros(job, s.planes * plane_size, sizeof(float));
    scoped ulong *spare = pa_alloc(job, entry_bits / 64 + 1, sizeof *spare);

    for (slong i = 0; i < n && pa_running(job); i++) {
        const fmpz *row = fmpz_mat_entry(A, sweep->rows[i], 0);
        for (slong j = 0; j < (side == PA_RIGHT ? rank : i < rank ? n : 0); j++) {
            float *digit = s.digits + (side == PA_RIGHT ? at(j, i, rank) : at(i, j, rank));
            const fmpz *x = row + sweep->columns[j];
            if (s.planes == 1)
                *digit = (float)*x;
            else
                expand(digit, plane_size, s.planes, x, (slong)s.modulus.p, spare);
        }
        for (slong j = 0; i < rank && j < rank; j++)
            s.inverse[side == PA_RIGHT ? at(j, i, rank) : at(i, j, rank)] =
                (float)pa_tableau_entry(sweep, i, j);
    }
    return s;
}

void pa_solver_clear(pa_solver *solver)
{
    pa_free(solver->inverse);
    pa_free(solver->digits);
}

/* The sum of digits[k·step]·p^k. */
static void evaluate(fmpz *x, const float *digits, slong step, slong count, slong p)
{
    fmpz_set_si(x, count % 2 ? (slong)digits[(count - 1) * step] : 0);
    for (slong k = count / 2 * 2 - 2; k >= 0; k -= 2) {
        fmpz_mul_ui(x, x, (ulong)(p * p));
        fmpz_add_si(x, x, (slong)digits[(k + 1) * step] * p + (slong)digits[k * step]);
    }
}

/* The quotient is within 2^-12 of the nearest for |x| <= 2^62, and exact for a multiple of p. */
static inline slong quotient(slong x, pa_modulus m)
{
    return (slong)pa_round((double)x * m.inverse);
}

static inline double residue(slong x, pa_modulus m)
{
    return pa_reduce((double)(x - quotient(x, m) * (slong)m.p), m);
}

/* The coefficients of the residual, each a vector; they rotate through `planes` slots. */
typedef struct {
    slong *slots;
    slong planes, length, lowest;
} polynomial;

static slong *coefficient(const polynomial *r, slong degree)
{
    slong slot = r->lowest + degree;
    return r->slots + (slot < r->planes ? slot : slot - r->planes) * r->length;
}

typedef enum { GOES_ON, EXACT, INCONSISTENT } progress;

/* Divides the residual by p and carries, so that no coefficient grows from step to step. */
static progress shift(polynomial *r, slong equations, pa_modulus m)
{
    slong *carries = coefficient(r, 0), p = (slong)m.p, remainders = 0, left = 0;
    for (slong e = 0; e < equations; e++) {
        slong q = quotient(carries[e], m);
        remainders |= carries[e] - q * p;
        carries[e] = q;
    }
    for (slong degree = 1; degree < r->planes; degree++) {
        slong *c = coefficient(r, degree);
        for (slong e = 0; e < equations; e++) {
            slong sum = c[e] + carries[e];
            carries[e] = quotient(sum, m);
            left |= c[e] = sum - carries[e] * p;
        }
    }
    for (slong e = 0; e < equations && !left; e++)
        left |= carries[e];
    memset(carries + equations, 0, (size_t)(r->length - equations) * sizeof *carries);
    r->lowest = (r->lowest + 1) % r->planes;
    return remainders ? INCONSISTENT : left ? GOES_ON : EXACT;
}

/* y += x·B, for the first `length` columns of a matrix in strips. */
static void apply(slong *y, const double *x, const float *B, slong depth, slong length, int team)
{
    if (team == 1) {
        for (slong j = 0; j < length; j += PA_STRIP)
            pa_vector->apply(y + j, x, B + j * depth, depth);
        return;
    }
    /* Each thread keeps the same strips from step to step, and so keeps them in its cache. */
    PA_PARALLEL_FOR_IN_ORDER(team)
    for (slong j = 0; j < length; j += PA_STRIP)
        pa_vector->apply(y + j, x, B + j * depth, depth);
}

static void load_right_side(pa_job *job, polynomial *r, const pa_solver *s, pa_system system)
{
    scoped float *digits = pa_alloc(job, s->planes, sizeof *digits);
    scoped ulong *spare = pa_alloc(job, s->planes, sizeof *spare);
    for (slong e = 0; e < system.equations && pa_running(job); e++) {
        expand(digits, 1, s->planes, system.b + s->equations[e], (slong)s->modulus.p, spare);
        for (slong degree = 0; degree < s->planes; degree++)
            coefficient(r, degree)[e] = (slong)digits[degree];
    }
}

bool pa_solve(pa_job *job, const pa_solver *s, pa_system system)
{
    slong rank = s->rank, length = strip_count(s->n) * PA_STRIP, p = (slong)s->modulus.p;
    scoped slong *slots = pa_alloc_zeros(job, (s->planes + 1) * length, sizeof *slots);
    scoped double *vector = pa_alloc(job, rank, sizeof *vector);
    scoped float *digits = pa_alloc(job, system.steps * rank, sizeof *digits);
    polynomial r = {slots, s->planes, length, 0};
    load_right_side(job, &r, s, system);

    progress state = GOES_ON;
    slong steps = 0;
    for (; steps < system.steps && state == GOES_ON && pa_running(job); steps++) {
        slong *solution = memset(slots + s->planes * length, 0, (size_t)length * sizeof *slots);
        for (slong e = 0; e < rank; e++)
            vector[e] = residue(coefficient(&r, 0)[e], s->modulus);
        apply(solution, vector, s->inverse, rank, rank, system.team);
        for (slong k = 0; k < rank; k++) {
            vector[k] = -residue(solution[k], s->modulus);
            digits[steps * rank + k] = (float)-vector[k];
        }
        for (slong degree = 0; degree < s->planes; degree++)
            apply(coefficient(&r, degree), vector, s->digits + degree * length * rank, rank,
                  system.equations, system.team);
        state = shift(&r, system.equations, s->modulus);
        pa_job_advance(job, pa_lifting_step_cycles(s->n, (s->planes - 1) * PA_DIGIT_BITS));
    }
    if (state == INCONSISTENT)
        return false;

    PA_PARALLEL_FOR(system.team)
    for (slong k = 0; k < system.equations; k++) {
        if (system.x && k < rank && pa_running(job))
            evaluate(system.x + s->unknowns[k], digits + k, rank, steps, p);
        for (slong degree = s->planes - 1; system.residual && degree >= 0 && pa_running(job);
             degree--) {
            fmpz *entry = system.residual + s->equations[k];
            fmpz_mul_ui(entry, entry, (ulong)p);
            fmpz_add_si(entry, entry, coefficient(&r, degree)[k]);
        }
    }
    return true;
}
