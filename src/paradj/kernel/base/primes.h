/* Arithmetic modulo the working primes, on integers held exactly in doubles.
 *
 * Residues and digits are balanced, at most 2^23 in magnitude, so a product is at most 2^46 and
 * PA_MAX_DEPTH = 2^7 of them add up exactly.
 */
#ifndef PARADJ_PRIMES_H
#define PARADJ_PRIMES_H

#include "base/job.h"

#ifdef __FAST_MATH__
#error "the kernel rounds by adding and subtracting a constant, which -ffast-math removes"
#endif

enum {
    PA_DIGIT_BITS = 24,
    PA_MAX_DEPTH = 128,
    /* pa_reduce may overshoot p/2 by 2. Below this limit that still leaves room, in a sum of
     * PA_MAX_DEPTH products, for one more residue and for the multiple of p subtracted. */
    PA_PRIME_LIMIT = (1 << PA_DIGIT_BITS) - 16,
    /* The working primes are those between this floor and the limit. */
    PA_LEAST_PRIME_BITS = 22,
    PA_PRIME_FLOOR = 1 << PA_LEAST_PRIME_BITS,
    /* The primes above the floor multiply to over 2^(18·10^6); half is left for those skipped. */
    PA_MAX_BITS = 8 * 1000 * 1000,
};

typedef struct {
    double p, inverse;
} pa_modulus;

static inline pa_modulus pa_modulus_of(ulong p)
{
    return (pa_modulus){(double)p, 1 / (double)p};
}

/* Returns the largest working prime below `bound`, or 0 if there is none. */
ulong pa_prime_before(ulong bound);

/* Does the same among the primes that are 1 modulo `order`, which is a power of two from 2 up. */
ulong pa_prime_with_roots_before(ulong bound, ulong order);

/* Returns the largest working prime below `bound` that does not divide `avoided`, which may be
 * NULL. If the primes have run out, the job fails. */
ulong pa_next_prime(pa_job *job, ulong bound, const fmpz *avoided);

void pa_prime_product(fmpz *product, const pa_modulus *moduli, slong count);

/* Adding this to |x| < 2^51 pushes the fraction out of the significand. */
#define PA_ROUNDER 0x1.8p52

static inline double pa_round(double x)
{
    return x + PA_ROUNDER - PA_ROUNDER;
}

/* Returns a residue of magnitude at most p/2 + 2, which is zero exactly when p divides x. It needs
 * |x| + p <= 2^53 and |x| < 2^51·p. */
static inline double pa_reduce(double x, pa_modulus m)
{
    return x - pa_round(x * m.inverse) * m.p;
}

static inline double pa_mulmod(double x, double y, pa_modulus m)
{
    return pa_reduce(x * y, m);
}

static inline double pa_powmod(double base, ulong exponent, pa_modulus m)
{
    double result = 1;
    for (; exponent; exponent /= 2, base = pa_mulmod(base, base, m))
        if (exponent % 2)
            result = pa_mulmod(result, base, m);
    return result;
}

static inline double pa_residue_of(const fmpz *x, pa_modulus m)
{
    return pa_reduce((double)fmpz_fdiv_ui(x, (ulong)m.p), m);
}

/* Returns the inverse of a non-zero residue, by Euclid's algorithm. */
static inline double pa_invmod(double x, pa_modulus m)
{
    uint32_t larger = (uint32_t)m.p, smaller = (uint32_t)(x < 0 ? -x : x);
    int32_t before = 0, factor = x < 0 ? -1 : 1;
    while (smaller > 1) {
        uint32_t quotient = larger / smaller, rest = larger % smaller;
        int32_t next = before - (int32_t)quotient * factor;
        larger = smaller, smaller = rest;
        before = factor, factor = next;
    }
    return pa_reduce(factor, m);
}

#endif
