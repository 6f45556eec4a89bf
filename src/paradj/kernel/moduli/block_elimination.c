/* Elimination on planes, in the order of elimination/sweep.c: a range of panels is halved, and each
 * half is swept and applied to the other. Only the pivots of one panel are found in scalar
 * arithmetic. A swept range is always left reduced, and all else is reduced when it comes to be
 * multiplied.
 */
#include "moduli/elimination.h"
#include "moduli/planes.h"

enum {
    BLOCK_PANELS = PA_MAX_DEPTH / PA_LANES,
    NARROW_BLOCK_PANELS = 4, /* with no inverse, a wide block is wasted work */
    ROW_BYTES = PA_LANES * sizeof(double),
};

typedef struct {
    slong begin, end;
} range;

typedef struct {
    pa_elimination *E;
    const pa_basis *basis;
    pa_planes T;      /* the panels of A, then those of B */
    pa_planes saved;  /* the pivot rows while they are applied */
    slong panels;     /* of A */
    slong *pivot_row; /* for each column of A, or -1 */
} sweep;

static slong panel_width(const sweep *S, slong panel)
{
    return pa_min(PA_LANES, S->E->width - panel * PA_LANES);
}

static pa_planes part_of(const pa_planes *P, range rows, range panels)
{
    return pa_planes_window(P, rows.begin, panels.begin, rows.end - rows.begin,
                            panels.end - panels.begin);
}

static void swap_rows(sweep *S, slong i, slong k)
{
    double held[PA_LANES], *x = pa_cell(&S->T, i, 0), *y = pa_cell(&S->T, k, 0);
    for (slong at = 0; at < S->T.panels * S->T.panel_step; at += S->T.plane_step) {
        memcpy(held, x + at, ROW_BYTES);
        memcpy(x + at, y + at, ROW_BYTES);
        memcpy(y + at, held, ROW_BYTES);
    }
    fmpz_swap(S->E->rows + i, S->E->rows + k);
}

/* Moves up the pivot rows that were `found` among the next rows, and records them. */
static void take_pivots(sweep *S, slong panel, const pa_elimination *found)
{
    slong moved_to[PA_LANES], first = S->E->rank;
    for (slong k = 0; k < found->rank; k++) {
        slong i = found->rows[k];
        while (i < k)
            i = moved_to[i];
        if ((moved_to[k] = i) != k)
            swap_rows(S, first + i, first + k);
        S->pivot_row[panel * PA_LANES + found->columns[k]] = S->E->rank++;
    }
}

/* The swept pivot rows are known. Any other row is multiplied by the identity matrix with their
 * negatives in the place of its rows. */
static void exchange_panel(sweep *S, slong panel, slong top, const pa_elimination *found)
{
    pa_elimination *E = S->E;
    slong width = found->width, first = E->rank;
    scoped_residues N = pa_residues_new(E->job, E->ring, width, width);
    scoped ulong *scratch = pa_zmod_scratch(E->job, E->ring);
    if (!pa_running(E->job))
        return;
    for (slong j = 0; j < width; j++)
        *pa_residue_at(&N, j, j) = 1;
    for (slong k = 0; k < found->rank; k++)
        for (slong j = 0; j < width; j++) {
            ulong *x = pa_residue_at(&N, found->columns[k], j);
            pa_limbs_copy(x, pa_residue_at(&found->tableau, k, j), N.size);
            pa_residue_negate(E->ring, x);
        }
    take_pivots(S, panel, found);
    pa_row_scale(E->ring, E->minor, found->minor, 1, scratch);

    pa_planes factor = pa_planes_window(&S->saved, 0, 0, width, 1);
    pa_planes pivots = pa_planes_window(&S->T, first, panel, found->rank, 1);
    pa_planes_load(S->basis, factor, N);
    pa_planes_transform(S->basis, pa_planes_window(&S->T, top, panel, S->T.rows - top, 1), factor);
    pa_planes_load(S->basis, pivots, pa_residues_window(&found->tableau, 0, 0, found->rank, width));
    pa_planes_reduce(S->basis, pivots);
}

/* Seeks the pivots in the next few rows, and in twice as many as long as some are missing. */
static void sweep_panel(sweep *S, slong panel, slong top)
{
    pa_elimination *E = S->E;
    slong width = panel_width(S, panel), left = S->T.rows - E->rank;
    pa_planes_reduce(S->basis, pa_planes_window(&S->T, top, panel, S->T.rows - top, 1));
    for (slong tried = width; pa_running(E->job); tried *= 2) {
        scoped_residues rows = pa_residues_new(E->job, E->ring, pa_min(tried, left), width);
        scoped_elimination found =
            pa_elimination_new(E->job, E->ring, rows, width, PA_WHOLE_TABLEAU);
        pa_planes_store(S->basis, rows, pa_planes_window(&S->T, E->rank, panel, rows.r, 1));
        pa_eliminate_scalars(&found);
        if (found.rank == width || rows.r == left) {
            exchange_panel(S, panel, top, &found);
            break;
        }
    }
    pa_job_advance(E->job, E->cycles / (double)S->panels);
}

/* Row k of `saved` becomes that of P which has its pivot in column `first` + k, or zero. */
static void save_panels(const sweep *S, pa_planes saved, pa_planes P, slong first, bool back,
                        int part, int parts)
{
    for (slong plane = part; plane < P.panels * S->basis->crt.count; plane += parts)
        for (slong k = 0; k < saved.rows; k++) {
            slong i = S->pivot_row[first + k];
            double *to = saved.entries + plane * saved.plane_step + k * PA_LANES;
            double *from = i < 0 ? to : P.entries + plane * P.plane_step + i * PA_LANES;
            for (slong lane = 0; i >= 0 && lane < PA_LANES; lane++)
                to[lane] = back ? -from[lane] : from[lane];
            if (i < 0 || !back)
                memset(from, 0, ROW_BYTES);
        }
}

/* Applies the row operations recorded in the panels `swept` to these rows of P. Or, going `back`,
 * subtracts the pivot rows as often as those panels say. */
static void apply_to(sweep *S, range swept, pa_planes P, range rows, bool back)
{
    slong first = swept.begin * PA_LANES, depth = pa_min(swept.end * PA_LANES, S->E->width) - first;
    if (P.panels == 0 || !pa_running(S->E->job))
        return;
    pa_planes saved = pa_planes_window(&S->saved, 0, 0, depth, P.panels);
    int team = pa_team(S->E->job, 20 * (double)(depth * P.panels * S->basis->crt.count));
    PA_IN_PARTS(team, save_panels, S, saved, P, first, back);
    pa_planes_reduce(S->basis, saved);
    pa_planes_addmul(S->basis, part_of(&P, rows, (range){0, P.panels}), part_of(&S->T, rows, swept),
                     saved);
}

static void apply(sweep *S, range swept, range targets, slong top)
{
    slong n = S->T.rows;
    apply_to(S, swept, part_of(&S->T, (range){0, n}, targets), (range){top, n}, false);
}

static void sweep_panels(sweep *S, range panels, slong top)
{
    if (panels.end - panels.begin == 1) {
        sweep_panel(S, panels.begin, top);
        return;
    }
    slong middle = (panels.begin + panels.end + 1) / 2;
    range left = {panels.begin, middle}, right = {middle, panels.end};
    sweep_panels(S, left, top);
    apply(S, left, right, top);
    sweep_panels(S, right, top);
    apply(S, right, left, top);
    pa_planes_reduce(S->basis, part_of(&S->T, (range){top, S->T.rows}, left));
}

static slong pivots_in(const sweep *S, range panels)
{
    slong count = 0;
    for (slong j = panels.begin * PA_LANES; j < pa_min(panels.end * PA_LANES, S->E->width); j++)
        count += S->pivot_row[j] >= 0;
    return count;
}

/* Whether a panel has a column without a pivot. */
static bool is_free(const sweep *S, slong panel)
{
    return panel >= S->panels || pivots_in(S, (range){panel, panel + 1}) < panel_width(S, panel);
}

static void sweep_blocks(sweep *S, slong step)
{
    bool whole = S->E->extent == PA_WHOLE_TABLEAU;
    for (slong first = 0; first < S->panels && pa_running(S->E->job); first += step) {
        range block = {first, pa_min(first + step, S->panels)};
        slong top = whole ? 0 : S->E->rank;
        sweep_panels(S, block, top);
        apply(S, block, (range){block.end, S->T.panels}, top);
        if (whole)
            apply(S, block, (range){0, first}, top);
        for (slong panel = 0; !whole && panel < first; panel++)
            if (is_free(S, panel))
                apply(S, block, (range){panel, panel + 1}, top);
    }
}

/* The columns of the tableau that lie in a panel. */
static pa_residues columns_of(const sweep *S, slong panel)
{
    const pa_residues *T = &S->E->tableau;
    if (panel < S->panels)
        return pa_residues_window(T, 0, panel * PA_LANES, T->r, panel_width(S, panel));
    slong first = S->E->width + (panel - S->panels) * PA_LANES;
    return pa_residues_window(T, 0, first, T->r, pa_min(PA_LANES, T->c - first));
}

/* The rows above each block were left alone, so the free columns still need back substitution. It
 * works on a copy of their panels, whose other columns hold its factors. */
static void store_free_columns(sweep *S, slong step)
{
    pa_elimination *E = S->E;
    slong count = 0, n = S->T.rows, top = E->rank;
    scoped slong *panels = pa_alloc(E->job, S->T.panels, sizeof *panels);
    for (slong panel = 0; panels && panel < S->T.panels; panel++)
        if (is_free(S, panel))
            panels[count++] = panel;
    scoped_planes P = pa_planes_new(S->basis, n, count);
    for (slong k = 0; k < count && pa_running(E->job); k++)
        for (slong plane = 0; plane < S->basis->crt.count; plane++)
            memcpy(pa_cell(&P, 0, k) + plane * P.plane_step,
                   pa_cell(&S->T, 0, panels[k]) + plane * S->T.plane_step, (size_t)n * ROW_BYTES);

    slong last = E->extent == PA_FREE_COLUMNS ? (S->panels - 1) / step * step : 0;
    for (slong first = last; first > 0; first -= step) {
        range block = {first, pa_min(first + step, S->panels)};
        range above = {0, top -= pivots_in(S, block)};
        pa_planes_reduce(S->basis, part_of(&S->T, above, block));
        apply_to(S, block, P, above, true);
    }
    for (slong k = 0; k < count && pa_running(E->job); k++)
        pa_planes_store(S->basis, columns_of(S, panels[k]), pa_planes_window(&P, 0, k, n, 1));
}

void pa_eliminate_blocks(pa_elimination *E)
{
    slong n = E->width, panels = pa_ceil_div(n, PA_LANES);
    slong step = E->extent == PA_WHOLE_TABLEAU ? BLOCK_PANELS : NARROW_BLOCK_PANELS;
    pa_residues A = pa_residues_window(&E->tableau, 0, 0, n, n);
    pa_residues B = pa_residues_window(&E->tableau, 0, n, n, E->tableau.c - n);
    scoped_basis basis = pa_basis_new(E->job, E->ring, n);
    scoped_planes T = pa_planes_new(&basis, n, panels + pa_ceil_div(B.c, PA_LANES));
    scoped_planes saved = pa_planes_new(&basis, pa_min(n, step * PA_LANES), T.panels);
    scoped slong *pivot_row = pa_alloc(E->job, n, sizeof *pivot_row);
    if (!pa_running(E->job))
        return;
    for (slong j = 0; j < n; j++)
        pivot_row[j] = -1;
    pa_planes_load(&basis, T, A);
    pa_planes_load(&basis, part_of(&T, (range){0, n}, (range){panels, T.panels}), B);

    sweep S = {E, &basis, T, saved, panels, pivot_row};
    sweep_blocks(&S, step);
    for (slong j = 0, spare = E->rank; j < n; j++)
        E->columns[pivot_row[j] >= 0 ? pivot_row[j] : spare++] = j;
    if (E->extent == PA_WHOLE_TABLEAU)
        pa_planes_store(&basis, A, T);
    else
        store_free_columns(&S, step);
}
