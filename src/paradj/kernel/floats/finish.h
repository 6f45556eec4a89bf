/* The exact end of what the vector loop leaves open. */
#ifndef PARADJ_FLOATS_FINISH_H
#define PARADJ_FLOATS_FINISH_H

#include "vector/small_floats.h"

/* A singular matrix is only refused if the answer is divided. */
typedef enum {
    PA_LANE_FINISHED,
    PA_LANE_OVERFLOWED,
    PA_LANE_NOT_FINITE,
    PA_LANE_SINGULAR,
    PA_LANE_OPEN
} pa_lane_outcome;

/* Replaces each NaN in a lane of X by the exact entry, rounded, and what is too large by ±∞.
 * Beyond PA_DYADIC_ORDER it leaves the lane open instead, with NaN for entries of both kinds. */
pa_lane_outcome pa_finish_lane(pa_small_batch *batch, int lane);

#endif
