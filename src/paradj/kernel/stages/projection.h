/* Two p-adic solves with a non-singular B, and what they tell about X = adj B and d = det B.
 *
 * For fixed small vectors b and c, x ≡ (1/B)·b and yᵀ ≡ cᵀ·(1/B) modulo p^k. Writing
 * b - B·x = p^k·r gives cᵀ·(1/B)·b ≡ cᵀ·x + p^k·yᵀ·r modulo p^2k, twice the precision that either
 * solve has, and enough to recover that fraction. Its denominator divides d.
 */
#ifndef PARADJ_PROJECTION_H
#define PARADJ_PROJECTION_H

#include "stages/bounds.h"
#include "stages/lifting.h"

typedef struct {
    slong n;
    fmpz *x, *y;
    fmpz_t modulus; /* p^k, which exceeds twice every entry of X·b and cᵀ·X */
    fmpz_t numerator, divisor;
} pa_projection;

pa_projection pa_projection_new(pa_job *job, slong n);
void pa_projection_clear(pa_projection *s);
#define scoped_projection scoped_with(pa_projection_clear) pa_projection

/* The solvers for both sides of A. If the submatrix is symmetric, one serves for both. */
typedef struct {
    pa_solver sides[2];
    bool symmetric;
    pa_lifting_teams teams;
} pa_solvers;

pa_solvers pa_solvers_new(pa_job *job, const fmpz_mat *A, const pa_bounds *bounds,
                          const pa_tableau *sweep);
void pa_solvers_clear(pa_solvers *solvers);
#define scoped_solvers scoped_with(pa_solvers_clear) pa_solvers

/* `bounds` are those of the submatrix. */
void pa_project(pa_job *job, pa_projection *s, const pa_solvers *solvers, const pa_bounds *bounds);

/* Turns each residue x[k] into the integer det·x[k], known to be below half the modulus. */
void pa_clear_denominators(pa_job *job, fmpz *x, slong n, const fmpz *det, const fmpz *modulus);

/* Given d, turns x into u = X·b and y into v = cᵀ·X, and sets w = cᵀ·X·b. Sets m to the largest
 * divisor of d that is prime to w and to `avoided`, so that w·X ≡ u·v (mod m). Returns a guess at
 * the length of the entries of X. */
slong pa_projection_factors(pa_job *job, pa_projection *s, fmpz *m, fmpz *w, const fmpz *d,
                            const fmpz *avoided);

#endif
