#include "stages/bounds.h"

#include <math.h>

#include "base/matrix.h"

/* The sum of the squares in a row or column, as sum·4^exponent. */
typedef struct {
    double sum;
    slong exponent;
} square_sum;

/* Scales down by 4^by. What underflows is under 2^-1000 of the sum, within the final slack. */
static double shrunk(double square, slong by)
{
    return by == 0 ? square : ldexp(square, (int)-pa_min(2 * by, 4000));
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

pa_bounds pa_bounds_of(pa_job *job, const fmpz_mat *A, slong entry_bits)
{
    slong n = A->r, line_sum = entry_bits + fmpz_bits(&n);
    pa_bounds bounds = {n * line_sum + 1, n * line_sum + 1, entry_bits, line_sum};
    scoped square_sum *rows = pa_alloc_zeros(job, 2 * n, sizeof *rows);
    if (!rows || n == 0)
        return bounds;

    square_sum *columns = rows + n;
    for (slong i = 0; i < n; i++) {
        square_sum row = {0, 0};
        for (slong j = 0; j < n; j++) {
            const fmpz *x = fmpz_mat_entry(A, i, j);
            slong exponent = 0;
            double value = fmpz_is_small(x) ? (double)*x : fmpz_get_d_2exp(&exponent, x);
            if ((exponent | row.exponent | columns[j].exponent) == 0) {
                row.sum += value * value;
                columns[j].sum += value * value;
                continue;
            }
            add_square(&row, value * value, exponent);
            add_square(columns + j, value * value, exponent);
        }
        rows[i] = row;
    }
    tighten(&bounds, rows, n);
    tighten(&bounds, columns, n);
    return bounds;
}
