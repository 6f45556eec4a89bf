/* A pencil A + x·E with a right side B, over the integers or the Gaussian integers. */
#ifndef PARADJ_PENCIL_MATRIX_H
#define PARADJ_PENCIL_MATRIX_H

#include "base/matrix.h"
#include "remaindering/reduce.h"

/* A matrix of Gaussian integers has a real and an imaginary part, which borrow their integers. */
typedef struct {
    fmpz_mat part[2];
    pa_reducer reducer[2];
    slong parts, bits;
} pa_gaussian_mat;

typedef struct {
    slong n, parts;
    pa_gaussian_mat A, E, B; /* B has no parts if it is the identity */
    slong columns;           /* of B */

    slong *active, width; /* the columns of E that are not zero */
    slong degree;         /* at least the rank of E, and so the degree of any minor */
} pa_pencil;

/* A place is a working prime, together with a square root of -1 modulo it if there are two
 * parts. */
typedef struct {
    pa_modulus m;
    double root;
} pa_place;

/* `entries` has a row (A[i][j], E[i][j]) for each part, i and j. B has its parts one below the
 * other, or is NULL for the identity. */
pa_pencil pa_pencil_new(pa_job *job, const fmpz_mat *entries, const fmpz_mat *B, slong n,
                        slong parts);
void pa_pencil_clear(pa_pencil *P);

/* Gaussian integers need primes with a fourth root of unity, which stands for i. */
static inline slong pa_pencil_root_order(const pa_pencil *P)
{
    return P->parts == 2 ? 4 : 2;
}

/* Finds the root for a prime that is 1 modulo that order. */
pa_place pa_place_at(const pa_pencil *P, pa_modulus m);

/* Writes the image of G in panels. */
void pa_gaussian_reduce(pa_job *job, double *out, const pa_gaussian_mat *G, pa_place place);

/* For k <= degree, bits[k] bounds both parts of the coefficient of x^k in every minor. */
void pa_pencil_bounds(pa_job *job, slong *bits, const pa_pencil *P);

/* Returns the bits by which B lengthens those coefficients. */
slong pa_pencil_growth(const pa_pencil *P);

#endif
