/* adj(A)·B and det A modulo any m >= 2, at any rank. A NULL B is the identity, and X is zero on
 * entry. With `divided`, X is divided by det A; false is returned if that is no unit. */
#ifndef PARADJ_MODULI_H
#define PARADJ_MODULI_H

#include "base/job.h"

bool pa_cramer_nmod(pa_job *job, nmod_mat *X, fmpz *det, const nmod_mat *A, const nmod_mat *B,
                    bool divided);

/* The entries are any integers, and the results lie in 0..m-1. */
bool pa_cramer_fmpz_mod(pa_job *job, fmpz_mat *X, fmpz *det, const fmpz_mat *A, const fmpz_mat *B,
                        const fmpz *m, bool divided);

/* Rough cycles for a whole job. The identity has -1 columns. */
double pa_cramer_mod_cycles(slong n, slong columns, const fmpz *m);

#endif
