/* Gauss-Jordan elimination modulo any m, on pivots that are units. A column with none is passed
 * over.
 *
 * Let A[rows][columns] = [[P, C], [R, D]], where P holds the pivots, and B[rows] = [B1; B2]. Then
 * the tableau [A | B] becomes, with its rows in the new order and its columns in the old,
 *
 *     [[1/P, (1/P)·C, (1/P)·B1], [-R/P, D - (R/P)·C, B2 - (R/P)·B1]].
 */
#ifndef PARADJ_ELIMINATION_H
#define PARADJ_ELIMINATION_H

#include "moduli/residues.h"

/* The part of that which is needed. The rest is left undefined. */
typedef enum {
    PA_SCHUR_BLOCK,  /* D - (R/P)·C */
    PA_FREE_COLUMNS, /* all but the pivots' columns */
    PA_WHOLE_TABLEAU,
} pa_extent;

typedef struct {
    pa_job *job;
    const pa_zmod *ring;
    pa_residues tableau; /* borrowed */
    slong width;         /* of A */
    pa_extent extent;
    bool needs_full_rank; /* with less, only the rank need be found */
    double cycles;        /* to be reported as progress */

    slong rank;
    slong *rows, *columns; /* the pivots' come first, and their columns rise */
    ulong *minor;          /* det P */
} pa_elimination;

pa_elimination pa_elimination_new(pa_job *job, const pa_zmod *ring, pa_residues tableau,
                                  slong width, pa_extent extent);
void pa_elimination_clear(pa_elimination *E);
#define scoped_elimination scoped_with(pa_elimination_clear) pa_elimination

void pa_eliminate_scalars(pa_elimination *E);

/* For a square A. The whole tableau is to be had only without B. */
void pa_eliminate_blocks(pa_elimination *E);

#endif
