/* The layout of matrices in the vector loops.
 *
 * A panel is an array of rows of PA_LANES numbers. A matrix is a sequence of panels, each holding
 * PA_LANES of its columns, so both operands of a product are read in order and never repacked.
 */
#ifndef PARADJ_PANELS_H
#define PARADJ_PANELS_H

#include "base/job.h"

enum { PA_LANES = 8 };

/* Returns the position of entry (i, j) in a matrix whose panels are `step` numbers apart. */
static inline slong pa_at(slong i, slong j, slong step)
{
    return (slong)((ulong)j / PA_LANES * (ulong)step + (ulong)j % PA_LANES) + i * PA_LANES;
}

/* Returns how many numbers a matrix holds once its rows are padded to whole panels. */
static inline slong pa_padded_size(slong rows, slong columns)
{
    return rows * pa_round_up(columns, PA_LANES);
}

static inline slong pa_square_size(slong order)
{
    return pa_padded_size(order, order);
}

#endif
