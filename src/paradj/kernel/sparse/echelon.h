/* The rank and the nullspace of a sparse matrix of any shape, modulo a prime below PA_PRIME_LIMIT.
 */
#ifndef PARADJ_SPARSE_ECHELON_H
#define PARADJ_SPARSE_ECHELON_H

#include "sparse/factors.h"

/* Factors a matrix that is padded to a square. Returns false, and leaves the factors unset, if the
 * job has failed, if the fill looks set to take more than `most_updates`, or if the dense block is
 * too large for a solve. */
bool pa_sparse_factor(pa_job *job, pa_factors *factors, const pa_sparse *A, ulong p,
                      double most_updates);

/* Writes a basis of the nullspace of the first `width` columns, which hold all the entries of A.
 * Each vector is a row of `basis`, with residues from 0 to p - 1. */
void pa_sparse_nullspace(pa_job *job, uint32_t *basis, const pa_factors *factors,
                         const pa_sparse *A, slong width);

#endif
