/* adj(A)·B and det A for polynomials in one variable, by evaluation and interpolation. */
#ifndef PARADJ_EVALUATION_H
#define PARADJ_EVALUATION_H

#include "polynomial/plan.h"

/* The polynomials of the result are the entries of adj(A)·B, by rows, and then det A. A row of this
 * matrix holds PA_LANES of them, power by power: the coefficient of x^k in polynomial e is at
 * (e / PA_LANES, k·PA_LANES + e % PA_LANES). */
fmpz_mat pa_poly_result_new(pa_job *job, const pa_poly_question *q, const pa_poly_plan *plan);

/* Fills such a matrix. Residues come out from 0 up. */
void pa_poly_cramer(pa_job *job, fmpz_mat *X, const pa_poly_question *q, const pa_poly_plan *plan);

/* The same for PA_OWN_MODULUS. */
void pa_poly_cramer_own_modulus(pa_job *job, fmpz_mat *X, const pa_poly_question *q,
                                const pa_poly_plan *plan);

#endif
