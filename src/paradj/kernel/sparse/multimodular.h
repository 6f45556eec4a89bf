#ifndef PARADJ_SPARSE_MULTIMODULAR_H
#define PARADJ_SPARSE_MULTIMODULAR_H

#include "sparse/pivoting.h"

/* As pa_sparse_cramer, but declines if the dense methods would be quicker. `known_pivots` is empty,
 * or holds all n pivots modulo the first working prime, and then it may be taken over. */
bool pa_sparse_multimodular(pa_job *job, fmpz_mat *X, fmpz *det, const pa_sparse *A,
                            const fmpz_mat *B, bool *scaled, pa_pivoting *known_pivots);

#endif
