/* Carries and quotients on eight long numbers at once, one in each lane. */

#define RADIX ((double)(1 << PA_DIGIT_BITS))

typedef int32_t narrow_ints __attribute__((vector_size(WIDTH * 4), aligned(4), may_alias));
typedef int32_t ints __attribute__((vector_size(PA_LANES * 4), aligned(4), may_alias));
typedef uint32_t uints __attribute__((vector_size(PA_LANES * 4), aligned(4), may_alias));

INLINE vec low_digit(vec x)
{
    return vec_reduce(x, (pa_modulus){RADIX, 1 / RADIX});
}

VECTOR void quotients(double *rows, slong groups, const pa_modulus *m, slong count)
{
    for (vec *row = (vec *)rows; groups > 0; groups--, row += PER_ROW) {
        vec sum[PER_ROW] = {0};
        for (slong k = 0; k < count; k++, row += PER_ROW)
            for (int v = 0; v < PER_ROW; v++)
                sum[v] -= row[v] * m[k].inverse;
        for (int v = 0; v < PER_ROW; v++)
            row[v] = vec_round(sum[v]);
    }
}

VECTOR void cancel_low_digits(double *q, double *sums, const double *M, double factor, slong count)
{
    vec *digits = (vec *)q, *sum = (vec *)sums;
    for (slong d = 0; d < count; d++)
        for (int v = 0; v < PER_ROW; v++) {
            vec x = sum[d * PER_ROW + v];
            for (slong e = 0; e < d; e++)
                x += digits[e * PER_ROW + v] * M[d - e];
            vec digit = digits[d * PER_ROW + v] = low_digit(low_digit(x) * factor);
            sum[(d + 1) * PER_ROW + v] += (x + digit * M[0]) * (1 / RADIX);
        }
}

/* Writes the numbers in two's complement, a digit to a row. */
INLINE void carry_digits(ints *digits, const vec *sums, slong count)
{
    /* A sum is at most 2^53, so its low digit plus the high part before it is below 2^30. */
    vec high[PER_ROW] = {0};
    for (slong d = 0; d < count; d++) {
        UNROLL
        for (int v = 0; v < PER_ROW; v++) {
            vec x = sums[d * PER_ROW + v], above = vec_round(x * (1 / RADIX));
            ((narrow_ints *)(digits + d))[v] =
                __builtin_convertvector(x - above * RADIX + high[v], narrow_ints);
            high[v] = above;
        }
    }
    ints carried = {0};
    for (slong d = 0; d < count; d++) {
        ints column = digits[d] + carried;
        carried = column >> PA_DIGIT_BITS;
        digits[d] = column & ((1 << PA_DIGIT_BITS) - 1);
    }
}

VECTOR unsigned carry(uint32_t *words, const double *sums, slong count, int width)
{
    /* Words are wider than digits, so packing in place never overtakes the reading. */
    uints *digits = (uints *)words, *out = digits;
    carry_digits((ints *)digits, (const vec *)sums, count);

    const uint32_t digit_mask = (1 << PA_DIGIT_BITS) - 1, word_mask = UINT32_MAX >> (32 - width);
    const uints negative = digits[count - 1] >> (PA_DIGIT_BITS - 1), flip = -negative & digit_mask;
    uints carried = negative, word = {0};
    int filled = 0;
    for (slong d = 0; d < count; d++) {
        uints digit = (digits[d] ^ flip) + carried;
        carried = digit >> PA_DIGIT_BITS;
        digit &= digit_mask;
        word |= digit << filled;
        filled += PA_DIGIT_BITS;
        if (filled >= width) {
            *out++ = word & word_mask;
            filled -= width;
            word = digit >> (PA_DIGIT_BITS - filled);
        }
    }
    *out = word;

    unsigned lanes = 0;
    for (int lane = 0; lane < PA_LANES; lane++)
        lanes |= negative[lane] << lane;
    return lanes;
}
