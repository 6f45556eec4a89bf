/* Two p-adic solves with a non-singular B, and what they tell about X = adj B and d = det B.
 *
 * For fixed small vectors b and c, x ≡ (1/B)·b and yᵀ ≡ cᵀ·(1/B) modulo p^k. Writing
 * b - B·x = p^k·r gives cᵀ·(1/B)·b ≡ cᵀ·x + p^k·yᵀ·r modulo p^2k, twice the precision that either
 * solve has, and enough to recover that fraction. Its denominator divides d.
 */
#ifndef PARADJ_PROJECTION_H
#define PARADJ_PROJECTION_H

#include "lifting/denominators.h"
#include "lifting/lifting.h"
#include "remaindering/images.h"

typedef struct {
    slong n;
    fmpz *x, *y;    /* NULL if only the fraction is wanted */
    fmpz_t modulus; /* p^k, which exceeds twice every entry of X·b and cᵀ·X */
    fmpz_t numerator, divisor;
} pa_projection;

pa_projection pa_projection_new(pa_job *job, slong n);
void pa_projection_clear(pa_projection *s);
#define scoped_projection scoped_with(pa_projection_clear) pa_projection

/* These are the solvers for both sides of A. If the submatrix is symmetric, one serves for both. */
typedef struct {
    pa_solver sides[2];
    bool symmetric;
    pa_lifting_teams teams;
} pa_solvers;

pa_solvers pa_solvers_new(pa_job *job, const fmpz_mat *A, const pa_bounds *bounds,
                          const pa_echelon *echelon);
void pa_solvers_clear(pa_solvers *solvers);
#define scoped_solvers scoped_with(pa_solvers_clear) pa_solvers

/* These are the two solves under way. */
typedef struct {
    pa_lifting sides[2];
    fmpz *c;
    pa_lifting_teams teams;
    bool mirrored; /* y = x, and the left side is not in use */
} pa_liftings;

/* A NULL b stands for a fixed small vector, like c. */
pa_liftings pa_liftings_new(pa_job *job, const pa_solvers *solvers, const fmpz *b);
void pa_liftings_clear(pa_liftings *liftings);
#define scoped_liftings scoped_with(pa_liftings_clear) pa_liftings

/* Lifts x to `steps`, which cover the digits of b, and y as far as it takes to find cᵀ·(1/B)·b if
 * its terms are below 2^top and 2^bottom. Returns false if no such fraction fits. */
bool pa_lift_fraction(pa_job *job, pa_liftings *liftings, fmpz *numerator, fmpz *denominator,
                      slong steps, slong top, slong bottom);

/* Guesses whether the denominator will be too short to be worth the lifting. It may add an
 * image. */
bool pa_divisor_looks_short(pa_images *images, const pa_echelon *echelon);

/* Runs both solves and finds the fraction. `bounds` are those of the submatrix B. */
void pa_project(pa_job *job, pa_projection *s, const pa_solvers *solvers, const pa_bounds *bounds);

/* Given d, turns x into u = X·b and y into v = cᵀ·X, and sets w = cᵀ·X·b. Sets m to the largest
 * divisor of d that is prime to w and to `avoided`, so that w·X ≡ u·v (mod m). Returns a guess at
 * the length of the entries of X. */
slong pa_projection_factors(pa_job *job, pa_projection *s, fmpz *m, fmpz *w, const fmpz *d,
                            const fmpz *avoided);

#endif
