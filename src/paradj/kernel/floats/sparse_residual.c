/* Sums of products of floats, without any error. Each row gets a fixed-point accumulator that is
 * as long as its own terms need. */
#include <math.h>
#include <string.h>

#include "floats/sparse_system.h"

/* A digit stands for 64 bits. It takes fewer than 2^62 addends below 2^64, so carries can wait. */
typedef __int128 digit;

/* The number integer·2^exponent, with |integer| < 2^53. */
typedef struct {
    slong integer, exponent;
} dyadic;

static dyadic of_extended(pa_extended x)
{
    return (dyadic){(slong)(x.mantissa * 0x1p53), x.exponent - 53};
}

static dyadic of_double(double x)
{
    slong bits;
    memcpy(&bits, &x, sizeof bits);
    slong field = bits >> 52 & 2047, size = (bits & (((slong)1 << 52) - 1)) | (slong) !!field << 52;
    return (dyadic){bits < 0 ? -size : size, pa_max(field, 1) - 1075};
}

/* Adds value·2^place, for |value| < 2^106. */
static inline void add(digit *digits, digit value, slong place)
{
    int shift = place & 63;
    digit *at = digits + (place >> 6), upper = value >> 1 >> (63 - shift);
    at[0] += (ulong)value << shift;
    at[1] += (ulong)upper;
    at[2] += upper >> 64;
}

/* Multiplies by the sign and brings each digit into [0, 2^64). Tells whether that is negative. */
static bool carry(digit *digits, slong length, int sign)
{
    digit carried = 0;
    for (slong k = 0; k < length; k++) {
        carried += sign * digits[k];
        digits[k] = (ulong)carried;
        carried >>= 64;
    }
    return carried < 0;
}

/* The lowest bit of the digits stands for 2^base. */
static pa_extended rounded(digit *digits, slong length, slong base, int precision, slong least)
{
    double sign = carry(digits, length, 1) ? -1 : 1;
    if (sign < 0)
        carry(digits, length, -1);
    slong top = length - 1;
    while (top >= 0 && !digits[top])
        top--;
    if (top < 0)
        return (pa_extended){0, PA_ZERO_EXPONENT};

    /* The leading 64 bits, of which the last also tells whether any others follow. */
    int zeros = __builtin_clzl((ulong)digits[top]);
    unsigned __int128 pair = (unsigned __int128)digits[top] << 64 | (top ? digits[top - 1] : 0);
    pair <<= zeros;
    ulong head = (ulong)(pair >> 64) | ((ulong)pair != 0);
    for (slong k = 0; k < top - 1; k++)
        head |= digits[k] != 0;

    slong unit = base + 64 * top - zeros, dropped = pa_max(64 - precision, least - unit);
    ulong whole = 0;
    if (dropped <= 64) {
        digit one = (digit)1 << dropped, rest = head & (one - 1);
        whole = (ulong)((digit)head >> dropped);
        whole += 2 * rest + (whole & 1) > one;
    }
    int exponent;
    double mantissa = sign * frexp((double)whole, &exponent);
    return (pa_extended){mantissa, whole ? unit + dropped + exponent : PA_ZERO_EXPONENT};
}

typedef struct {
    slong low, high;
} span;

static inline void widen(span *s, slong low, slong high)
{
    s->low = pa_min(s->low, low);
    s->high = pa_max(s->high, high);
}

void pa_exact_residual(pa_job *job, pa_extended *y, const pa_extended *b, const pa_float_rows *A,
                       const pa_extended *terms, slong count, slong width, int precision,
                       slong least)
{
    const span empty = {-PA_ZERO_EXPONENT, PA_ZERO_EXPONENT};
    scoped digit *digits = NULL;
    slong room = 0;
    pa_job_expect(job, (double)A->height);
    for (slong i = 0; i < A->height && pa_running(job); i++) {
        dyadic first = of_extended(b[i]);
        span places = empty;
        if (first.integer)
            widen(&places, first.exponent, first.exponent);
        for (slong k = A->starts[i]; k < A->starts[i + 1]; k++) {
            slong shift = of_double(A->values[k]).exponent - 53;
            for (slong t = 0; t < count; t++) {
                pa_extended x = terms[t * width + A->columns[k]];
                if (x.mantissa != 0)
                    widen(&places, x.exponent + shift, x.exponent + shift);
            }
        }
        /* A term reaches three digits, and a fourth holds the carries and the sign. */
        slong length = pa_max(places.high - places.low, 0) / 64 + 4;
        if (length > room) {
            pa_free(digits);
            if (!(digits = pa_alloc(job, room = 2 * length, sizeof *digits)))
                return;
        }
        memset(digits, 0, length * sizeof *digits);
        if (first.integer)
            add(digits, first.integer, first.exponent - places.low);
        for (slong k = A->starts[i]; k < A->starts[i + 1]; k++) {
            dyadic a = of_double(-A->values[k]);
            for (slong t = 0; t < count; t++) {
                dyadic x = of_extended(terms[t * width + A->columns[k]]);
                if (x.integer)
                    add(digits, (digit)a.integer * x.integer, a.exponent + x.exponent - places.low);
            }
        }
        y[i] = rounded(digits, length, places.low, precision, least);
        if (i % 1024 == 1023)
            pa_job_advance(job, 1024);
    }
}
