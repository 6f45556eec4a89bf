/* Let S be A with its lines scaled by powers of two, and L the computed Cholesky factor of
 * S·Sᵀ + c·I. The shift c outweighs every rounding error, so L·Lᵀ - S·Sᵀ is positive semidefinite,
 * and |det S| is at most the product of L's diagonal. docs/algorithms.md has the error bounds.
 */
#include "stages/volume.h"

#include <math.h>

#include "vector/vector.h"

/* What is smaller is dropped, which is far within the shift and keeps clear of subnormal numbers.
 */
enum { NEGLIGIBLE_BITS = 200 };
#define NEGLIGIBLE 0x1p-200

typedef struct {
    pa_job *job;
    slong n, step;      /* between panels */
    double *G;          /* in panels; only the lower triangle counts */
    double *transposed; /* PA_MAX_DEPTH columns of a factor, as rows */
} gram;

static void add_to_band(const gram *g, const double *X, slong depth, slong first, slong end,
                        slong top)
{
    slong bottom = pa_min(top + PA_BAND_ROWS / 2, g->n);
    for (slong j = first; j < pa_min(end, bottom); j += PA_LANES) {
        slong i = pa_max(top, j);
        pa_vector->product(&(pa_product){.c = g->G + pa_at(i, j, g->step),
                                         .c_step = PA_LANES,
                                         .a = X + i * PA_LANES,
                                         .a_step = g->step,
                                         .b = g->transposed + j * depth,
                                         .rows = bottom - i,
                                         .depth = depth,
                                         .accumulate = true});
    }
}

/* Adds sign·X·Xᵀ to the columns from `first` to `end`, for `depth` columns X in panels. */
static void add_square(const gram *g, double sign, const double *X, slong depth, slong first,
                       slong end)
{
    for (slong j = first; j < end; j++)
        for (slong k = 0; k < depth; k++)
            g->transposed[pa_at(k, j, depth * PA_LANES)] = sign * X[pa_at(j, k, g->step)];
    slong height = PA_BAND_ROWS / 2, bands = pa_ceil_div(g->n - first, height);
    int team = pa_team(g->job, (double)((g->n - first) * (end - first) * depth) / 16);
    PA_PARALLEL_FOR(bands > 1 ? team : 1)
    for (slong band = bands - 1; band >= 0; band--) /* the longest first */
        if (g->job->status == PA_OK)
            add_to_band(g, X, depth, first, end, first + band * height);
}

static bool factor_panel(const gram *g, slong first, slong width)
{
    double *block = g->G + pa_at(first, first, g->step), inverses[PA_LANES];
    for (slong i = 0; i < g->n - first; i++) {
        double *row = block + i * PA_LANES;
        for (slong j = 0; j < width && j <= i; j++) {
            double x = row[j];
            for (slong k = 0; k < j; k++)
                x -= row[k] * block[j * PA_LANES + k];
            if (j < i)
                row[j] = fabs(x) < NEGLIGIBLE ? 0 : x * inverses[j];
            else if (x > 0)
                inverses[j] = 1 / (row[j] = sqrt(x));
            else
                return false;
        }
    }
    return true;
}

/* Cholesky's method on these columns, which all those before have been applied to. */
static bool factor(const gram *g, slong first, slong end)
{
    while (end - first > PA_LANES && pa_running(g->job)) {
        slong depth = pa_min(pa_round_up((end - first) / 2, PA_LANES), PA_MAX_DEPTH);
        if (!factor(g, first, first + depth))
            return false;
        add_square(g, -1, g->G + pa_at(0, first, g->step), depth, first + depth, end);
        first += depth;
    }
    return pa_running(g->job) && factor_panel(g, first, end - first);
}

/* Exponents with |A[i][j]| < 2^(rows[i] + columns[j]), which some entry of each line nearly meets.
 * Returns their sum. */
static slong find_scales(slong *rows, slong *columns, const fmpz_mat *A)
{
    slong n = A->r, total = 0;
    for (slong i = 0; i < n; i++)
        for (slong j = 0; j < n; j++)
            columns[j] = pa_max(columns[j], fmpz_bits(fmpz_mat_entry(A, i, j)));
    for (slong i = 0; i < n; i++) {
        rows[i] = -columns[0];
        for (slong j = 0; j < n && rows[i] < 0; j++)
            if (!fmpz_is_zero(fmpz_mat_entry(A, i, j)))
                rows[i] = pa_max(rows[i], fmpz_bits(fmpz_mat_entry(A, i, j)) - columns[j]);
        total += rows[i] + columns[i];
    }
    return total;
}

/* x/2^shift, for |x| < 2^shift, with a relative error of at most 2^-52 unless it is negligible. */
static inline double scaled(const fmpz *x, slong shift)
{
    slong exponent = 0;
    double value = fmpz_is_small(x) ? (double)*x : fmpz_get_d_2exp(&exponent, x);
    if (value == 0 || shift - exponent > NEGLIGIBLE_BITS + 64)
        return 0;
    union {
        ulong bits;
        double value;
    } power = {(ulong)(1023 + exponent - shift) << 52};
    return value * power.value;
}

slong pa_volume_bits(pa_job *job, const fmpz_mat *A, slong known_bits)
{
    slong n = A->r, padded = pa_round_up(n, PA_LANES), depth = pa_min(padded, PA_MAX_DEPTH);
    scoped double *G = pa_alloc_zeros(job, n * padded, sizeof *G);
    scoped double *S = pa_alloc(job, n * depth, sizeof *S);
    scoped double *transposed = pa_alloc_zeros(job, padded * depth, sizeof *transposed);
    scoped slong *rows = pa_alloc_zeros(job, 2 * n, sizeof *rows);
    if (!pa_running(job))
        return known_bits;
    gram g = {job, n, n * PA_LANES, G, transposed};
    slong *columns = rows + n, scale = find_scales(rows, columns, A);

    for (slong first = 0; first < n && pa_running(job); first += depth) {
        slong width = pa_min(depth, n - first);
        PA_PARALLEL_FOR_IN_ORDER(pa_team(job, 5 * (double)(n * width)))
        for (slong i = 0; i < n; i++) {
            pa_thread_uses_flint();
            for (slong k = 0; k < width; k++)
                S[pa_at(i, k, g.step)] =
                    scaled(fmpz_mat_entry(A, i, first + k), rows[i] + columns[first + k]);
        }
        add_square(&g, 1, S, width, 0, n);
    }

    double trace = 1, logarithm = 0; /* from 1, so that the shift also covers what was dropped */
    for (slong i = 0; i < n; i++)
        trace += G[pa_at(i, i, g.step)];
    for (slong i = 0; i < n; i++)
        G[pa_at(i, i, g.step)] += 0x1p-51 * (double)(n + 8) * trace;
    if (!factor(&g, 0, n))
        return known_bits;
    for (slong i = 0; i < n; i++)
        logarithm += log2(G[pa_at(i, i, g.step)]);
    /* For orders below 2^16, the errors of that sum stay far under 2^-4. */
    return pa_min(known_bits, pa_max(scale + (slong)floor(logarithm + 0x1p-4) + 1, 1));
}
