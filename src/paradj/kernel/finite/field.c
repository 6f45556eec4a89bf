/* Dot products of packed field elements. */
#include "finite/field.h"

#include <math.h>
#include <string.h>

#define INLINE static inline __attribute__((always_inline))
#define UNROLL _Pragma("GCC unroll 8")

typedef unsigned __int128 two_limbs;

static bool is_binary(const pa_field *F)
{
    return F->prime_bits == 2 && F->prime[0] == 2;
}

void pa_field_complete(pa_field *F)
{
    double limbs = (double)F->limbs, prime_limbs = (double)F->prime_limbs;
    double slot_cycles = is_binary(F)          ? 0
                         : F->slot_bits <= 64  ? 8
                         : F->prime_limbs == 1 ? 40
                                               : 80 + 4 * prime_limbs * prime_limbs;
    F->product_cycles = 1.5 * fmin(limbs * limbs, 5 * pow(limbs, 1.5));
    F->reduction_cycles = 40 + 3 * F->product_cycles + 3 * (double)F->degree * slot_cycles;
    F->prime_reciprocal = ~0UL / F->prime[0];
}

/* The 2d - 1 slots of a sum end within this many limbs, by the bound on slot_bits. */
INLINE slong sum_limbs(slong limbs)
{
    return 2 * limbs + 1;
}

/* Two sums, an element, and a slot with its quotient and remainder. */
slong pa_field_work(const pa_field *F)
{
    return pa_round_up(4 * sum_limbs(F->limbs) + F->limbs + 1, 16) + 16;
}

/* sum += the dot product, as integers. Each column of limb products is summed in registers. */
INLINE void add_short_products(ulong *sum, const ulong *a, const ulong *b, slong count, slong limbs)
{
    two_limbs low = 0;
    UNROLL
    for (slong column = 0; column < 2 * limbs - 1; column++) {
        ulong high = 0;
        low += sum[column];
        for (slong k = 0; k < count * limbs; k += limbs) {
            UNROLL
            for (slong i = 0; i < limbs; i++)
                if (i <= column && column - i < limbs)
                    high +=
                        __builtin_add_overflow(low, (two_limbs)a[k + i] * b[k + column - i], &low);
        }
        sum[column] = (ulong)low;
        low = low >> 64 | (two_limbs)high << 64;
    }
    low += sum[2 * limbs - 1];
    sum[2 * limbs - 1] = (ulong)low;
    sum[2 * limbs] += (ulong)(low >> 64);
}

static slong length_of(const ulong *x, slong limbs)
{
    while (limbs > 0 && x[limbs - 1] == 0)
        limbs--;
    return limbs;
}

/* Leading zeros are dropped, since the tail of f is mostly short. */
static void add_long_products(ulong *sum, const ulong *a, const ulong *b, slong count, slong limbs,
                              ulong *product)
{
    for (; count > 0; count--, a += limbs, b += limbs) {
        slong m = length_of(a, limbs), n = length_of(b, limbs);
        if (m == 0 || n == 0)
            continue;
        flint_mpn_mul(product, m < n ? b : a, pa_max(m, n), m < n ? a : b, pa_min(m, n));
        __gmpn_add(sum, sum, sum_limbs(limbs), product, m + n);
    }
}

/* The short sizes come as constants, from pa_field_dot. */
INLINE void add_products(ulong *sum, const ulong *a, const ulong *b, slong count, slong limbs,
                         ulong *spare)
{
    if (__builtin_constant_p(limbs))
        add_short_products(sum, a, b, count, limbs);
    else
        add_long_products(sum, a, b, count, limbs, spare);
}

static void reduce_wide_slots(const pa_field *F, ulong *out, const ulong *sum, slong first,
                              slong count, ulong *spare)
{
    slong bits = F->slot_bits, size = pa_ceil_div(bits, 64);
    ulong *slot = spare, *residue = slot + size, *quotient = residue + F->prime_limbs;
    for (slong k = 0; k < count; k++) {
        pa_get_long_bits(slot, sum, (first + k) * bits, bits);
        if (F->prime_limbs > 1) {
            __gmpn_tdiv_qr(quotient, residue, 0, slot, size, F->prime, F->prime_limbs);
        } else {
            *residue = 0;
            for (slong i = size - 1; i >= 0; i--)
                *residue = (ulong)(((two_limbs)*residue << 64 | slot[i]) % F->prime[0]);
        }
        pa_put_long_bits(out, k * bits, F->prime_bits, residue);
    }
}

/* Writes `count` slots of the sum from `first` on, each modulo p, to `size` limbs. */
INLINE void reduce_slots(const pa_field *F, ulong *out, slong size, const ulong *sum, slong first,
                         slong count, ulong *spare)
{
    const slong bits = F->slot_bits, prime_bits = F->prime_bits;
    if (is_binary(F)) { /* Slots beyond `count` are zero, or beyond the mask. */
        const ulong *mask = size == F->limbs ? F->ones : F->double_ones;
        for (slong k = 0; k < size; k++)
            out[k] = pa_get_bits(sum + k, first * bits, 64) & mask[k];
        return;
    }
    memset(out, 0, size * sizeof *out);
    if (bits > 64) {
        reduce_wide_slots(F, out, sum, first, count, spare);
        return;
    }
    const ulong p = F->prime[0], reciprocal = F->prime_reciprocal;
    for (slong k = 0; k < count; k++) {
        ulong x = pa_get_bits(sum, (first + k) * bits, bits);
        x -= (ulong)((two_limbs)x * reciprocal >> 64) * p; /* The quotient is short by at most 1. */
        pa_put_bits(out, k * bits, prime_bits, x < p ? x : x - p);
    }
}

INLINE void dot(const pa_field *F, ulong *out, const ulong *a, const ulong *b, slong count,
                ulong *work, slong limbs)
{
    const slong d = F->degree, depth = F->depth, size = sum_limbs(limbs);
    ulong *sum = work, *other = sum + size, *quotient = other + size, *spare = quotient + limbs;
    memset(sum, 0, size * sizeof *sum);
    for (; count > depth; count -= depth, a += depth * limbs, b += depth * limbs) {
        add_products(sum, a, b, depth, limbs, spare);
        reduce_slots(F, other, 2 * limbs, sum, 0, 2 * d - 1, spare);
        memcpy(sum, other, 2 * limbs * sizeof *sum);
        sum[2 * limbs] = 0;
    }
    add_products(sum, a, b, count, limbs, spare);

    /* Barrett's division by f, which for polynomials needs no correction. */
    if (d > 1)
        reduce_slots(F, quotient, limbs, sum, d, d - 1, spare);
    if (d > 2) {
        memset(other, 0, size * sizeof *other);
        add_products(other, quotient, F->reciprocal, 1, limbs, spare);
        reduce_slots(F, quotient, limbs, other, d - 2, d - 1, spare);
    }
    if (d > 1)
        add_products(sum, quotient, F->tail, 1, limbs, spare);
    reduce_slots(F, out, limbs, sum, 0, d, spare);
}

void pa_field_dot(const pa_field *F, ulong *out, const ulong *a, const ulong *b, slong count,
                  ulong *work)
{
    switch (F->limbs) {
    case 1:
        return dot(F, out, a, b, count, work, 1);
    case 2:
        return dot(F, out, a, b, count, work, 2);
    case 3:
        return dot(F, out, a, b, count, work, 3);
    case 4:
        return dot(F, out, a, b, count, work, 4);
    case 5:
        return dot(F, out, a, b, count, work, 5);
    default:
        return dot(F, out, a, b, count, work, F->limbs);
    }
}
