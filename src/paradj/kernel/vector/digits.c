#include "vector/digits.h"

#include <string.h>

enum { DIGIT_BYTES = PA_DIGIT_BITS / 8 };

/* A digit is rounded up by the bit below it and loses 2^24 for its own top bit, which balances
 * the digits with no chain of carries. `window` starts one byte below the digit. */
static inline int32_t balanced(uint32_t window)
{
    return (((int32_t)window >> 7) + 1) >> 1;
}

static inline void split(double *out, slong step, slong count, const unsigned char *bytes,
                         slong size, int32_t sign)
{
    uint32_t window = 0;
    slong d = 0;
    if (count > 0 && size >= (slong)sizeof window) {
        memcpy(&window, bytes, sizeof window);
        out[d++] = sign * balanced(window <<= 8);
#pragma GCC unroll 4
        for (slong whole = pa_min(count, size / DIGIT_BYTES); d < whole; d++) {
            memcpy(&window, bytes + d * DIGIT_BYTES - 1, sizeof window);
            out[d * step] = sign * balanced(window);
        }
    }
    for (; d < count; d++) {
        window >>= PA_DIGIT_BITS;
        for (slong b = d * DIGIT_BYTES, shift = 8; b < size && shift < 32; b++, shift += 8)
            window |= (uint32_t)bytes[b] << shift;
        out[d * step] = sign * balanced(window);
    }
}

void pa_digits(double *out, slong step, slong count, const fmpz *x)
{
    ulong word;
    pa_limbs view = pa_limbs_of(x, &word);
    split(out, step, count, (const unsigned char *)view.limbs, view.size * (slong)sizeof word,
          view.negative ? -1 : 1);
}

void pa_digits_of_bytes(double *out, slong step, slong count, const void *bytes, slong size)
{
    split(out, step, count, bytes, size, 1);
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
