#include "vector/digits.h"

#include <string.h>

enum { DIGIT_BYTES = PA_DIGIT_BITS / 8, MASK = (1 << PA_DIGIT_BITS) - 1 };

/* A digit is rounded up by the bit below it and loses 2^24 for its own top bit, which balances
 * the digits with no chain of carries. `window` starts one bit below the digit. */
static inline int32_t balanced(uint32_t window)
{
    return ((int32_t)(window << (31 - PA_DIGIT_BITS)) >> (32 - PA_DIGIT_BITS)) +
           (int32_t)(window & 1);
}

void pa_digits(double *out, slong step, slong count, const fmpz *x)
{
    ulong word;
    pa_limbs view = pa_limbs_of(x, &word);
    const unsigned char *bytes = (const unsigned char *)view.limbs;
    const slong size = view.size * (slong)sizeof(ulong);
    const int32_t sign = view.negative ? -1 : 1;

    uint32_t below = 0;
    for (slong d = 0, offset = 0; d < count; d++, offset += DIGIT_BYTES) {
        uint32_t digit = 0;
        if (offset + (slong)sizeof digit <= size)
            memcpy(&digit, bytes + offset, sizeof digit);
        else
            for (slong b = offset; b < size; b++)
                digit |= (uint32_t)bytes[b] << 8 * (b - offset);
        digit &= MASK;
        out[d * step] = sign * balanced(digit << 1 | below);
        below = digit >> (PA_DIGIT_BITS - 1);
    }
}

void pa_radix_powers(double *out, const double *first, const pa_modulus *m, slong rows, slong count)
{
    const slong step = rows * PA_LANES;
    for (slong r = 0; r < rows; r++) {
        double *row = out + r * PA_LANES;
        double radix = pa_reduce(1 << PA_DIGIT_BITS, m[r]), power = 1;
        for (slong k = 0; k < PA_LANES; k++) {
            row[k] = first ? pa_mulmod(first[r], power, m[r]) : power;
            power = pa_mulmod(power, radix, m[r]);
        }
        for (slong k = PA_LANES; k < count; k += PA_LANES, row += step)
            pa_vector->scale(row + step, row, 1, power, m[r]);
    }
}
