/* A bound on the determinant that is nearly sharp, from floating-point arithmetic. */
#ifndef PARADJ_VOLUME_H
#define PARADJ_VOLUME_H

#include "base/matrix.h"

/* Given that |det A| < 2^known_bits, returns a b <= known_bits with |det A| < 2^b. It costs about
 * as much as three eliminations modulo a prime. */
slong pa_volume_bits(pa_job *job, const fmpz_mat *A, slong known_bits);

#endif
