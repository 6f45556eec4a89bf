/* Hadamard's bounds. Each is a number of bits b with |x| < 2^b. */
#ifndef PARADJ_BOUNDS_H
#define PARADJ_BOUNDS_H

#include "base/job.h"

typedef struct {
    slong det;
    slong adjugate; /* also bounds every smaller minor */
    slong entry;
    slong line_sum; /* the sum of magnitudes in any row or column */
} pa_bounds;

pa_bounds pa_bounds_of(pa_job *job, const fmpz_mat *A, slong entry_bits);

/* Bounds the coefficients of det(x·S - A), for the positive diagonal `scales`, or ones for NULL. */
slong pa_charpoly_bits(pa_job *job, const fmpz_mat *A, const fmpz *scales);

/* Returns the bound for the minors of order k of a matrix of order n. */
static inline slong pa_minor_bits(const pa_bounds *bounds, slong k, slong n)
{
    return pa_min(k == n ? bounds->det : bounds->adjugate, k * bounds->line_sum + 1);
}

#endif
