#ifndef PARADJ_SPARSE_DIXON_H
#define PARADJ_SPARSE_DIXON_H

#include "sparse/pivoting.h"

/* Solves A·X = denominator·B, for a B with columns. The denominator is zero if A is singular.
 *
 * It declines, leaving both zero, once another method would be quicker. `pivots` is empty on entry.
 * It may then hold all n pivots modulo the first working prime, for that method to use. */
bool pa_sparse_dixon(pa_job *job, fmpz_mat *X, fmpz *denominator, const pa_sparse *A,
                     const fmpz_mat *B, pa_pivoting *pivots);

#endif
