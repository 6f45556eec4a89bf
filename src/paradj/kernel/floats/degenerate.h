/* Determinants of small matrices that vanish, or cancel beyond what an enclosure decides. */
#ifndef PARADJ_FLOATS_DEGENERATE_H
#define PARADJ_FLOATS_DEGENERATE_H

#include "base/job.h"
#include "vector/small_floats.h"

/* What a thread keeps from one batch to the next. It starts as zeros. */
typedef struct {
    void *table;
    int misses; /* the batches in a row that enclosures have not finished */
    int skips;  /* the batches that will not try them */
} pa_det_history;

void pa_det_history_clear(pa_det_history *history);

/* Does what `round_small` does for determinants, and decides all but those of matrices whose
 * entries are not finite or differ widely in size. */
void pa_round_small_dets(pa_job *job, pa_small_batch *batch, pa_det_history *history);

#endif
