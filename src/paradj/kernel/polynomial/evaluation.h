/* adj(A)·B and det A for polynomials in one variable, by evaluation and interpolation. */
#ifndef PARADJ_EVALUATION_H
#define PARADJ_EVALUATION_H

#include "polynomial/plan.h"

/* The polynomials of the result are the entries of adj(A)·B, by rows, and then det A. A row of this
 * matrix holds PA_LANES of them, power by power: the coefficient of x^k in polynomial e is at
 * (e / PA_LANES, k·PA_LANES + e % PA_LANES). */
fmpz_mat pa_poly_result_new(pa_job *job, const pa_poly_problem *problem, const pa_poly_plan *plan);

/* Fills such a matrix. With a modulus, the residues come out non-negative. */
void pa_poly_cramer(pa_job *job, fmpz_mat *X, const pa_poly_problem *problem,
                    const pa_poly_plan *plan);

/* Does that work for a plan whose points are PA_OWN_MODULUS. */
void pa_poly_cramer_own_modulus(pa_job *job, fmpz_mat *X, const pa_poly_problem *problem,
                                const pa_poly_plan *plan);

#endif
