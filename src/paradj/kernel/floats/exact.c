#include "floats/exact.h"

#include "floats/dyadic.h"
#include "methods/singular.h"
#include "operations.h"

/* Brief work is too short for a team or for a report of progress, and needs a few megabytes at
 * most. It runs as a job of its own, so any thread may do it. A proof of singularity is brief up to
 * this order, and an answer must also stay within these cycles. */
enum { BRIEF_ORDER = 64, BRIEF_CYCLES = 30 * 1000 * 1000 };

/* z = x/2^grain, for a multiple x of that power. */
static void set_multiple(fmpz *z, double x, slong grain)
{
    if (x == 0)
        return;
    slong own = pa_grain_of(x);
    *z = (slong)pa_times_power(x, -own); /* It has at most 53 bits, so it is a small fmpz. */
    fmpz_mul_2exp(z, z, (ulong)(own - grain));
}

/* With a + bi as [a -b; b a], the determinant is the square of the modulus of the complex one. */
static void set_integers(fmpz_mat *M, const pa_system *s, const double *A)
{
    for (slong i = 0; i < s->n && pa_running(s->job); i++) {
        fmpz *upper = fmpz_mat_entry(M, s->parts * i, 0), *lower = upper + M->stride;
        for (slong e = 0; e < s->height; e++) {
            double x = A[i * s->height + e];
            set_multiple(upper + e, s->parts == 2 && e % 2 ? -x : x, s->row_grains[i]);
            if (s->parts == 2)
                set_multiple(lower + (e ^ 1), x, s->row_grains[i]);
        }
    }
}

static slong longest_entry(const pa_system *s, const double *A)
{
    slong bits = 0;
    for (slong i = 0; i < s->n; i++)
        for (slong e = 0; e < s->height; e++, A++)
            if (*A != 0)
                bits = pa_max(bits, pa_exponent_of(*A) - s->row_grains[i]);
    return bits;
}

/* One prime nearly always shows that a regular matrix is regular. */
static bool det_vanishes(pa_job *job, const fmpz_mat *M, slong bits)
{
    if (pa_prefers_det_minors(M->r, bits)) {
        scoped_fmpz det = {0};
        pa_det(job, det, (pa_problem){M, NULL, bits, 0, PA_AUTO});
        return fmpz_is_zero(det);
    }
    pa_bounds bounds = pa_bounds_of(job, M, bits);
    if (!pa_primes_suffice(&bounds, 0))
        return false;
    const fmpz_mat no_columns = {.r = M->r};
    scoped_images images = pa_images_times(job, M, bounds, &no_columns, 0);
    scoped_owned_echelon echelon = pa_owned_echelon_new(job, M->r, M->r);
    pa_images_extend(&images, 1, NULL, &echelon);
    return pa_running(job) && pa_is_singular(&images, &echelon);
}

bool pa_system_is_singular(const pa_system *s, const double *A, bool is_alone)
{
    pa_job serial, *job = s->height <= BRIEF_ORDER ? &serial : s->job;
    if (job == s->job && !is_alone)
        return false;
    pa_job_init(&serial, 1);
    slong bits = longest_entry(s, A);
    double bytes = pa_integer_bytes((double)(s->height * s->height), (double)bits);
    pa_job_book(job, bytes);
    scoped_mat M = pa_mat_new(job, s->height, s->height);
    if (!pa_running(job))
        return false;
    set_integers(&M, s, A);
    bool vanishes = pa_running(job) && det_vanishes(job, &M, bits);
    return pa_job_book(job, -bytes) && vanishes;
}

/* x·2^exponent/divisor, rounded. */
static double round_fraction(const fmpz *x, const fmpz *divisor, slong exponent,
                             const pa_float_format *format)
{
    if (fmpz_is_zero(x))
        return 0;
    /* The quotient gets 65 or 66 bits, so that its last can stand for the remainder. */
    slong shift = 65 + fmpz_bits(divisor) - fmpz_bits(x);
    scoped_fmpz above = {0}, below = {0}, quotient = {0}, remainder = {0};
    fmpz_mul_2exp(above, x, (ulong)pa_max(shift, 0));
    fmpz_mul_2exp(below, divisor, (ulong)pa_max(-shift, 0));
    fmpz_tdiv_qr(quotient, remainder, above, below);
    ulong word;
    pa_limbs view = pa_limbs_of(quotient, &word);
    pa_dyadic y;
    y.size = 2, y.exponent = (int)(exponent - shift), y.negative = view.negative;
    y.limbs[0] = view.limbs[0] | !fmpz_is_zero(remainder), y.limbs[1] = view.limbs[1];
    double value = pa_dyadic_round(&y, format);
    return fabs(value) > format->largest ? copysign(INFINITY, value) : value;
}

/* Part e of column j, counted as in a column of the system. */
static slong place_of(const pa_float_problem *q, slong e, slong j)
{
    return (e / q->parts * q->columns + j) * q->parts + e % q->parts;
}

static double right_part(const pa_float_problem *q, slong e, slong j)
{
    return q->B ? q->B[place_of(q, e, j)] : e == j * q->parts;
}

/* Over the grains of A's rows, a column of B is 2^grain times integers of so many bits. */
typedef struct {
    slong index, grain, bits;
} open_column;

static open_column measure_column(const pa_system *s, const pa_float_problem *q, slong j)
{
    slong top = -PA_FAR, grain = PA_FAR;
    for (slong e = 0; e < s->height; e++) {
        double x = right_part(q, e, j);
        if (x != 0) {
            top = pa_max(top, pa_exponent_of(x) - s->row_grains[e / s->parts]);
            grain = pa_min(grain, pa_grain_of(x) - s->row_grains[e / s->parts]);
        }
    }
    return (open_column){j, grain, top - grain};
}

static bool is_open(const pa_system *s, const pa_float_problem *q, slong j)
{
    for (slong e = 0; e < s->height; e++)
        if (isnan(q->X[place_of(q, e, j)]))
            return true;
    return false;
}

static void answer_columns(pa_job *job, const pa_system *s, const pa_float_problem *q,
                           const open_column *columns, slong count)
{
    scoped_mat M = pa_mat_new(job, s->height, s->height);
    scoped_mat N = pa_mat_new(job, s->height, count), X = pa_mat_new(job, s->height, count);
    scoped_fmpz det = {0};
    if (!pa_running(job))
        return;
    set_integers(&M, s, q->A);
    for (slong e = 0; e < s->height; e++)
        for (slong k = 0; k < count; k++)
            set_multiple(fmpz_mat_entry(&N, e, k), right_part(q, e, columns[k].index),
                         s->row_grains[e / s->parts] + columns[k].grain);
    pa_cramer_auto(job, &X, det, &M, &N);
    if (!pa_running(job) || !pa_running(s->job) || (q->divided && fmpz_is_zero(det)))
        return;
    const fmpz one = 1, *divisor = q->divided ? det : &one;
    slong grain = q->divided ? 0 : s->grain;
    if (!q->divided)
        q->dets[0] = round_fraction(det, &one, grain, &q->format);
    for (slong e = 0; e < s->height; e++)
        for (slong k = 0; k < count; k++) {
            double *x = q->X + place_of(q, e, columns[k].index);
            if (isnan(*x))
                *x = round_fraction(fmpz_mat_entry(&X, e, k), divisor, grain + columns[k].grain,
                                    &q->format);
        }
}

void pa_finish_exactly(const pa_system *s, const pa_float_problem *q)
{
    if (s->height > BRIEF_ORDER || (s->parts == 2 && !q->divided))
        return;
    slong count = 0, right_bits = 0;
    for (slong j = 0; j < q->columns; j++)
        count += is_open(s, q, j);
    if (q->columns ? !count : !isnan(q->dets[0]))
        return;
    scoped open_column *columns = pa_alloc(s->job, count, sizeof *columns);
    for (slong j = 0, k = 0; columns && k < count; j++)
        if (is_open(s, q, j)) {
            columns[k] = measure_column(s, q, j);
            right_bits = pa_max(right_bits, columns[k++].bits);
        }
    slong bits = longest_entry(s, q->A);
    if (!columns || pa_problem_cycles(s->height, count, bits, right_bits, PA_AUTO) > BRIEF_CYCLES)
        return;
    pa_job serial;
    pa_job_init(&serial, 1);
    answer_columns(&serial, s, q, columns, count);
}
