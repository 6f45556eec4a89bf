/* The adjugate of a singular matrix is a column times a row. */
#ifndef PARADJ_SINGULAR_H
#define PARADJ_SINGULAR_H

#include "remaindering/images.h"

/* Starts from an elimination of A that fell short of full rank. If A is singular, it sets the zero
 * vectors u and v so that adj A = u·vᵀ, and returns true. If not, the prime was unlucky, and it
 * returns false with an elimination of full rank in `echelon`. */
bool pa_singular_factors(fmpz *u, fmpz *v, pa_images *images, pa_echelon *echelon);

/* Does the same without finding u and v. Here the elimination may have full rank. */
bool pa_is_singular(pa_images *images, pa_echelon *echelon);

/* Sets X = u·vᵀ. */
void pa_multiply_factors(pa_job *job, fmpz_mat *X, const fmpz *u, const fmpz *v);

#endif
