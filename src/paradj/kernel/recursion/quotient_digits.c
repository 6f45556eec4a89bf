/* A quotient of blocks from its low digits. With divisor = 2^e·g for an odd g, the numerator times
 * 1/g is 2^e·Z, and is needed only modulo 2^(bits + e + 1). */
#include "cutoffs.h"
#include "recursion/low_products.h"
#include "recursion/quotient.h"

/* So many rows share the spread (see low_products.h) of each entry of Y. */
enum { TILE_ROWS = 16 };

typedef struct {
    pa_job *job;
    const pa_quotient *q;
    pa_low_ring ring;
    slong twos;          /* e */
    pa_low *s, *inverse; /* the latter is NULL if the divisor is 1 */
} plan;

static slong twos_in(const fmpz *x)
{
    ulong word;
    const ulong *limbs = pa_limbs_of(x, &word).limbs;
    slong zeros = 0;
    while (limbs[zeros] == 0)
        zeros++;
    return 64 * zeros + __builtin_ctzl(limbs[zeros]);
}

static slong ring_bits(const pa_quotient *q)
{
    return q->bits + twos_in(q->divisor) + 1;
}

/* Estimates the cycles for the low digits of one product of numbers with these lengths. */
static double product_cycles(pa_low_ring ring, slong x_bits, slong y_bits)
{
    double x = (double)pa_min(x_bits / ring.width + PA_LOW_MARGIN, ring.digits);
    double y = (double)pa_min(y_bits / ring.width + PA_LANES, ring.digits);
    double cut = fmax(x + y - (double)(ring.digits + PA_LOW_MARGIN), 0);
    return 50 + 3 * y + (x * y - cut * cut / 2) / 11 / pa_vector_speed();
}

double pa_quotient_digits_cycles(const pa_quotient *q)
{
    slong bits = ring_bits(q), depth = q->X->c;
    pa_low_ring ring = pa_low_ring_for(bits, depth + 1);
    if (!ring.digits)
        return INFINITY;
    double pass = 50 + 2.5 * (double)ring.digits, entries = (double)(q->X->r * q->Y->c);
    double division = fmpz_is_one(q->divisor) ? 0 : pass + product_cycles(ring, bits, bits);
    double each = (double)depth * product_cycles(ring, q->x_bits, q->y_bits) + division + 2 * pass +
                  (q->W ? pass + product_cycles(ring, q->w_bits, fmpz_bits(q->s)) : 0);
    return 1500 + 2 * division + (double)(depth * (q->X->r + q->Y->c)) * pass + entries * each;
}

/* Computes rows `top` to `top + rows` of column j. X holds those rows of the left factor, and
 * `column` and `sums` are scratch. */
static void solve_column(const plan *p, fmpz_mat *Z, slong top, slong rows, slong j,
                         const pa_low *X, pa_low *column, double *sums)
{
    const pa_quotient *q = p->q;
    const pa_low_ring ring = p->ring;
    for (slong k = 0; k < q->X->c && pa_running(p->job); k++) {
        pa_low_set(ring, column, fmpz_mat_entry(q->Y, k, j));
        pa_low_add_products(ring, sums, X + k, q->X->c, rows, column);
    }
    if (!pa_running(p->job))
        return;
    if (q->W) {
        for (slong i = 0; i < rows; i++)
            pa_low_set(ring, column + i, fmpz_mat_entry(q->W, top + i, j));
        pa_low_add_products(ring, sums, column, 1, rows, p->s);
    }
    if (p->inverse) {
        for (slong i = 0; i < rows; i++)
            pa_low_carry(ring, column + i, sums + i * ring.digits);
        pa_low_add_products(ring, sums, column, 1, rows, p->inverse);
    }
    for (slong i = 0; i < rows; i++)
        pa_low_get(ring, fmpz_mat_entry(Z, top + i, j), sums + i * ring.digits, p->twos);
}

static void solve_tile(const plan *p, fmpz_mat *Z, slong top, slong rows, slong left, slong right)
{
    slong depth = p->q->X->c;
    scoped pa_low *X = pa_lows_new(p->job, p->ring, rows * (depth + 1));
    scoped double *sums = pa_alloc_zeros(p->job, rows * p->ring.digits, sizeof *sums);
    if (!pa_running(p->job))
        return;
    for (slong i = 0; i < rows; i++)
        for (slong k = 0; k < depth; k++)
            pa_low_set(p->ring, X + i * depth + k, fmpz_mat_entry(p->q->X, top + i, k));
    for (slong j = left; j < right; j++)
        solve_column(p, Z, top, rows, j, X, X + rows * depth, sums);
}

void pa_quotient_by_digits(pa_branch on, fmpz_mat *Z, const pa_quotient *q)
{
    pa_low_ring ring = pa_low_ring_for(ring_bits(q), q->X->c + 1);
    scoped pa_low *scalars = pa_lows_new(on.job, ring, 5);
    if (!scalars)
        return;
    plan p = {on.job, q, ring, twos_in(q->divisor), scalars, NULL};
    if (q->W)
        pa_low_set(ring, p.s, q->s);
    if (!fmpz_is_one(q->divisor)) {
        p.inverse = scalars + 1;
        scoped_fmpz power = {1}, odd = {0};
        fmpz_mul_2exp(power, power, (ulong)p.twos);
        fmpz_divexact(odd, q->divisor, power);
        pa_low_set(ring, scalars + 2, odd);
        pa_low_invert(ring, p.inverse, scalars + 2, scalars[3].digits, scalars + 4);
    }

    slong across = pa_min(on.threads, Z->c);
    slong down = pa_max(pa_ceil_div(on.threads, across), pa_ceil_div(Z->r, TILE_ROWS));
    down = pa_min(down, Z->r);
    PA_BRANCH_LOOP(on, k, down * across, {
        slong i = k / across, j = k % across, top = i * Z->r / down;
        solve_tile(&p, Z, top, (i + 1) * Z->r / down - top, j * Z->c / across,
                   (j + 1) * Z->c / across);
        pa_job_advance(on.job, on.share / (double)(down * across));
    });
}
