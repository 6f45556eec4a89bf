/* The sweep halves a range of panels: sweep the left half, apply it to the right, sweep the
 * right, apply it to the left. All but O(n²) of the work is in those products. A column with no
 * pivot is passed over, which is all that a singular matrix needs.
 */
#include "elimination/sweep.h"

#include <string.h>

#include "base/matrix.h"
#include "base/shares.h"

enum {
    BLOCK_PANELS = PA_MAX_DEPTH / PA_LANES, /* applied at once: one reduction per entry */
    NARROW_BLOCK_PANELS = 4,                /* with no inverse, a wide block is wasted work */
    THIN_BAND_ROWS = 2 * PA_TILE_ROWS,
    SHARED_BAND_ROWS = 8 * PA_TILE_ROWS, /* fewer would read the pivot rows too often */
    SHARED_BLOCK_ORDER = 3 * PA_MAX_DEPTH,
    ROW_BYTES = PA_LANES * sizeof(double),
};

static double *panel_row(const pa_tableau *T, slong panel, slong i)
{
    return T->entries + (panel * T->n + i) * PA_LANES;
}

static slong panel_count(const pa_tableau *T)
{
    return pa_ceil_div(T->n, PA_LANES);
}

pa_tableau pa_tableau_new(pa_job *job, slong n)
{
    pa_tableau T = {.n = n, .rows = pa_alloc(job, 3 * n, sizeof(slong))};
    T.saved = pa_alloc(job, pa_min(n, PA_MAX_DEPTH) * panel_count(&T), ROW_BYTES);
    if (T.rows) {
        T.columns = T.rows + n;
        T.pivot_row = T.columns + n;
    }
    return T;
}

void pa_tableau_clear(pa_tableau *T)
{
    pa_free(T->rows);
    pa_free(T->saved);
    *T = (pa_tableau){0};
}

static void swap_rows(pa_tableau *T, slong i, slong k)
{
    double held[PA_LANES];
    for (slong panel = 0; panel < panel_count(T); panel++) {
        memcpy(held, panel_row(T, panel, i), ROW_BYTES);
        memcpy(panel_row(T, panel, i), panel_row(T, panel, k), ROW_BYTES);
        memcpy(panel_row(T, panel, k), held, ROW_BYTES);
    }
    fmpz_swap(T->rows + i, T->rows + k);
}

/* The usual case: the next rows are the panel's pivots as they stand. */
static bool sweep_panel_in_order(pa_tableau *T, slong panel, slong width, slong top)
{
    double block[PA_LANES * PA_LANES], negated[PA_LANES * PA_LANES];
    double *pivots = panel_row(T, panel, T->rank);
    memcpy(block, pivots, (size_t)width * ROW_BYTES);
    double det = pa_vector->invert_block(block, width, T->modulus);
    if (det == 0)
        return false;

    pa_vector->scale(negated, block, width, -1, T->modulus);
    pa_vector->product(&(pa_product){.c = panel_row(T, panel, top),
                                     .c_step = PA_LANES,
                                     .a = panel_row(T, panel, top),
                                     .b = negated,
                                     .rows = T->n - top,
                                     .depth = width,
                                     .modulus = &T->modulus});
    memcpy(pivots, block, (size_t)width * ROW_BYTES);
    for (slong lane = 0; lane < width; lane++)
        T->pivot_row[panel * PA_LANES + lane] = T->rank++;
    T->minor = pa_mulmod(T->minor, det, T->modulus);
    return true;
}

static void sweep_panel(pa_tableau *T, slong panel, slong top)
{
    slong width = pa_min(PA_LANES, T->n - panel * PA_LANES);
    if (sweep_panel_in_order(T, panel, width, top))
        return;
    for (slong lane = 0; lane < width; lane++) {
        slong i = T->rank;
        while (i < T->n && panel_row(T, panel, i)[lane] == 0)
            i++;
        T->pivot_row[panel * PA_LANES + lane] = i < T->n ? T->rank : -1;
        if (i == T->n)
            continue;
        if (i != T->rank)
            swap_rows(T, i, T->rank);
        T->minor = pa_mulmod(T->minor, panel_row(T, panel, T->rank)[lane], T->modulus);
        pa_vector->exchange(panel_row(T, panel, top), T->n - top, T->rank - top, lane, T->modulus);
        T->rank++;
    }
}

static bool all_zero(const double *x, slong rows)
{
    for (slong k = 0; k < rows * PA_LANES; k++)
        if (x[k] != 0)
            return false;
    return true;
}

/* The end of the rows in which these panels hold anything; banded matrices stop early. */
static slong occupied_rows(const pa_tableau *T, pa_range panels, slong top)
{
    slong end = top;
    for (slong panel = panels.end - 1; panel >= panels.begin; panel--) {
        slong i = T->n;
        while (i > end && all_zero(panel_row(T, panel, i - 1), 1))
            i--;
        end = i;
    }
    return end;
}

static void apply_to_band(const pa_tableau *T, pa_range swept, slong depth, pa_range targets,
                          pa_range band)
{
    pa_product product = {.c_step = PA_LANES,
                          .a = panel_row(T, swept.begin, band.begin),
                          .a_step = T->n * PA_LANES,
                          .rows = band.end - band.begin,
                          .depth = depth,
                          .accumulate = true,
                          .modulus = &T->modulus};
    for (slong panel = targets.begin; panel < targets.end; panel++) {
        product.b = T->saved + panel * depth * PA_LANES;
        product.c = panel_row(T, panel, band.begin);
        if (!all_zero(product.b, depth))
            pa_vector->product(&product);
    }
}

static slong column_count(const pa_tableau *T, pa_range panels)
{
    return pa_min(panels.end * PA_LANES, T->n) - panels.begin * PA_LANES;
}

static void move_pivot_rows_aside(pa_tableau *T, slong first, slong depth, slong panel)
{
    for (slong k = 0; k < depth; k++) {
        double *saved = T->saved + (panel * depth + k) * PA_LANES;
        slong i = T->pivot_row[first + k];
        if (i >= 0)
            memcpy(saved, panel_row(T, panel, i), ROW_BYTES);
        memset(i >= 0 ? panel_row(T, panel, i) : saved, 0, ROW_BYTES);
    }
}

/* Applies the row operations recorded in the panels `swept` to rows `top` and below. */
static void apply_panels(pa_tableau *T, pa_range swept, pa_range targets, slong top, int team)
{
    slong first = swept.begin * PA_LANES, depth = column_count(T, swept);
    slong end = occupied_rows(T, swept, top), width = targets.end - targets.begin;
    if (team == 1) {
        for (slong panel = targets.begin; panel < targets.end; panel++)
            move_pivot_rows_aside(T, first, depth, panel);
        for (slong i = top; i < end; i += PA_BAND_ROWS)
            apply_to_band(T, swept, depth, targets, (pa_range){i, pa_min(i + PA_BAND_ROWS, end)});
        return;
    }
    /* About four tasks for each thread: bands of rows, which a large team also cuts across. */
    slong band = pa_round_up((end - top) / (4 * team) + 1, PA_TILE_ROWS);
    band = pa_min(PA_BAND_ROWS, team > 2 ? pa_max(band, SHARED_BAND_ROWS) : band);
    slong bands = pa_ceil_div(end - top, band);
    slong cuts = pa_min(pa_max(4 * team / (bands + 1), 1), width);
    PA_PARALLEL(team)
    {
        PA_PRAGMA(omp for schedule(static))
        for (slong panel = targets.begin; panel < targets.end; panel++)
            move_pivot_rows_aside(T, first, depth, panel);
        PA_SHARED_FOR
        for (slong task = 0; task < bands * cuts; task++) {
            slong i = top + task / cuts * band;
            pa_range cut = pa_share_of(width, task % cuts, cuts);
            apply_to_band(T, swept, depth,
                          (pa_range){targets.begin + cut.begin, targets.begin + cut.end},
                          (pa_range){i, pa_min(i + band, end)});
        }
    }
}

static void sweep_panels(pa_tableau *T, pa_range panels, slong top)
{
    if (panels.end - panels.begin == 1) {
        sweep_panel(T, panels.begin, top);
        return;
    }
    slong middle = (panels.begin + panels.end + 1) / 2;
    pa_range left = {panels.begin, middle}, right = {middle, panels.end};
    sweep_panels(T, left, top);
    apply_panels(T, left, right, top, 1);
    sweep_panels(T, right, top);
    apply_panels(T, right, left, top, 1);
}

static void start_sweep(pa_tableau *T)
{
    T->rank = 0;
    T->minor = 1;
    for (slong i = 0; i < T->n; i++) {
        T->rows[i] = i;
        T->pivot_row[i] = -1;
    }
}

/* As sweep_panels, but gives up at the first pivot that is not in its place. */
static bool sweep_panels_in_order(pa_tableau *T, pa_range panels)
{
    if (panels.end - panels.begin == 1)
        return sweep_panel_in_order(T, panels.begin, column_count(T, panels), 0);
    slong middle = (panels.begin + panels.end + 1) / 2;
    pa_range left = {panels.begin, middle}, right = {middle, panels.end};
    if (!sweep_panels_in_order(T, left))
        return false;
    apply_panels(T, left, right, 0, 1);
    if (!sweep_panels_in_order(T, right))
        return false;
    apply_panels(T, right, left, 0, 1);
    return true;
}

/* Turns at most THIN_BAND_ROWS rows R of the block into -R/P, where `corner` holds 1/P. */
static void divide_band(const pa_tableau *T, const pa_tableau *corner, pa_range block,
                        pa_range band)
{
    _Alignas(ROW_BYTES) double negated[BLOCK_PANELS][THIN_BAND_ROWS * PA_LANES];
    slong rows = band.end - band.begin;
    for (slong k = 0; k < block.end - block.begin; k++)
        pa_vector->scale(negated[k], panel_row(T, block.begin + k, band.begin), rows, -1,
                         T->modulus);
    for (slong k = 0; k < block.end - block.begin; k++)
        pa_vector->product(&(pa_product){.c = panel_row(T, block.begin + k, band.begin),
                                         .c_step = PA_LANES,
                                         .a = negated[0],
                                         .a_step = THIN_BAND_ROWS * PA_LANES,
                                         .b = panel_row(corner, k, 0),
                                         .rows = rows,
                                         .depth = corner->n,
                                         .modulus = &T->modulus});
}

/* The usual case again, for a whole block: if the next rows form a square P whose pivots are in
 * order, only P is swept on one thread, and the other rows are independent. False if they do not,
 * with T unchanged. `corner` has room for P. */
static bool share_block(pa_tableau *T, pa_tableau *corner, pa_range block, slong top, int team)
{
    slong panels = block.end - block.begin, depth = column_count(T, block), rank = T->rank;
    corner->n = depth;
    corner->modulus = T->modulus;
    start_sweep(corner);
    for (slong k = 0; k < panels; k++)
        memcpy(panel_row(corner, k, 0), panel_row(T, block.begin + k, rank),
               (size_t)depth * ROW_BYTES);
    if (!sweep_panels_in_order(corner, (pa_range){0, panels}))
        return false;

    slong end = occupied_rows(T, block, top), above = pa_ceil_div(rank - top, THIN_BAND_ROWS);
    slong below = pa_ceil_div(end - rank - depth, THIN_BAND_ROWS);
    PA_SIDE_BY_SIDE(above + below > 2 ? team : 1, k, (int)(above + below), {
        slong i =
            k < above ? top + k * THIN_BAND_ROWS : rank + depth + (k - above) * THIN_BAND_ROWS;
        divide_band(T, corner, block,
                    (pa_range){i, pa_min(i + THIN_BAND_ROWS, k < above ? rank : end)});
    });
    for (slong k = 0; k < panels; k++)
        memcpy(panel_row(T, block.begin + k, rank), panel_row(corner, k, 0),
               (size_t)depth * ROW_BYTES);
    for (slong k = 0; k < depth; k++)
        T->pivot_row[block.begin * PA_LANES + k] = T->rank++;
    T->minor = pa_mulmod(T->minor, corner->minor, T->modulus);
    return true;
}

void pa_sweep(pa_job *job, pa_tableau *T, bool inverse, int team)
{
    slong n = T->n, panels = panel_count(T), step = inverse ? BLOCK_PANELS : NARROW_BLOCK_PANELS;
    bool shares_blocks = team > 1 && n >= SHARED_BLOCK_ORDER;
    scoped_tableau corner = shares_blocks ? pa_tableau_new(job, step * PA_LANES) : (pa_tableau){0};
    scoped double *corner_entries = corner.entries =
        shares_blocks ? pa_alloc(job, pa_tableau_size(corner.n), sizeof(double)) : NULL;
    start_sweep(T);

    for (slong first = 0; first < panels && job->status == PA_OK; first += step) {
        pa_range block = {first, pa_min(first + step, panels)};
        slong top = inverse ? 0 : T->rank;
        if (!shares_blocks || !share_block(T, &corner, block, top, team))
            sweep_panels(T, block, top);
        if (block.end < panels)
            apply_panels(T, block, (pa_range){block.end, panels}, inverse ? 0 : T->rank, team);
        if (inverse && first > 0)
            apply_panels(T, block, (pa_range){0, first}, 0, team);
    }

    for (slong j = 0, spare = T->rank; j < n; j++)
        T->columns[T->pivot_row[j] >= 0 ? T->pivot_row[j] : spare++] = j;
}

int pa_tableau_sign(const pa_tableau *T)
{
    return pa_permutation_sign(T->rows, T->n) * pa_permutation_sign(T->columns, T->n);
}

double pa_tableau_det(const pa_tableau *T)
{
    return T->rank == T->n ? pa_tableau_sign(T) * T->minor : 0;
}

/* At rank n - 1, adj A' = det B·(-(1/B)·C, 1)·(-R/B, 1), a column times a row. */
static void rank_one_adjugate(const pa_tableau *T, float *image, slong stride)
{
    slong last = T->n - 1;
    double scale = pa_tableau_sign(T) * T->minor, *row = T->saved;
    memset(row, 0, (size_t)stride * sizeof *row);
    for (slong j = 0; j <= last; j++)
        row[T->rows[j]] = j < last ? pa_tableau_entry(T, last, j) : 1;
    for (slong i = 0; i <= last; i++) {
        double factor = i < last ? -pa_tableau_entry(T, i, last) : 1;
        pa_vector->scale_to_floats(image + T->columns[i] * stride, row, PA_LANES, panel_count(T),
                                   pa_mulmod(scale, factor, T->modulus), T->modulus);
    }
}

static void full_rank_adjugate(const pa_tableau *T, float *image, slong stride, int team)
{
    slong n = T->n, in_place = 0;
    while (in_place < n && T->rows[in_place] == in_place)
        in_place++;
    double det = pa_tableau_det(T);
    slong shares = pa_min(team, pa_min(n, PA_MAX_DEPTH)); /* each has a row of `saved` */
    PA_SIDE_BY_SIDE(team, k, (int)shares, {
        pa_range rows = pa_share_of(n, k, shares);
        double *held = T->saved + k * stride;
        for (slong i = rows.begin; i < rows.end; i++) {
            float *row = image + i * stride;
            pa_vector->scale_to_floats(row, panel_row(T, 0, i), n * PA_LANES, panel_count(T), det,
                                       T->modulus);
            for (slong j = in_place; j < n; j++)
                held[j] = row[j];
            for (slong j = in_place; j < n; j++)
                row[T->rows[j]] = (float)held[j];
        }
    });
}

void pa_tableau_adjugate(const pa_tableau *T, float *image)
{
    pa_tableau_adjugate_shared(T, image, 1);
}

void pa_tableau_adjugate_shared(const pa_tableau *T, float *image, int team)
{
    slong stride = pa_round_up(T->n, PA_LANES);
    if (T->rank == T->n)
        full_rank_adjugate(T, image, stride, team);
    else if (T->rank == T->n - 1)
        rank_one_adjugate(T, image, stride);
    else
        memset(image, 0, (size_t)pa_tableau_size(T->n) * sizeof *image);
}

/* Writes one panel of adj(A)·B to rows that lie `stride` apart. */
static void times_panel(const pa_tableau *T, float *image, slong stride, const double *B,
                        double *scratch)
{
    slong n = T->n, last = n - 1;
    double *ordered = scratch, *result = scratch + n * PA_LANES;
    for (slong j = 0; j < n; j++)
        memcpy(ordered + T->columns[j] * PA_LANES, B + T->rows[j] * PA_LANES, ROW_BYTES);
    /* At rank n - 1 only the row (-R/B, 1) is multiplied. Its 1 is a 0 in the tableau. */
    bool regular = T->rank == n;
    memcpy(result, B + T->rows[last] * PA_LANES, ROW_BYTES);
    pa_vector->product(&(pa_product){.c = result,
                                     .c_step = PA_LANES,
                                     .a = panel_row(T, 0, regular ? 0 : last),
                                     .a_step = n * PA_LANES,
                                     .b = ordered,
                                     .rows = regular ? n : 1,
                                     .depth = n,
                                     .accumulate = !regular,
                                     .modulus = &T->modulus});
    double scale = pa_tableau_sign(T) * T->minor;
    for (slong i = 0; i < n; i++) {
        double factor = regular || i == last ? 1 : -pa_tableau_entry(T, i, last);
        pa_vector->scale_to_floats(image + T->columns[i] * stride,
                                   regular ? result + i * PA_LANES : result, 0, 1,
                                   pa_mulmod(scale, factor, T->modulus), T->modulus);
    }
}

void pa_tableau_times(const pa_tableau *T, float *image, const double *B, slong panels,
                      double *scratch)
{
    slong stride = panels * PA_LANES;
    if (T->rank < T->n - 1)
        memset(image, 0, (size_t)(T->n * stride) * sizeof *image);
    for (slong panel = 0; T->rank >= T->n - 1 && panel < panels; panel++)
        times_panel(T, image + panel * PA_LANES, stride, B + panel * T->n * PA_LANES, scratch);
}
