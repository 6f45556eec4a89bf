/* A is written in base p, so the residual b - A·x is a polynomial in p with word coefficients and
 * dividing it by p is a shift. A step is then two matrix-vector products and no long arithmetic. */
#include "stages/lifting.h"

#include <string.h>

#include "stages/cutoffs.h"
#include "stages/radix.h"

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

void pa_lifting_modulus(fmpz *modulus, const pa_solver *solver, slong steps)
{
    fmpz_pow_ui(modulus, &(fmpz){(slong)solver->modulus.p}, (ulong)steps);
}

static slong strip_count(slong length)
{
    return pa_ceil_div(length, PA_STRIP);
}

/* Where the entries of a matrix lie: entry (k, j) of the strips is at down[k] + across[j]. */
typedef struct {
    const slong *down, *across;
} layout;

static void pack_inverse(pa_solver *s, const double *entries, layout from)
{
    for (slong first = 0; first < s->rank; first += PA_STRIP) {
        slong width = pa_min(PA_STRIP, s->rank - first);
        float *out = s->inverse + first * s->rank;
        for (slong k = 0; k < s->rank; k++, out += PA_STRIP)
            for (slong j = 0; j < PA_STRIP; j++)
                out[j] = j < width ? (float)entries[from.down[k] + from.across[first + j]] : 0;
    }
}

static void pack_digits(pa_job *job, pa_solver *s, const fmpz *entries, layout from)
{
    slong plane_size = strip_count(s->n) * PA_STRIP * s->rank;
    for (slong first = 0, at = 0; first < s->n; first += PA_STRIP) {
        slong width = pa_min(PA_STRIP, s->n - first);
        const slong *across = from.across + first;
        for (slong k = 0; k < s->rank && job->status == PA_OK; k++, at += PA_STRIP) {
            const fmpz *line = entries + from.down[k];
            for (slong j = 0; s->planes == 1 && j < width; j++)
                s->digits[at + j] = (float)line[across[j]];
            for (slong j = 0; s->planes > 1 && j < width; j++)
                pa_to_radix(s->digits + at + j, plane_size, s->planes, line + across[j],
                            (slong)s->modulus.p);
        }
    }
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
    s.inverse = pa_alloc(job, strip_count(rank) * PA_STRIP * rank, sizeof *s.inverse);
    s.digits = pa_alloc_zeros(job, s.planes * plane_size, sizeof *s.digits);
    scoped slong *rows = pa_alloc(job, 2 * n, sizeof *rows);
    if (!pa_running(job))
        return s;

    slong *columns = rows + n;
    layout from = side == PA_RIGHT ? (layout){columns, rows} : (layout){rows, columns};
    for (slong k = 0; k < n; k++)
        rows[k] = sweep->rows[k] * A->stride, columns[k] = sweep->columns[k];
    pack_digits(job, &s, A->entries, from);
    for (slong k = 0; k < n; k++)
        rows[k] = k * PA_LANES, columns[k] = pa_at(0, sweep->columns[k], n * PA_LANES);
    pack_inverse(&s, sweep->entries, from);
    return s;
}

void pa_solver_clear(pa_solver *solver)
{
    pa_free(solver->inverse);
    pa_free(solver->digits);
}

static slong *coefficient(const pa_residual *r, slong degree)
{
    slong slot = r->lowest + degree;
    return r->slots + (slot < r->planes ? slot : slot - r->planes) * r->length;
}

typedef enum { GOES_ON, EXACT, INCONSISTENT } progress;

/* Divides the residual by p and carries, so that no coefficient grows from step to step. */
static progress shift(pa_residual *r, slong equations, pa_modulus m, slong *carries)
{
    slong *lowest = coefficient(r, 0);
    memset(carries, 0, (size_t)r->length * sizeof *carries);
    bool remainders = pa_vector->carry_words(lowest, carries, equations, m), left = false;
    for (slong degree = 1; degree < r->planes; degree++)
        left |= pa_vector->carry_words(coefficient(r, degree), carries, equations, m);
    for (slong e = 0; e < equations && !left; e++)
        left = carries[e];
    memcpy(lowest, carries, (size_t)r->length * sizeof *carries);
    r->lowest = (r->lowest + 1) % r->planes;
    return remainders ? INCONSISTENT : left ? GOES_ON : EXACT;
}

/* Adds the products of x with one strip of each plane to the residual. */
static void apply_digits(const pa_solver *s, const pa_residual *r, const double *x, slong j)
{
    for (slong degree = 0; degree < s->planes; degree++)
        pa_vector->apply(coefficient(r, degree) + j, x,
                         s->digits + (degree * r->length + j) * s->rank, s->rank);
}

static slong longest_of(const fmpz *b, slong stride, const slong *indices, slong count)
{
    slong bits = 0;
    for (slong k = 0; k < count; k++)
        bits = pa_max(bits, fmpz_bits(b + indices[k] * stride));
    return bits;
}

/* The digits of b[indices[k]·stride], as `planes` vectors of this length. */
static float *digits_of(pa_job *job, slong *planes, const fmpz *b, slong stride,
                        const slong *indices, slong length, pa_modulus m)
{
    *planes = pa_lifting_steps(m, longest_of(b, stride, indices, length) + 1);
    float *digits = pa_alloc(job, *planes * length, sizeof *digits);
    for (slong k = 0; k < length && pa_running(job); k++)
        pa_to_radix(digits + k, length, *planes, b + indices[k] * stride, (slong)m.p);
    return digits;
}

pa_lifting pa_lifting_new(pa_job *job, const pa_solver *s, const fmpz *b, slong stride,
                          slong equations)
{
    slong length = strip_count(s->n) * PA_STRIP;
    /* One more slot takes each step's digits of x before they are reduced, and then its carries. */
    slong *slots = pa_alloc_zeros(job, (s->planes + 1) * length, sizeof *slots);
    pa_lifting l = {.solver = s, .equations = equations, .residual = {slots, s->planes, length, 0}};
    if (slots)
        l.right = digits_of(job, &l.right_digits, b, stride, s->equations, equations, s->modulus);
    return l;
}

void pa_lifting_clear(pa_lifting *lifting)
{
    pa_free(lifting->right);
    pa_free(lifting->residual.slots);
    pa_free(lifting->digits);
}

static progress step(pa_lifting *l, double *vector, int team)
{
    const pa_solver *s = l->solver;
    pa_residual *r = &l->residual;
    slong rank = s->rank, *lowest = coefficient(r, 0), *solution = r->slots + s->planes * r->length;
    for (slong e = 0; l->steps < l->right_digits && e < l->equations; e++)
        lowest[e] += (slong)l->right[l->steps * l->equations + e];
    pa_vector->word_residues(vector, lowest, rank, 1, s->modulus);
    memset(solution, 0, (size_t)r->length * sizeof *solution);
    /* Each thread keeps the same strips from step to step, and so keeps them in its cache. */
    PA_SIDE_BY_SIDE(
        team, k, (int)strip_count(rank),
        pa_vector->apply(solution + k * PA_STRIP, vector, s->inverse + k * PA_STRIP * rank, rank));
    pa_vector->word_residues(vector, solution, rank, -1, s->modulus);
    for (slong k = 0; k < rank; k++)
        l->digits[l->steps * rank + k] = (float)-vector[k];
    PA_SIDE_BY_SIDE(team, k, (int)strip_count(l->equations),
                    apply_digits(s, r, vector, k * PA_STRIP));
    l->steps++;
    return shift(r, l->equations, s->modulus, solution);
}

bool pa_lift(pa_job *job, pa_lifting *l, slong steps, int team)
{
    const pa_solver *s = l->solver;
    if (l->exact || steps <= l->steps)
        return true;
    scoped double *vector = pa_alloc(job, s->rank, sizeof *vector);
    scoped float *earlier = l->digits;
    l->digits = pa_alloc(job, steps * s->rank, sizeof *l->digits);
    if (earlier && l->digits)
        memcpy(l->digits, earlier, pa_size_of(earlier));
    while (l->steps < steps && !l->exact && pa_running(job)) {
        progress state = step(l, vector, team);
        if (state == INCONSISTENT)
            return false;
        l->exact = state == EXACT && l->steps >= l->right_digits;
        pa_job_advance(job, pa_lifting_step_cycles(s->n, (s->planes - 1) * PA_DIGIT_BITS));
    }
    return true;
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
        for (slong degree = s->planes - 1; degree >= 0; degree--) {
            fmpz_mul_ui(entry, entry, (ulong)s->modulus.p);
            fmpz_add_si(entry, entry, coefficient(&l->residual, degree)[e]);
        }
    }
}

/* Exact, and at most 2^62, for fewer than 2^16 digits. */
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

void pa_lifting_dot(pa_job *job, fmpz *product, const pa_lifting *l, const fmpz *vector)
{
    const pa_solver *s = l->solver;
    if (!pa_running(job))
        return;
    slong planes, rank = s->rank, p = (slong)s->modulus.p;
    scoped float *factors = digits_of(job, &planes, vector, 1, s->unknowns, rank, s->modulus);
    /* The sum of fewer than 2^16 products is below p^(count - 1), so no carry is left. */
    slong count = l->steps + planes + 2, carry = 0;
    scoped float *digits = pa_alloc(job, count, sizeof *digits);
    for (slong d = 0; d < count && pa_running(job); d++) {
        __int128 sum = carry;
        for (slong t = pa_max(d - planes + 1, 0); t <= d && t < l->steps; t++)
            sum += digit_dot(l->digits + t * rank, factors + (d - t) * rank, rank);
        slong digit = (slong)pa_reduce((double)(slong)(sum % p), s->modulus);
        digits[d] = (float)digit;
        carry = (slong)((sum - digit) / p);
    }
    if (pa_running(job))
        pa_from_radix(product, digits, 1, count, p);
}
