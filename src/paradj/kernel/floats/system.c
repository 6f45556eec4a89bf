#include "floats/system.h"

#include "sparse/ordering.h"

/* Refinement makes up for a lead of fewer bits that one entry has over the rest of its row. */
enum { LEAD_BITS = 20 };

/* A matrix takes four parallel loops. On a busy machine each may wait a time slice for one thread,
 * so a team is only worth that risk for a few milliseconds of work. */
enum { SHARES_OF_A_MATRIX = 80 };

int pa_system_team(const pa_job *job, slong columns, slong height)
{
    return pa_team(job, (double)columns * pa_column_cycles(height) / SHARES_OF_A_MATRIX);
}

pa_system pa_system_new(pa_job *job, slong n, int parts, int team, bool keeps_residuals)
{
    slong height = parts * n, step = height * PA_LANES, panels = pa_ceil_div(n, PA_LANES);
    pa_system s = {
        .job = job, .parts = parts, .team = team, .n = n, .height = height, .step = step};
    slong size = pa_ceil_div(height, PA_LANES) * step, scratch = team * PA_SCRATCH_PANELS * step;
    s.rows = pa_alloc(job, 6 * n, sizeof(slong));
    s.minus_A = pa_alloc(job, 6 * size + panels * step + scratch + 6 * n, sizeof(double));
    s.residuals = keeps_residuals ? pa_alloc(job, panels * height, sizeof(pa_sums)) : NULL;
    if (!pa_running(job))
        return s;
    s.columns = s.rows + n, s.blocks = s.columns + n, s.row_grains = s.blocks + n;
    s.row_exponents = s.row_grains + n, s.column_exponents = s.row_exponents + n;
    s.minus_L = s.minus_A + size, s.C = s.minus_L + size, s.abs_C = s.C + size;
    s.E = s.abs_C + size;
    s.K = s.minus_V = s.E + size; /* V is done with once C is there. */
    s.U = s.K + size, s.scratch = s.U + panels * step;
    s.pivots = s.scratch + scratch, s.reciprocals = s.pivots + 2 * n;
    s.row_maxima = s.reciprocals + 2 * n;
    return s;
}

void pa_system_clear(pa_system *s)
{
    pa_free(s->rows);
    pa_free(s->minus_A);
    pa_free(s->residuals);
}

/* Rows first, then columns. Returns the number of parts that are not zero. */
static slong find_scales(pa_system *s, const double *A)
{
    slong filled = 0, shift = s->parts - 1;
    s->exponent = s->grain = 0;
    for (slong j = 0; j < s->n; j++)
        s->column_exponents[j] = -PA_FAR;
    for (slong i = 0; i < s->n; i++) {
        const double *row = A + i * s->height;
        slong top = -PA_FAR, grain = PA_FAR;
        for (slong e = 0; e < s->height; e++)
            if (row[e] != 0) {
                top = pa_max(top, pa_exponent_of(row[e]));
                grain = pa_min(grain, pa_grain_of(row[e]));
                filled++;
            }
        for (slong e = 0; e < s->height; e++)
            if (row[e] != 0) {
                slong *column = s->column_exponents + (e >> shift);
                *column = pa_max(*column, pa_exponent_of(row[e]) - top);
            }
        s->exponent += s->row_exponents[i] = top;
        s->grain += s->row_grains[i] = grain;
    }
    for (slong j = 0; j < s->n; j++)
        s->exponent += s->column_exponents[j];
    return filled;
}

/* The exponent of the largest part of entry (i, j) over its column's scale, or -PA_FAR for 0. */
static slong top_of(const pa_system *s, const double *A, slong i, slong j)
{
    const double *x = A + (i * s->n + j) * s->parts;
    double real = fabs(x[0]), imaginary = fabs(x[s->parts - 1]);
    double size = real < imaginary ? imaginary : real;
    return size == 0 ? -PA_FAR : pa_exponent_of(size) - s->column_exponents[j];
}

/* An entry that dwarfs the rest of its row must be the pivot of its column, or else that unknown
 * is a difference of far larger numbers. So the column takes half of the lead, which makes its
 * other entries small. The rows are then scaled anew, which keeps all parts below 1. */
static void favour_dominant_entries(pa_system *s, const double *A)
{
    slong *shifts = memset(s->columns, 0, (size_t)s->n * sizeof *shifts); /* not yet in use */
    bool found = false;
    for (slong i = 0; i < s->n; i++) {
        slong first = -PA_FAR, second = -PA_FAR, column = 0, near = s->row_exponents[i] - LEAD_BITS;
        for (slong j = 0; j < s->n && second <= near; j++) {
            slong top = top_of(s, A, i, j);
            second = pa_max(second, pa_min(first, top));
            if (top > first)
                first = top, column = j;
        }
        if (-PA_FAR < second && second <= near)
            found = true, shifts[column] = pa_max(shifts[column], (first - second) / 2);
    }
    if (!found)
        return;
    s->exponent = 0;
    for (slong j = 0; j < s->n; j++)
        s->exponent += s->column_exponents[j] += shifts[j];
    for (slong i = 0; i < s->n; i++) {
        slong top = -PA_FAR;
        for (slong j = 0; j < s->n; j++)
            top = pa_max(top, top_of(s, A, i, j));
        s->exponent += s->row_exponents[i] = top;
    }
}

/* Whether one part of A is `sign` times its transpose. */
static bool mirrors(const pa_system *s, const double *A, int part, double sign)
{
    for (slong i = 0; i < s->n && part < s->parts; i++)
        for (slong j = 0; j <= i; j++)
            if (A[(i * s->n + j) * s->parts + part] != sign * A[(j * s->n + i) * s->parts + part])
                return false;
    return true;
}

static bool vanishes(const pa_system *s, const double *A, int part)
{
    for (slong e = 0; e < s->n * s->n && part < s->parts; e++)
        if (A[e * s->parts + part] != 0)
            return false;
    return true;
}

/* The inverse keeps A = ±Aᵀ and A = ±Aᴴ. The determinant is real if A is real or Hermitian, and iⁿ
 * times a real number if i·A is. */
static void find_symmetry(pa_system *s, const double *A)
{
    bool even[2], odd[2];
    for (int t = 0; t < 2; t++)
        even[t] = mirrors(s, A, t, 1), odd[t] = mirrors(s, A, t, -1);
    for (int t = 0; t < 2; t++)
        s->inverse_diagonal_lacks[t] = odd[t] && (even[1 - t] || odd[1 - t]);
    s->det_lacks[0] = false;
    s->det_lacks[1] = vanishes(s, A, 1) || (even[0] && odd[1]);
    if (vanishes(s, A, 0) || (odd[0] && even[1]))
        s->det_lacks[s->n % 2 == 0] = true;
}

/* Sorts the permutation. */
static int sign_of(slong *permutation, slong n)
{
    int sign = 1;
    for (slong i = 0; i < n; i++)
        for (slong j; (j = permutation[i]) != i; sign = -sign)
            permutation[i] = permutation[j], permutation[j] = j;
    return sign;
}

/* Pivoting then stays within the blocks, and the zeros of the inverse are computed as zeros. */
static bool order_blocks(pa_system *s, const double *A, slong filled)
{
    slong n = s->n, count = 0;
    scoped_with(pa_pattern_clear) pa_pattern pattern = pa_pattern_new(s->job, n, filled);
    scoped_with(pa_ordering_clear) pa_ordering ordering = {0};
    if (!pa_running(s->job))
        return false;
    for (slong i = 0; i < n; pattern.starts[++i] = count)
        for (slong j = 0; j < n; j++, A += s->parts)
            if (A[0] != 0 || A[s->parts - 1] != 0)
                pattern.columns[count++] = j;
    if (!pa_order_blocks(s->job, &ordering, &pattern))
        return false;
    for (slong i = 0, block = 0; i < n; i++) {
        block += i == ordering.ends[block];
        s->rows[i] = ordering.rows[i], s->columns[i] = ordering.columns[i], s->blocks[i] = block;
    }
    s->sign = sign_of(ordering.rows, n) * sign_of(ordering.columns, n);
    return true;
}

bool pa_system_order(pa_system *s, const double *A)
{
    slong filled = find_scales(s, A);
    favour_dominant_entries(s, A);
    find_symmetry(s, A);
    /* To split takes a rectangle of at least n - 1 zeros. */
    if (s->n * s->height - filled >= pa_max(s->n - 1, 1) * s->parts)
        return order_blocks(s, A, filled);
    for (slong i = 0; i < s->n; i++)
        s->rows[i] = s->columns[i] = i, s->blocks[i] = 0;
    s->sign = 1;
    return true;
}

void pa_system_load(pa_system *s, const double *A)
{
    s->dropped = false;
    for (slong first = 0; first < s->n; first += 4 * PA_LANES) /* A few panels fill in order. */
        for (slong i = 0; i < s->n; i++)
            for (slong j = first, r = s->rows[i]; j < pa_min(first + 4 * PA_LANES, s->n); j++) {
                slong c = s->columns[j], exponent = s->row_exponents[r] + s->column_exponents[c];
                const double *given = A + (r * s->n + c) * s->parts;
                double z[2] = {0, 0};
                for (int t = 0; t < s->parts; t++) {
                    z[t] = pa_in_range(pa_times_power(given[t], -exponent));
                    s->dropped |= z[t] == 0 && given[t] != 0;
                }
                pa_set_entry(s, s->minus_A, i, j, -z[0], -z[1], -1);
            }
}

static bool run_group(const pa_system *s, slong left, slong most, pa_panel_work *work,
                      void *context, slong first, int thread)
{
    slong width = pa_min(most, left);
    if (s->job->status != PA_OK ||
        !work(s, context, first, width, s->scratch + thread * PA_SCRATCH_PANELS * s->step))
        return false;
    if (s->progress > 0)
        pa_job_advance(s->job, (double)width * s->progress);
    return true;
}

bool pa_for_groups(const pa_system *s, slong columns, slong panels, pa_panel_work *work,
                   void *context)
{
    _Atomic bool good = true;
    slong most = panels * PA_LANES;
    if (s->team == 1 || columns <= most) {
        for (slong j = 0; j < columns; j += most)
            if (!run_group(s, columns - j, most, work, context, j, 0))
                return false;
    } else {
        PA_PARALLEL_FOR(s->team)
        for (slong j = 0; j < columns; j += most)
            if (good && !run_group(s, columns - j, most, work, context, j, pa_thread_index()))
                good = false;
    }
    return good && s->job->status == PA_OK;
}

void pa_store_columns(const pa_system *s, double *M, const double *panel, slong first, double twist)
{
    slong width = pa_min(PA_LANES, s->n - first), imaginary = (s->parts - 1) * PA_LANES;
    for (slong i = 0; i < s->n; i++, panel += s->parts * PA_LANES)
        for (slong k = 0; k < width; k++)
            pa_set_entry(s, M, i, first + k, panel[k], panel[imaginary + k], twist);
}

void pa_fetch_columns(const pa_system *s, double *panel, const double *M, slong first, double sign)
{
    memset(panel, 0, (size_t)s->step * sizeof *panel);
    for (slong k = 0; k < pa_min(PA_LANES, s->n - first); k++) {
        const double *column = M + pa_at(0, s->parts * (first + k), s->step);
        for (slong e = 0; e < s->step; e += PA_LANES)
            panel[e + k] = sign * column[e];
    }
}

void pa_apply_to_group(const pa_system *s, double *out, const double *M, const double *group,
                       slong panels, bool adds)
{
    slong band = panels == 1 ? s->height : 4 * PA_TILE_ROWS;
    for (slong top = 0; top < s->height; top += band)
        for (slong p = 0; p < panels; p++)
            pa_vector->product(&(pa_product){.c = out + p * s->step + top * PA_LANES,
                                             .c_step = PA_LANES,
                                             .a = M + top * PA_LANES,
                                             .a_step = s->step,
                                             .b = group + p * s->step,
                                             .rows = pa_min(band, s->height - top),
                                             .depth = s->height,
                                             .accumulate = adds});
}
