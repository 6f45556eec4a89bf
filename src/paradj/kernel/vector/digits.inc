/* Carries and quotients on eight long numbers at once, one in each lane. */
#include "vector/digits.h"

#define RADIX ((double)(1 << PA_DIGIT_BITS))

typedef ulong limb_vec __attribute__((vector_size(sizeof(vec)), aligned(8), may_alias));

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

/* Returns the sign, ±1, in each lane, by Horner's rule from the top. A sum is at most 2^53, so in
 * units of any row the rows below it add less than 2^30. Hence the top two rows, modulo 2^48, are
 * below 2^46 + 2^30; the rule is exact from there until it passes 2^53; and from 2^30 on, the sign
 * is settled. */
INLINE vec signs_of(const vec *sums, slong count)
{
    const pa_modulus two_digits = {RADIX * RADIX, 1 / (RADIX * RADIX)};
    vec top = low_digit(sums[--count * PER_ROW]);
    if (count > 0)
        top = vec_reduce(top * RADIX + vec_reduce(sums[--count * PER_ROW], two_digits), two_digits);
    for (bool settled = false; !settled && count > 0;) {
        for (slong last = count > 4 ? count - 4 : 0; count > last;)
            top = top * RADIX + sums[--count * PER_ROW];
        limb_vec unsettled = (limb_vec)(top * top < 0x1p60);
        ulong any = 0;
        UNROLL
        for (int lane = 0; lane < WIDTH; lane++)
            any |= unsettled[lane];
        settled = !any;
    }
    return (vec)((limb_vec)(top < 0) << 63 | (limb_vec)((vec){0} + 1));
}

/* Converts integers of magnitude at most 2^53 from doubles to words. */
INLINE limb_vec to_limbs(vec x)
{
#if WIDTH == 8 || defined(__aarch64__)
    typedef slong signed_vec __attribute__((vector_size(sizeof(vec))));
    return (limb_vec) __builtin_convertvector(x, signed_vec);
#else
    /* With no instruction for that conversion, two parts are read off the significands of rounded
     * sums. */
    const vec coarse = (vec){0} + PA_ROUNDER * RADIX, fine = (vec){0} + PA_ROUNDER;
    vec high = x + coarse, low = x - (high - coarse) + fine;
    return (((limb_vec)high - (limb_vec)coarse) << PA_DIGIT_BITS) + (limb_vec)low - (limb_vec)fine;
#endif
}

/* A carry is below 2^30 in magnitude. It is held with that much added, and a column with 2^54, so
 * that both are positive: few instruction sets can shift a signed limb. */
#define CARRY_BIAS (1UL << 30)

INLINE void carry_block(limb_vec *limbs, limb_vec *carried, const vec *sums, vec sign, slong count)
{
    limb_vec limb = {0};
    UNROLL
    for (int d = 0; d < PA_BLOCK_DIGITS; d++) {
        limb_vec digit = {0};
        if (d < count) {
            limb_vec column = to_limbs(sums[d * PER_ROW] * sign) +
                              ((CARRY_BIAS << PA_DIGIT_BITS) - CARRY_BIAS) + *carried;
            *carried = column >> PA_DIGIT_BITS;
            digit = column & ((1 << PA_DIGIT_BITS) - 1);
        }
        int filled = d * PA_DIGIT_BITS % 64;
        limb |= digit << filled;
        if (filled + PA_DIGIT_BITS >= 64) {
            limbs[d * PA_DIGIT_BITS / 64 * PER_ROW] = limb;
            limb = digit >> (64 - filled);
        }
    }
}

VECTOR unsigned carry(ulong *limbs, const double *sums, slong count)
{
    unsigned negative = 0;
    for (int v = 0; v < PER_ROW; v++) {
        const vec *in = (const vec *)sums + v, sign = signs_of(in, count);
        limb_vec *out = (limb_vec *)limbs + v, carried = (limb_vec){0} + CARRY_BIAS;
        slong left = count;
        for (; left > PA_BLOCK_DIGITS; left -= PA_BLOCK_DIGITS) {
            carry_block(out, &carried, in, sign, PA_BLOCK_DIGITS);
            in += PA_BLOCK_DIGITS * PER_ROW, out += PA_BLOCK_LIMBS * PER_ROW;
        }
        carry_block(out, &carried, in, sign, left);
        UNROLL
        for (int lane = 0; lane < WIDTH; lane++)
            negative |= (unsigned)(((limb_vec)sign)[lane] >> 63) << (v * WIDTH + lane);
    }
    return negative;
}
