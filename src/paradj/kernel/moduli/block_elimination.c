/* The operations of elimination/panel_recursion.h in a residue number system (RNS).
 *
 * Only the pivots of one panel are found in scalar arithmetic. Panels that have been eliminated are
 * always left reduced modulo m, and the others are reduced when they come to be multiplied.
 */
#include "elimination/panel_recursion.h"
#include "moduli/elimination.h"
#include "moduli/rns.h"

enum {
    BLOCK_PANELS = PA_MAX_DEPTH / PA_LANES,
    /* The work within a block grows with its width, and only the inverse needs all of it. */
    NARROW_BLOCK_PANELS = 4,
    ROW_BYTES = PA_LANES * sizeof(double),
};

typedef struct {
    pa_elimination *E;
    const pa_rns_basis *basis;
    pa_rns_matrix T;     /* the panels of A, then those of B */
    pa_rns_matrix saved; /* the pivot rows while they are applied */
    slong panels;        /* of A */
    pa_pivots pivots;
} rns_elimination;

static slong panel_width(const rns_elimination *S, slong panel)
{
    return pa_min(PA_LANES, S->E->width - panel * PA_LANES);
}

static pa_rns_matrix part_of(const pa_rns_matrix *P, pa_range rows, pa_range panels)
{
    return pa_rns_window(P, rows.begin, panels.begin, rows.end - rows.begin,
                         panels.end - panels.begin);
}

static void swap_rows(rns_elimination *S, slong i, slong k)
{
    double held[PA_LANES], *x = pa_rns_cell(&S->T, i, 0), *y = pa_rns_cell(&S->T, k, 0);
    for (slong at = 0; at < S->T.panels * S->T.panel_step; at += S->T.channel_step) {
        memcpy(held, x + at, ROW_BYTES);
        memcpy(x + at, y + at, ROW_BYTES);
        memcpy(y + at, held, ROW_BYTES);
    }
    fmpz_swap(S->pivots.rows + i, S->pivots.rows + k);
}

/* Moves up the pivot rows that were `found` among the next rows, and records them. */
static void take_pivots(rns_elimination *S, slong panel, const pa_elimination *found)
{
    slong moved_to[PA_LANES], first = S->pivots.rank;
    for (slong k = 0; k < found->rank; k++) {
        slong i = found->rows[k];
        while (i < k)
            i = moved_to[i];
        if ((moved_to[k] = i) != k)
            swap_rows(S, first + i, first + k);
        pa_add_pivot(&S->pivots, panel * PA_LANES + found->columns[k]);
    }
}

/* `found` holds the pivot rows as the elimination leaves them. Every other row is multiplied by the
 * identity matrix with its rows at the pivot columns replaced by the negated pivot rows. */
static void exchange_panel(rns_elimination *S, slong panel, slong top, const pa_elimination *found)
{
    pa_elimination *E = S->E;
    slong width = found->width, first = S->pivots.rank;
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

    pa_rns_matrix factor = pa_rns_window(&S->saved, 0, 0, width, 1);
    pa_rns_matrix pivots = pa_rns_window(&S->T, first, panel, found->rank, 1);
    pa_rns_load(S->basis, factor, N);
    pa_rns_transform(S->basis, pa_rns_window(&S->T, top, panel, S->T.rows - top, 1), factor);
    pa_rns_load(S->basis, pivots, pa_residues_window(&found->tableau, 0, 0, found->rank, width));
    pa_rns_reduce(S->basis, pivots);
}

/* Seeks the pivots in the next few rows, and doubles their number for as long as some are
 * missing. */
static bool eliminate_panel(void *matrix, slong panel, slong top)
{
    rns_elimination *S = matrix;
    pa_elimination *E = S->E;
    slong width = panel_width(S, panel), left = S->T.rows - S->pivots.rank;
    pa_rns_reduce(S->basis, pa_rns_window(&S->T, top, panel, S->T.rows - top, 1));
    for (slong tried = width; pa_running(E->job); tried *= 2) {
        scoped_residues rows = pa_residues_new(E->job, E->ring, pa_min(tried, left), width);
        scoped_elimination found =
            pa_elimination_new(E->job, E->ring, rows, width, PA_WHOLE_TABLEAU);
        pa_rns_store(S->basis, rows, pa_rns_window(&S->T, S->pivots.rank, panel, rows.r, 1));
        pa_eliminate_scalars(&found);
        if (found.rank == width || rows.r == left) {
            exchange_panel(S, panel, top, &found);
            break;
        }
    }
    pa_job_advance(E->job, E->cycles / (double)S->panels);
    return pa_running(E->job);
}

/* Row k of `saved` becomes the row of P that has its pivot in column `first` + k, or zero if there
 * is none. The row is moved out of P, except that back substitution copies its negative. */
static void save_panels(const rns_elimination *S, pa_rns_matrix saved, pa_rns_matrix P, slong first,
                        bool back, int part, int parts)
{
    for (slong channel = part; channel < P.panels * S->basis->crt.count; channel += parts)
        for (slong k = 0; k < saved.rows; k++) {
            slong i = S->pivots.row_of[first + k];
            double *to = saved.entries + channel * saved.channel_step + k * PA_LANES;
            double *from = i < 0 ? to : P.entries + channel * P.channel_step + i * PA_LANES;
            for (slong lane = 0; i >= 0 && lane < PA_LANES; lane++)
                to[lane] = back ? -from[lane] : from[lane];
            if (i < 0 || !back)
                memset(from, 0, ROW_BYTES);
        }
}

/* Applies the row operations that the panels `source` hold to these rows of P. With `back` it does
 * a step of back substitution instead: it subtracts those panels times the pivot rows of P. */
static void apply_to(rns_elimination *S, pa_range source, pa_rns_matrix P, pa_range rows, bool back)
{
    slong first = source.begin * PA_LANES,
          depth = pa_min(source.end * PA_LANES, S->E->width) - first;
    if (P.panels == 0 || !pa_running(S->E->job))
        return;
    pa_rns_matrix saved = pa_rns_window(&S->saved, 0, 0, depth, P.panels);
    int team = pa_team(S->E->job, 20 * (double)(depth * P.panels * S->basis->crt.count));
    PA_IN_PARTS(team, save_panels, S, saved, P, first, back);
    pa_rns_reduce(S->basis, saved);
    pa_rns_addmul(S->basis, part_of(&P, rows, (pa_range){0, P.panels}),
                  part_of(&S->T, rows, source), saved);
}

/* The products choose their own teams. */
static void apply(void *matrix, pa_range source, pa_range targets, slong top, int team)
{
    (void)team;
    rns_elimination *S = matrix;
    slong n = S->T.rows;
    apply_to(S, source, part_of(&S->T, (pa_range){0, n}, targets), (pa_range){top, n}, false);
}

static void reduce(void *matrix, pa_range panels, slong top)
{
    rns_elimination *S = matrix;
    pa_rns_reduce(S->basis, part_of(&S->T, (pa_range){top, S->T.rows}, panels));
}

static const pa_panel_ops rns_ops = {
    .panel_width = PA_LANES,
    .wide_block = BLOCK_PANELS,
    .narrow_block = NARROW_BLOCK_PANELS,
    .eliminate_panel = eliminate_panel,
    .apply = apply,
    .reduce = reduce,
};

/* Returns the columns of the tableau that lie in a panel. */
static pa_residues columns_of(const rns_elimination *S, slong panel)
{
    const pa_residues *T = &S->E->tableau;
    if (panel < S->panels)
        return pa_residues_window(T, 0, panel * PA_LANES, T->r, panel_width(S, panel));
    slong first = S->E->width + (panel - S->panels) * PA_LANES;
    return pa_residues_window(T, 0, first, T->r, pa_min(PA_LANES, T->c - first));
}

/* The rows above each block were left alone, so the columns without a pivot still need back
 * substitution. It works on a copy of their panels, since the other columns of those panels hold
 * its multipliers. */
static void store_free_columns(const pa_panel_matrix *A)
{
    rns_elimination *S = A->matrix;
    const slong step = NARROW_BLOCK_PANELS;
    pa_elimination *E = S->E;
    slong count = 0, n = S->T.rows, top = S->pivots.rank;
    scoped slong *panels = pa_alloc(E->job, S->T.panels, sizeof *panels);
    for (slong panel = 0; panels && panel < S->T.panels; panel++)
        if (pa_has_free_column(A, panel))
            panels[count++] = panel;
    scoped_rns_matrix P = pa_rns_new(S->basis, n, count);
    for (slong k = 0; k < count && pa_running(E->job); k++)
        for (slong channel = 0; channel < S->basis->crt.count; channel++)
            memcpy(pa_rns_cell(&P, 0, k) + channel * P.channel_step,
                   pa_rns_cell(&S->T, 0, panels[k]) + channel * S->T.channel_step,
                   (size_t)n * ROW_BYTES);

    slong last = E->extent == PA_FREE_COLUMNS ? (S->panels - 1) / step * step : 0;
    for (slong first = last; first > 0; first -= step) {
        pa_range block = {first, pa_min(first + step, S->panels)};
        pa_range above = {0, top -= pa_pivots_in(A, block)};
        pa_rns_reduce(S->basis, part_of(&S->T, above, block));
        apply_to(S, block, P, above, true);
    }
    for (slong k = 0; k < count && pa_running(E->job); k++)
        pa_rns_store(S->basis, columns_of(S, panels[k]), pa_rns_window(&P, 0, k, n, 1));
}

void pa_eliminate_blocks(pa_elimination *E)
{
    slong n = E->width, panels = pa_ceil_div(n, PA_LANES);
    slong step = E->extent == PA_WHOLE_TABLEAU ? BLOCK_PANELS : NARROW_BLOCK_PANELS;
    pa_residues A = pa_residues_window(&E->tableau, 0, 0, n, n);
    pa_residues B = pa_residues_window(&E->tableau, 0, n, n, E->tableau.c - n);
    scoped_rns_basis basis = pa_rns_basis_new(E->job, E->ring, n);
    scoped_rns_matrix T = pa_rns_new(&basis, n, panels + pa_ceil_div(B.c, PA_LANES));
    scoped_rns_matrix saved = pa_rns_new(&basis, pa_min(n, step * PA_LANES), T.panels);
    scoped slong *row_of = pa_alloc(E->job, n, sizeof *row_of);
    if (!pa_running(E->job))
        return;
    pa_rns_load(&basis, T, A);
    pa_rns_load(&basis, part_of(&T, (pa_range){0, n}, (pa_range){panels, T.panels}), B);

    rns_elimination S = {E, &basis, T, saved, panels, {0, E->rows, E->columns, row_of}};
    pa_panel_matrix matrix = {&rns_ops, &S, n, n, T.panels - panels, &S.pivots};
    bool is_whole = E->extent == PA_WHOLE_TABLEAU;
    if (!pa_eliminate_panels(E->job, &matrix, is_whole ? PA_FIND_INVERSE : PA_FIND_ECHELON_FORM, 1))
        return;
    E->rank = S.pivots.rank;
    if (E->needs_full_rank && E->rank < n)
        return;
    if (is_whole)
        pa_rns_store(&basis, A, T);
    else
        store_free_columns(&matrix);
}
