/* The inverse of a square integer matrix, in lowest terms. */
#ifndef PARADJ_INVERSE_H
#define PARADJ_INVERSE_H

#include "fractions/scales.h"
#include "methods/methods.h"

/* Writes the inverse of A, scaled, to `out`, which is zero on entry. Returns false if A is singular
 * or the job has failed. Every method takes every order. */
bool pa_inverse(pa_job *job, fmpq_mat *out, const fmpz_mat *A, slong entry_bits, pa_scales scales,
                pa_method method);

/* Estimates the cycles of the whole job. */
double pa_inverse_cycles(slong n, slong entry_bits, pa_method method);

#endif
