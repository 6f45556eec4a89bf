/* Exact arithmetic for what no enclosure decides. Each row of floats is a power of two times a row
 * of integers. Both calls come after pa_system_order. */
#ifndef PARADJ_FLOATS_EXACT_H
#define PARADJ_FLOATS_EXACT_H

#include "floats/rounded.h"

/* True is a proof, and false proves nothing. A large matrix is only tried if it `is_alone` in its
 * job, since it takes over the job's threads and progress. */
bool pa_system_is_singular(const pa_system *s, const double *A, bool is_alone);

/* Replaces the NaNs in the answer to a problem of one matrix, if that is brief. It leaves complex
 * answers that are not divided. */
void pa_finish_exactly(const pa_system *s, const pa_float_problem *one);

#endif
