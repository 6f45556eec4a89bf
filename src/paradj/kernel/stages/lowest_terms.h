/* Many numerators over one denominator, as fractions in lowest terms. */
#ifndef PARADJ_LOWEST_TERMS_H
#define PARADJ_LOWEST_TERMS_H

#include "base/matrix.h"

/* `out` has the shape of `numerators` and is zero on entry. It takes their integers over, and
 * leaves zeros unless the job fails. The denominator is not zero, and may be negative. */
void pa_lowest_terms(pa_job *job, fmpq_mat *out, fmpz_mat *numerators, const fmpz *denominator);

#endif
