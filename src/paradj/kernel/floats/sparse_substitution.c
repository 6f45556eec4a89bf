/* Substitution in sparse triangular factors, of whose accuracy nothing is assumed. */
#include <math.h>
#include <string.h>

#include "floats/ball.h"
#include "floats/sparse_system.h"
#include "vector/vector.h"

enum { WIDTH = PA_SPARSE_COLUMNS };

/* Returns 2^exponent for an exponent that is not positive, or 0 if that is negligible. */
static inline double weight(slong exponent)
{
    return exponent < -900 ? 0 : pa_power_of_two(exponent);
}

static void substitute_row(pa_extended *x, const pa_float_triangle *T, slong i)
{
    const int *columns = T->rows.columns;
    const pa_extended zero = {0, PA_ZERO_EXPONENT}, given = x[i];
    slong first = T->rows.starts[i], end = T->rows.starts[i + 1], top = given.exponent;
    x[i] = zero;
    for (slong k = first; k < end; k++)
        top = pa_max(top, x[columns[k]].exponent);
    double sum = given.mantissa * weight(given.exponent - top);
    for (slong k = first; k < end; k++)
        sum -= T->rows.values[k] * x[columns[k]].mantissa * weight(x[columns[k]].exponent - top);
    int exponent;
    double mantissa = frexp(sum / T->diagonal[i], &exponent);
    if (mantissa != 0 && isfinite(mantissa))
        x[i] = (pa_extended){mantissa, top + exponent};
}

void pa_substitute_extended(pa_job *job, pa_extended *x, const pa_float_triangle *L,
                            const pa_float_triangle *U)
{
    for (slong i = 0; i < L->rows.height && pa_running(job); i++)
        substitute_row(x, L, i);
    for (slong i = U->rows.height - 1; i >= 0 && pa_running(job); i--)
        substitute_row(x, U, i);
}

/* Serves the columns from `first` on, in the work space C. weights[i] bounds the rounding errors
 * that a unit in row i of C causes in a column of I - A·C. */
static double defect_of_block(double *sizes, double *C, slong first, const double *weights,
                              const pa_float_rows *A, const pa_float_triangle *L,
                              const pa_float_triangle *U)
{
    slong n = A->height, count = pa_min(WIDTH, n - first);
    memset(C, 0, n * WIDTH * sizeof *C);
    for (slong c = 0; c < count; c++)
        C[(first + c) * WIDTH + c] = 1;
    pa_vector->sparse_substitute(C, L->rows.starts, L->rows.columns, L->rows.values, L->diagonal,
                                 first, n, 1);
    pa_vector->sparse_substitute(C, U->rows.starts, U->rows.columns, U->rows.values, U->diagonal,
                                 n - 1, -1, -1);
    double sums[2][WIDTH], worst = 0;
    pa_vector->sparse_defects(sums[0], sums[1], C, A->starts, A->columns, A->values, weights, n,
                              first);
    for (slong c = 0; c < count; c++) {
        sizes[first + c] = sums[1][c] * PA_UPWARD;
        /* The constant covers the rounding of the sums that hold the identity's 1. */
        double defect = sums[0][c] * PA_UPWARD + 0x1p-20;
        worst = defect < 1 && isfinite(sizes[first + c]) ? fmax(worst, defect) : INFINITY;
    }
    return worst;
}

double pa_inverse_defect(pa_job *job, double *sizes, const pa_float_rows *A,
                         const pa_float_triangle *L, const pa_float_triangle *U)
{
    slong n = A->height, blocks = pa_ceil_div(n, WIDTH);
    double cycles = 8.0 * (A->starts[n] + (double)L->rows.starts[n] + U->rows.starts[n]);
    int team = pa_team(job, cycles * (double)blocks);
    scoped double *weights = pa_alloc_zeros(job, n, sizeof *weights);
    scoped double *defects = pa_alloc_zeros(job, blocks, sizeof *defects);
    scoped double *space = pa_alloc(job, team * n * WIDTH, sizeof *space);
    if (!pa_running(job))
        return INFINITY;
    for (slong i = 0; i < n; i++) {
        double gamma = (A->starts[i + 1] - A->starts[i] + 1) * 0x1p-53;
        for (slong k = A->starts[i]; k < A->starts[i + 1]; k++)
            weights[A->columns[k]] += gamma * fabs(A->values[k]) + 0x1p-999;
    }
    pa_job_expect(job, cycles * (double)blocks);
    _Atomic bool has_failed = false;
    PA_PARALLEL_FOR(team)
    for (slong k = 0; k < blocks; k++) {
        if (has_failed || !pa_running(job))
            continue;
        double *C = space + (team > 1 ? pa_thread_index() : 0) * n * WIDTH;
        if ((defects[k] = defect_of_block(sizes, C, k * WIDTH, weights, A, L, U)) >= 1)
            has_failed = true;
        pa_job_advance(job, cycles);
    }
    double worst = 0;
    for (slong k = 0; k < blocks; k++)
        worst = fmax(worst, defects[k]);
    return worst;
}
