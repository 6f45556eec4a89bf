/* From the residues of a solution to integers over one denominator. */
#ifndef PARADJ_DENOMINATORS_H
#define PARADJ_DENOMINATORS_H

#include "base/matrix.h"

/* A residue that is this many bits shorter than its modulus is taken for an integer. */
enum { PA_SLACK_BITS = 20 };

/* Finds the fraction with this residue whose terms are below 2^top and 2^bottom, by rational
 * reconstruction. The modulus must exceed 2^(top + bottom + 1). */
bool pa_find_fraction(fmpz *numerator, fmpz *denominator, const fmpz *residue, const fmpz *modulus,
                      slong top, slong bottom);

/* Turns each residue x of X into the integer det·x, known to be below half the modulus. */
void pa_clear_denominators(pa_job *job, fmpz_mat *X, const fmpz *det, const fmpz *modulus);

/* Turns the residues X into numerators below 2^top over D, which is not zero. On entry D is a
 * guess, and it is multiplied by the factors that it lacks. Returns false if those are too long to
 * be found at this modulus. All that is proved is that the new X is D times the old, modulo it. */
bool pa_find_numerators(pa_job *job, fmpz_mat *X, fmpz *D, const fmpz *modulus, slong top);

#endif
