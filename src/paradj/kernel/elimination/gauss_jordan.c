/* The operations of panel_recursion.h on residues that are held in doubles. */
#include "elimination/gauss_jordan.h"

#include <string.h>

#include "base/matrix.h"

enum {
    /* A block of this width is applied with one reduction for each entry. */
    WIDE_BLOCK_PANELS = PA_MAX_DEPTH / PA_LANES,
    /* The work within a block grows with its width, and only the inverse needs all of it. */
    NARROW_BLOCK_PANELS = PA_NARROW_BLOCK_COLUMNS / PA_LANES,
    THIN_BAND_ROWS = 2 * PA_TILE_ROWS,
    /* Thinner bands would make a large team read the pivot rows too often. */
    SHARED_BAND_ROWS = 8 * PA_TILE_ROWS,
    /* With fewer rows, one thread eliminates a block sooner than a team. */
    SHARED_BLOCK_ROWS = 3 * PA_MAX_DEPTH,
    /* Modulo a small prime a square is often singular, but seldom with so many rows to spare. */
    SPARE_ROWS = PA_TILE_ROWS,
    ROW_BYTES = PA_LANES * sizeof(double),
};

/* The operations receive this as their matrix. */
typedef struct {
    pa_job *job;
    pa_echelon *T;
} elimination;

static double *panel_row(const pa_echelon *T, slong panel, slong i)
{
    return T->entries + (panel * T->m + i) * PA_LANES;
}

static slong panel_count(const pa_echelon *T)
{
    return pa_ceil_div(T->n, PA_LANES);
}

static slong column_count(const pa_echelon *T, pa_range panels)
{
    return pa_min(panels.end * PA_LANES, T->n) - panels.begin * PA_LANES;
}

pa_echelon pa_echelon_new(pa_job *job, slong m, slong n)
{
    pa_echelon T = {.m = m, .n = n, .pivots.rows = pa_alloc(job, m + 2 * n, sizeof(slong))};
    T.saved = pa_alloc(job, pa_min(n, PA_MAX_DEPTH) * panel_count(&T), ROW_BYTES);
    if (T.pivots.rows) {
        T.pivots.columns = T.pivots.rows + m;
        T.pivots.row_of = T.pivots.columns + n;
    }
    return T;
}

void pa_echelon_clear(pa_echelon *T)
{
    pa_free(T->pivots.rows);
    pa_free(T->saved);
    *T = (pa_echelon){0};
}

pa_echelon pa_owned_echelon_new(pa_job *job, slong m, slong n)
{
    pa_echelon T = pa_echelon_new(job, m, n);
    T.entries = pa_alloc(job, pa_padded_size(m, n), sizeof(double));
    return T;
}

void pa_owned_echelon_clear(pa_echelon *T)
{
    pa_free(T->entries);
    pa_echelon_clear(T);
}

static void swap_rows(pa_echelon *T, slong i, slong k)
{
    double held[PA_LANES];
    for (slong panel = 0; panel < panel_count(T); panel++) {
        memcpy(held, panel_row(T, panel, i), ROW_BYTES);
        memcpy(panel_row(T, panel, i), panel_row(T, panel, k), ROW_BYTES);
        memcpy(panel_row(T, panel, k), held, ROW_BYTES);
    }
    fmpz_swap(T->pivots.rows + i, T->pivots.rows + k);
}

/* Usually the next rows hold the pivots of a panel as they stand, and one product then eliminates
 * the whole panel. If they do not, this returns false and changes nothing. */
static bool eliminate_panel_in_order(pa_echelon *T, slong panel, slong top)
{
    slong width = column_count(T, (pa_range){panel, panel + 1});
    if (T->pivots.rank + width > T->m)
        return false;
    double block[PA_LANES * PA_LANES], negated[PA_LANES * PA_LANES];
    double *pivot_rows = panel_row(T, panel, T->pivots.rank);
    memcpy(block, pivot_rows, (size_t)width * ROW_BYTES);
    double det = pa_vector->invert_block(block, width, T->modulus);
    if (det == 0)
        return false;

    pa_vector->scale(negated, block, width, -1, T->modulus);
    pa_vector->product(&(pa_product){.c = panel_row(T, panel, top),
                                     .c_step = PA_LANES,
                                     .a = panel_row(T, panel, top),
                                     .b = negated,
                                     .rows = T->m - top,
                                     .depth = width,
                                     .modulus = &T->modulus});
    memcpy(pivot_rows, block, (size_t)width * ROW_BYTES);
    for (slong lane = 0; lane < width; lane++)
        pa_add_pivot(&T->pivots, panel * PA_LANES + lane);
    T->minor = pa_mulmod(T->minor, det, T->modulus);
    return true;
}

static bool eliminate_panel(void *matrix, slong panel, slong top)
{
    pa_echelon *T = ((elimination *)matrix)->T;
    if (eliminate_panel_in_order(T, panel, top))
        return true;
    for (slong lane = 0; lane < column_count(T, (pa_range){panel, panel + 1}); lane++) {
        slong rank = T->pivots.rank, i = rank;
        while (i < T->m && panel_row(T, panel, i)[lane] == 0)
            i++;
        if (i == T->m)
            continue;
        if (i != rank)
            swap_rows(T, i, rank);
        T->minor = pa_mulmod(T->minor, panel_row(T, panel, rank)[lane], T->modulus);
        pa_vector->exchange(panel_row(T, panel, top), T->m - top, rank - top, lane, T->modulus);
        pa_add_pivot(&T->pivots, panel * PA_LANES + lane);
    }
    return true;
}

static bool all_zero(const double *x, slong rows)
{
    for (slong k = 0; k < rows * PA_LANES; k++)
        if (x[k] != 0)
            return false;
    return true;
}

/* Returns the position after the last non-zero row of these panels, which spares a band matrix most
 * of the products. */
static slong occupied_rows(const pa_echelon *T, pa_range panels, slong top)
{
    slong end = top;
    for (slong panel = panels.end - 1; panel >= panels.begin; panel--) {
        slong i = T->m;
        while (i > end && all_zero(panel_row(T, panel, i - 1), 1))
            i--;
        end = i;
    }
    return end;
}

static void apply_to_band(const pa_echelon *T, pa_range source, slong depth, pa_range targets,
                          pa_range band)
{
    pa_product product = {.c_step = PA_LANES,
                          .a = panel_row(T, source.begin, band.begin),
                          .a_step = T->m * PA_LANES,
                          .rows = band.end - band.begin,
                          .depth = depth,
                          .accumulate = true,
                          .modulus = &T->modulus};
    const bool may_pair = T->modulus.p <= PA_MAX_PAIRED_PRIME && depth > PA_LANES;
    for (slong panel = targets.begin; panel < targets.end; panel++) {
        product.b = T->saved + panel * depth * PA_LANES;
        product.c = panel_row(T, panel, band.begin);
        if (all_zero(product.b, depth))
            continue;
        if (may_pair && panel + 1 < targets.end)
            pa_vector->paired_product(&product, panel_row(T, ++panel, band.begin),
                                      product.b + depth * PA_LANES);
        else
            pa_vector->product(&product);
    }
}

static void move_pivot_rows_aside(pa_echelon *T, slong first, slong depth, slong panel)
{
    for (slong k = 0; k < depth; k++) {
        double *saved = T->saved + (panel * depth + k) * PA_LANES;
        slong i = T->pivots.row_of[first + k];
        if (i >= 0)
            memcpy(saved, panel_row(T, panel, i), ROW_BYTES);
        memset(i >= 0 ? panel_row(T, panel, i) : saved, 0, ROW_BYTES);
    }
}

static void apply(void *matrix, pa_range source, pa_range targets, slong top, int team)
{
    pa_echelon *T = ((elimination *)matrix)->T;
    slong first = source.begin * PA_LANES, depth = column_count(T, source);
    slong end = occupied_rows(T, source, top), width = targets.end - targets.begin;
    if (team == 1) {
        for (slong panel = targets.begin; panel < targets.end; panel++)
            move_pivot_rows_aside(T, first, depth, panel);
        for (slong i = top; i < end; i += PA_BAND_ROWS)
            apply_to_band(T, source, depth, targets, (pa_range){i, pa_min(i + PA_BAND_ROWS, end)});
        return;
    }
    /* Each thread gets about four tasks. A task is a band of rows, or part of one in a large team.
     */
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
            apply_to_band(T, source, depth,
                          (pa_range){targets.begin + cut.begin, targets.begin + cut.end},
                          (pa_range){i, pa_min(i + band, end)});
        }
    }
}

/* Turns at most THIN_BAND_ROWS rows R of the block into -R/P, where `corner` holds 1/P. */
static void divide_band(const pa_echelon *T, const pa_echelon *corner, pa_range block,
                        pa_range band)
{
    _Alignas(ROW_BYTES) double negated[WIDE_BLOCK_PANELS][THIN_BAND_ROWS * PA_LANES];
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

/* Gives the rows from position `rank` on the order that the elimination gave to those of `corner`,
 * whose record of it is used up. */
static void follow_row_swaps(pa_echelon *T, pa_echelon *corner)
{
    for (slong i = 0, *source = corner->pivots.rows; i < corner->m; i++)
        for (slong k = i, next; source[k] != k; k = next) {
            next = source[k], source[k] = k;
            if (next != i)
                swap_rows(T, T->pivots.rank + k, T->pivots.rank + next);
        }
}

/* If the next rows of the block hold all its pivots, one thread inverts their square P, and the
 * team divides the other rows by it. */
static bool share_block(void *matrix, pa_range block, slong top, int team)
{
    pa_job *job = ((elimination *)matrix)->job;
    pa_echelon *T = ((elimination *)matrix)->T;
    slong panels = block.end - block.begin, depth = column_count(T, block), rank = T->pivots.rank;
    if (T->m < SHARED_BLOCK_ROWS || rank + depth > T->m)
        return false;
    const slong height = pa_min(depth + SPARE_ROWS, T->m - rank);
    scoped_owned_echelon corner = pa_owned_echelon_new(job, height, depth);
    if (job->status != PA_OK)
        return false;
    corner.modulus = T->modulus;
    for (slong k = 0; k < panels; k++)
        memcpy(panel_row(&corner, k, 0), panel_row(T, block.begin + k, rank),
               (size_t)height * ROW_BYTES);
    pa_gauss_jordan(job, &corner, PA_FIND_INVERSE, 1);
    if (job->status != PA_OK || corner.pivots.rank < depth)
        return false;
    follow_row_swaps(T, &corner);

    slong end = occupied_rows(T, block, top), above = pa_ceil_div(rank - top, THIN_BAND_ROWS);
    slong below = pa_ceil_div(end - rank - depth, THIN_BAND_ROWS);
    PA_SIDE_BY_SIDE(above + below > 2 ? team : 1, k, (int)(above + below), {
        slong i =
            k < above ? top + k * THIN_BAND_ROWS : rank + depth + (k - above) * THIN_BAND_ROWS;
        divide_band(T, &corner, block,
                    (pa_range){i, pa_min(i + THIN_BAND_ROWS, k < above ? rank : end)});
    });
    for (slong k = 0; k < panels; k++)
        memcpy(panel_row(T, block.begin + k, rank), panel_row(&corner, k, 0),
               (size_t)depth * ROW_BYTES);
    for (slong k = 0; k < depth; k++)
        pa_add_pivot(&T->pivots, block.begin * PA_LANES + k);
    T->minor = pa_mulmod(T->minor, corner.minor, T->modulus);
    return true;
}

static const pa_panel_ops operations = {
    .panel_width = PA_LANES,
    .wide_block = WIDE_BLOCK_PANELS,
    .narrow_block = NARROW_BLOCK_PANELS,
    .is_field = true,
    .eliminate_panel = eliminate_panel,
    .apply = apply,
    .share_block = share_block,
};

void pa_gauss_jordan(pa_job *job, pa_echelon *T, pa_goal goal, int team)
{
    pa_panel_matrix A = {&operations, &(elimination){job, T}, T->m, T->n, .pivots = &T->pivots};
    T->minor = 1;
    pa_eliminate_panels(job, &A, goal, team);
}

int pa_echelon_sign(const pa_echelon *T)
{
    return pa_permutation_sign(T->pivots.rows, T->m) * pa_permutation_sign(T->pivots.columns, T->n);
}
