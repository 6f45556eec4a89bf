/* What the kernel does with a square integer matrix A. Each operation is a short dispatcher in a
 * file of its name; the cut-offs they go by are in cutoffs.h. All results are zero on entry. */
#ifndef PARADJ_OPERATIONS_H
#define PARADJ_OPERATIONS_H

#include "methods/methods.h"

/* Finds adj A and det A. */
void pa_adjugate(pa_job *job, pa_output *out, fmpz *det, pa_problem problem);

/* Finds det A. */
void pa_det(pa_job *job, fmpz *det, pa_problem problem);

/* Finds adj(A)·B and det A, at any rank. */
void pa_cramer(pa_job *job, pa_output *out, fmpz *det, pa_problem problem);

/* Finds the X with A·X = B, in lowest terms, for a B that is not NULL. Returns false if A is
 * singular. */
bool pa_solve(pa_job *job, fmpq_mat *solution, pa_problem problem);

/* Calls pa_cramer with PA_AUTO, after scanning A and B for the lengths of their entries. */
void pa_cramer_auto(pa_job *job, fmpz_mat *X, fmpz *det, const fmpz_mat *A, const fmpz_mat *B);

/* Estimates the cycles of a whole job, to tell the quick ones from the long. */
double pa_problem_cycles(slong n, slong columns, slong entry_bits, slong right_bits,
                         pa_method method);

#endif
