/* Rank-revealing Gauss-Jordan elimination of an m × n matrix, over any ring that supplies the few
 * operations of pa_panel_ops. This file decides the order of the work, and never reads an entry.
 *
 * The columns are grouped in panels, and taken from left to right. A column gets a pivot if one of
 * the rows that have none yet holds a unit there. That row is swapped up to position `rank`, and
 * the column is overwritten with the row operation that clears it. Columns never move. Over a
 * field, the pivot columns are therefore the first independent ones: the column rank profile.
 *
 * Let A[rows][columns] = [[P, C], [R, D]], where P holds the pivots. In that order, a complete
 * elimination leaves
 *
 *     [[1/P, (1/P)·C], [-R/P, D - (R/P)·C]].
 *
 * Over a field the last block is zero, and [I, (1/P)·C] is the reduced row echelon form.
 */
#ifndef PARADJ_PANEL_RECURSION_H
#define PARADJ_PANEL_RECURSION_H

#include "base/shares.h"

/* How much of that result is wanted. Each goal finds the pivots, and the entries that it does not
 * name are left undefined. The costs are for a square matrix. */
typedef enum {
    /* Only the rows without a pivot are updated, at a third of the cost of the inverse. */
    PA_FIND_PIVOTS,
    /* Also finds D - (R/P)·C, and a block echelon form that is ready for back substitution. */
    PA_FIND_ECHELON_FORM,
    /* Finds (1/P)·C and D - (R/P)·C, at half the cost of the inverse. */
    PA_FIND_REDUCED_FORM,
    /* Finds all four blocks. */
    PA_FIND_INVERSE,
} pa_goal;

typedef struct {
    slong rank;
    slong *rows;    /* rows[i] is the row of A that now lies at position i */
    slong *columns; /* the pivot columns in ascending order, and then the others likewise */
    slong *row_of;  /* for each column, the position of its pivot's row, or -1 */
} pa_pivots;

/* What a ring supplies. Each operation acts on the rows from position `top` down. */
typedef struct {
    slong panel_width; /* in columns */

    /* A block is so many panels. It is eliminated by halves, and then applied to the rest of the
     * matrix at once. The first length serves PA_FIND_INVERSE, and the second the other goals. */
    slong wide_block, narrow_block;

    /* Over a field, a column without a pivot is zero in all the later pivot rows, so those need not
     * be applied to it. */
    bool is_field;

    /* Finds the pivots of one panel, swaps their rows up in every panel, records them with
     * pa_add_pivot, and eliminates within the panel. Returning false abandons the elimination. */
    bool (*eliminate_panel)(void *matrix, slong panel, slong top);

    /* Applies the row operations that the panels `source` hold to the panels `targets`: takes the
     * pivot rows out of the targets, leaving zeros, and adds the source times those rows. */
    void (*apply)(void *matrix, pa_range source, pa_range targets, slong top, int team);

    /* Optional. Reduces panels that were targets and will be a source again, for a ring whose
     * `apply` leaves its sums unreduced. */
    void (*reduce)(void *matrix, pa_range panels, slong top);

    /* Optional. Eliminates a whole block on several threads, or returns false with no change. */
    bool (*share_block)(void *matrix, pa_range block, slong top, int team);
} pa_panel_ops;

typedef struct {
    const pa_panel_ops *ops;
    void *matrix; /* the first argument of each operation */
    slong m, n;
    slong carried; /* further panels, such as a right side, that get no pivots but are updated */
    pa_pivots *pivots;
} pa_panel_matrix;

/* Records that `column` has its pivot in the row at position `rank`. */
static inline void pa_add_pivot(pa_pivots *pivots, slong column)
{
    pivots->row_of[column] = pivots->rank++;
}

/* Counts the pivots in these panels. A carried panel has none. */
slong pa_pivots_in(const pa_panel_matrix *A, pa_range panels);

/* Tells whether a panel has a column without a pivot, as every carried panel does. */
bool pa_has_free_column(const pa_panel_matrix *A, slong panel);

/* Fills in A->pivots, whose arrays the caller provides. Returns false if the job has failed or the
 * ring has abandoned the elimination. */
bool pa_eliminate_panels(pa_job *job, const pa_panel_matrix *A, pa_goal goal, int team);

#endif
