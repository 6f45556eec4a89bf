/* The operations on a matrix with many zeros. They stand above the dense ones, and hand those
 * whatever has no structure left. */
#ifndef PARADJ_SPARSE_H
#define PARADJ_SPARSE_H

#include "sparse/matrix.h"

/* X = adj(A)·B and det A, both zero on entry. B may have no columns.
 *
 * Unless `scaled` is NULL, it is enough that A·X = det·B, where det is zero just if A is singular.
 * If that freedom is used, *scaled is set. */
void pa_sparse_cramer(pa_job *job, fmpz_mat *X, fmpz *det, const pa_sparse *A, const fmpz_mat *B,
                      bool *scaled);

/* As pa_solve. */
bool pa_sparse_solve(pa_job *job, fmpq_mat *solution, const pa_sparse *A, const fmpz_mat *B);

/* Rough cycles for either, to tell the quick jobs from the long. */
double pa_sparse_cycles(const pa_sparse *A, slong columns, slong right_bits);

#endif
