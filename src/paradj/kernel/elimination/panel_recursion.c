/* A range of panels is halved: eliminate the left half, apply it to the right, eliminate the right
 * half, apply it to the left. So all but O(m·n) of the work is in matrix products. */
#include "elimination/panel_recursion.h"

static pa_range columns_in(const pa_panel_matrix *A, pa_range panels)
{
    slong width = A->ops->panel_width;
    return (pa_range){panels.begin * width, pa_min(panels.end * width, A->n)};
}

slong pa_pivots_in(const pa_panel_matrix *A, pa_range panels)
{
    pa_range columns = columns_in(A, panels);
    slong count = 0;
    for (slong j = columns.begin; j < columns.end; j++)
        count += A->pivots->row_of[j] >= 0;
    return count;
}

bool pa_has_free_column(const pa_panel_matrix *A, slong panel)
{
    pa_range panels = {panel, panel + 1}, columns = columns_in(A, panels);
    return columns.begin >= A->n || pa_pivots_in(A, panels) < columns.end - columns.begin;
}

static bool eliminate_by_halves(const pa_panel_matrix *A, pa_range panels, slong top)
{
    const pa_panel_ops *ops = A->ops;
    if (panels.end - panels.begin == 1)
        return ops->eliminate_panel(A->matrix, panels.begin, top);

    slong middle = (panels.begin + panels.end + 1) / 2;
    pa_range left = {panels.begin, middle}, right = {middle, panels.end};
    if (!eliminate_by_halves(A, left, top))
        return false;
    ops->apply(A->matrix, left, right, top, 1);
    if (!eliminate_by_halves(A, right, top))
        return false;
    ops->apply(A->matrix, right, left, top, 1);
    if (ops->reduce)
        ops->reduce(A->matrix, left, top);
    return true;
}

/* Applies an eliminated block to as much of the other panels as the goal needs. */
static void apply_block(const pa_panel_matrix *A, pa_range block, slong panels, slong top,
                        pa_goal goal, int team)
{
    const pa_panel_ops *ops = A->ops;
    pa_range earlier = {0, block.begin}, later = {block.end, panels + A->carried};
    if (later.begin < later.end)
        ops->apply(A->matrix, block, later, goal == PA_FIND_PIVOTS ? A->pivots->rank : top, team);

    if (goal == PA_FIND_INVERSE) {
        if (earlier.end > 0)
            ops->apply(A->matrix, block, earlier, top, team);
    } else if (goal != PA_FIND_PIVOTS && !ops->is_field) {
        for (slong panel = 0; panel < earlier.end; panel++)
            if (pa_has_free_column(A, panel))
                ops->apply(A->matrix, block, (pa_range){panel, panel + 1}, top, team);
    }
}

static void forget_pivots(const pa_panel_matrix *A)
{
    slong m = A->m, n = A->n, *rows = A->pivots->rows, *row_of = A->pivots->row_of;
    A->pivots->rank = 0;
    for (slong i = 0; i < m; i++)
        rows[i] = i;
    for (slong j = 0; j < n; j++)
        row_of[j] = -1;
}

static void list_columns(const pa_panel_matrix *A)
{
    pa_pivots *pivots = A->pivots;
    for (slong j = 0, next_free = pivots->rank; j < A->n; j++)
        pivots->columns[pivots->row_of[j] >= 0 ? pivots->row_of[j] : next_free++] = j;
}

bool pa_eliminate_panels(pa_job *job, const pa_panel_matrix *A, pa_goal goal, int team)
{
    const pa_panel_ops *ops = A->ops;
    const pa_pivots *pivots = A->pivots;
    /* A division would be a noticeable part of the smallest eliminations. */
    slong panels = A->n <= ops->panel_width ? A->n > 0 : pa_ceil_div(A->n, ops->panel_width);
    slong step = goal == PA_FIND_INVERSE ? ops->wide_block : ops->narrow_block;
    bool updates_all_rows = goal == PA_FIND_REDUCED_FORM || goal == PA_FIND_INVERSE;
    forget_pivots(A);

    for (slong first = 0; first < panels && pivots->rank < A->m && job->status == PA_OK;
         first += step) {
        pa_range block = {first, pa_min(first + step, panels)};
        slong rank_before = pivots->rank, top = updates_all_rows ? 0 : rank_before;
        bool is_shared =
            team > 1 && ops->share_block && ops->share_block(A->matrix, block, top, team);
        if (!is_shared && !eliminate_by_halves(A, block, top))
            return false;
        if (pivots->rank > rank_before)
            apply_block(A, block, panels, top, goal, team);
    }
    list_columns(A);
    return job->status == PA_OK;
}
