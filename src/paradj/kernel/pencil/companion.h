/* The determinant of a matrix of polynomials, as the characteristic polynomial of its block
 * companion matrix. */
#ifndef PARADJ_PENCIL_COMPANION_H
#define PARADJ_PENCIL_COMPANION_H

#include "base/matrix.h"

/* The matrix is read by columns, or by rows if their degrees have the smaller sum. */
typedef struct {
    const fmpz_mat *entries; /* a row of coefficients for each entry, row by row */
    slong n;
    bool transposed;
    slong *degrees;     /* of the columns */
    slong order, width; /* the sum of the degrees, and how many are not zero */
} pa_companion;

pa_companion pa_companion_new(pa_job *job, const fmpz_mat *entries, slong n);
void pa_companion_clear(pa_companion *P);

/* Estimates the cycles for one prime. */
double pa_companion_image_cycles(slong n, slong order, slong width);

/* Writes the order + 1 coefficients, all below 2^bits, to the one row of `det`. With a prime below
 * PA_PRIME_LIMIT instead of 0, it writes their residues. Returns false if some image is singular at
 * every point that is tried, as when the determinant is zero. */
bool pa_companion_det(pa_job *job, fmpz_mat *det, const pa_companion *P, slong bits, ulong prime);

#endif
