/* Orderings that go by the positions of a square matrix's entries alone. */
#ifndef PARADJ_ORDERING_H
#define PARADJ_ORDERING_H

#include "base/job.h"

/* Row i has entries in columns[starts[i]], ..., columns[starts[i + 1] - 1], which are distinct. */
typedef struct {
    slong n;
    slong *starts, *columns;
} pa_pattern;

pa_pattern pa_pattern_new(pa_job *job, slong n, slong entries);
void pa_pattern_clear(pa_pattern *pattern);

/* A[rows[i]][columns[j]] is block upper triangular, with no empty place on its diagonal. Block k
 * ends before ends[k], and no ordering splits it further. */
typedef struct {
    slong *rows, *columns, *ends;
    slong blocks;
} pa_ordering;

void pa_ordering_clear(pa_ordering *ordering);

/* False if every term of the determinant has an empty place, or if the job has failed. */
bool pa_order_blocks(pa_job *job, pa_ordering *ordering, const pa_pattern *A);

/* Reorders each block so that its entries lie near the diagonal. */
void pa_narrow_blocks(pa_job *job, pa_ordering *ordering, const pa_pattern *A);

#endif
