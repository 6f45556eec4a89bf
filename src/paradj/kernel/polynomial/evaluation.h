/* adj(A)·B and det A for polynomials in one variable, by evaluation and interpolation. */
#ifndef PARADJ_EVALUATION_H
#define PARADJ_EVALUATION_H

#include "polynomial/plan.h"

/* X is zero on entry. It has a row for each power below plan->length, and a column for each entry
 * of adj(A)·B, by rows, and then one for det A. Residues come out from 0 up. */
void pa_poly_cramer(pa_job *job, fmpz_mat *X, const pa_poly_question *q, const pa_poly_plan *plan);

#endif
