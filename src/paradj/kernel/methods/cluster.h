/* The outer-product method taken apart, for callers that run its stages on different machines. */
#ifndef PARADJ_CLUSTER_H
#define PARADJ_CLUSTER_H

#include "lifting/projection.h"
#include "remaindering/reconstruct.h"

/* The two solves of a local call, for the tests of their bounds. If A is singular, returns true
 * with adj A = s->x·s->yᵀ. */
bool pa_stage_lift(pa_job *job, pa_projection *s, const fmpz_mat *A);

/* What the sweep modulo one prime found. B is its non-singular submatrix. */
typedef struct {
    slong nullity;     /* 2 stands for 2 or more */
    slong row, column; /* outside B, at nullity 1 */
    double det;        /* det A, or at nullity 1 the cofactor of that row and column */
} pa_part;

/* One prime's part of the solves, modulo a power q = s->modulus of it that exceeds 2^bits.
 *
 * Nullity 0: s->x and s->y are as in pa_project, and `image` is the adjugate modulo the prime.
 * Nullity 1: A·x ≡ 0 and yᵀ·A ≡ 0 (mod q), where both are -1 outside B.
 * In these two cases s->numerator ≡ cᵀ·(1/B)·b (mod q²).
 * Nullity 2: adj A ≡ 0 (mod q), and q is 0 if that is proved as an equation.
 *
 * False if lifting shows that the true nullity is lower. */
bool pa_stage_part(pa_job *job, pa_part *part, pa_projection *s, float *image, const fmpz_mat *A,
                   const pa_bounds *bounds, pa_modulus prime, slong bits);

/* Determinants modulo the primes and, unless `adjugates` is NULL, the images one after another. */
void pa_stage_images(pa_job *job, double *dets, float *adjugates, const fmpz_mat *A,
                     const pa_modulus *moduli, slong count);

/* Some rows of the adjugate, from the same rows of each image, laid one after another. Returns as
 * pa_reconstruct does. */
slong pa_stage_rows(pa_job *job, pa_output *out, const pa_modulus *moduli, float *rows, slong count,
                    const pa_rank_one *rank_one);

#endif
