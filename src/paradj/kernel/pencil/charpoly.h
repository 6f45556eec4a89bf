/* The characteristic polynomial modulo a working prime, in O(n³) for every matrix. */
#ifndef PARADJ_CHARPOLY_H
#define PARADJ_CHARPOLY_H

#include "base/job.h"
#include "vector/vector.h"

/* A matrix of order n. Its first `dense` rows are in panels, zero beyond column n. Each later row i
 * is the unit vector with its 1 in column targets[i], and no two of those are alike. */
typedef struct {
    slong n, dense;
    double *rows;
    const slong *targets;
    double step_cycles; /* the progress to report for each of the n steps, or 0 */
} pa_shifting_matrix;

/* Finds det(t·I - M) = c[0]·t^n + c[1]·t^(n-1) + ... + c[n]. The rows of M are overwritten. */
void pa_charpoly(pa_job *job, double *c, pa_shifting_matrix M, pa_modulus m);

#endif
