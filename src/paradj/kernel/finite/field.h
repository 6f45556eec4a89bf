/* GF(p^d) = GF(p)[x]/f, with each element packed into one integer: its value at x = 2^slot_bits.
 *
 * A product of two such integers holds the product of the polynomials, slot by slot. A dot
 * product is therefore summed as integers, and reduced modulo p and f only at its end.
 */
#ifndef PARADJ_FIELD_H
#define PARADJ_FIELD_H

#include "base/job.h"

typedef struct {
    const void *context; /* FLINT's fq_default_ctx */
    const ulong *prime;
    slong prime_bits, prime_limbs, degree;

    /* A slot holds a residue and the sums from `depth` + 1 products:
     * (p - 1) + (depth + 1)·d·(p - 1)² < 2^slot_bits, and slot_bits < 2·prime_bits + 64. */
    slong slot_bits, depth;
    slong limbs; /* of an element */

    /* Elements: -1; x^d mod f; x^(2d - 2) div f; and 1 + x + ... + x^(d - 1). */
    const ulong *minus_one, *tail, *reciprocal, *ones;
    const ulong *double_ones; /* the same up to x^(2d - 2), in twice the limbs */

    double product_cycles, reduction_cycles;
    ulong prime_reciprocal; /* floor((2^64 - 1)/p), if p is a word */
} pa_field;

/* Fills in the members from `product_cycles` on. */
void pa_field_complete(pa_field *F);

/* The limbs of `work` below. Two threads' shares of one block have no cache line in common. */
slong pa_field_work(const pa_field *F);

/* out = a[0]·b[0] + ... + a[count - 1]·b[count - 1]. It may be one of the operands. */
void pa_field_dot(const pa_field *F, ulong *out, const ulong *a, const ulong *b, slong count,
                  ulong *work);

static inline bool pa_field_is_zero(const pa_field *F, const ulong *x)
{
    for (slong k = 0; k < F->limbs; k++)
        if (x[k])
            return false;
    return true;
}

/* The `width` bits of x from `bit` on, for a width from 1 to 64. No other limb is read. */
static inline ulong pa_get_bits(const ulong *x, ulong bit, ulong width)
{
    ulong shift = bit % 64, value = x[bit / 64] >> shift;
    if (shift + width > 64)
        value |= x[bit / 64 + 1] << (64 - shift);
    return value & ~0UL >> (64 - width);
}

/* Sets such bits, which were zero. */
static inline void pa_put_bits(ulong *x, ulong bit, ulong width, ulong value)
{
    ulong shift = bit % 64;
    x[bit / 64] |= value << shift;
    if (shift + width > 64)
        x[bit / 64 + 1] |= value >> (64 - shift);
}

/* The same for any width. */
static inline void pa_get_long_bits(ulong *value, const ulong *x, slong bit, slong width)
{
    for (slong done = 0; done < width; done += 64)
        *value++ = pa_get_bits(x, bit + done, pa_min(64, width - done));
}

static inline void pa_put_long_bits(ulong *x, slong bit, slong width, const ulong *value)
{
    for (slong done = 0; done < width; done += 64)
        pa_put_bits(x, bit + done, pa_min(64, width - done), *value++);
}

#endif
