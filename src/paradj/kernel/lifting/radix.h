/* Integers as balanced digits in the base of a working prime p. */
#ifndef PARADJ_RADIX_H
#define PARADJ_RADIX_H

#include "base/matrix.h"

/* Writes the digits of |x| < p^count/2 to digits[0], digits[step], ... */
void pa_to_radix(float *digits, slong step, slong count, const fmpz *x, slong p);

/* Sets x to the sum of digits[k·step]·p^k, for digits of magnitude below p. */
void pa_from_radix(fmpz *x, const float *digits, slong step, slong count, slong p);

#endif
