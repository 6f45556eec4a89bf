/* The outer-product method taken apart, for callers that run its stages on different machines. */
#ifndef PARADJ_CLUSTER_H
#define PARADJ_CLUSTER_H

#include "lifting/projection.h"
#include "remaindering/reconstruct.h"

/* This is what the elimination modulo one prime has found. B is its non-singular submatrix. */
typedef struct {
    slong nullity;     /* 2 stands for 2 or more */
    slong row, column; /* outside B, at nullity 1 */
    double det;        /* det A, or at nullity 1 the cofactor of that row and column */
} pa_part;

/* Computes one prime's part of the solves, modulo a power q = s->modulus of it that exceeds 2^bits.
 *
 * Nullity 0: s->x and s->y are as in pa_project, and `image` is the adjugate modulo the prime.
 * Nullity 1: A·x ≡ 0 and yᵀ·A ≡ 0 (mod q), where both are -1 outside B.
 * In these two cases s->numerator ≡ cᵀ·(1/B)·b (mod q²).
 * Nullity 2: adj A ≡ 0 (mod q), and q is 0 if that is proved as an equation.
 *
 * Returns false if lifting shows that the true nullity is lower. */
bool pa_stage_part(pa_job *job, pa_part *part, pa_projection *s, float *image, const fmpz_mat *A,
                   const pa_bounds *bounds, pa_modulus prime, slong bits);

/* Finds the determinants modulo the primes and, unless `adjugates` is NULL, writes the images there
 * one after another. */
void pa_stage_images(pa_job *job, double *dets, float *adjugates, const fmpz_mat *A,
                     const pa_modulus *moduli, slong count);

/* Rebuilds some rows of the adjugate from the same rows of each image, which lie one after another.
 * Returns what pa_reconstruct does. */
slong pa_stage_rows(pa_job *job, pa_output *out, const pa_modulus *moduli, float *rows, slong count,
                    const pa_rank_one *rank_one);

#endif
