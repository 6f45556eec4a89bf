/* adj(A)·B and det A by sparse elimination modulo many primes. */
#ifndef PARADJ_SPARSE_MULTIMODULAR_H
#define PARADJ_SPARSE_MULTIMODULAR_H

#include "sparse/matrix.h"

/* As pa_sparse_cramer. Declines if the dense methods look quicker, or the primes run out. */
bool pa_sparse_multimodular(pa_job *job, fmpz_mat *X, fmpz *det, const pa_sparse *A,
                            const fmpz_mat *B, bool *scaled);

#endif
