/* adj(A)·B and det A modulo any m >= 2, at any rank. A NULL B is the identity, and X is zero on
 * entry. With `divided`, X is divided by det A; false is returned if that is no unit. */
#ifndef PARADJ_MODULI_H
#define PARADJ_MODULI_H

#include "moduli/residues.h"
#include "sparse/matrix.h"

bool pa_cramer_nmod(pa_job *job, nmod_mat *X, fmpz *det, const nmod_mat *A, const nmod_mat *B,
                    bool divided);

/* The entries are any integers, and the results lie in 0..m-1. */
bool pa_cramer_fmpz_mod(pa_job *job, fmpz_mat *X, fmpz *det, const fmpz_mat *A, const fmpz_mat *B,
                        const fmpz *m, bool divided);

/* Here det is zero on entry too. */
bool pa_cramer_residues(pa_job *job, const pa_zmod *ring, const pa_residues *X, ulong *det,
                        const pa_residues *A, const pa_residues *B, bool divided);

/* The same three for a sparse A and a B that is not NULL. With `in_words`, the values of A are
 * residues of one word and not integers. */
bool pa_sparse_cramer_nmod(pa_job *job, nmod_mat *X, fmpz *det, const pa_sparse *A, bool in_words,
                           const nmod_mat *B, const fmpz *m, bool divided);
bool pa_sparse_cramer_fmpz_mod(pa_job *job, fmpz_mat *X, fmpz *det, const pa_sparse *A,
                               const fmpz_mat *B, const fmpz *m, bool divided);
bool pa_sparse_cramer_residues(pa_job *job, const pa_zmod *ring, const pa_residues *X, ulong *det,
                               const pa_sparse *A, bool in_words, const pa_residues *B,
                               bool divided);

/* Rough cycles for a whole dense job. The identity has -1 columns. */
double pa_cramer_mod_cycles(slong n, slong columns, const fmpz *m);

#endif
