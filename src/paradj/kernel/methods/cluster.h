/* The outer-product method taken apart, for callers that run its stages on different machines. */
#ifndef PARADJ_CLUSTER_H
#define PARADJ_CLUSTER_H

#include "stages/projection.h"
#include "stages/reconstruct.h"

/* The two solves. If A is singular, returns true with adj A = s->x·s->yᵀ. */
bool pa_stage_lift(pa_job *job, pa_projection *s, const fmpz_mat *A);

/* Determinants modulo the primes and, unless `adjugates` is NULL, the images one after another. */
void pa_stage_images(pa_job *job, double *dets, float *adjugates, const fmpz_mat *A,
                     const pa_modulus *moduli, slong count);

/* Some rows of the adjugate, from the same rows of each image, laid one after another. Returns as
 * pa_reconstruct does. */
slong pa_stage_rows(pa_job *job, pa_output *out, const pa_modulus *moduli, float *rows, slong count,
                    const pa_rank_one *rank_one);

#endif
