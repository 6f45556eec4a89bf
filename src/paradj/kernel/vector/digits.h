/* Long integers as balanced digits in base 2^24, the form the product kernel multiplies. */
#ifndef PARADJ_DIGITS_H
#define PARADJ_DIGITS_H

#include "base/job.h"
#include "vector/vector.h"

/* Returns enough digits for any integer of this many bits. */
static inline slong pa_digit_count(slong bits)
{
    return pa_ceil_div(bits + 2, PA_DIGIT_BITS);
}

/* A block of so many digits fills so many limbs. */
enum { PA_BLOCK_DIGITS = 8, PA_BLOCK_LIMBS = 3 };

/* Returns how many rows pa_vector->carry writes for this many digits. */
static inline slong pa_limb_rows(slong digits)
{
    return pa_ceil_div(digits, PA_BLOCK_DIGITS) * PA_BLOCK_LIMBS;
}

/* Writes `count` digits of x, each of magnitude at most 2^23, to out[0], out[step], ... */
void pa_digits(double *out, slong step, slong count, const fmpz *x);

/* Does the same for the natural number in `size` bytes, low byte first. */
void pa_digits_of_bytes(double *out, slong step, slong count, const void *bytes, slong size);

/* Row r of the matrix `out` becomes first[r]·2^(24k) mod m[r] for k < count, rounded up to whole
 * panels. A NULL `first` stands for ones. */
void pa_radix_powers(double *out, const double *first, const pa_modulus *m, slong rows,
                     slong count);

#endif
