/* The adjugate of a singular matrix is a column times a row. */
#ifndef PARADJ_SINGULAR_H
#define PARADJ_SINGULAR_H

#include "remaindering/images.h"

/* Starts from a sweep of A that fell short of full rank. If A is singular, sets the zero vectors u
 * and v so that adj A = u·vᵀ and returns true. If not, the prime was unlucky: returns false, with
 * a sweep of full rank in its place. */
bool pa_singular_factors(fmpz *u, fmpz *v, pa_images *images, pa_tableau *sweep);

/* The same, where only the answer is wanted. The sweep may have full rank. */
bool pa_is_singular(pa_images *images, pa_tableau *sweep);

/* X = u·vᵀ. */
void pa_multiply_factors(pa_job *job, fmpz_mat *X, const fmpz *u, const fmpz *v);

#endif
