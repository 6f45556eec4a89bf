/* The determinant and the adjugate of a square matrix modulo a prime, at any rank, as read from its
 * elimination. The determinant follows from any goal, and the adjugate from PA_FIND_INVERSE. */
#ifndef PARADJ_ELIMINATION_ADJUGATE_H
#define PARADJ_ELIMINATION_ADJUGATE_H

#include "elimination/gauss_jordan.h"

double pa_echelon_det(const pa_echelon *T);

/* Writes adj A row by row, with each row padded with zeros to whole panels. */
void pa_echelon_adjugate(const pa_echelon *T, float *image, int team);

/* Writes adj(A)·B in the same way, for a B of `panels` panels. `scratch` has room for two. */
void pa_echelon_times(const pa_echelon *T, float *image, const double *B, slong panels,
                      double *scratch);

#endif
