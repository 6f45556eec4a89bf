#include "stages/low_products.h"

#include <string.h>

/* The digits of y that are spread at a time. All of them meet every row of x that the first does,
 * and reach as far below x's first digit as the margin allows. */
enum { STRETCH = PA_LOW_MARGIN };

pa_low_ring pa_low_ring_for(slong bits, slong terms)
{
    /* A digit of a sum gathers at most terms·digits products, each at most 2^(2·width - 2). */
    for (int width = PA_DIGIT_BITS;; width--) {
        slong digits = pa_round_up(pa_ceil_div(bits, width), PA_LANES);
        if (terms * digits <= 1L << (55 - 2 * width))
            return (pa_low_ring){width, digits};
    }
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

/* The low `width` bits, as a signed number. */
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

void pa_low_set(pa_low_ring ring, pa_low *x, const fmpz *value, slong shift)
{
    ulong word;
    const pa_limbs view = pa_limbs_of(value, &word);
    const slong sign = view.negative ? -1 : 1, bits = fmpz_bits(value) - shift;
    const slong length = bits > 0 ? pa_min(bits / ring.width + 1, ring.digits) : 0;
    set_length(x, length);

    /* A digit loses 2^width for its top bit, which the next one gains: see vector/digits.c. */
    const ulong top = 64 * (ulong)(view.size - 1);
    double *digit = x->digits, *end = digit + length;
    slong below = 0;
    for (ulong at = (ulong)shift, window; digit < end; at += (ulong)ring.width) {
        if (__builtin_expect(at < top, 1))
            memcpy(&window, (const char *)view.limbs + at / 8, sizeof window);
        else
            window = at < top + 64 ? view.limbs[view.size - 1] >> (at & 56) : 0;
        slong low = signed_low(window >> at % 8, ring.width);
        *digit++ = (double)(sign * (low - below));
        below = low >> 63;
    }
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
static bool pack(pa_low_ring ring, double *sum, slong size)
{
    const slong mask = (1L << ring.width) - 1;
    unsigned char *bytes = (unsigned char *)sum;
    ulong pending = 0;
    for (slong d = 0, carry = 0, filled = 0; d < ring.digits; d++) {
        slong column = (slong)sum[d] + carry;
        carry = column >> ring.width;
        pending |= (ulong)(column & mask) << filled;
        memcpy(bytes, &pending, sizeof pending);
        filled += ring.width;
        bytes += filled >> 3, pending >>= filled & 56, filled &= 7;
    }
    bool negative = bytes[-1] & 0x80; /* the ring has whole bytes */
    memset(bytes, -negative, (size_t)((unsigned char *)(sum + size) - bytes));
    return negative;
}

void pa_low_get(pa_low_ring ring, fmpz *value, double *sum, slong shift)
{
    slong size = ring.digits * ring.width / 64 + 1;
    bool negative = pack(ring, sum, size + 1);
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

/* The first PA_LANES digits, one at a time. */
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
