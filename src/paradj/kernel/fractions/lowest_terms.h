/* Many numerators over one denominator, as fractions in lowest terms. */
#ifndef PARADJ_LOWEST_TERMS_H
#define PARADJ_LOWEST_TERMS_H

#include "base/matrix.h"

/* `out` has the shape of `numerators` and is zero on entry. It takes their integers over, and
 * leaves zeros unless the job fails. The denominator is not zero, and may be negative. */
void pa_lowest_terms(pa_job *job, fmpq_mat *out, fmpz_mat *numerators, const fmpz *denominator);

/* Does the same several times as fast, if the denominator divides every 2×2 minor of the
 * numerators. That holds for adj(A)·B over det A. */
void pa_lowest_terms_of_rank_one(pa_job *job, fmpq_mat *out, fmpz_mat *numerators,
                                 const fmpz *denominator);

/* Does the same, given a much shorter `base` that every prime of the denominator divides, or
 * NULL. */
void pa_lowest_terms_over_powers(pa_job *job, fmpq_mat *out, fmpz_mat *numerators,
                                 const fmpz *denominator, const fmpz *base);

/* Estimates the cycles that one fraction takes at best. */
static inline double pa_fraction_cycles(slong bits)
{
    return 100 + (bits > FMPZ_SMALL_BITS) * 300 + (double)bits / 4;
}

#endif
