/* The determinant with no primes and no division, where each pivot row is subtracted from one row
 * at most: in a tridiagonal or Hessenberg matrix, or that of a tree, however it is permuted. */
#ifndef PARADJ_CHAIN_H
#define PARADJ_CHAIN_H

#include "sparse/pivoting.h"

/* Declines other pivots, too few of them, and a job of more than about `most_cycles`. */
bool pa_det_of_chain(pa_job *job, fmpz *det, const pa_sparse *A, const pa_pivoting *pivoting,
                     double most_cycles);

#endif
