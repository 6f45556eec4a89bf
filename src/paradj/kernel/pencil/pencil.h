/* adj(A + x·E)·B and det(A + x·E). */
#ifndef PARADJ_PENCIL_H
#define PARADJ_PENCIL_H

#include "pencil/matrix.h"

/* C is zero, with a column for each power up to P->degree. For each part it gets a row for each
 * entry of the result, and then one for the determinant. */
void pa_pencil_cramer(pa_job *job, fmpz_mat *C, const pa_pencil *P);

/* Does the same modulo a prime below PA_PRIME_LIMIT, for one part. Returns false if the prime is
 * too small. */
bool pa_pencil_cramer_mod(pa_job *job, fmpz_mat *C, const pa_pencil *P, ulong prime);

#endif
