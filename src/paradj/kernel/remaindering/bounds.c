#include "remaindering/bounds.h"

#include <math.h>

#include "base/matrix.h"
#include "base/shares.h"

/* Each share of the rows has its own sums of the columns, and one thread adds those up. */
enum { MOST_SHARES = 16 };

/* The sum of the squares in a row or column is held as sum·4^exponent. */
typedef struct {
    double sum;
    slong exponent;
} square_sum;

/* Scales down by 4^by. What underflows is under 2^-1000 of the sum, within the final slack. */
static double shrunk(double square, slong by)
{
    return by < 32 ? square / (double)(1L << 2 * by) : ldexp(square, (int)-pa_min(2 * by, 4000));
}

static inline void add_square(square_sum *line, double square, slong exponent)
{
    if (exponent > line->exponent) {
        line->sum = shrunk(line->sum, exponent - line->exponent);
        line->exponent = exponent;
    }
    line->sum += shrunk(square, line->exponent - exponent);
}

/* For orders below 2^20, rounding errors stay under 2^-30 of the logarithm plus 2^-8. */
static slong bits_above(double logarithm)
{
    return (slong)(logarithm * (1 + 0x1p-30) + 0x1p-8) + 1;
}

/* Lowers the bounds to those that these n lines give. A zero line counts as length one. */
static void tighten(pa_bounds *bounds, const square_sum *lines, slong n)
{
    double total = 0, shortest = INFINITY;
    for (slong i = 0; i < n; i++) {
        double length = lines[i].sum > 0 ? log2(lines[i].sum) / 2 + (double)lines[i].exponent : 0;
        total += length;
        shortest = fmin(shortest, length);
    }
    bounds->det = pa_min(bounds->det, bits_above(total));
    bounds->adjugate = pa_min(bounds->adjugate, bits_above(total * (1 + 0x1p-30) - shortest));
}

/* Each of these two adds the squares of a row's entries to the sums of their columns, and returns
 * the row's own sum. */

static square_sum add_row(square_sum *columns, const fmpz *entries, slong n)
{
    square_sum row = {0, 0};
    for (slong j = 0; j < n; j++) {
        slong exponent = 0;
        const fmpz *x = entries + j;
        double value = fmpz_is_small(x) ? (double)*x : fmpz_get_d_2exp(&exponent, x);
        add_square(&row, value * value, exponent);
        add_square(columns + j, value * value, exponent);
    }
    return row;
}

static square_sum add_short_row(square_sum *columns, const fmpz *entries, slong n)
{
    double sum = 0;
    for (slong j = 0; j < n; j++) {
        double square = (double)entries[j] * (double)entries[j];
        sum += square;
        columns[j].sum += square;
    }
    return (square_sum){sum, 0};
}

pa_bounds pa_bounds_of(pa_job *job, const fmpz_mat *A, slong entry_bits)
{
    slong n = A->r, line_sum = entry_bits + fmpz_bits(&n);
    pa_bounds bounds = {n * line_sum + 1, n * line_sum + 1, entry_bits, line_sum};
    int team = pa_pass_team(job, n * n), shares = (int)pa_min(team, MOST_SHARES);
    scoped square_sum *rows = pa_alloc_zeros(job, (1 + shares) * n, sizeof *rows);
    if (!rows || n == 0)
        return bounds;

    square_sum *columns = rows + n;
    PA_SIDE_BY_SIDE(team, k, shares, {
        pa_range share = pa_share_of(n, k, shares);
        for (slong i = share.begin; i < share.end; i++)
            rows[i] = (entry_bits <= FMPZ_SMALL_BITS ? add_short_row : add_row)(
                columns + k * n, fmpz_mat_entry(A, i, 0), n);
    });
    for (const square_sum *part = columns + n; part < columns + shares * n; part += n)
        for (slong j = 0; j < n; j++)
            add_square(columns + j, part[j].sum, part[j].exponent);
    tighten(&bounds, rows, n);
    tighten(&bounds, columns, n);
    return bounds;
}

/* Returns the logarithm of the product of the sums of each line's length and its scale. */
static double lengthened(const square_sum *lines, const fmpz *scales, slong n)
{
    double total = 0;
    for (slong i = 0; i < n; i++) {
        slong exponent = 0;
        double scale = scales ? log2(fmpz_get_d_2exp(&exponent, scales + i)) : 0;
        scale += (double)exponent;
        double length = log2(lines[i].sum) / 2 + (double)lines[i].exponent;
        total += fmax(length, scale) + log2(1 + exp2(-fabs(length - scale)));
    }
    return total;
}

slong pa_charpoly_bits(pa_job *job, const fmpz_mat *A, const fmpz *scales)
{
    slong n = A->r;
    scoped square_sum *rows = pa_alloc_zeros(job, 2 * n, sizeof *rows);
    if (!rows)
        return 0;
    for (slong i = 0; i < n; i++)
        rows[i] = add_row(rows + n, fmpz_mat_entry(A, i, 0), n);
    return bits_above(fmin(lengthened(rows, scales, n), lengthened(rows + n, scales, n)));
}
