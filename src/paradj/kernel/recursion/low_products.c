#include "recursion/low_products.h"

#include <string.h>

/* So many digits of y are spread at a time. All of them meet every row of x that the first does,
 * and reach as far below x's first digit as the margin allows. */
enum { STRETCH = PA_LOW_MARGIN };

enum { LEAST_WIDTH = 20 };

/* PA_LANES digits fill `width` bytes. With a constant width, their shifts are constants too. */
#define INLINE static inline __attribute__((always_inline))
#define UNROLL _Pragma("GCC unroll 8")
#define WITH_CONSTANT(width, value, statement)                                                     \
    UNROLL                                                                                         \
    for (int width = LEAST_WIDTH; width <= PA_DIGIT_BITS; width++)                                 \
        if (width == (value))                                                                      \
    statement

pa_low_ring pa_low_ring_for(slong bits, slong terms)
{
    /* A digit of a sum gathers at most terms·digits products, each at most 2^(2·width - 2). */
    for (int width = PA_DIGIT_BITS; width >= LEAST_WIDTH; width--) {
        slong digits = pa_round_up(pa_ceil_div(bits, width), PA_LANES);
        if (terms * digits <= 1L << (55 - 2 * width))
            return (pa_low_ring){width, digits};
    }
    return (pa_low_ring){0, 0};
}

pa_low *pa_lows_new(pa_job *job, pa_low_ring ring, slong count)
{
    slong step = ring.digits + PA_LOW_MARGIN, heads = pa_round_up(count, PA_LANES);
    slong doubles = PA_LOW_MARGIN + count * step;
    pa_low *lows = pa_alloc_zeros(job, heads * sizeof(pa_low) + doubles * sizeof(double), 1);
    for (slong k = 0; lows && k < count; k++)
        lows[k].digits = (double *)(lows + heads) + PA_LOW_MARGIN + k * step;
    return lows;
}

/* Returns the low `width` bits, as a signed number. */
static inline slong signed_low(ulong x, int width)
{
    return (slong)(x << (64 - width)) >> (64 - width);
}

static void set_length(pa_low *x, slong length)
{
    if (length < x->length)
        memset(x->digits + length, 0, (size_t)(x->length - length) * sizeof(double));
    x->length = length;
}

/* A digit loses 2^width for its top bit, which the next one gains: see vector/digits.c. A negative
 * number is its magnitude with every bit flipped, plus the 1 that its first digit gains. */
INLINE void split(double *digits, slong length, pa_limbs x, int width)
{
    const ulong flip = -(ulong)x.negative;
    const slong size = x.size * (slong)sizeof(ulong);
    slong below = -(slong)x.negative;
    for (slong at = 0; length > 0; length -= PA_LANES, at += width) {
        char last[PA_DIGIT_BITS + sizeof(ulong)];
        const char *bytes = (const char *)x.limbs + at;
        if (size - at < (slong)sizeof last) {
            memset(last, 0, sizeof last);
            bytes = memcpy(last, bytes, (size_t)pa_max(size - at, 0));
        }
        UNROLL
        for (int d = 0; d < PA_LANES; d++) {
            ulong window;
            memcpy(&window, bytes + d * width / 8, sizeof window);
            slong low = (slong)((window ^ flip) << (64 - width - d * width % 8)) >> (64 - width);
            *digits++ = (double)(low - below);
            below = low >> 63;
        }
    }
}

void pa_low_set(pa_low_ring ring, pa_low *x, const fmpz *value)
{
    ulong word;
    pa_limbs view = pa_limbs_of(value, &word);
    uint32_t bits = (uint32_t)pa_min(fmpz_bits(value), ring.digits * ring.width - 1);
    set_length(x, bits ? pa_round_up(bits / (uint32_t)ring.width + 1, PA_LANES) : 0);
    WITH_CONSTANT(width, ring.width, split(x->digits, x->length, view, width));
}

void pa_low_add_products(pa_low_ring ring, double *sums, const pa_low *x, slong step, slong count,
                         const pa_low *y)
{
    _Alignas(64) double spread[STRETCH * PA_LANES];
    /* Row 8p + c of the spread is zero if 8p - c is past y's last digit. */
    slong end =
        y->length ? pa_min(pa_round_up(y->length + PA_LANES - 1, PA_LANES), ring.digits) : 0;
    for (slong first = 0; first < end; first += STRETCH) {
        slong depth = pa_min(STRETCH, end - first);
        for (slong p = 0; p < depth; p += PA_LANES)
            for (slong c = 0; c < PA_LANES; c++)
                memcpy(spread + (p + c) * PA_LANES, y->digits + first + p - c,
                       PA_LANES * sizeof *spread);
        for (slong i = 0; i < count; i++) {
            const pa_low *factor = x + i * step;
            slong reach = pa_min(factor->length + depth - PA_LANES, ring.digits - first);
            if (factor->length)
                pa_vector->product(&(pa_product){.c = sums + i * ring.digits + first,
                                                 .c_step = PA_LANES,
                                                 .a = factor->digits,
                                                 .a_step = -PA_LANES,
                                                 .b = spread,
                                                 .rows = pa_ceil_div(reach, PA_LANES),
                                                 .depth = depth,
                                                 .accumulate = true});
        }
    }
}

void pa_low_carry(pa_low_ring ring, pa_low *x, double *sum)
{
    const slong half = 1L << (ring.width - 1), mask = 2 * half - 1;
    set_length(x, ring.digits);
    for (slong d = 0, carry = 0; d < ring.digits; d++) {
        slong column = (slong)sum[d] + half + carry;
        x->digits[d] = (double)((column & mask) - half);
        carry = column >> ring.width;
    }
    memset(sum, 0, (size_t)ring.digits * sizeof *sum);
}

typedef ulong limb __attribute__((may_alias));

/* Rewrites the sum in place in two's complement, with its sign repeated through `size` limbs. A
 * digit takes under half the room of a double, so the writing never overtakes the reading. */
INLINE bool pack(double *sum, slong digits, slong size, int width)
{
    unsigned char *bytes = (unsigned char *)sum;
    for (slong first = 0, carry = 0; first < digits; first += PA_LANES, bytes += width) {
        ulong words[3] = {0};
        UNROLL
        for (int d = 0, at = 0; d < PA_LANES; d++, at += width) {
            slong column = (slong)sum[first + d] + carry;
            ulong digit = (ulong)column & ((1UL << width) - 1);
            carry = column >> width;
            words[at / 64] |= digit << at % 64;
            if (at % 64 + width > 64)
                words[at / 64 + 1] |= digit >> (64 - at % 64);
        }
        for (int k = 0; k < 3; k++)
            memcpy(bytes + k * sizeof *words, words + k, sizeof *words);
    }
    bool negative = bytes[-1] & 0x80;
    memset(bytes, -negative, (size_t)((unsigned char *)(sum + size) - bytes));
    return negative;
}

void pa_low_get(pa_low_ring ring, fmpz *value, double *sum, slong shift)
{
    slong size = ring.digits * ring.width / 64 + 1;
    bool negative = false;
    WITH_CONSTANT(width, ring.width, negative = pack(sum, ring.digits, size + 1, width));
    limb *limbs = (limb *)sum;
    limbs += shift / 64, size -= shift / 64, shift %= 64;
    for (slong k = 0; shift && k < size; k++)
        limbs[k] = limbs[k] >> shift | limbs[k + 1] << (64 - shift);
    if (negative) {
        for (slong k = 0; k < size; k++)
            limbs[k] = ~limbs[k];
        for (slong k = 0; ++limbs[k] == 0;)
            k++;
    }
    while (size > 1 && limbs[size - 1] == 0)
        size--;
    if (size == 1 && limbs[0] >> FMPZ_SMALL_BITS == 0)
        fmpz_set_si(value, negative ? -(slong)limbs[0] : (slong)limbs[0]);
    else
        memcpy(pa_limbs_for(value, size, negative), limbs, (size_t)size * sizeof *limbs);
    memset(sum, 0, (size_t)ring.digits * sizeof *sum);
}

/* Newton's iteration: if x·y = 1 + e·B^k, for the base B, then y - y·e·B^k is right to 2k digits.
 * Carried, 1 + e·B^k has the digits 1, 0, ..., 0 and then those of e. */
static void refine(pa_low_ring ring, pa_low *y, const pa_low *x, double *sum, pa_low *error,
                   slong known)
{
    pa_low_ring upper = {ring.width, pa_round_up(ring.digits - known, PA_LANES)};
    pa_low_add_products(ring, sum, x, 0, 1, y);
    pa_low_carry(ring, error, sum);
    pa_low_add_products(upper, sum, y, 0, 1, &(pa_low){error->digits + known, ring.digits - known});
    pa_low_carry(upper, error, sum);
    for (slong d = known; d < ring.digits; d++)
        y->digits[d] = -error->digits[d - known];
    y->length = ring.digits;
}

/* Finds the first PA_LANES digits of the inverse, one at a time. */
static void invert_lanes(int width, pa_low *y, const pa_low *x)
{
    ulong odd = (ulong)(slong)x->digits[0], inverse = odd;
    for (int bits = 3; bits < width; bits *= 2)
        inverse *= 2 - odd * inverse;
    slong rest[PA_LANES + 1] = {1}; /* 1 - x·y */
    for (slong d = 0; d < PA_LANES; d++) {
        slong digit = signed_low((ulong)rest[d] * inverse, width);
        for (slong e = d; e < PA_LANES; e++)
            rest[e] -= digit * (slong)x->digits[e - d];
        rest[d + 1] += rest[d] >> width;
        y->digits[d] = (double)digit;
    }
    set_length(y, PA_LANES);
}

void pa_low_invert(pa_low_ring ring, pa_low *y, const pa_low *x, double *sum, pa_low *error)
{
    if (ring.digits == PA_LANES) {
        invert_lanes(ring.width, y, x);
        return;
    }
    slong known = pa_round_up(ring.digits / 2, PA_LANES);
    pa_low_invert((pa_low_ring){ring.width, known}, y, x, sum, error);
    refine(ring, y, x, sum, error, known);
}
