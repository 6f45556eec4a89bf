/* Let S be A with its lines scaled by powers of two, and L the computed Cholesky factor of
 * S·Sᵀ + c·I. The shift c outweighs every rounding error, so L·Lᵀ - S·Sᵀ is positive semidefinite,
 * and |det S| is at most the product of L's diagonal. docs/proofs/integers.md bounds the errors.
 */
#include "remaindering/volume.h"

#include <math.h>

#include "base/shares.h"
#include "vector/vector.h"

/* Values below 2^-200 are dropped. The shift c covers that many times over, and it keeps clear of
 * subnormal numbers. */
enum { NEGLIGIBLE_BITS = 200 };
#define NEGLIGIBLE 0x1p-200

typedef struct {
    pa_job *job;
    slong n, step;      /* between panels */
    double *G;          /* in panels; only the lower triangle counts */
    slong depth;        /* the most columns that are multiplied at once */
    double *transposed; /* so many columns of a factor, as rows */
} gram;

/* A slab is `depth` columns X in panels, and the sign with which X·Xᵀ is added to G. */
typedef struct {
    const double *entries;
    slong depth;
    double sign;
} slab;

/* Readies rows j to j + PA_LANES of X to be the right factor for that panel of G. */
static void transpose_panel(const gram *g, slab X, slong j)
{
    double *out = g->transposed + j * g->depth;
    for (slong lane = 0; lane < PA_LANES; lane++)
        for (slong k = 0; k < X.depth; k++)
            out[k * PA_LANES + lane] =
                j + lane < g->n ? X.sign * X.entries[pa_at(j + lane, k, g->step)] : 0;
}

/* Adds sign·X·Xᵀ to the part of these rows that lies in the lower triangle of the panel at column
 * j. */
static void add_to_panel(const gram *g, slab X, slong j, pa_range rows, bool accumulate)
{
    slong i = pa_max(rows.begin, j);
    pa_vector->product(&(pa_product){.c = g->G + pa_at(i, j, g->step),
                                     .c_step = PA_LANES,
                                     .a = X.entries + i * PA_LANES,
                                     .a_step = g->step,
                                     .b = g->transposed + j * g->depth,
                                     .rows = rows.end - i,
                                     .depth = X.depth,
                                     .accumulate = accumulate});
}

/* Adds sign·X·Xᵀ to the columns from `first` on, or sets them to it. X has been transposed. */
static void add_square(const gram *g, slab X, slong first, bool accumulate)
{
    slong order = g->n - first, height = PA_BAND_ROWS / 2, bands = pa_ceil_div(order, height);
    int team = pa_team(g->job, (double)(order * order * X.depth) / 16);
    /* A large team needs more tasks than there are bands. */
    slong width = team > 2 ? pa_round_up(order * bands / (8 * team) + 1, PA_LANES) : order;
    slong cuts = pa_ceil_div(order, width);
    PA_PARALLEL_FOR(bands * cuts > 1 ? team : 1)
    for (slong task = bands * cuts - 1; task >= 0; task--) { /* the longest first */
        slong top = first + task / cuts * height, left = first + task % cuts * width;
        pa_range rows = {top, pa_min(top + height, g->n)};
        for (slong j = left; j < pa_min(left + width, rows.end) && g->job->status == PA_OK;
             j += PA_LANES)
            add_to_panel(g, X, j, rows, accumulate);
    }
}

/* Factors these rows of one panel. Either they begin with the panel's diagonal block, or that block
 * has already been factored. Returns false at a pivot that is not positive. */
static bool factor_panel(const gram *g, slong first, pa_range rows)
{
    slong width = pa_min(PA_LANES, g->n - first);
    double *block = g->G + pa_at(first, first, g->step), inverses[PA_LANES];
    for (slong j = 0; j < width && rows.begin > first; j++)
        inverses[j] = 1 / block[j * PA_LANES + j];
    for (slong i = pa_max(rows.begin - first, 0); i < rows.end - first; i++) {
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

/* Runs Cholesky's method on some rows of these columns, to which all earlier columns have been
 * applied. The rows of the diagonal block go first, and the others depend on those alone. */
static bool factor_rows(const gram *g, pa_range columns, pa_range rows)
{
    for (slong j = columns.begin; j < columns.end; j += PA_LANES) {
        slab done = {g->G + pa_at(0, columns.begin, g->step), j - columns.begin, -1};
        if (rows.begin == columns.begin)
            transpose_panel(g, done, j);
        if (done.depth > 0)
            add_to_panel(g, done, j, rows, true);
        if (!factor_panel(g, j, rows))
            return false;
    }
    return true;
}

static bool factor(const gram *g)
{
    enum { HEIGHT = 3 * PA_LANES };
    for (slong first = 0; pa_running(g->job); first += g->depth) {
        pa_range block = {first, pa_min(first + g->depth, g->n)};
        if (!factor_rows(g, block, block))
            return false;
        if (block.end == g->n)
            return true;
        slab X = {g->G + pa_at(0, first, g->step), g->depth, -1};
        PA_PARALLEL_FOR(pa_team(g->job, (double)((g->n - block.end) * X.depth * 16)))
        for (slong top = block.end; top < g->n; top += HEIGHT) {
            pa_range rows = {top, pa_min(top + HEIGHT, g->n)};
            factor_rows(g, block, rows);
            for (slong j = top; j < rows.end; j += PA_LANES)
                transpose_panel(g, X, j);
        }
        add_square(g, X, block.end, true);
    }
    return false;
}

/* Finds exponents with |A[i][j]| < 2^(rows[i] + columns[j]), which some entry of each row and
 * column nearly meets. Returns their sum. */
static slong find_scales(slong *rows, slong *columns, const fmpz_mat *A, int team)
{
    slong n = A->r, total = 0;
    PA_SIDE_BY_SIDE(team, k, team, {
        pa_range panels = pa_share_of(pa_ceil_div(n, PA_LANES), k, team);
        slong end = pa_min(panels.end * PA_LANES, n);
        for (slong i = 0; i < n; i++)
            for (slong j = panels.begin * PA_LANES; j < end; j++)
                columns[j] = pa_max(columns[j], fmpz_bits(fmpz_mat_entry(A, i, j)));
    });
    for (slong i = 0; i < n; i++) {
        rows[i] = -columns[0];
        for (slong j = 0; j < n && rows[i] < 0; j++)
            if (!fmpz_is_zero(fmpz_mat_entry(A, i, j)))
                rows[i] = pa_max(rows[i], fmpz_bits(fmpz_mat_entry(A, i, j)) - columns[j]);
        total += rows[i] + columns[i];
    }
    return total;
}

/* Returns x/2^shift, for |x| < 2^shift, with a relative error of at most 2^-52 unless it is
 * negligible. */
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
    scoped double *G = pa_alloc(job, n * padded, sizeof *G);
    scoped double *S = pa_alloc(job, n * depth, sizeof *S);
    scoped double *transposed = pa_alloc(job, padded * depth, sizeof *transposed);
    scoped slong *rows = pa_alloc_zeros(job, 2 * n, sizeof *rows);
    if (!pa_running(job))
        return known_bits;
    gram g = {job, n, n * PA_LANES, G, depth, transposed};
    slong *columns = rows + n, scale = find_scales(rows, columns, A, pa_pass_team(job, n * n));

    for (slong first = 0; first < n && pa_running(job); first += depth) {
        slab X = {S, pa_min(depth, n - first), 1};
        PA_PARALLEL_FOR_IN_ORDER(pa_team(job, 5 * (double)(n * X.depth)))
        for (slong top = 0; top < n; top += PA_LANES) {
            pa_thread_uses_flint();
            for (slong i = top; i < pa_min(top + PA_LANES, n); i++)
                for (slong k = 0; k < X.depth; k++)
                    S[pa_at(i, k, g.step)] =
                        scaled(fmpz_mat_entry(A, i, first + k), rows[i] + columns[first + k]);
            transpose_panel(&g, X, top);
        }
        add_square(&g, X, 0, first > 0);
    }
    if (!pa_running(job))
        return known_bits;

    double trace = 1, logarithm = 0; /* from 1, so that the shift also covers what was dropped */
    for (slong i = 0; i < n; i++)
        trace += G[pa_at(i, i, g.step)];
    for (slong i = 0; i < n; i++)
        G[pa_at(i, i, g.step)] += 0x1p-51 * (double)(n + 8) * trace;
    if (!factor(&g))
        return known_bits;
    for (slong i = 0; i < n; i++)
        logarithm += log2(G[pa_at(i, i, g.step)]);
    /* For orders below 2^16, the errors of that sum stay far under 2^-4. */
    return pa_min(known_bits, pa_max(scale + (slong)floor(logarithm + 0x1p-4) + 1, 1));
}
