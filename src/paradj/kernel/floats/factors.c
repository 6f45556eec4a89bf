/* L·U with partial pivoting, and substitution, in plain doubles. No proof rests on their accuracy.
 */
#include "floats/system.h"

static void add_multiple(double *restrict row, double factor, const double *restrict other)
{
    for (int k = 0; k < PA_LANES; k++)
        row[k] += factor * other[k];
}

static void keep_in_range(double *row)
{
    for (int k = 0; k < PA_LANES; k++)
        row[k] = pa_in_range(row[k]);
}

/* Adds to `count` rows of a panel, from `top`, their product by M with its rows `begin` to `end`.
 */
static void add_rows(const pa_system *s, double *panel, const double *M, slong top, slong count,
                     slong begin, slong end)
{
    if (begin < end)
        pa_vector->product(&(pa_product){.c = panel + top * PA_LANES,
                                         .c_step = PA_LANES,
                                         .a = M + pa_at(top, begin, s->step),
                                         .a_step = s->step,
                                         .b = panel + begin * PA_LANES,
                                         .rows = count,
                                         .depth = end - begin,
                                         .accumulate = true});
}

static void forward_tile(const pa_system *s, double *panel, slong begin, slong top, slong bottom)
{
    add_rows(s, panel, s->minus_L, top, bottom - top, begin, top);
    for (slong i = top; i < bottom; i++) {
        double *row = panel + i * PA_LANES;
        for (slong k = top; k < i; k++)
            add_multiple(row, s->minus_L[pa_at(i, k, s->step)], panel + k * PA_LANES);
        keep_in_range(row);
    }
}

static void forward(const pa_system *s, double *group, slong panels, slong begin, slong end)
{
    for (slong top = begin; top < end; top += PA_LANES)
        for (slong p = 0; p < panels; p++)
            forward_tile(s, group + p * s->step, begin, top, pa_min(top + PA_LANES, end));
}

static void backward_tile(const pa_system *s, double *panel, slong top, slong bottom)
{
    add_rows(s, panel, s->minus_V, top, bottom - top, bottom, s->height);
    for (slong i = bottom - 1; i >= top; i--) {
        double *row = panel + i * PA_LANES;
        for (slong k = bottom - 1; k > i; k--)
            add_multiple(row, s->minus_V[pa_at(i, k, s->step)], panel + k * PA_LANES);
        keep_in_range(row);
    }
}

/* The entry at x in a panel, over pivot j. */
static inline void divide(const pa_system *s, double quotient[2], const double *x, slong j)
{
    const double *r = s->reciprocals + 2 * j;
    double imaginary = s->parts == 2 ? x[PA_LANES] : 0;
    quotient[0] = pa_in_range(x[0] * r[0] - imaginary * r[1]);
    quotient[1] = pa_in_range(x[0] * r[1] + imaginary * r[0]);
}

void pa_substitute(const pa_system *s, double *group, slong panels, slong begin)
{
    forward(s, group, panels, begin, s->height);
    for (slong p = 0; p < panels; p++)
        for (slong i = begin / s->parts; i < s->n; i++)
            for (int k = 0; k < PA_LANES; k++) {
                double z[2], *x = group + p * s->step + s->parts * i * PA_LANES + k;
                divide(s, z, x, i);
                x[(s->parts - 1) * PA_LANES] = z[1], x[0] = z[0];
            }
    for (slong top = (s->height - 1) / PA_LANES * PA_LANES; top >= 0; top -= PA_LANES)
        for (slong p = 0; p < panels; p++)
            backward_tile(s, group + p * s->step, top, pa_min(top + PA_LANES, s->height));
}

/* In the panels that hold the columns from `begin` to `end`. */
static void exchange(const pa_system *s, double *M, slong i, slong j, slong begin, slong end)
{
    slong size = s->parts * PA_LANES;
    for (slong p = begin / PA_LANES; p * PA_LANES < end; p++)
        for (slong k = 0; k < size; k++) {
            double *x = M + p * s->step + k, kept = x[i * size];
            x[i * size] = x[j * size], x[j * size] = kept;
        }
}

static void bring_up_pivot(pa_system *s, slong j)
{
    const double *column = s->U + pa_at(0, j, s->step);
    slong best = j;
    double largest = 0;
    for (slong i = j; i < s->n && s->blocks[i] == s->blocks[j]; i++) {
        const double *x = column + s->parts * i * PA_LANES;
        double size = fabs(x[0]) + fabs(x[(s->parts - 1) * PA_LANES]);
        if (size > largest)
            largest = size, best = i;
    }
    if (best == j)
        return;
    exchange(s, s->U, best, j, j, s->n);
    exchange(s, s->minus_L, best, j, 0, s->parts * j);
    slong row = s->rows[j];
    s->rows[j] = s->rows[best], s->rows[best] = row, s->sign = -s->sign;
}

/* Clears column j below the diagonal, within its panel. */
static bool eliminate(pa_system *s, double *panel, slong j)
{
    bring_up_pivot(s, j);
    slong lane = j % PA_LANES, size = s->parts * PA_LANES;
    double *top = panel + j * size, *pivot = s->pivots + 2 * j;
    for (int t = 0; t < s->parts; t++)
        keep_in_range(top + t * PA_LANES);
    pivot[0] = top[lane], pivot[1] = s->parts == 2 ? top[PA_LANES + lane] : 0;
    double norm = pivot[0] * pivot[0] + pivot[1] * pivot[1];
    if (norm == 0)
        return false;
    s->reciprocals[2 * j] = pivot[0] / norm, s->reciprocals[2 * j + 1] = -pivot[1] / norm;
    pa_set_entry(s, s->minus_L, j, j, -1, 0, -1);
    for (slong i = j + 1; i < s->n; i++) {
        double z[2], *row = panel + i * size;
        divide(s, z, row + lane, j);
        pa_set_entry(s, s->minus_L, i, j, -z[0], -z[1], -1);
        add_multiple(row, -z[0], top);
        if (s->parts == 2) {
            add_multiple(row, z[1], top + PA_LANES);
            add_multiple(row + PA_LANES, -z[0], top + PA_LANES);
            add_multiple(row + PA_LANES, -z[1], top);
            row[PA_LANES + lane] = 0;
        }
        row[lane] = 0;
    }
    return true;
}

/* Applies all earlier steps to a panel. */
static void catch_up(const pa_system *s, double *panel, slong done)
{
    forward(s, panel, 1, 0, done);
    slong left = s->height - done, band = PA_BAND_ROWS / 4;
    if (s->team == 1 || pa_team(s->job, (double)(left * done)) == 1) {
        add_rows(s, panel, s->minus_L, done, left, 0, done);
        return;
    }
    PA_PARALLEL_FOR(s->team)
    for (slong top = done; top < s->height; top += band)
        add_rows(s, panel, s->minus_L, top, pa_min(band, s->height - top), 0, done);
}

bool pa_system_factor(pa_system *s, const double *A)
{
    pa_system_load(s, A);
    memset(s->minus_L, 0, (size_t)(pa_ceil_div(s->height, PA_LANES) * s->step) * sizeof(double));
    for (slong first = 0; first < s->n; first += PA_LANES)
        pa_fetch_columns(s, s->U + pa_at(0, first, s->step), s->minus_A, first, -1);
    for (slong first = 0; first < s->n; first += PA_LANES) {
        double *panel = s->U + pa_at(0, first, s->step);
        catch_up(s, panel, s->parts * first);
        for (slong j = first; j < pa_min(first + PA_LANES, s->n); j++) {
            if (s->job->status != PA_OK || !eliminate(s, panel, j))
                return false;
            for (slong i = 0; i < j; i++) {
                double z[2];
                divide(s, z, s->U + pa_at(s->parts * i, j, s->step), i);
                pa_set_entry(s, s->minus_V, i, j, -z[0], -z[1], -1);
            }
            pa_set_entry(s, s->minus_V, j, j, 0, 0, -1);
        }
    }
    pa_system_load(s, A);
    return true;
}
