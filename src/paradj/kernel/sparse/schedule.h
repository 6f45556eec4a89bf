/* From chosen pivots to the tables that the vector loops run on. */
#ifndef PARADJ_SCHEDULE_H
#define PARADJ_SCHEDULE_H

#include "sparse/pivoting.h"
#include "vector/sparse.h"

/* Also gives the cycles that one batch of primes will take. */
pa_schedule pa_schedule_new(pa_job *job, double *cycles, const pa_pivoting *pivoting,
                            const pa_sparse *A, const fmpz_mat *B);
void pa_schedule_clear(pa_schedule *schedule);

#endif
