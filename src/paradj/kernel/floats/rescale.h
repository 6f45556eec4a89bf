/* A second try in the vector loop, for matrices whose entries are very large or very small. */
#ifndef PARADJ_FLOATS_RESCALE_H
#define PARADJ_FLOATS_RESCALE_H

#include "base/job.h"
#include "vector/small_floats.h"

/* After `round_small`: replaces the NaNs of X that scaling by powers of two decides. */
void pa_retry_rescaled(pa_job *job, pa_small_batch *batch);

#endif
