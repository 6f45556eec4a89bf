/* adj(A)·B and det A over GF(2^k), at any rank. */
#ifndef PARADJ_BINARY_CRAMER_H
#define PARADJ_BINARY_CRAMER_H

#include "binary/matrix.h"

/* T holds a square A, and B unless `is_adjugate`. It is overwritten. X is zero on entry. With
 * `divided`, X is divided by det A, or stays zero with it. Returns det A. */
ulong pa_binary_cramer_packed(pa_job *job, const pa_array *X, pa_binary_matrix *T, bool is_adjugate,
                              bool divided);

/* Does the same for arrays of elements. A NULL B is the identity. */
ulong pa_binary_cramer(pa_job *job, ulong polynomial, const pa_array *X, const pa_array *A,
                       const pa_array *B, bool divided);

#endif
