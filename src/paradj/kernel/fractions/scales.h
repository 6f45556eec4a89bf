/* Factors for the rows or the columns of a matrix: they clear denominators, and restore them. */
#ifndef PARADJ_SCALES_H
#define PARADJ_SCALES_H

#include "base/matrix.h"

typedef struct {
    fmpz *factors; /* NULL stands for ones */
    bool of_rows;
} pa_scales;

/* Multiplies each line of X by its factor. */
void pa_scale(pa_job *job, fmpz_mat *X, pa_scales scales);

/* Multiplies and divides the lines of a matrix of fractions. No divisor is zero. */
void pa_scale_fractions(pa_job *job, fmpq_mat *X, pa_scales multipliers, pa_scales divisors);

/* Sets the factors to the least common denominators of the lines, and returns their total length.
 * Here and below, the fractions need not be in lowest terms. */
slong pa_common_denominators(pa_job *job, pa_scales scales, const fmpq_mat *A);

/* M is zero on entry, and becomes A with its lines multiplied by their common denominators. */
void pa_scale_to_integers(pa_job *job, fmpz_mat *M, const fmpq_mat *A, pa_scales scales);

/* Returns the length of the longest numerator or denominator. */
slong pa_fractions_max_bits(const fmpq_mat *A);

#endif
