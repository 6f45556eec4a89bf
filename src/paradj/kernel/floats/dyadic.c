#include "floats/dyadic.h"

#include <limits.h>
#include <math.h>
#include <string.h>

#include "base/job.h"

typedef unsigned __int128 double_limb;

enum { MOST_TERMS = 24 /* 4! */ };

/* A term of Leibniz's formula, ±limbs·2^exponent, and the columns of its factors as a bit mask. */
typedef struct {
    ulong limbs[PA_DYADIC_ORDER];
    int exponent;
    bool negative;
    uint8_t columns;
} term;

/* A double as ±mantissa·2^exponent. */
typedef struct {
    ulong mantissa;
    int exponent;
    bool negative;
} factor;

static inline factor factor_of(double x)
{
    ulong bits, hidden = 1UL << 52;
    memcpy(&bits, &x, sizeof bits);
    int biased = bits >> 52 & 0x7ff;
    return (factor){(bits & (hidden - 1)) | (biased ? hidden : 0), (biased ? biased : 1) - 1075,
                    bits >> 63};
}

/* Extends each term, a product from the rows before `row`, by each non-zero entry of that row in
 * a column that it has not used. Returns the number of the new terms. */
static inline int extend_terms(term *longer, const term *terms, int count, const pa_small_matrix *A,
                               int row)
{
    term *product = longer;
    for (int j = 0; j < A->order; j++) {
        factor x = factor_of(A->entries[row][j]);
        for (const term *t = terms; x.mantissa && t < terms + count; t++) {
            if (t->columns >> j & 1)
                continue;
            ulong carry = 0;
            for (int k = 0; k < PA_DYADIC_ORDER; k++) {
                double_limb sum = (double_limb)(k <= row ? t->limbs[k] : 0) * x.mantissa + carry;
                product->limbs[k] = (ulong)sum;
                carry = sum >> 64;
            }
            product->exponent = t->exponent + x.exponent;
            product->negative = t->negative ^ x.negative ^ __builtin_parity(t->columns >> j);
            product->columns = t->columns | 1 << j;
            product++;
        }
    }
    return product - longer;
}

/* Repeats are the usual reason why a determinant of long mantissas vanishes. */
static bool repeats_a_line(const pa_small_matrix *A)
{
    for (int p = 0; p < A->order; p++)
        for (int q = 0; q < p; q++) {
            int across = 0, down = 0;
            while (across < A->order && A->entries[p][across] == A->entries[q][across])
                across++;
            while (down < A->order && A->entries[down][p] == A->entries[down][q])
                down++;
            if (across == A->order || down == A->order)
                return true;
        }
    return false;
}

/* sum += limbs·2^shift */
static inline void add_shifted(ulong *sum, const ulong *limbs, int size, unsigned shift)
{
    ulong carry = 0, scale = 1UL << shift % 64;
    sum += shift / 64;
    for (int k = 0; k < size; k++, sum++) {
        double_limb total = (double_limb)limbs[k] * scale + *sum + carry;
        *sum = (ulong)total;
        carry = total >> 64;
    }
    for (; carry; sum++)
        carry = __builtin_add_overflow(*sum, carry, sum);
}

static void trim(pa_dyadic *x)
{
    while (x->size && !x->limbs[x->size - 1])
        x->size--;
}

/* Sets the limbs and the sign of x to those of plus - minus. */
static void set_difference(pa_dyadic *x, const ulong *plus, const ulong *minus, int size)
{
    while (size && plus[size - 1] == minus[size - 1])
        size--;
    x->size = size;
    x->negative = size && plus[size - 1] < minus[size - 1];
    const ulong *larger = x->negative ? minus : plus, *smaller = x->negative ? plus : minus;
    bool borrow = false;
    for (int k = 0; k < size; k++) {
        double_limb difference = (double_limb)larger[k] - smaller[k] - borrow;
        x->limbs[k] = (ulong)difference;
        borrow = difference >> 64;
    }
    trim(x);
}

void pa_dyadic_det(pa_dyadic *det, const pa_small_matrix *A)
{
    term lists[2][MOST_TERMS];
    lists[0][0] = (term){.limbs = {1}};
    int count = !repeats_a_line(A);
#pragma GCC unroll 4
    for (int row = 0; row < PA_DYADIC_ORDER; row++)
        if (count && row < A->order)
            count = extend_terms(lists[1 - row % 2], lists[row % 2], count, A, row);
    det->size = det->exponent = det->negative = 0;
    if (!count)
        return;

    const term *terms = lists[A->order % 2], *end = terms + count;
    int least = INT_MAX, greatest = INT_MIN;
    for (const term *t = terms; t < end; t++) {
        least = pa_min(least, t->exponent);
        greatest = pa_max(greatest, t->exponent);
    }

    ulong sums[2][PA_DYADIC_LIMBS]; /* of the positive terms, and of the negative ones */
    int size = (greatest - least) / 64 + PA_DYADIC_ORDER + 1;
    memset(sums[0], 0, size * sizeof(ulong));
    memset(sums[1], 0, size * sizeof(ulong));
    for (const term *t = terms; t < end; t++)
        add_shifted(sums[t->negative], t->limbs, PA_DYADIC_ORDER, t->exponent - least);
    set_difference(det, sums[0], sums[1], size);
    det->exponent = least;
}

void pa_dyadic_add(pa_dyadic *sum, const pa_dyadic *x, bool negated)
{
    if (!x->size)
        return;
    if (!sum->size) {
        sum->exponent = x->exponent;
        sum->negative = false;
    }
    int least = pa_min(sum->exponent, x->exponent);
    int own_shift = sum->exponent - least, shift = x->exponent - least;
    int size = pa_max(sum->size + own_shift / 64, x->size + shift / 64) + 1;
    ulong sums[2][PA_DYADIC_LIMBS];
    memset(sums[0], 0, size * sizeof(ulong));
    memset(sums[1], 0, size * sizeof(ulong));
    add_shifted(sums[sum->negative], sum->limbs, sum->size, own_shift);
    add_shifted(sums[x->negative != negated], x->limbs, x->size, shift);
    set_difference(sum, sums[0], sums[1], size);
    sum->exponent = least;
}

void pa_dyadic_add_product(pa_dyadic *sum, const pa_dyadic *x, const pa_dyadic *y, bool negated)
{
    if (!x->size || !y->size)
        return;
    const pa_dyadic *longer = x->size < y->size ? y : x, *shorter = x->size < y->size ? x : y;
    pa_dyadic product;
    flint_mpn_mul(product.limbs, longer->limbs, longer->size, shorter->limbs, shorter->size);
    product.size = x->size + y->size;
    product.exponent = x->exponent + y->exponent;
    product.negative = x->negative != y->negative;
    trim(&product);
    pa_dyadic_add(sum, &product, negated);
}

double pa_dyadic_round(const pa_dyadic *x, const pa_float_format *format)
{
    if (!x->size)
        return 0;
    /* The leading 64 bits, of which the last also tells whether any later bit is set. */
    int top = x->size - 1, zeros = __builtin_clzl(x->limbs[top]);
    double_limb head = ((double_limb)x->limbs[top] << 64 | (top ? x->limbs[top - 1] : 0)) << zeros;
    ulong rest = (ulong)head;
    for (int k = 0; k < top - 1; k++)
        rest |= x->limbs[k];
    ulong leading = (ulong)(head >> 64) | (rest != 0);

    int exponent = x->exponent + 64 * top - zeros;
    int least_exponent = ilogb(format->normal) + 1 - format->precision;
    int dropped = pa_max(64 - format->precision, least_exponent - exponent);
    double size = 0;
    if (dropped <= 64) {
        double_limb wide = leading, half = (double_limb)1 << (dropped - 1);
        ulong mantissa = (wide + half - 1 + (wide >> dropped & 1)) >> dropped;
        size = ldexp(mantissa, exponent + dropped);
    }
    return x->negative ? -size : size;
}

double pa_dyadic_round_quotient(const pa_dyadic *x, const pa_dyadic *divisor,
                                const pa_float_format *format)
{
    if (!x->size)
        return 0;
    /* The quotient gets more than 64 bits, so that its last can stand for the remainder. */
    int shift = pa_max(divisor->size + 2 - x->size, 0), size = x->size + shift;
    ulong dividend[PA_DYADIC_LIMBS], remainder[PA_DYADIC_LIMBS];
    memset(dividend, 0, shift * sizeof(ulong));
    memcpy(dividend + shift, x->limbs, x->size * sizeof(ulong));

    pa_dyadic quotient;
    __gmpn_tdiv_qr(quotient.limbs, remainder, 0, dividend, size, divisor->limbs, divisor->size);
    for (int k = 0; k < divisor->size; k++)
        quotient.limbs[0] |= remainder[k] != 0;
    quotient.size = size - divisor->size + 1;
    quotient.exponent = x->exponent - 64 * shift - divisor->exponent;
    quotient.negative = x->negative != divisor->negative;
    trim(&quotient);
    return pa_dyadic_round(&quotient, format);
}
