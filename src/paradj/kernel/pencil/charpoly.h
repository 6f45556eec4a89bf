/* The characteristic polynomial modulo a working prime, in O(n³) for every matrix. */
#ifndef PARADJ_CHARPOLY_H
#define PARADJ_CHARPOLY_H

#include "base/job.h"
#include "vector/vector.h"

/* det(t·I - M) = c[0]·t^n + c[1]·t^(n-1) + ... + c[n]. M is in panels of n rows, zero beyond
 * column n, and is spoilt. */
void pa_charpoly(pa_job *job, double *c, double *M, slong n, pa_modulus m);

#endif
